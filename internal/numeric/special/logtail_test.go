package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The values against mpmath are with the families. This covers the whole range, against the plain functions.
func TestLogTailsAtAnyShapeAndCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	size := func(from, to float64) float64 { return math.Pow(10, from+(to-from)*random.Float64()) }
	for range 1500 {
		a, b, v := size(-10, 10), size(-10, 10), math.Copysign(size(-6, 2.3), random.NormFloat64())
		agree := func(name string, plain, logTail float64) {
			require.LessOrEqual(t, logTail, 0.0, "%s at %v, %v, %v", name, a, b, v)
			if plain > 1e-290 {
				require.InDelta(t, math.Log(plain), logTail, 1e-9*(1-logTail), "%s at %v, %v, %v", name, a, b, v)
			}
		}
		agree("gamma", GammaInc(0, a, a*math.Exp(v)), LogGammaTail(0, 0, Lower, a, v).Highest())
		agree("t", StudentCDF(math.Sqrt(a)*math.Sinh(v), a), LogStudentTail(0, 0, a, v).Highest())
		agree("beta", BetaInc(0, 0, a, b, Logistic(-math.Abs(v))), LogBetaTail(0, 0, 0, a, b, -math.Abs(v)).Highest())
		p, q := 2*math.Sqrt(a)*math.Sinh(v/2), 2*math.Sqrt(a)*math.Cosh(v/2)
		if a < 1e4 {
			agree("inverse Gaussian", NormCDF(p)+math.Exp(2*a+LogNormCDF(0, -q)), LogInverseGaussianTail(0, 0, Lower, a, v).Highest())
		}
		n := random.IntN(4)
		sum := LogGammaTail(n, 3-n, Upper, a, v).Highest() + LogStudentTail(n, 3-n, a, v).Highest() + LogInverseGaussianTail(n, 3-n, Upper, a, v).Highest() +
			LogBetaTail(n/2, n%2, 1, a, b, v).Highest()
		require.Less(t, math.Abs(sum), math.Inf(1), "at %v, %v, %v", a, b, v)
	}
}

func TestLogTailsAtTheEnds(t *testing.T) {
	for name, tail := range map[string]func(k int, a, v float64) float64{
		"gamma":            func(k int, a, v float64) float64 { return LogGammaTail(0, k, Lower, a, v).Highest() },
		"inverse Gaussian": func(k int, a, v float64) float64 { return LogInverseGaussianTail(0, k, Lower, a, v).Highest() },
		"t":                func(k int, a, v float64) float64 { return LogStudentTail(0, k, a, v).Highest() },
		"beta":             func(k int, a, v float64) float64 { return LogBetaTail(0, 0, k, a, 3, v).Highest() },
	} {
		assert.Equal(t, math.Inf(-1), tail(0, 2, math.Inf(-1)), name)
		assert.Zero(t, tail(0, 2, math.Inf(1)), name)
		assert.Zero(t, tail(3, 2, math.Inf(1)), name)
		assert.True(t, math.IsNaN(tail(0, 0, 1)), name)
		assert.True(t, math.IsNaN(tail(0, 2, math.NaN())), name)
	}
}

func BenchmarkLogTails(b *testing.B) {
	b.Run("gamma", func(b *testing.B) {
		for b.Loop() {
			LogGammaTail(1, 1, Upper, 3, 0.4).Highest()
		}
	})
	b.Run("t", func(b *testing.B) {
		for b.Loop() {
			LogStudentTail(1, 1, 4, 0.4).Highest()
		}
	})
	b.Run("beta", func(b *testing.B) {
		for b.Loop() {
			LogBetaTail(1, 0, 1, 3, 4, 0.4).Highest()
		}
	})
}
