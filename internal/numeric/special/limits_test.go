package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var inf, nan = math.Inf(1), math.NaN()

func TestLimits(t *testing.T) {
	for i, c := range []struct{ got, want float64 }{
		{Exp(710), inf}, {Exp(inf), inf}, {Exp(-inf), 0}, {Log(0), -inf}, {Log(inf), inf},
		{Expm1(-inf), -1}, {Expm1(1e-300), 1e-300}, {Expm1(709.782712893384), Exp(709.782712893384)}, {Expm1(710), inf},
		{Logistic(-inf), 0}, {Logistic(inf), 1}, {Softplus(-inf), 0}, {Softplus(inf), inf},
		{Lgamma(0), inf}, {Lgamma(-3), inf}, {Lgamma(inf), inf}, {Lgamma(-inf), inf}, {Lgamma(1), 0}, {Lgamma(2), 0},
		{Polygamma(0, 0), -inf}, {Polygamma(0, math.Copysign(0, -1)), inf}, {Polygamma(0, 5e-324), -inf},
		{Polygamma(0, inf), inf}, {Polygamma(1, inf), 0}, {Polygamma(1, 0), inf}, {Polygamma(1, -2), inf},
		{Polygamma(2, 0), -inf}, {Polygamma(2, 1e-200), -inf}, {Polygamma(3, 1e200), 0},
		{NormCDF(-inf), 0}, {NormCDF(inf), 1},
		{LogNormCDF(0, -inf), -inf}, {LogNormCDF(1, -inf), inf}, {LogNormCDF(2, -inf), -1}, {LogNormCDF(3, -inf), 0},
		{LogNormCDF(1, -1e300), 1e300}, {LogNormCDF(0, inf), 0}, {LogNormCDF(5, inf), 0},
		{StudentCDF(0, 3), 0.5}, {StudentCDF(-inf, 3), 0}, {StudentCDF(inf, 0.1), 1}, {StudentCDF(1e300, 3), 1},
		{StudentCDF(-1.5, inf), NormCDF(-1.5)},
		{GammaInc(0, 2, 0), 0}, {GammaInc(2, 2, 0), 0}, {GammaInc(0, 2, inf), 1}, {GammaInc(1, 2, inf), 0},
		{GammaInc(0, 0.01, 1e308), 1}, {GammaInc(3, 2, 1e300), 0}, {GammaInc(1, 1e5, 5e-324), 0},
		{BetaInc(0, 0, 2, 3, 0), 0}, {BetaInc(1, 1, 2, 3, 0), 0}, {BetaInc(0, 0, 2, 3, 1), 1}, {BetaInc(0, 1, 2, 3, 1), 0},
	} {
		assert.Equal(t, c.want, c.got, "case %d", i)
	}
}

func TestOutsideTheDomainIsNaN(t *testing.T) {
	for i, got := range []float64{
		Exp(nan), Log(nan), Log(-1), Logistic(nan), Softplus(nan), Lgamma(nan), NormCDF(nan),
		Polygamma(0, nan), Polygamma(3, nan), Polygamma(0, -2), Polygamma(2, -2), Polygamma(1, -inf),
		LogNormCDF(0, nan), LogNormCDF(4, nan), StudentCDF(nan, 2), StudentCDF(1, nan), StudentCDF(1, 0),
		GammaInc(0, 0, 1), GammaInc(1, inf, 1), GammaInc(0, 1, -1), GammaInc(0, nan, 0), GammaInc(0, 1, nan),
		BetaInc(0, 0, -1, 2, 0.5), BetaInc(0, 0, 1, 0, 0.5), BetaInc(0, 0, 1, inf, 0.5), BetaInc(0, 0, 1, nan, 1),
		BetaInc(0, 0, 1, 1, 1.5), BetaInc(1, 0, 1, 1, -0.5), BetaInc(0, 0, 1, 1, nan),
	} {
		assert.True(t, math.IsNaN(got), "case %d is %v", i, got)
	}
}

func TestNegativeOrderPanics(t *testing.T) {
	assert.Panics(t, func() { Polygamma(-1, 1) })
	assert.Panics(t, func() { LogNormCDF(-1, 1) })
	assert.Panics(t, func() { GammaInc(-1, 1, 1) })
	assert.Panics(t, func() { BetaInc(0, -1, 1, 1, 0.5) })
}

// Iₓ(a, 1) = xᵃ and P(1, x) = 1 − e⁻ˣ check the quadrature between the tabulated
// points, and far beyond their shapes.
func TestIncompleteClosedForms(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		a, n := math.Pow(10, 14*rng.Float64()-4), rng.IntN(5)
		x := math.Exp(-min(rng.ExpFloat64()/a, 700))
		want := math.Exp(a*math.Log(x)) * math.Pow(math.Log(x), float64(n))
		require.InDelta(t, want, BetaInc(n, 0, a, 1, x), 1e-13/math.Pow(a, float64(n)), "n=%d a=%v x=%v", n, a, x)

		y := math.Exp(24*rng.Float64() - 20)
		require.InEpsilon(t, -math.Expm1(-y), GammaInc(0, 1, y), 1e-13, "x=%v", y)
	}
}

// The two functions share no method: one is a continued fraction and the other
// a quadrature.
func TestStudentAgreesWithBetaInc(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		df, x := math.Pow(10, 10*rng.Float64()-1), 4*rng.Float64()
		want := 0.5 + BetaInc(0, 0, 0.5, df/2, x*x/(df+x*x))/2
		require.InDelta(t, want, StudentCDF(x, df), 1e-14, "x=%v df=%v", x, df)
	}
}
