// Package dense is linear algebra on row-major slices that the caller owns.
//
// The engine factors millions of tiny matrices, for which gonum's checks and allocations would cost
// more than the arithmetic. Those get plain loops here; large ones go to gonum.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// small is the largest order at which plain loops beat gonum.
const small = 32

// Resize returns a zeroed slice of length n, in the space of buffer if it fits.
func Resize(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, n)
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
	if n > 2*small {
		_, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: a, Uplo: blas.Lower})
		for i := range n {
			clear(a[i*n+i+1 : (i+1)*n])
		}
		return ok && Finite(a[:n*n]...)
	}
	for i := range n {
		row := a[i*n : (i+1)*n]
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a[j*n:])) / a[j*n+j]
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
	for i := range n {
		row := a[i*n : (i+1)*n]
		for j := 0; j <= i; j++ {
			k := min(j, count)
			row[j] -= Dot(row[:k], a[j*n:])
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
	if n > 2*small {
		lapack64.Trtri(blas64.Triangular{N: n, Stride: n, Data: l, Uplo: blas.Lower, Diag: blas.NonUnit})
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

// Mul sets the m×n matrix c to ab, where a is m×k.
func Mul(c, a, b []float64, m, k, n int) { multiply(c, a, b, m, k, n, false, false) }

// MulT sets the m×n matrix c to abᵀ, where a is m×k.
func MulT(c, a, b []float64, m, k, n int) { multiply(c, a, b, m, k, n, false, true) }

// TMul sets the m×n matrix c to aᵀb, where a is k×m.
func TMul(c, a, b []float64, m, k, n int) { multiply(c, a, b, m, k, n, true, false) }

func multiply(c, a, b []float64, m, k, n int, transposeA, transposeB bool) {
	if m*k*n > small*small*small {
		ta, left := operand(a, m, k, transposeA)
		tb, right := operand(b, k, n, transposeB)
		blas64.Gemm(ta, tb, 1, left, right, 0, blas64.General{Rows: m, Cols: n, Stride: n, Data: c})
		return
	}
	aRow, aStep, bColumn, bStep := k, 1, 1, n
	if transposeA {
		aRow, aStep = 1, m
	}
	if transposeB {
		bColumn, bStep = k, 1
	}
	for i := range m {
		row := c[i*n : (i+1)*n]
		for j := range row {
			sum, x, y := 0.0, i*aRow, j*bColumn
			for range k {
				sum += a[x] * b[y]
				x, y = x+aStep, y+bStep
			}
			row[j] = sum
		}
	}
}

func operand(data []float64, rows, cols int, transposed bool) (blas.Transpose, blas64.General) {
	if transposed {
		return blas.Trans, blas64.General{Rows: cols, Cols: rows, Stride: rows, Data: data}
	}
	return blas.NoTrans, blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// Sandwich returns the m×m matrix rᵀar, where r is n×m.
func Sandwich(r, a []float64, n, m int) []float64 {
	half, whole := make([]float64, n*m), make([]float64, m*m)
	Mul(half, a, r, n, n, m)
	TMul(whole, r, half, m, n, m)
	return whole
}
