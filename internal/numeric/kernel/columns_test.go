package kernel

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCombineAndQuadForm(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range testLengths() {
			count := n % 11
			cols, c := columnsOf(rng, count, n, smallIntegers), smallIntegers(rng, count*count)
			linear, quadratic := make([]float64, n+1), make([]float64, n+1)
			for r := range n {
				linear[r] = 7
				for i := range count {
					linear[r] += c[i] * cols[i][r]
					for j := range i + 1 {
						quadratic[r] += cols[i][r] * c[i*count+j] * cols[j][r]
					}
				}
			}
			got := make([]float64, n+1)
			Combine(got[:n], 7, cols, c)
			require.Equal(t, linear, got, "Combine of %d×%d", n, count)
			QuadForm(got[:n], cols, c)
			require.Equal(t, quadratic, got, "QuadForm of %d×%d", n, count)
		}
	})
}

func TestCombineAndQuadFormIgnorePositionAndLength(t *testing.T) {
	const rows, count = 320, 7
	rng := seeded()
	cols, c := columnsOf(rng, count, rows, normals), normals(rng, count*count)
	forEachSet(t, func(t *testing.T) {
		for name, run := range map[string]func([]float64, [][]float64){
			"Combine":  func(dst []float64, cols [][]float64) { Combine(dst, 0.1, cols, c) },
			"QuadForm": func(dst []float64, cols [][]float64) { QuadForm(dst, cols, c) },
		} {
			whole := make([]float64, rows)
			run(whole, cols)
			for _, n := range testLengths() {
				start, window, got := n%11, slices.Clone(cols), make([]float64, n)
				for j := range window {
					window[j] = window[j][start:]
				}
				run(got, window)
				requireIdentical(t, whole[start:start+n], got, name)
			}
		}
	})
}

func plainCross(out []float64, stride int, left, right [][]float64, n int) {
	for i := range left {
		for j := range right {
			for r := range n {
				out[i*stride+j] += left[i][r] * right[j][r]
			}
		}
	}
}

var crossLengths = []int{0, 1, 3, 4, 8, 13, 16, 21, 31, 64, 75}

func TestCross(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range crossLengths {
			for shape := range 10 * 12 {
				height, width := shape/12, shape%12
				left, right := columnsOf(rng, height, n+1, smallIntegers), columnsOf(rng, width, n, smallIntegers)
				stride := width + rng.IntN(3)
				want := smallIntegers(rng, height*stride+4)
				got := slices.Clone(want)
				plainCross(want, stride, left, right, n)
				Cross(got, stride, left, right, n)
				require.Equal(t, want, got, "%d×%d over %d rows", height, width, n)
			}
		}
	})
}

func TestGram(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range crossLengths {
			for count := range 23 {
				left, right := columnsOf(rng, count, n, smallIntegers), columnsOf(rng, count, n+1, smallIntegers)
				stride := count + rng.IntN(3)
				want := smallIntegers(rng, count*stride+4)
				got := slices.Clone(want)
				plainCross(want, stride, left, right, n)
				Gram(got, stride, left, right, n)
				for i := range count {
					clear(want[i*stride:][i+1 : count])
					clear(got[i*stride:][i+1 : count])
				}
				require.Equal(t, want, got, "%d columns over %d rows", count, n)
			}
		}
	})
}

func TestWeightedGram(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		rng := seeded()
		for _, n := range append(crossLengths, 600) {
			for count := range 14 {
				cols, weight := columnsOf(rng, count, n+1, smallIntegers), smallIntegers(rng, n)
				weighted := columnsOf(rng, count, n, smallIntegers)
				for i := range cols {
					Mul(weighted[i], cols[i], weight)
				}
				want := smallIntegers(rng, count*count)
				got := slices.Clone(want)
				plainCross(want, count, weighted, cols, n)
				WeightedGram(got, count, cols, weight)
				for i := range count {
					require.Equal(t, want[i*count:][:i+1], got[i*count:][:i+1], "%d columns over %d rows", count, n)
				}
			}
		}
	})
}

func TestCrossKeepsNaNToItsOwnRow(t *testing.T) {
	const count, n = 7, 21
	forEachSet(t, func(t *testing.T) {
		for bad := range count {
			left, right := columnsOf(seeded(), count, n, normals), columnsOf(seeded(), count, n, normals)
			left[bad][n-1] = math.NaN()
			out := make([]float64, count*count)
			Cross(out, count, left, right, n)
			for k, x := range out {
				require.Equal(t, k/count == bad, math.IsNaN(x), "entry %d with NaN in column %d", k, bad)
			}
		}
	})
}

func TestColumnKernelsPanicOnMisuse(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		v := normals(seeded(), 9)
		good, short, out := [][]float64{v, v}, [][]float64{v, v[:8]}, make([]float64, 9)
		for name, misuse := range map[string]func(){
			"Combine column":  func() { Combine(out, 0, short, v) },
			"Combine coef":    func() { Combine(out, 0, good, v[:1]) },
			"QuadForm column": func() { QuadForm(out, short, v) },
			"QuadForm matrix": func() { QuadForm(out, good, v[:3]) },
			"Cross left":      func() { Cross(out, 2, short, good, 9) },
			"Cross right":     func() { Cross(out, 2, good, short, 9) },
			"Cross out":       func() { Cross(out[:3], 2, good, good, 9) },
			"Cross stride":    func() { Cross(out, -2, good, good, 9) },
			"Cross overflow":  func() { Cross(out, math.MaxInt, good, good, 9) },
			"Cross rows":      func() { Cross(out, 2, good, good, -1) },
			"Gram shape":      func() { Gram(out, 2, good, good[:1], 9) },
		} {
			assert.Panics(t, misuse, name)
		}
	})
}

func TestSlicesStayOnTheStack(t *testing.T) {
	forEachSet(t, func(t *testing.T) {
		assert.Zero(t, testing.AllocsPerRun(3, func() {
			var x, y, out [21]float64
			cols := [][]float64{x[:], y[:]}
			Combine(out[:], Sum(x[:])+Dot(x[:], y[:])+MaxAbs(x[:]), cols, y[:])
			QuadForm(out[:], cols, y[:])
			Gram(out[:], 2, cols, cols, len(x))
			Cross(out[:], 2, cols, cols, len(x))
			Lgamma(out[:], x[:])
		}))
	})
}
