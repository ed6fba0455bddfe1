package assemble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/laplace"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/likelihood/riskset"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/model"
)

// rewrittenKey identifies a likelihood. Equal graphs are the same node, so a scheme that is used again
// finds its derivatives and tapes.
type rewrittenKey struct {
	graph   expr.Expr
	rest    string
	options expect.Options
}

// Likelihood returns the criterion and the law of a rewritten model.
func (m *Model) Likelihood(r Rewritten) (likelihood.Model, error) {
	key := rewrittenKey{expr.Const(0), fmt.Sprint(r.Dependence, r.Omegas, r.PerRow, r.Random, r.SamplerMoves, r.Seen.Defined()), r.Options}
	for i, e := range r.Parts() {
		key.graph = key.graph.Add(expr.Var(strconv.Itoa(i)).Mul(e))
	}
	return m.models.Get(key, func(rewrittenKey) (likelihood.Model, error) {
		criterion, err := m.criterion(r)
		if err != nil {
			return nil, err
		}
		law, err := m.law(r, criterion)
		if err == nil {
			law, err = m.pivoted(r, law)
		}
		if m.Penalty.Any() {
			law = penalizedLaw{law, m.penalty()}
		}
		return likelihood.Pair{Criterion: m.Penalized(criterion), Law: law}, err
	})
}

func (m *Model) complete(r Rewritten) rows.Spec {
	s := m.RowSpec(r.Log)
	s.Omegas, s.Sampler, s.SamplerMoves, s.Random, s.Options = r.Omegas, r.Sampler, r.SamplerMoves, r.Random, r.Options
	return s
}

func (m *Model) criterion(r Rewritten) (likelihood.Criterion, error) {
	frequency := cmp.Or(m.Frequency, expr.Const(1))
	switch {
	case r.Dependence == Normal:
		return gaussian.New(gaussian.Spec{Design: m.Design, Groups: m.Frame.Groups, Terms: r.Clusters, Omegas: r.Omegas, PerRow: r.PerRow,
			Within: m.within(), Rotations: &m.shared.rotations})
	case r.Dependence == RiskSets:
		return riskset.New(riskset.Spec{Design: m.Design, Eta: r.Seen, Weight: frequency.Mul(r.Weight), Omegas: r.Omegas, Strata: m.codes(m.Law.Strata),
			Entry: m.Frame.Made(m.Observation.Entry), Breslow: m.Law.Ties == model.Breslow, Orders: &m.shared.orders})
	case !r.Seen.Defined() && m.Observation.Entry.Defined():
		return nil, errors.New("late entry needs a log-survival function, and a scheme that moves only the weights, the predictors or the response")
	case r.Dependence == Crossed && !r.Seen.Defined():
		return nil, errors.New("with crossed effects a censored or missing response cannot be integrated out as well; a censored one needs a family with log tails, and a scheme that keeps to the family")
	case r.Dependence == Crossed:
		return laplace.New(laplace.Spec{Design: m.Design, Factors: m.factors(), Seen: frequency.Mul(r.Weight.Mul(r.Seen)), Omegas: r.Omegas, Patterns: &m.shared.patterns})
	case r.Dependence == Integrated || !r.Seen.Defined():
		return m.integrals(r)
	}
	s := m.complete(r)
	if m.Observation.Rule != spec.Whole {
		s.Log = r.Weight.Mul(r.Seen)
	}
	return rows.New(s), nil
}

// weighsUnits reports whether a case weight multiplies a whole unit's log-likelihood, and not a row's
// log-density given the latents.
func (m *Model) weighsUnits(r Rewritten) bool {
	return r.Dependence != Crossed && (m.Frame.Groups == nil || !r.PerRow)
}

func (m *Model) integrals(r Rewritten) (likelihood.Criterion, error) {
	s := latent.Spec{Design: m.Design, Groups: m.Frame.Groups, Dim: len(m.Latents.Values), Prior: cmp.Or(r.Prior, expr.Const(0)),
		Seen: r.Seen, Weight: expr.Const(1), Omegas: r.Omegas, PerRow: r.PerRow && m.Frame.Groups != nil, Rule: m.rule}
	if !r.Seen.Defined() {
		part := m.Observation.Part
		s.Seen, s.Unseen = r.Unweighted, latent.Unseen{Response: part, Support: m.Response.Parts[part].Support}
		s.Unseen.Where, s.Unseen.Lower, s.Unseen.Upper = m.Observation.Range()
	}
	ofRows := cmp.Or(m.Frequency, expr.Const(1))
	if m.weighsUnits(r) {
		s.Weight = r.Weight
	} else {
		ofRows = ofRows.Mul(r.Weight)
	}
	switch {
	case ofRows == expr.Const(1):
	case s.Dim == 0:
		s.Weight = s.Weight.Mul(ofRows)
	case s.Groups == nil || !r.Seen.Defined():
		return nil, errors.New("weights on rows cannot go with an integral for each row as well as latent variables; repeat the rows instead")
	default:
		s.Seen = ofRows.Mul(s.Seen)
	}
	return latent.New(s)
}

func (m *Model) law(r Rewritten, criterion likelihood.Criterion) (likelihood.Law, error) {
	if r.Dependence == Integrated || r.Dependence == Crossed {
		return latent.NewLaw(m.LatentLaw(r))
	}
	if whole, ok := criterion.(likelihood.Law); ok && m.Observation.Rule == spec.Whole {
		return whole, nil
	}
	return unseenLaw{rows.New(m.complete(r))}, nil
}

// LatentLaw describes the complete data of a model with latent variables.
func (m *Model) LatentLaw(r Rewritten) latent.LawSpec {
	s := latent.LawSpec{Rows: m.complete(r), Dim: len(m.Latents.Values), Prior: r.Prior}
	if r.Dependence != Crossed {
		s.Groups, s.PerRow = m.Frame.Groups, r.PerRow && m.Frame.Groups != nil
	}
	if m.weighsUnits(r) {
		s.Prior = r.Weight.Mul(r.Prior)
	}
	return s
}

// unseenLaw is the law of complete data that were not all seen.
type unseenLaw struct{ likelihood.Law }

func (unseenLaw) Information(context.Context, *likelihood.State, likelihood.Use) ([]float64, error) {
	return nil, errors.New("the expected information of censored or missing data depends on how they came to be so; use the observed information")
}

// within returns, for each random effect of a nested grouping, the column of its levels.
func (m *Model) within() (columns []expr.Expr) {
	for _, g := range m.Latents.Groupings {
		if g.Outermost {
			g.Level = expr.Expr{}
		}
		columns = append(columns, slices.Repeat([]expr.Expr{g.Level}, g.Dim)...)
	}
	return columns
}

func (m *Model) factors() (factors []laplace.Factor) {
	for _, g := range m.Latents.Groupings {
		factors = append(factors, laplace.Factor{Level: m.codes(g.Level), Levels: g.Levels, Dim: g.Dim})
	}
	return factors
}

// codes returns a column of whole numbers, or nil if it is undefined.
func (m *Model) codes(column expr.Expr) (codes []int32) {
	for _, code := range m.Frame.Made(column) {
		codes = append(codes, int32(code))
	}
	return codes
}
