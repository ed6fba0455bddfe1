package measures_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func stackLoss(t *testing.T, s schemes.Scheme, objective measures.Objective) (*autoinfl.Result, error) {
	t.Helper()
	data, err := load.File(t.Context(), "../testdata/stackloss.csv", load.Options{})
	require.NoError(t, err)
	return autoinfl.Analyze(t.Context(), data, model.Regression{Formula: "stack.loss ~ ."}, s, autoinfl.Objective(objective))
}

func measure(t *testing.T, s schemes.Scheme, objective measures.Objective) *autoinfl.Result {
	t.Helper()
	r, err := stackLoss(t, s, objective)
	require.NoError(t, err)
	return r
}

func residuals(r *autoinfl.Result) []float64 {
	o := r.Observations()
	return floats.SubTo(make([]float64, len(o.Response)), o.Response, o.Fitted)
}

func TestMeasuresFollowTheirDefinitions(t *testing.T) {
	r := measure(t, schemes.UnevenVariance(3), measures.Function{Theta: expr.MustParse("Air.Flow/Water.Temp")})
	point, err := r.Manifold().At(t.Context(), nil)
	require.NoError(t, err)
	g, err := point.G()
	require.NoError(t, err)
	hessian, err := r.Hessian()
	require.NoError(t, err)
	covariant, err := r.CovariantHessian()
	require.NoError(t, err)

	c := r.Components
	h := floats.Span(make([]float64, c.Len()), -1, 2)
	quadratic := func(m mat.Matrix) float64 {
		return mat.Inner(mat.NewVecDense(len(h), h), m, mat.NewVecDense(len(h), h))
	}
	var relative, squared mat.Dense
	require.NoError(t, relative.Solve(g, covariant))
	squared.Mul(&relative, &relative)
	slope := floats.Dot(c.Grad, h)
	normal := quadratic(hessian) / (floats.Dot(h, h) + slope*slope)

	got, err := r.Along(h)
	require.NoError(t, err)
	assert.InEpsilon(t, slope*slope/quadratic(g), got.FI, 1e-10)
	assert.InEpsilon(t, quadratic(covariant)/quadratic(g), got.SI, 1e-10)
	assert.InEpsilon(t, got.SI/math.Sqrt(mat.Trace(&squared)), got.SSI, 1e-10)
	assert.InEpsilon(t, normal/math.Sqrt(1+floats.Dot(c.Grad, c.Grad)), got.C, 1e-10)
	assert.InEpsilon(t, normal/mat.Norm(hessian, 2), got.B, 1e-10)
	for i := range h {
		assert.InDelta(t, hessian.At(i, i)-c.Gamma0[i]*c.Grad[i]/c.G[i], covariant.At(i, i), 1e-12)
		clear(h)
		h[i] = 1
		axis, err := r.Along(h)
		require.NoError(t, err)
		assert.InEpsilonSlice(t, []float64{axis.FI, axis.SI, axis.SSI, axis.C, axis.B}, []float64{c.FI[i], c.SI[i], c.SSI[i], c.C[i], c.B[i]}, 1e-9)
	}
}

func TestScalingTheObjective(t *testing.T) {
	once := measure(t, schemes.Variance(), measures.Function{Theta: expr.Var("Air.Flow")}).Components
	scaled := measure(t, schemes.Variance(), measures.Function{Theta: expr.MustParse("-30*Air.Flow")}).Components
	for i := range once.Len() {
		assert.InEpsilon(t, 900*once.FI[i], scaled.FI[i], 1e-9)
		assert.InEpsilon(t, -30*once.SI[i], scaled.SI[i], 1e-9)
		assert.InEpsilon(t, -once.SSI[i], scaled.SSI[i], 1e-9)
	}
}

// In a normal regression β and σ² are orthogonal, so their displacements add up.
func TestDisplacementOfSubsets(t *testing.T) {
	si := func(params ...string) []float64 {
		return measure(t, schemes.Variance(), measures.Displacement{Params: params}).Components.SI
	}
	assert.InEpsilonSlice(t, si(), floats.AddTo(make([]float64, 21), si("coef"), si("variance")), 1e-9)
	assert.InEpsilonSlice(t, si("variance"), si("dispersion"), 1e-12)

	// For one parameter, LD = (θ̂(ω) − θ̂)²/SE² to second order.
	first := measure(t, schemes.Variance(), measures.Function{Theta: expr.Var("Air.Flow")})
	se := first.Fit.Parameters[1].SE
	assert.InEpsilonSlice(t, floats.ScaleTo(make([]float64, 21), 2/(se*se), first.Components.FI), si("Air.Flow"), 1e-9)
}

func TestAResponseShiftHasARepeatedEigenvalue(t *testing.T) {
	r := measure(t, schemes.Response(), measures.Displacement{Params: []string{"coef"}, Expected: true})
	assert.False(t, r.FirstOrder)
	assert.True(t, r.RepeatedEigenvalue)
	assert.InDeltaSlice(t, []float64{2, 2, 2}, r.Eigenvalues[:3], 1e-9)
}

func TestNegRSS(t *testing.T) {
	r := measure(t, schemes.Variance(), measures.NegRSS())
	for i, residual := range residuals(r) {
		assert.InEpsilon(t, -residual*residual, r.Components.Grad[i], 1e-9)
		assert.InEpsilon(t, 2*math.Pow(residual, 4), r.Components.FI[i], 1e-9)
	}
}

func TestLargestFIOfTheRatioIsTheScoreStatistic(t *testing.T) {
	r := measure(t, schemes.LogLinear(2), measures.LogLikRatio{})
	var first, second float64
	for _, residual := range residuals(r) {
		v := math.Erf(residual / math.Sqrt(2*r.Fit.Parameters[4].Estimate))
		first, second = first+v, second+(3*v*v-1)/2
	}
	assert.InEpsilon(t, (3*first*first+5*second*second)/21, r.FIMax, 1e-8)
}

func TestBadObjectives(t *testing.T) {
	for message, objective := range map[string]measures.Objective{
		`did you mean "Air.Flow"`: measures.Function{Theta: expr.Var("Air.Flw")},
		`no parameter "slope"`:    measures.Displacement{Params: []string{"slope"}},
		"empty":                   measures.Function{},
		"not finite":              measures.Function{Theta: expr.MustParse("log(Acid.Conc.)")},
		"ω are weights":           measures.NegRSS(),
	} {
		_, err := stackLoss(t, schemes.Response(), objective)
		assert.ErrorContains(t, err, message)
	}
}

func TestBadDirections(t *testing.T) {
	r := measure(t, schemes.LogLinear(2), measures.Displacement{})
	for message, h := range map[string][]float64{"3 entries": {1, 2, 3}, "zero": {0, 0}, "not finite": {1, math.NaN()}} {
		_, err := r.Along(h)
		assert.ErrorContains(t, err, message)
	}
}
