package influence_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/grouped"
	"github.com/autoinfl/autoinfl/internal/likelihood/riskset"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

var parse = conformance.Parse

func lifetimes(n int) conformance.Columns {
	random, data := rand.New(rand.NewPCG(1, 2)), conformance.Columns{}
	for row := range n {
		x, u := random.NormFloat64(), random.Float64()
		steps := math.Ceil(5 * random.ExpFloat64() * math.Exp(u-0.7*x))
		for name, value := range map[string]float64{"x": x, "u": u, "time": steps, "entry": math.Floor(steps * random.Float64() / 2), "status": min(float64(row%4), 1)} {
			data[name] = append(data[name], value)
		}
	}
	return data
}

// cox returns a partial likelihood with the law of a unit exponential.
func cox(t *testing.T, data conformance.Columns, weight, shift string, omegas likelihood.Omegas, entry []float64) likelihood.Model {
	design := predictor.New(data, 2)
	criterion, err := riskset.New(riskset.Spec{Design: design, Eta: parse("b0*x + b1*u + " + shift), Weight: parse(weight), Omegas: omegas, Entry: entry})
	require.NoError(t, err)
	log := parse(weight + "*(" + shift + " - y0*exp(" + shift + "))")
	return likelihood.Pair{Criterion: criterion, Law: rows.New(rows.Spec{Design: design, Log: log, Omegas: omegas, Supports: []model.Support{model.Positive}})}
}

func models(t *testing.T, data conformance.Columns) map[string]likelihood.Model {
	one, zero := likelihood.Omegas{Local: []float64{1}}, likelihood.Omegas{Local: []float64{0}}
	subjects := make([]int32, data.Rows())
	for row := range subjects {
		subjects[row] = int32(row * row % 7 % 4)
	}
	bySubject, err := grouped.New(cox(t, data, "w0", "0", one, data["entry"]), subjects, 3)
	require.NoError(t, err)
	// This law has room for a regular metric in two local ω and a shared one.
	three := likelihood.Omegas{Local: []float64{1, 0}, Shared: []float64{0}}
	arrow := rows.New(rows.Spec{Design: predictor.New(data, 2), Omegas: three, Supports: []model.Support{model.Real},
		Log: parse("-w0*(y0 - w1 - w0*u)^2/2 - (0.1 + s0)*y0^4")})
	rescaled, err := manifold.Rescale(t.Context(), cox(t, data, "1", "w0*(1 + u)", zero, nil), []float64{0, 0})
	require.NoError(t, err)
	exponential := "w0*y1*(b0*x + b1*u) - w0*y0*exp(b0*x + b1*u)"
	return map[string]likelihood.Model{
		"independent rows": likelihood.Pair{
			Criterion: rows.New(rows.Spec{Design: predictor.New(data, 2), Log: parse(exponential), Omegas: one}), Law: cox(t, data, "w0", "0", one, nil)},
		"uniform metric":   cox(t, data, "w0", "0", one, nil),
		"diagonal metric":  cox(t, data, "1", "w0*(1 + u)", zero, data["entry"]),
		"local and shared": likelihood.Pair{Criterion: cox(t, data, "w0", "w1*(1 + u) + s0*x^2", three, nil), Law: arrow},
		"by subject":       bySubject,
		"rescaled":         rescaled,
	}
}

func refit(t *testing.T, m likelihood.Model, y [][]float64, omega []float64) *fit.Estimate {
	function, err := m.Function(likelihood.Request{Theta: true, AtOmega: omega != nil})
	require.NoError(t, err)
	estimate, err := new(fit.Solver).Maximize(t.Context(), fit.Problem{Function: function, State: likelihood.State{Y: y, Omega: omega}, Rows: len(y[0])}, []float64{0, 0})
	require.NoError(t, err)
	return estimate
}

func objectives(t *testing.T) map[string]influence.Objective {
	ratio, err := rows.New(rows.Spec{Design: predictor.New(predictor.NoData{}, 2), Log: parse("exp(b0 - b1)")}).Function(likelihood.Request{Theta: true})
	require.NoError(t, err)
	return map[string]influence.Objective{
		"displacement": influence.Displacement{},
		"ratio":        influence.Ratio{},
		"function":     influence.Function{Theta: ratio, Summand: parse("w0*y1*(b0*x + b1*u)^2/10")},
	}
}

