package sparse

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// square is the dense tail of a matrix, by rows. All its products are of rows with rows, in blocks.
type square struct {
	values []float64
	n      int
}

const (
	narrow = 16  // columns that are eliminated together by plain loops
	wide   = 48  // rows that stay in cache while all others pass
	shared = 192 // rows up to which one core does all
)

func (a square) row(i int) []float64 { return a.values[i*a.n : (i+1)*a.n] }

// rows returns rows lo to hi, from a column on, in the space of buffer.
func (a square) rows(buffer [][]float64, lo, hi, from int) [][]float64 {
	buffer = buffer[:0]
	for i := lo; i < hi; i++ {
		buffer = append(buffer, a.row(i)[from:])
	}
	return buffer
}

// bands calls do for each band of rows. Long and short bands alternate, so that the cores get like shares.
func (a square) bands(do func(lo, hi int)) {
	count := (a.n + wide - 1) / wide
	grain := 2
	if a.n <= shared {
		grain = max(count, 1)
	}
	parallel.Ranges(count, grain, func(from, to int) {
		for k := from; k < to; k++ {
			band := k / 2
			if k%2 == 1 {
				band = count - 1 - band
			}
			do(band*wide, min((band+1)*wide, a.n))
		}
	})
}

// cholesky overwrites the lower triangle with L, and reports whether all pivots are positive.
// Lᵢⱼ = (Aᵢⱼ − Σ LᵢₖLⱼₖ)/Lⱼⱼ and Lⱼⱼ = √(Aⱼⱼ − Σ Lⱼₖ²), with sums over k < j.
func (a square) cholesky() bool {
	all := a.rows(nil, 0, a.n, 0)
	negated := square{make([]float64, min(narrow, a.n)*a.n), a.n}.rows(nil, 0, min(narrow, a.n), 0)
	var reciprocals [narrow]float64
	for lo := 0; lo < a.n; lo += narrow {
		hi := min(lo+narrow, a.n)
		for j := lo; j < hi; j++ {
			kernel.Neg(negated[j-lo][:lo], all[j])
		}
		finish := func(from, to int) bool {
			kernel.Cross(a.values[from*a.n+lo:], a.n, all[from:to], negated[:hi-lo], lo)
			for i := from; i < to; i++ {
				row := all[i][lo:hi]
				for j := range min(i, hi) - lo {
					row[j] = (row[j] - dense.Dot(row[:j], all[lo+j][lo:])) * reciprocals[j]
				}
				if j := i - lo; i < hi {
					pivot := row[j] - dense.Dot(row[:j], row)
					if !positive(pivot) {
						return false
					}
					row[j] = math.Sqrt(pivot)
					reciprocals[j] = 1 / row[j]
				}
			}
			return true
		}
		if !finish(lo, hi) {
			return false
		}
		if hi < a.n {
			parallel.Ranges(a.n-hi, 2*shared, func(from, to int) { finish(hi+from, hi+to) }) // they hold no pivot
		}
	}
	return true
}

// solve overwrites x with (LLᵀ)⁻¹x, where a is L.
func (a square) solve(x []float64) {
	for i := range x {
		row := a.row(i)
		x[i] = (x[i] - kernel.Dot(x[:i], row)) / row[i]
	}
	for i := a.n - 1; i >= 0; i-- {
		row := a.row(i)
		x[i] /= row[i]
		kernel.MulScalarAdd(x[:i], row, -x[i], x)
	}
}

// invert sets both triangles of a to (LLᵀ)⁻¹, which is UUᵀ for U = L⁻ᵀ.
func (a square) invert(l, u square) {
	a.bands(func(lo, hi int) { u.invertBand(l, lo, hi) })
	clear(a.values)
	a.bands(func(lo, hi int) {
		kernel.Cross(a.values[lo:], a.n, u.rows(nil, 0, hi, lo), u.rows(nil, lo, hi, lo), a.n-lo)
	})
	for i := range a.n {
		for j, value := range a.row(i)[i+1:] {
			a.values[(i+1+j)*a.n+i] = value
		}
	}
}

// invertBand sets rows lo to hi of a to those of L⁻ᵀ. Row j solves Lx = eⱼ.
func (a square) invertBand(l square, lo, hi int) {
	clear(a.values[lo*a.n : hi*a.n])
	band := a.rows(nil, lo, hi, lo)
	var block [][]float64
	for from := lo; from < a.n; from += narrow {
		to := min(from+narrow, a.n)
		block = l.rows(block, from, to, lo)
		kernel.Cross(a.values[lo*a.n+from:], a.n, band, block, from-lo)
		for i := from; i < to; i++ {
			known, reciprocal := l.row(i)[from:i], 1/l.row(i)[i]
			for j := lo; j < min(hi, i); j++ {
				x := a.row(j)[from:]
				x[i-from] = -(x[i-from] + dense.Dot(known, x)) * reciprocal
			}
			if i < hi {
				a.row(i)[i] = reciprocal
			}
		}
	}
}

// sandwich overwrites a, of which it reads the lower triangle, with −SaS.
func (a square) sandwich(s, half square) {
	a.mirror()
	sRows, aRows, halfRows := s.rows(nil, 0, a.n, 0), a.rows(nil, 0, a.n, 0), half.rows(nil, 0, a.n, 0)
	a.bands(func(lo, hi int) {
		half.setBand(lo, hi, sRows, aRows)
		band := half.values[lo*a.n : hi*a.n]
		kernel.Neg(band, band)
	})
	a.bands(func(lo, hi int) { a.setBand(lo, hi, halfRows, sRows[:hi]) })
	a.mirror()
}

// setBand sets rows lo to hi to the products of those rows of left with the rows of right.
func (a square) setBand(lo, hi int, left, right [][]float64) {
	band := a.values[lo*a.n : hi*a.n]
	clear(band)
	for from := 0; from < len(right); from += wide {
		kernel.Cross(band[from:], a.n, left[lo:hi], right[from:min(from+wide, len(right))], a.n)
	}
}

// mirror copies the lower triangle to the upper, a few columns at a time.
func (a square) mirror() {
	for lo := 0; lo < a.n; lo += narrow {
		for j := range min(lo+narrow, a.n) {
			row := a.row(j)
			for i := max(lo, j+1); i < min(lo+narrow, a.n); i++ {
				row[i] = a.values[i*a.n+j]
			}
		}
	}
}
