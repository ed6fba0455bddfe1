package verify

import (
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// fitted is the engine's fit of a model.
type fitted struct {
	*autoinfl.Fitted
	checker *checker
	theta   []float64
}

func (c *checker) fit(data *table.Table, m model.Model, options ...autoinfl.Option) fitted {
	f := fitted{Fitted: must(autoinfl.Fit(c.ctx, data, m, options...)), checker: c}
	for _, p := range f.Summary().Parameters {
		f.theta = append(f.theta, p.Estimate)
	}
	return f
}

// analysis is the engine's result for a scheme and an objective.
type analysis struct {
	*autoinfl.Result
	checker *checker
}

func (f fitted) analyze(s schemes.Scheme, objective measures.Objective, options ...autoinfl.Option) analysis {
	return analysis{must(f.Analyze(f.checker.ctx, s, append(options, autoinfl.Objective(objective))...)), f.checker}
}

// tensors returns g, T and Γ^α at a point, or at ω⁰ for nil.
func (a analysis) tensors(omega []float64) tensors {
	p := must(a.Manifold().At(a.checker.ctx, omega))
	return tensors{entries(must(p.G())), must(p.T()).Float64s(), must(p.Gamma(alpha)).Float64s()}
}

// metric returns G(ω⁰).
func (a analysis) metric() []float64 {
	return entries(must(must(a.Manifold().At(a.checker.ctx, nil)).G()))
}

// christoffel returns Γ⁰ at a point.
func (a analysis) christoffel(omega []float64) []float64 {
	return must(must(a.Manifold().At(a.checker.ctx, omega)).Gamma(0)).Float64s()
}

// geodesic returns where the α-geodesic that leaves ω⁰ with velocity h is at time 1.
func (a analysis) geodesic(alpha float64, h []float64) []float64 {
	return must(a.Manifold().Geodesic(a.checker.ctx, alpha, nil, h, 1)).End()
}

func (a analysis) along(h []float64) measures.Values { return must(a.Along(h)) }

// derivatives returns Δᵀ, with a row for each component of ω, and the expected information, both in the
// reported parameters. The public API has neither.
func (c *checker) derivatives(data *table.Table, description model.Model, s schemes.Scheme) (delta, information *mat.Dense) {
	m := must(assemble.New(must(build.New(data, description, build.Options{}))))
	theta := must(search.New(m).Fit(c.ctx, m.Response.Y)).Theta
	perturbed := must(perturb.Apply(m, s, perturb.Options{})).Model
	if s.Rescale {
		perturbed = must(manifold.Rescale(c.ctx, perturbed, theta))
	}
	at, q := &likelihood.State{Theta: theta, Y: m.Response.Y}, len(theta)
	var e likelihood.Expansion
	check(must(perturbed.Function(likelihood.Request{Mixed: true})).Expand(c.ctx, at, &e))
	delta = mat.NewDense(e.Mixed.Rows, q, nil)
	for i := range e.Mixed.Rows {
		delta.SetRow(i, e.Mixed.TMul(fill(e.Mixed.Rows, func(j int) float64 { return kronecker(i, j) })))
	}
	information = mat.NewDense(q, q, must(perturbed.Information(c.ctx, at, likelihood.Once)))

	// The engine differentiates in unbounded parameters of its own.
	jacobian := mat.NewDense(q, q, nil)
	for j := range q {
		_, gradient := m.Params.Value(j, theta, nil)
		jacobian.SetRow(j, gradient)
	}
	back := inverse(jacobian)
	return product(delta, back), product(back.T(), information, back)
}