func measure(t *testing.T, objective influence.Objective, at influence.Point) (*influence.Metric, *influence.Derivatives, *influence.Measures) {
	geometry, err := at.Model.Geometry(t.Context(), &likelihood.State{Theta: at.Estimate.Theta}, likelihood.Once)
	require.NoError(t, err)
	metric := influence.Judge(geometry)
	require.False(t, metric.Singular())
	d, err := objective.Derivatives(t.Context(), at, true)
	require.NoError(t, err)
	s, err := influence.Measure(t.Context(), metric, d)
	require.NoError(t, err)
	return metric, d, s
}

func TestMeasuresFollowTheirDefinitions(t *testing.T) {
	data := lifetimes(14)
	y := [][]float64{data["time"], data["status"]}
	for modelName, m := range models(t, data) {
		at := influence.Point{Model: m, Estimate: refit(t, m, y, nil), Y: y}
		for name, objective := range objectives(t) {
			t.Run(modelName+" "+name, func(t *testing.T) {
				metric, d, s := measure(t, objective, at)
				assertRefitsAgree(t, objective, at, s)
				assertAxesAgree(t, metric, d, s)
			})
		}
	}
}

// assertRefitsAgree checks ∇f and H against differences of the refitted objective.
func assertRefitsAgree(t *testing.T, objective influence.Objective, at influence.Point, s *influence.Measures) {
	const step = 2e-3
	h := make([]float64, len(s.C))
	for i := range h {
		h[i] = math.Cos(float64(i * i))
	}
	f := func(length float64) float64 {
		omega := floats.AddScaledTo(make([]float64, len(h)), at.Model.Null(), length, h)
		change, err := objective.Change(t.Context(), at, omega, func() ([]float64, error) { return refit(t, at.Model, at.Y, omega).Theta, nil })
		require.NoError(t, err)
		return change
	}
	farBack, back, ahead, farAhead := f(-2*step), f(-step), f(step), f(2*step)
	slope, bend := (8*(ahead-back)-farAhead+farBack)/(12*step), (16*(ahead+back)-farAhead-farBack)/(12*step*step)
	assert.InDelta(t, slope, dense.Dot(h, s.Gradient), 1e-6*max(1, math.Abs(slope)))
	assert.InDelta(t, bend, dense.Dot(h, s.Hessian.Times(h)), 1e-5*max(1, math.Abs(bend)))
}

// assertAxesAgree checks diagonals, norms and the leading eigenvalue against matrices that are written out.
func assertAxesAgree(t *testing.T, metric *influence.Metric, d *influence.Derivatives, s *influence.Measures) {
	p := len(s.C)
	identity, statistic := dense.Identity(p), influence.Statistic(metric, d, false)
	var hessian, relative []float64
	for i := range p {
		axis := identity[i*p:][:p]
		turned := metric.Root().Times(axis)
		hessian, relative = append(hessian, s.Hessian.Times(axis)...), append(relative, metric.Root().Times(s.Covariant.Times(turned))...)
		own, invariant := s.Along(axis), s.Along(turned)
		want := []float64{own.C, own.B, invariant.FI, invariant.SI, invariant.SSI, math.Abs(invariant.SI)}
		assert.InDeltaSlice(t, want, []float64{s.C[i], s.B[i], s.FI[i], s.SI[i], s.SSI[i], statistic[i]}, 1e-8*max(1, floats.Norm(want, 2)))
	}
	for i := range p {
		assert.InDelta(t, hessian[i*p+i]/(1+s.Gradient[i]*s.Gradient[i])/cmp.Or(floats.Norm(hessian, 2), 1), s.B[i], 1e-8)
		assert.InDelta(t, relative[i*p+i]/floats.Norm(relative, 2), s.SSI[i], 1e-8)
	}
	assert.Zero(t, s.NormError)
	values := make([]float64, p)
	dense.Eigen(values, make([]float64, p*p), relative, p)
	assert.InEpsilon(t, slices.MaxFunc(values, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) }), s.Eigen.Values[0], 1e-7)
}

func TestOnlyLateEntryInManyRowsNeedsAnEstimatedNorm(t *testing.T) {
	data := lifetimes(4000)
	y := [][]float64{data["time"], data["status"]}
	normError := func(entry []float64) float64 {
		m := cox(t, data, "1", "w0", likelihood.Omegas{Local: []float64{0}}, entry)
		_, _, s := measure(t, influence.Ratio{}, influence.Point{Model: m, Estimate: refit(t, m, y, nil), Y: y})
		return s.NormError
	}
	assert.Zero(t, normError(nil))
	estimated := normError(data["entry"])
	assert.Positive(t, estimated)
	assert.Less(t, estimated, 1e-3)
}
