package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// forEachSet runs f once with each implementation that this processor has.
func forEachSet[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	defer func(saved instructionSet) { active = saved }(active)
	for active = pureGo; active <= widestSupported(); active++ {
		t.Run(Name(), f)
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(2007, 35)) }

// testLengths reaches every mix of bundles, single vectors and tails.
func testLengths() []int {
	lengths := []int{127, 128, 129, 255, 256, 301}
	for n := range 100 {
		lengths = append(lengths, n)
	}
	return lengths
}

// edgeValues are where formulas change, overflow or underflow, with their
// neighbours and negations.
func edgeValues() []float64 {
	values := []float64{math.NaN()}
	for _, x := range []float64{
		0, 5e-324, 1e-310, 0x1p-1022, 0x1p-200, 0x1p-54, 0x1p-53, 1e-8, math.Ln2 / 2, 0.5, math.Sqrt2 / 2,
		1, math.Sqrt2, 1.4616321449683623, 2, 3, 7, 8, 37.5, 40, 708.4, 709.5, 709.782712893384, 710,
		745.13, 746, 0x1p53, 0x1p200, 1e300, math.MaxFloat64,
	} {
		for _, y := range []float64{math.Nextafter(x, 0), x, math.Nextafter(x, math.Inf(1))} {
			values = append(values, y, -y)
		}
	}
	return values
}

// wildValues mixes edges, arbitrary bit patterns and everyday magnitudes.
func wildValues(rng *rand.Rand, n int) []float64 {
	edges := edgeValues()
	return generate(n, func() float64 {
		switch rng.IntN(8) {
		case 0:
			return edges[rng.IntN(len(edges))]
		case 1:
			return math.Float64frombits(rng.Uint64())
		case 2:
			return 1500*rng.Float64() - 750
		case 3:
			return math.Ldexp(rng.NormFloat64(), rng.IntN(120)-60)
		case 4:
			return 1 + math.Ldexp(rng.NormFloat64(), -rng.IntN(50))
		case 5:
			return 12 * rng.Float64()
		}
		return rng.NormFloat64()
	})
}

// smallIntegers make sums of products exact in any order, fused or not.
func smallIntegers(rng *rand.Rand, n int) []float64 {
	return generate(n, func() float64 { return float64(rng.IntN(201) - 100) })
}

func normals(rng *rand.Rand, n int) []float64 { return generate(n, rng.NormFloat64) }

// generate leaves NaN beyond the end, to spoil any result that reads there.
func generate(n int, next func() float64) []float64 {
	values := make([]float64, n+8)
	for i := range values {
		values[i] = math.NaN()
		if i < n {
			values[i] = next()
		}
	}
	return values[:n]
}

func columnsOf(rng *rand.Rand, count, n int, draw func(*rand.Rand, int) []float64) [][]float64 {
	cols := make([][]float64, count)
	for j := range cols {
		cols[j] = draw(rng, n)
	}
	return cols
}

// identical tells the zeros apart, but not one NaN from another.
func identical(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func requireIdentical(t *testing.T, want, got []float64, what string) {
	t.Helper()
	for i := range want {
		if !identical(want[i], got[i]) {
			t.Fatalf("%s: entry %d of %d is %v, want %v", what, i, len(want), got[i], want[i])
		}
	}
}

// ulps measures got − want in units of the last place of want.
// NaN, infinities and the sign of zero must match exactly.
func ulps(want, got float64) float64 {
	if identical(want, got) {
		return 0
	}
	if want == got || math.IsNaN(want-got) || math.IsInf(want-got, 0) {
		return math.Inf(1)
	}
	_, exponent := math.Frexp(max(math.Abs(want), 0x1p-1022))
	return math.Abs(want-got) / math.Ldexp(1, exponent-53)
}
