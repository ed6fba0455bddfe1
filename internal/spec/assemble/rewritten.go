package assemble

import (
	"errors"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// Rewritten is a specification's law after a scheme has put ω into it. Its latents are the z.
type Rewritten struct {
	Dependence Dependence
	Omegas     likelihood.Omegas
	PerRow     bool // the local ω belong to rows, not clusters

	// Log is the log-density of a row's complete response, as the scheme wrote it. Where the criterion is
	// not just its sum, it is Weight times Unweighted.
	Log, Weight, Unweighted expr.Expr
	// Seen is the unweighted log-likelihood of what a row shows, or undefined if that is an integral of
	// Unweighted. In a partial likelihood it is the log relative hazard.
	Seen     expr.Expr
	Prior    expr.Expr          // the log-density of the latent variables
	Clusters model.ClusterTerms // in place of all those under Normal

	Sampler      *expect.Sampler
	SamplerMoves bool // it is right away from ω⁰ too
	Random       bool // expectations draw the row as well
	Options      expect.Options
}

// Parts lists its expressions.
func (r Rewritten) Parts() (parts []expr.Expr) {
	if r.Dependence == Normal {
		r.Clusters.Map(func(e expr.Expr) expr.Expr {
			parts = append(parts, e)
			return e
		})
		return parts
	}
	return slices.DeleteFunc([]expr.Expr{r.Log, r.Prior}, func(e expr.Expr) bool { return !e.Defined() })
}

// Observed returns the expression of the law that Rewritten.Seen is made from.
func (m *Model) Observed() expr.Expr {
	if m.Law.Ties != "" {
		return expr.Log(m.Law.Mu)
	}
	return m.Observation.Likelihood(m.Law)
}

// Row returns an expression of the law at the model's predictors, of which some may be changed, in the z.
func (m *Model) Row(e expr.Expr, changed spec.Predictors) expr.Expr {
	if changed != nil {
		return m.Latents.Standardized(m.At(e, changed))
	}
	row, _ := m.atPredictors.Get(e, func(expr.Expr) (expr.Expr, error) { return m.Latents.Standardized(m.At(e, nil)), nil })
	return row
}

// Settled returns a row's likelihood once no scheme will move it any more.
func Settled(seen expr.Expr) expr.Expr {
	if !seen.Defined() {
		return seen
	}
	return seen.With(spec.Unmoved.Name(), expr.Var(predictor.Response(0)))
}

func (m *Model) unperturbed() (Rewritten, error) {
	log := m.Row(m.Law.LogPDF, nil)
	r := Rewritten{Log: log, Weight: expr.Const(1), Unweighted: log, Seen: Settled(m.Row(m.Observed(), nil)), Prior: m.At(m.Latents.Prior, nil),
		Sampler: m.SamplerAt(nil), Dependence: m.Conditional()}
	terms, marginal := m.marginal()
	switch {
	case marginal && m.Frame.Groups != nil:
		r.Dependence, r.Clusters = Normal, terms
	case !graph.IsZero(m.Residual.Correlation) || m.Frame.Groups != nil && m.Latents.Values == nil:
		return r, errors.New("a covariance within clusters needs a normal response that is all seen, with no frequencies and a mean that is linear in any random effects")
	}
	return r, nil
}

// Conditional returns the dependence under which rows have their own laws, given the latent variables.
func (m *Model) Conditional() Dependence {
	groupings := m.Latents.Groupings
	switch {
	case m.Law.Ties != "":
		return RiskSets
	case m.Latents.Values == nil:
		return Independent
	case len(groupings) == 0 || len(groupings) == 1 && groupings[0].Outermost:
		return Integrated
	}
	return Crossed
}

// marginal returns the mean and the covariance of a response that stays normal when the random effects are
// integrated out. That is so if the mean is linear in them and the variance is free of them.
// The mean is then that at effects b = 0, and their covariates are ∂μ/∂b.
func (m *Model) marginal() (c model.ClusterTerms, normal bool) {
	if !m.Law.Normal || m.Observation.Rule != spec.Whole || m.Frequency.Defined() || m.Frame.Groups == nil && m.Latents.Values == nil {
		return c, false
	}
	var d diff.Differ
	mean, latents := m.At(m.Law.Mu, nil), m.Latents.Names()
	c = model.ClusterTerms{Mean: m.Latents.AtZero(mean), Variance: m.Predictors[spec.Dispersion], Correlation: m.Residual.Correlation,
		Time: m.Residual.Time, EffectCov: m.Latents.Cov, Weight: expr.Const(1)}
	for _, name := range latents {
		c.Effects = append(c.Effects, d.By(mean, name))
	}
	return c, !graph.Uses(latents, slices.Concat(c.Effects, graph.Kinks(mean), []expr.Expr{c.Variance})...)
}
