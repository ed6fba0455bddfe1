// Package riskset is Cox's weighted partial likelihood.
//
// Row i has the weight wᵢ, the log relative hazard ηᵢ, the risk rᵢ = wᵢ·exp(ηᵢ) and the status δᵢ. An
// event is a time at which d > 0 rows of a stratum die. With S the sum of r over the rows at risk then,
// D that over the dead, and W the dead's total weight,
//
//	L = Σ_rows δwη + Σ_events F(S, D, W),   F = −W·mean over k < d of log(S − kD/d).
//
// That is Efron's rule for ties (Therneau and Grambsch 2000, §3.3 and §7.3); Breslow's takes k = 0 alone.
//
// The sums are linear in the rows' r and w. So the chain rule splits each second derivative in two. One
// part holds F′ still; it is a sum over independent rows, which package rows differentiates. The other is
// JᵀF″J, for the derivatives J of the sums, and joins the rows that share a risk set.
package riskset

import (
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// Spec describes the rows. State.Y[0] is the time, and State.Y[1] is 1 for a death and 0 otherwise.
type Spec struct {
	Design *predictor.Design
	Eta    expr.Expr // in columns, θ and ω, and not yet cut
	// Weight is in columns and ω; undefined stands for 1. A weight of exactly 0 deletes its row, which
	// then does not count among tied deaths either.
	Weight  expr.Expr
	Omegas  likelihood.Omegas // the local ω belong to rows
	Strata  []int32           // numbered from 0; nil for one
	Entry   []float64         // a row is at risk after this time; nil if all are from the start
	Breslow bool              // and not Efron's rule
	Orders  *Orders           // may be nil
}

// Model implements [likelihood.Criterion].
type Model struct {
	Spec
	// held is the sum over rows with F′ held still. Its response is a [heldColumns].
	held      *rows.Model
	risk      expr.Expr // r, relative to the row's level
	functions likelihood.Cache[likelihood.Request, likelihood.Function]
}

// The columns that the sum over rows takes in place of a response.
const (
	timeColumn = iota
	statusColumn
	levelColumn    // what is taken from η, so that its exponential stays in range
	byRiskColumn   // ∂ΣF/∂r: minus the cumulative hazard
	byWeightColumn // ∂ΣF/∂w
	columnCount
)

type heldColumns [columnCount][]float64

// New returns the model.
func New(spec Spec) (*Model, error) {
	if !spec.Weight.Defined() {
		spec.Weight = expr.Const(1)
	}
	if spec.Orders == nil {
		spec.Orders = new(Orders)
	}
	if err := spec.check(); err != nil {
		return nil, err
	}
	eta, err := centred(spec.Design, spec.Eta, spec.Omegas)
	if err != nil {
		return nil, err
	}
	spec.Eta = eta
	column := func(index int) expr.Expr { return expr.Var(predictor.Response(index)) }
	hazard := expr.Exp(eta.Sub(column(levelColumn)))
	row := column(statusColumn).Mul(eta).Add(column(byWeightColumn)).Add(column(byRiskColumn).Mul(hazard))
	held := rows.New(rows.Spec{Design: spec.Design, Log: spec.Weight.Mul(row), Omegas: spec.Omegas})
	return &Model{Spec: spec, held: held, risk: spec.Weight.Mul(hazard)}, nil
}

func (s *Spec) check() error {
	n := s.Design.Rows()
	if s.Strata != nil && len(s.Strata) != n || s.Entry != nil && len(s.Entry) != n {
		return fmt.Errorf("there are %d rows, but %d strata and %d times of entry", n, len(s.Strata), len(s.Entry))
	}
	for row, stratum := range s.Strata {
		if stratum < 0 {
			return fmt.Errorf("%s has no stratum", s.Design.Describe(row, nil))
		}
	}
	if len(parameters(s.Weight)) > 0 {
		return errors.New("a row's weight in a partial likelihood may not depend on the parameters")
	}
	return nil
}

// Layout implements [likelihood.Criterion].
func (m *Model) Layout() *blocks.Layout { return m.held.Layout() }

// Null implements [likelihood.Criterion].
func (m *Model) Null() []float64 { return m.held.Null() }

// Function implements [likelihood.Criterion].
func (m *Model) Function(r likelihood.Request) (likelihood.Function, error) {
	if r.Summand.Defined() {
		return m.held.Function(r)
	}
	return m.functions.Get(r, m.compile)
}
