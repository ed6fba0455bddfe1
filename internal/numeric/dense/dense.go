// Package dense is linear algebra on row-major slices that the caller owns.
//
// The engine factors millions of tiny matrices, for which gonum's checks and allocations would cost
// more than the arithmetic. Those get plain loops here. Large ones run on the vector kernels, which
// gonum's BLAS lacks.
package dense

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// small is the largest order at which plain loops are fastest.
const small = 24

// Resize returns a zeroed slice of length n, in the space of buffer if it fits.
func Resize(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return memory.Floats(n)
	}
	clear(buffer[:n])
	return buffer[:n]
}

// Identity returns the n×n identity.
func Identity(n int) []float64 {
	a := make([]float64, n*n)
	for i := range n {
		a[i*n+i] = 1
	}
	return a
}

// Finite reports whether no entry is NaN or infinite.
func Finite(a ...float64) bool {
	sum := 0.0
	for _, v := range a {
		sum += v * 0
	}
	return sum == 0
}

// Dot returns Σ a[i]·b[i] over a, for short vectors.
func Dot(a, b []float64) float64 {
	sum := 0.0
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// longDot is [Dot] for vectors of any length.
func longDot(a, b []float64) float64 {
	if len(a) > small {
		return kernel.Dot(a, b)
	}
	return Dot(a, b)
}

// Mirror copies the lower triangle of the n×n matrix a to the upper.
func Mirror(a []float64, n int) {
	for i := range n {
		for j := range i {
			a[j*n+i] = a[i*n+j]
		}
	}
}

// Cholesky overwrites the symmetric n×n matrix a with the lower triangular L of a = LLᵀ. It reads the
// lower triangle, and reports whether a is positive definite.
func Cholesky(a []float64, n int) bool {
	if n >= tiledOrder {
		return tiledCholesky(a, n)
	}
	for i := range n {
		row := a[i*n : (i+1)*n]
		for j := range min(i, small) {
			row[j] = (row[j] - Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		for j := small; j < i; j++ {
			row[j] = (row[j] - kernel.Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		row[i] = math.Sqrt(pivot)
		for j := i + 1; j < n; j++ {
			row[j] = 0
		}
	}
	return true
}

// Eliminate runs Cholesky's elimination on the first count rows of the symmetric n×n matrix a, passing
// over each row i that depends on those before it: one whose pivot is not above floor[i]. It leaves
// the Schur complement in the lower triangle of the other rows, and appends the rows passed over.
func Eliminate(a []float64, n, count int, floor []float64, dependent []int) []int {
	if count == n && n >= tiledOrder {
		for top := 0; top < n; top += bandHeight {
			dependent = eliminateBand(a, n, top, floor, dependent)
		}
		return dependent
	}
	for i := range n {
		row := a[i*n : (i+1)*n]
		for j := 0; j <= i; j++ {
			k := min(j, count)
			row[j] -= longDot(row[:k], a[j*n:])
			switch {
			case j >= count:
			case j < i && a[j*n+j] == 0:
				row[j] = 0
			case j < i:
				row[j] /= a[j*n+j]
			case row[i] > floor[i]:
				row[i] = math.Sqrt(row[i])
			default:
				row[i], dependent = 0, append(dependent, i)
			}
		}
	}
	return dependent
}

// SolveLower overwrites x with L⁻¹x.
func SolveLower(l, x []float64) {
	n := len(x)
	for i := range x {
		x[i] = (x[i] - Dot(x[:i], l[i*n:])) / l[i*n+i]
	}
}

// Solve overwrites x with (LLᵀ)⁻¹x.
func Solve(l, x []float64) {
	SolveLower(l, x)
	n := len(x)
	for i := n - 1; i >= 0; i-- {
		x[i] /= l[i*n+i]
		for j, v := range l[i*n : i*n+i] {
			x[j] -= v * x[i]
		}
	}
}

// InvertLower overwrites the lower triangular n×n matrix l with its inverse.
func InvertLower(l []float64, n int) {
	if n > small {
		invertLarge(l, n)
		return
	}
	for i := range n {
		row := l[i*n : i*n+i+1]
		row[i] = 1 / row[i]
		for j := range i {
			sum := 0.0
			for k := j; k < i; k++ {
				sum += row[k] * l[k*n+j]
			}
			row[j] = -sum * row[i]
		}
	}
}

// invertLarge makes each row of the inverse from those above it, a panel of columns at a time.
func invertLarge(l []float64, n int) {
	weights := make([]float64, n)
	for lo := 0; lo < n; lo += panel {
		hi := min(lo+panel, n)
		above := make([][]float64, 0, n-lo)
		for i := lo; i < n; i++ {
			row, pivot := l[i*n+lo:(i+1)*n], 1/l[i*n+i]
			kernel.MulScalar(weights[:i-lo], row, -pivot)
			kernel.Combine(row[:min(i, hi)-lo], 0, above, weights)
			if i < hi {
				row[i-lo] = pivot
				clear(row[i-lo+1:])
			}
			above = append(above, row)
		}
	}
}
