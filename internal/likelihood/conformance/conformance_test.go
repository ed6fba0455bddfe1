package conformance

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

const poisson = "(y0*(b0 + b1*x) - exp(b0 + b1*x) - lgamma(y0 + 1))"

var counts = Columns{"x": {-0.5, 0.8}, "y": {2, 1}}

func poissonRows(data Columns, log string, null float64) *rows.Model {
	return rows.New(rows.Spec{Design: predictor.New(data, 2), Log: Parse(log), Supports: []model.Support{model.Count},
		Omegas: likelihood.Omegas{Local: []float64{null}}})
}

func weighted() Case {
	return Case{
		Name: "case weights", Model: poissonRows(counts, "w0*"+poisson, 1), Theta: []float64{0.2, 0.4}, Y: [][]float64{counts["y"]},
		Summand: Parse("w0^2*(y0 - exp(b0 + b1*x))^2"), Rule: Lattice(0, 20, 1), Twin: poissonRows(counts, "w0*"+poisson, 1),
		Without: func(unit int) (likelihood.Criterion, [][]float64) {
			rest := counts.Pick(func(row int) bool { return row != unit })
			return poissonRows(rest, poisson, 1), [][]float64{rest["y"]}
		},
		Reparametrised: poissonRows(counts, "exp(2*w0)*"+poisson, 0),
		Original:       func(w []float64) []float64 { return []float64{math.Exp(2 * w[0]), math.Exp(2 * w[1])} },
	}
}

func TestASoundLikelihoodPasses(t *testing.T) { Run(t, weighted()) }

// broken is a model whose results are tampered with.
type broken struct {
	likelihood.Model
	expansion   func(likelihood.Request, *likelihood.Expansion)
	geometry    func(*likelihood.Geometry)
	information float64
}

type brokenFunction struct {
	broken
	request likelihood.Request
}

func (b broken) Function(r likelihood.Request) (likelihood.Function, error) {
	return brokenFunction{b, r}, nil
}

func (f brokenFunction) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	sound, err := f.Model.Function(f.request)
	if err == nil {
		err = sound.Expand(ctx, at, into)
	}
	if err == nil && f.expansion != nil {
		f.expansion(f.request, into)
	}
	return err
}

func (b broken) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	geometry, err := b.Model.Geometry(ctx, at, use)
	if err == nil && b.geometry != nil {
		b.geometry(geometry)
	}
	return geometry, err
}

func (b broken) Information(ctx context.Context, at *likelihood.State, use likelihood.Use) ([]float64, error) {
	information, err := b.Model.Information(ctx, at, use)
	if err == nil {
		information[0] += b.information
	}
	return information, err
}

// swap is the 2×2 matrix with these entries off its diagonal, which it reports as it is told.
type swap struct{ upper, lower, diagonal float64 }

func (s swap) Mul(dst, x []float64) { dst[0], dst[1] = s.upper*x[1], s.lower*x[0] }
func (s swap) Diagonal() []float64  { return []float64{s.diagonal, 0} }

func failing(ctx context.Context, c Case) []string {
	var names []string
	for _, check := range c.checks() {
		if check.applies && check.run(ctx) != nil {
			names = append(names, check.name)
		}
	}
	return names
}

func TestEachCheckCatchesAFault(t *testing.T) {
	const slip = 1e-3
	type request = likelihood.Request
	type expansion = likelihood.Expansion
	when := func(applies func(request) bool, tamper func(*expansion)) broken {
		return broken{expansion: func(r request, e *expansion) {
			if applies(r) {
				tamper(e)
			}
		}}
	}
	inTheta, inOmega := func(r request) bool { return r.Theta }, func(r request) bool { return r.Omega }
	coupled := func(o blocks.Operator) broken { return when(inOmega, func(e *expansion) { e.Coupling = o }) }
	wrongT := broken{geometry: func(g *likelihood.Geometry) { g.T.Data[0] += slip }}
	for _, fault := range []struct {
		name, check string
		model       broken
	}{
		{"score", "derivatives", when(inTheta, func(e *expansion) { e.Theta[1] += slip })},
		{"NaN", "derivatives", when(inTheta, func(e *expansion) { e.Theta[1] = math.NaN() })},
		{"information", "derivatives", when(inTheta, func(e *expansion) { e.ThetaTheta[1] += slip })},
		{"slope in ω", "derivatives", when(inOmega, func(e *expansion) { e.Omega[1] += slip })},
		{"Δ", "derivatives", when(func(r request) bool { return r.Mixed }, func(e *expansion) { e.Mixed.Dense[0].Scale += slip })},
		{"coupling", "derivatives", coupled(swap{slip, slip, 0})},
		{"asymmetric coupling", "derivatives", coupled(swap{slip, -slip, 0})},
		{"diagonal of the coupling", "derivatives", coupled(swap{0, 0, slip})},
		{"third derivative", "derivatives", when(func(r request) bool { return r.Directional && r.Theta }, func(e *expansion) { e.ThetaTheta[0] += slip })},
		{"value alone", "derivatives", when(func(r request) bool { return r == request{} }, func(e *expansion) { e.Value += slip })},
		{"away from ω⁰", "derivatives", when(func(r request) bool { return r.AtOmega && r.Omega }, func(e *expansion) { e.Omega[0] += slip })},
		{"summand", "summand", when(func(r request) bool { return r.Summand.Defined() && r.Theta }, func(e *expansion) { e.Theta[0] += slip })},
		{"T against ∂g", "connection", wrongT},
		{"T against its definition", "moments", wrongT},
		{"T against coordinates", "invariance", wrongT},
		{"T against the twin", "twin", wrongT},
		{"G", "moments", broken{geometry: func(g *likelihood.Geometry) { g.G.Data[0] += slip }}},
		{"expected information", "moments", broken{information: slip}},
		{"constant against deletion", "deletion", when(inTheta, func(e *expansion) { e.Value += slip })},
		{"constant against the twin", "twin", when(inTheta, func(e *expansion) { e.Value += slip })},
	} {
		c := weighted()
		fault.model.Model = c.Model.(likelihood.Model)
		c.Model = fault.model
		checks := c.checks()
		check := checks[slices.IndexFunc(checks, func(c check) bool { return c.name == fault.check })]
		assert.True(t, check.applies, fault.name)
		assert.Error(t, check.run(t.Context()), fault.name)
	}
}

func TestBartlettsIdentitiesNeedANormalisedDensity(t *testing.T) {
	c := weighted()
	c.Normalised = true
	assert.Equal(t, []string{"moments"}, failing(t.Context(), c))

	shift := poissonRows(counts, "y0*(b0 + b1*x + w0) - exp(b0 + b1*x + w0) - lgamma(y0 + 1)", 0)
	assert.Empty(t, failing(t.Context(), Case{Model: shift, Theta: c.Theta, Y: c.Y, Rule: c.Rule, Normalised: true}))
}
