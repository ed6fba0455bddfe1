package dense

import (
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

const (
	fewProducts  = 12 * 12 * 12 // up to which plain loops are fastest
	manyProducts = 1 << 20      // worth handing to another core
	panel        = 64           // columns of a product that are made together, so that b's part stays in cache
)

// Mul sets the m×n matrix c to ab, where a is m×k.
func Mul(c, a, b []float64, m, k, n int) {
	switch {
	case m*k*n <= fewProducts:
		multiply(c, a, b, m, k, n, [4]int{k, 1, 1, n})
	case n == 1:
		MulT(c, a, b, m, k, 1)
	case min(m, k, n) >= tiledOrder:
		tiledMulT(c, a, transposed(b, k, n), m, k, n)
	default:
		combineRows(c, a, b, m, k, n)
	}
}

// MulT sets the m×n matrix c to abᵀ, where a is m×k.
func MulT(c, a, b []float64, m, k, n int) {
	if m*k*n <= fewProducts {
		multiply(c, a, b, m, k, n, [4]int{k, 1, k, 1})
		return
	}
	if min(m, k, n) >= tiledOrder {
		tiledMulT(c, a, b, m, k, n)
		return
	}
	clear(c[:m*n])
	left, right := rowsOf(a, m, k), rowsOf(b, n, k)
	panels(m, k, n, func(lo, hi int) { kernel.Cross(c[lo:], n, left, right[lo:hi], k) })
}

// TMul sets the m×n matrix c to aᵀb, where a is k×m.
func TMul(c, a, b []float64, m, k, n int) {
	if m*k*n <= fewProducts {
		multiply(c, a, b, m, k, n, [4]int{1, m, 1, n})
		return
	}
	Mul(c, transposed(a, k, m), b, m, k, n)
}

// transposed returns the transpose of the m×n matrix a.
func transposed(a []float64, m, n int) []float64 {
	turned := memory.Floats(m * n)
	for lo := 0; lo < n; lo += panel {
		for i := range m {
			for j := lo; j < min(lo+panel, n); j++ {
				turned[j*m+i] = a[i*n+j]
			}
		}
	}
	return turned
}

// multiply takes the strides between a's rows and along them, and between b's columns and along them.
func multiply(c, a, b []float64, m, k, n int, strides [4]int) {
	for i := range m {
		row := c[i*n : (i+1)*n]
		for j := range row {
			sum, x, y := 0.0, i*strides[0], j*strides[2]
			for range k {
				sum += a[x] * b[y]
				x, y = x+strides[1], y+strides[3]
			}
			row[j] = sum
		}
	}
}

func combineRows(c, a, b []float64, m, k, n int) {
	panels(m, k, n, func(lo, hi int) {
		rows := make([][]float64, k)
		for j := range rows {
			rows[j] = b[j*n+lo : j*n+hi]
		}
		for i := range m {
			kernel.Combine(c[i*n+lo:i*n+hi], 0, rows, a[i*k:])
		}
	})
}

func panels(m, k, n int, do func(lo, hi int)) {
	parallel.Ranges(n, panel*max(1, manyProducts/(m*k*panel)), func(lo, hi int) {
		for ; lo < hi; lo += panel {
			do(lo, min(lo+panel, hi))
		}
	})
}

func rowsOf(a []float64, m, n int) [][]float64 {
	rows := make([][]float64, m)
	for i := range rows {
		rows[i] = a[i*n : (i+1)*n]
	}
	return rows
}

// Sandwich returns the m×m matrix rᵀar, where r is n×m.
func Sandwich(r, a []float64, n, m int) []float64 {
	half, whole := make([]float64, n*m), make([]float64, m*m)
	Mul(half, a, r, n, n, m)
	TMul(whole, r, half, m, n, m)
	return whole
}
