package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// An elementwiseCase gives a kernel and its scalar definition a common shape.
type elementwiseCase struct {
	name   string
	inputs int
	run    func(dst []float64, x [][]float64, s float64)
	want   func(a, b, c, s float64) float64

	// fused is an equally good answer, for kernels that may round only once.
	fused func(a, b, c, s float64) float64

	ulps float64 // the bound in the package comment
}

func unaryCase(name string, run func(dst, a []float64), want func(float64) float64, ulps float64) elementwiseCase {
	return elementwiseCase{
		name: name, inputs: 1, ulps: ulps,
		run:  func(dst []float64, x [][]float64, _ float64) { run(dst, x[0]) },
		want: func(a, _, _, _ float64) float64 { return want(a) },
	}
}

func binaryCase(name string, run func(dst, a, b []float64), want func(a, b float64) float64) elementwiseCase {
	return elementwiseCase{
		name: name, inputs: 2,
		run:  func(dst []float64, x [][]float64, _ float64) { run(dst, x[0], x[1]) },
		want: func(a, b, _, _ float64) float64 { return want(a, b) },
	}
}

func scalarCase(name string, run func(dst, a []float64, s float64), want func(a, s float64) float64) elementwiseCase {
	return elementwiseCase{
		name: name, inputs: 1,
		run:  func(dst []float64, x [][]float64, s float64) { run(dst, x[0], s) },
		want: func(a, _, _, s float64) float64 { return want(a, s) },
	}
}

func comparisonCase(name string, run func(dst, a, b []float64), holds func(a, b float64) bool) elementwiseCase {
	return binaryCase(name, run, func(a, b float64) float64 {
		switch {
		case math.IsNaN(a) || math.IsNaN(b):
			return math.NaN()
		case holds(a, b):
			return 1
		}
		return 0
	})
}

var elementwiseCases = []elementwiseCase{
	binaryCase("Add", Add, func(a, b float64) float64 { return a + b }),
	binaryCase("Sub", Sub, func(a, b float64) float64 { return a - b }),
	binaryCase("Mul", Mul, func(a, b float64) float64 { return a * b }),
	binaryCase("Div", Div, func(a, b float64) float64 { return a / b }),
	binaryCase("Min", Min, func(a, b float64) float64 { return min(a, b) }),
	binaryCase("Max", Max, func(a, b float64) float64 { return max(a, b) }),
	scalarCase("AddScalar", AddScalar, func(a, s float64) float64 { return a + s }),
	scalarCase("MulScalar", MulScalar, func(a, s float64) float64 { return a * s }),
	scalarCase("DivScalar", DivScalar, func(a, s float64) float64 { return a / s }),
	scalarCase("ScalarSub", func(dst, a []float64, s float64) { ScalarSub(dst, s, a) },
		func(a, s float64) float64 { return s - a }),
	scalarCase("ScalarDiv", func(dst, a []float64, s float64) { ScalarDiv(dst, s, a) },
		func(a, s float64) float64 { return s / a }),
	unaryCase("Decay", Decay, func(a float64) float64 { return special.Exp(-math.Abs(a)) }, 2),
	{
		name: "BySign", inputs: 3,
		run: func(dst []float64, x [][]float64, _ float64) { BySign(dst, x[0], x[1], x[2]) },
		want: func(x, a, b, _ float64) float64 {
			if math.Signbit(x) {
				return a
			}
			return b
		},
	},
	comparisonCase("Less", Less, func(a, b float64) bool { return a < b }),
	comparisonCase("LessEq", LessEq, func(a, b float64) bool { return a <= b }),
	comparisonCase("Equal", Equal, func(a, b float64) bool { return a == b }),
	comparisonCase("NotEqual", NotEqual, func(a, b float64) bool { return a != b }),
	unaryCase("Neg", Neg, func(a float64) float64 { return -a }, 0),
	unaryCase("Abs", Abs, math.Abs, 0),
	unaryCase("Sqrt", Sqrt, math.Sqrt, 0),
	unaryCase("Exp", Exp, special.Exp, 2),
	unaryCase("Expm1", Expm1, special.Expm1, 2),
	unaryCase("Log", Log, special.Log, 2),
	unaryCase("Log1p", Log1p, math.Log1p, 2),
	unaryCase("Lgamma", Lgamma, special.Lgamma, 6),
	unaryCase("Digamma", Digamma, func(a float64) float64 { return special.Polygamma(0, a) }, 6),
	unaryCase("Trigamma", Trigamma, func(a float64) float64 { return special.Polygamma(1, a) }, 6),
	{
		name: "Fill",
		run:  func(dst []float64, _ [][]float64, s float64) { Fill(dst, s) },
		want: func(_, _, _, s float64) float64 { return s },
	},
	{
		name: "MulAdd", inputs: 3,
		run:   func(dst []float64, x [][]float64, _ float64) { MulAdd(dst, x[0], x[1], x[2]) },
		want:  func(a, b, c, _ float64) float64 { return float64(a*b) + c },
		fused: func(a, b, c, _ float64) float64 { return math.FMA(a, b, c) },
	},
	{
		name: "MulScalarAdd", inputs: 2,
		run:   func(dst []float64, x [][]float64, s float64) { MulScalarAdd(dst, x[0], s, x[1]) },
		want:  func(a, c, _, s float64) float64 { return float64(a*s) + c },
		fused: func(a, c, _, s float64) float64 { return math.FMA(a, s, c) },
	},
	{
		name: "Select", inputs: 3,
		run: func(dst []float64, x [][]float64, _ float64) { Select(dst, x[0], x[1], x[2]) },
		want: func(cond, a, b, _ float64) float64 {
			switch {
			case math.IsNaN(cond):
				return cond
			case cond != 0:
				return a
			}
			return b
		},
	},
}

