package latent_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/model"
)

func (e example) geometry(t *testing.T) *likelihood.Geometry {
	t.Helper()
	law := must(latent.NewLaw(e.lawSpec(e.spec(data, clusters))))(t)
	g := must(law.Geometry(t.Context(), e.state(), likelihood.Once))(t)
	assert.Less(t, max(g.MetricError, g.ThirdError), 1e-9)
	return g
}

// A Poisson row has g = T = E μ, the mean of a log-normal variable, and E = 0.
func TestPoissonPredictorHasLogNormalMeans(t *testing.T) {
	for _, spread := range []float64{0, 0.5, 1.2} {
		e := example{dim: 2, prior: standard2, seen: poisson(slopes + " + w0"), local: []float64{0}, perRow: true, supports: one(model.Count),
			theta: []float64{0.2, 0.4, spread, -spread / 3, spread / 2}}
		g, want := e.geometry(t), make([]float64, len(reals))
		for row, x := range data["x"] {
			want[clusters.Position(row)] = math.Exp(0.2 + 0.4*x + spread*spread*((1-x/3)*(1-x/3)+x*x/4)/2)
		}
		assert.InEpsilonSlice(t, want, g.G.Diagonal(), 1e-9)
		assert.InEpsilonSlice(t, want, g.T.Diagonal(), 1e-9)
		assert.InDeltaSlice(t, make([]float64, len(want)), g.E.Diagonal(), 1e-9)
		assert.Empty(t, g.Warnings())
	}
}

// Seven standard deviations out, the counts are beyond summing.
func TestTailsThatCannotBeComputedAreInTheError(t *testing.T) {
	e := example{dim: 1, prior: standard, seen: poisson("b0*z0 + w0"), local: []float64{0}, ungrouped: true, supports: one(model.Count), theta: []float64{3}}
	g := must(must(latent.NewLaw(e.lawSpec(e.spec(data, nil))))(t).Geometry(t.Context(), e.state(), likelihood.Once))(t)
	assert.InEpsilon(t, math.Exp(4.5), g.G.Data[0], g.MetricError)
	assert.Less(t, g.MetricError, 1e-3)
}

// Each normal variable, latent or seen, gives a weight g = 1/2 and T = −1.
func TestWeightsOfNormalVariablesCountThem(t *testing.T) {
	e := example{dim: 2, prior: standard2, seen: normal("y0", "b0*exp(z0)", "2") + " + " + normal("y1", "z0*z1*x", "b0"), weight: "w0", local: []float64{1},
		supports: []model.Support{model.Real, model.Real}, theta: []float64{3}}
	g := e.geometry(t)
	assert.InDeltaSlice(t, []float64{4, 2, 4}, g.G.Data, 1e-10)
	assert.InDeltaSlice(t, []float64{-8, -4, -8}, g.T.Data, 1e-10)
}

// With a score of z³, the tilt has g = E z⁶.
func TestTiltOfTheNormalPrior(t *testing.T) {
	e := example{dim: 1, prior: standard + " + s0*z0^3", seen: logit("b0*z0"), shared: []float64{0}, supports: one(model.Binary), theta: []float64{1}}
	assert.InDelta(t, 3*15, e.geometry(t).G.Data[0], 1e-10)
}

func TestOneCombinationGivesWhatTheWholeRuleDoes(t *testing.T) {
	prior := "-((z0 - 0.3)^2 - (z0 - 0.3)*z1 + 2*z1^2)/2"
	e := example{dim: 2, prior: prior, seen: logit(slopes), weight: "w0", local: []float64{1}, supports: one(model.Binary), theta: []float64{0.2, 0.4, 0.6, -0.2, 0.5}}
	reduced := e.geometry(t)
	e.prior += " + 1e-30*cos(z0)" // no longer plainly normal
	whole := e.geometry(t)
	assert.InDeltaSlice(t, whole.G.Data, reduced.G.Data, 1e-9)
	assert.InDeltaSlice(t, whole.T.Data, reduced.T.Data, 1e-9)
	assert.InDeltaSlice(t, whole.E.Data, reduced.E.Data, 1e-9)
}

