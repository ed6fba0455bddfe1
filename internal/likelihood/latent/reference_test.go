package latent_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/model"
)

func grouping(starts ...int) *likelihood.Grouping {
	return &likelihood.Grouping{Starts: starts, Labels: slices.Repeat([]string{"one"}, len(starts)-1)}
}

func expand(t testing.TB, m likelihood.Criterion, r likelihood.Request, at *likelihood.State) (*likelihood.Expansion, error) {
	t.Helper()
	var e likelihood.Expansion
	return &e, must(m.Function(r))(t).Expand(t.Context(), at, &e)
}

// maximise fits, and refits for as long as the rule changes.
func maximise(t testing.TB, spec latent.Spec, at likelihood.State) (*latent.Model, *fit.Estimate, likelihood.Integral) {
	t.Helper()
	for range 4 {
		m := must(latent.New(spec))(t)
		problem := fit.Problem{Function: must(m.Function(likelihood.Request{Theta: true}))(t), State: at, Rows: spec.Design.Rows()}
		estimate := must(new(fit.Solver).Maximize(t.Context(), problem, at.Theta))(t)
		at.Theta = estimate.Theta
		rule, integral, err := m.Refine(t.Context(), &at)
		if err != nil {
			t.Fatal(err)
		}
		if rule == spec.Rule {
			return m, estimate, integral
		}
		spec.Rule = rule
	}
	t.Fatal("the rule keeps changing")
	return nil, nil, likelihood.Integral{}
}

// The values are those of lme4's glmer with nAGQ = 25, to whose Poisson log-likelihood the saturated
// model's was added.
func TestFitsAgreeWithGlmer(t *testing.T) {
	groups := grouping(0, 1, 3, 6, 14, 19, 23, 29, 31, 38, 41, 46, 50, 56, 60)
	columns := conformance.Columns{"x": {
		2.3, -1.2, -0.7, -0.4, -1, -0.9, 0.7, -0.1, 0.2, 2.2, 0.4, 2.7, 2.3, 0.3, 1.9, 0.5, -0.9, -0.3, 0, 1, 0.8, 0.7, 1.3, -1.4, 1.3, 0.2, 0.8, 0.6, -1, -0.3,
		-0.9, 0.7, 0.1, -0.1, -0.4, -0.6, 1, -1.1, -0.1, 0.3, 1.2, -0.7, -0.3, -1.3, -0.4, -0.4, 1.4, 0.6, 0.1, 0.9, -0.3, 0, 0.4, 1.7, 0.7, 0.5, -1.6, 0.3, 0.2, -0.9}}
	for _, c := range []struct {
		seen                string
		y, theta, modes, se []float64
		logLik              float64
	}{
		{logit(intercept), []float64{
			1, 1, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
			0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0},
			[]float64{0.06546730737, 0.9971596831, 1.127109434}, []float64{0.08879555, 0.29671162, -0.65823737}, []float64{0.45377135, 0.41790471}, -36.20474107},
		{poisson(intercept), []float64{
			4, 1, 0, 1, 3, 1, 5, 2, 4, 7, 3, 5, 5, 3, 4, 3, 2, 1, 2, 3, 3, 7, 9, 4, 2, 2, 5, 3, 3, 1,
			3, 5, 1, 2, 6, 4, 7, 2, 2, 3, 5, 1, 4, 0, 2, 2, 1, 0, 0, 1, 2, 0, 0, 0, 2, 0, 1, 0, 1, 0},
			[]float64{0.6501354405, 0.2668638611, 0.5548244612}, []float64{0.12019897, -0.61841631, 0.068273149}, []float64{0.18931984, 0.096790501}, -109.4367148},
	} {
		e := example{dim: 1, prior: standard, seen: c.seen, theta: []float64{0, 0, 1}, y: [][]float64{c.y}}
		m, estimate, integral := maximise(t, e.spec(columns, groups), *e.state())
		assert.InDeltaSlice(t, c.theta, estimate.Theta, 1e-6)
		assert.InDelta(t, c.logLik, estimate.Value, 1e-7)
		assert.InDeltaSlice(t, c.se, []float64{math.Sqrt(estimate.Covariance()[0]), math.Sqrt(estimate.Covariance()[4])}, 1e-5)
		modes := must(m.Modes(t.Context(), &likelihood.State{Theta: estimate.Theta, Y: e.y}))(t)[0]
		assert.InDeltaSlice(t, c.modes, []float64{modes[0], modes[2], modes[4]}, 1e-6)
		assert.Equal(t, "adaptive Gauss–Hermite", integral.Method)
		assert.Less(t, integral.Error, latent.Settled)
	}
}

// criterion hides a model's law.
type criterion struct{ likelihood.Criterion }

func TestNormalClustersAreThoseOfPackageGaussian(t *testing.T) {
	for _, c := range []struct {
		name, mean, variance, weight string
		null                         float64
		perRow                       bool
	}{
		{"weights", "b0 + b1*x", "exp(b5)", "w0", 1, false},
		{"predictor", "b0 + b1*(x + w0)", "exp(b5)", "1", 0, true},
		{"variance", "b0 + b1*x", "exp(b5)/w0", "1", 1, false},
	} {
		e := example{dim: 2, prior: standard2, seen: normal("y0", c.mean+" + z0*(b2 + b3*x) + z1*b4*x", "("+c.variance+")"), weight: c.weight,
			local: []float64{c.null}, perRow: c.perRow, theta: []float64{0.2, 0.4, 0.6, -0.2, 0.5, -1}, y: [][]float64{reals}}
		spec := e.spec(data, clusters)
		twin := must(gaussian.New(gaussian.Spec{Design: spec.Design, Groups: clusters, Omegas: spec.Omegas, PerRow: c.perRow, Terms: model.ClusterTerms{
			Mean: parse(c.mean), Variance: parse(c.variance), Correlation: expr.Const(0), Time: expr.Const(0), Weight: spec.Weight,
			Effects:   []expr.Expr{expr.Const(1), parse("x")},
			EffectCov: [][]expr.Expr{{parse("b2^2"), parse("b2*b3")}, {parse("b2*b3"), parse("b3^2 + b4^2")}},
		}}))(t)
		conformance.Run(t, conformance.Case{Name: c.name, Model: e.model(t), Theta: e.theta, Y: e.y, Twin: criterion{twin}})
	}
}

func TestSummandIsItsPosteriorMean(t *testing.T) {
	e := example{dim: 1, prior: standard, seen: normal("y0", "b0 + b1*z0 + w0", "1"), local: []float64{0}, ungrouped: true, theta: []float64{0.2, 2}, y: [][]float64{reals}}
	m, want := e.model(t), 0.0
	for _, y := range reals { // the error is normal with mean (y − b0)/5 and variance 4/5
		want += (y-0.2)*(y-0.2)/25 + 0.8
	}
	squares := parse("(y0 - b0 - b1*z0 - w0)^2")
	assert.InDelta(t, want, must(expand(t, m, likelihood.Request{Summand: squares}, e.state()))(t).Value, 1e-12)
	_, err := m.Function(likelihood.Request{Summand: squares, Directional: true})
	assert.ErrorContains(t, err, "only two derivatives")
}