func forEachElementwise(t *testing.T, f func(*testing.T, elementwiseCase)) {
	forEachSet(t, func(t *testing.T) {
		for _, c := range elementwiseCases {
			t.Run(c.name, func(t *testing.T) { f(t, c) })
		}
	})
}

func (c elementwiseCase) check(t *testing.T, x [][]float64, s float64) {
	t.Helper()
	got := make([]float64, len(x[0]))
	c.run(got, x, s)
	for i := range got {
		if c.fused != nil && identical(c.fused(x[0][i], x[1][i], x[2][i], s), got[i]) {
			continue
		}
		want := c.want(x[0][i], x[1][i], x[2][i], s)
		if miss := ulps(want, got[i]); miss > c.ulps {
			t.Fatalf("at (%v, %v, %v), s = %v: got %v, want %v, %v ulps apart",
				x[0][i], x[1][i], x[2][i], s, got[i], want, miss)
		}
	}
}

func TestElementwiseMatchesDefinition(t *testing.T) {
	rng := seeded()
	x, scalars := columnsOf(rng, 3, 1<<14, wildValues), normals(rng, 2)
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		for _, s := range scalars {
			c.check(t, x, s)
		}
	})
}

func TestElementwiseOnEveryPairOfEdges(t *testing.T) {
	edges := edgeValues()
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		for i, edge := range edges {
			rotated := slices.Concat(edges[i:], edges[:i])
			c.check(t, [][]float64{edges, slices.Repeat([]float64{edge}, len(edges)), rotated}, edge)
		}
	})
}

func TestElementwiseIgnoresPositionAndLength(t *testing.T) {
	const rows, untouched = 320, 12345.0
	x := columnsOf(seeded(), 3, rows, wildValues)
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		whole := make([]float64, rows)
		c.run(whole, x, 0.3)
		for _, n := range testLengths() {
			start := n % 11
			want := slices.Repeat([]float64{untouched}, rows)
			got := slices.Clone(want)
			copy(want[1:1+n], whole[start:])
			c.run(got[1:1+n], [][]float64{x[0][start:], x[1][start:], x[2][start:]}, 0.3)
			requireIdentical(t, want, got, "window")
		}
	})
}

func TestElementwiseInPlace(t *testing.T) {
	const rows = 109
	x := columnsOf(seeded(), 3, rows, wildValues)
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		want := make([]float64, rows)
		c.run(want, x, 0.3)
		for shared := range max(c.inputs, 1) {
			inputs := slices.Clone(x)
			inputs[shared] = slices.Clone(x[shared])
			c.run(inputs[shared], inputs, 0.3)
			requireIdentical(t, want, inputs[shared], "in place")
		}
	})
}

func TestElementwisePanicsOnShortInput(t *testing.T) {
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		dst, x := make([]float64, 9), columnsOf(seeded(), 3, 9, normals)
		require.NotPanics(t, func() { c.run(dst, x, 1) })
		for short := range c.inputs {
			inputs := slices.Clone(x)
			inputs[short] = x[short][:8] // the capacity would be enough
			assert.Panics(t, func() { c.run(dst, inputs, 1) })
		}
	})
}

func TestElementwiseDoesNotAllocate(t *testing.T) {
	dst, x := make([]float64, 77), columnsOf(seeded(), 3, 77, wildValues)
	forEachElementwise(t, func(t *testing.T, c elementwiseCase) {
		assert.Zero(t, testing.AllocsPerRun(3, func() { c.run(dst, x, 2) }))
	})
}
