package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSumAndDot(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range testLengths() {
			a, b := smallIntegers(rng, n), smallIntegers(rng, n+3)
			var total, product float64
			for i := range a {
				total, product = total+a[i], product+a[i]*b[i]
			}
			require.Equal(t, total, Sum(a), "length %d", n)
			require.Equal(t, product, Dot(a, b), "length %d", n)
		}
		assert.Panics(t, func() { Dot(normals(rng, 5), normals(rng, 4)) })
	})
}

func TestExtremes(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range testLengths() {
			// Entries of one sign would show a zero that crept in from the tail.
			for _, centre := range []float64{-50, 0, 50} {
				a := generate(n, func() float64 { return centre + rng.NormFloat64() })
				wantLo, wantHi, wantAbs := math.Inf(1), math.Inf(-1), 0.0
				for _, x := range a {
					wantLo, wantHi, wantAbs = min(wantLo, x), max(wantHi, x), max(wantAbs, math.Abs(x))
				}
				lo, hi := MinMax(a)
				require.Equal(t, []float64{wantLo, wantHi, wantAbs}, []float64{lo, hi, MaxAbs(a)}, "length %d", n)
			}
		}
	})
}

func TestReductionsSeeEveryPosition(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		for _, n := range []int{2, 7, 21, 77} {
			ones := slices.Repeat([]float64{1}, n)
			for i := range n {
				for _, odd := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
					a := slices.Clone(ones)
					a[i] = odd
					lo, hi := MinMax(a)
					requireIdentical(t, []float64{min(odd, 1), max(odd, 1), math.Abs(odd), odd, odd},
						[]float64{lo, hi, MaxAbs(a), Sum(a), Dot(ones, a)}, "reductions")
				}
			}
		}
	})
}