// The complete data are a row with two responses, whose geometry package rows takes in another way.
func TestLawIsThatOfTheLatentAsAResponse(t *testing.T) {
	e := example{dim: 1, ungrouped: true, prior: normal("z0", "w1^2 + w1", "exp(w0)"), seen: logit("x*exp(w1) + b0*z0*(1 + w0)"), local: []float64{0, 0},
		supports: one(model.Binary), theta: []float64{3}}
	whole := example{ungrouped: true, seen: normal("y1", "w1^2 + w1", "exp(w0)") + " + y0*(x*exp(w1) + b0*y1*(1 + w0)) - softplus(x*exp(w1) + b0*y1*(1 + w0))",
		local: e.local, supports: []model.Support{model.Binary, model.Real}, theta: e.theta}
	got, want := e.geometry(t), whole.geometry(t)
	assert.Equal(t, likelihood.Quadrature, want.Method)
	assert.InDeltaSlice(t, want.G.Data, got.G.Data, 1e-9)
	assert.InDeltaSlice(t, want.T.Data, got.T.Data, 1e-9)
	assert.InDeltaSlice(t, want.E.Data, got.E.Data, 1e-9)
	assert.Empty(t, slices.Concat(got.Warnings(), want.Warnings()))
}

func TestManyRowsAreInterpolated(t *testing.T) {
	x := make([]float64, 2500)
	for i := range x {
		x[i] = 3 * math.Sin(float64(i))
	}
	e := example{dim: 2, ungrouped: true, prior: standard2, seen: poisson("b0 + b1*x + 0.6*z0 + 0.8*z1 + w0"), local: []float64{0}, supports: one(model.Count), theta: []float64{0.2, 1}}
	law := must(latent.NewLaw(e.lawSpec(e.spec(conformance.Columns{"x": x}, nil))))(t)
	g := must(law.Geometry(t.Context(), e.state(), likelihood.Once))(t)
	for i := range x {
		x[i] = math.Exp(0.7 + x[i])
	}
	assert.InEpsilonSlice(t, x, g.G.Data, 1e-9)
	assert.InEpsilonSlice(t, x, g.T.Data, 1e-9)
	assert.Empty(t, g.Warnings())
}

func TestInfiniteMomentsAreAnError(t *testing.T) {
	e := example{dim: 1, prior: "-2*log1p(z0^2)", seen: poisson("b0*z0 + w0"), local: []float64{0}, supports: one(model.Count), theta: []float64{1}}
	_, err := must(latent.NewLaw(e.lawSpec(e.spec(data, clusters))))(t).Geometry(t.Context(), e.state(), likelihood.Once)
	assert.ErrorContains(t, err, "no geometry at row")
}

func TestPriorSampler(t *testing.T) {
	const units = 4000
	starts := make([]int, units+1)
	for u := range starts {
		starts[u] = 2 * u
	}
	sampler := func(prior string) (func([][]float64, *rand.Rand), error) {
		e := example{dim: 2, prior: prior, seen: "0", theta: []float64{2}}
		return latent.NewPriorSampler(e.lawSpec(e.spec(conformance.Columns{"x": make([]float64, 2*units)}, grouping(starts...))), e.theta)
	}
	for prior, want := range map[string][]float64{ // the mean and variance of the first, and the covariance
		"-(z0 - b0 - z1/2)^2/2 - z1^2/2": {2, 1.25, 0.5},
		"b0*z0 - exp(z0) - abs(z1)":      {0.4227843, math.Pi*math.Pi/6 - 1, 0},
	} {
		z := [][]float64{make([]float64, 2*units), make([]float64, 2*units)}
		must(sampler(prior))(t)(z, rand.New(rand.NewPCG(3, 4)))
		assert.InDeltaSlice(t, want, []float64{stat.Mean(z[0], nil), stat.Variance(z[0], nil), stat.Covariance(z[0], z[1], nil)}, 0.08, prior)
		assert.Equal(t, z[1][6], z[1][7])
	}
	_, err := sampler("-4*log1p(z0^2 + z1^2)")
	assert.ErrorContains(t, err, "normal or independent")
}
