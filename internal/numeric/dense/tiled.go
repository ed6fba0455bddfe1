package dense

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

const (
	tiledOrder            = 256     // from which a product is made tile by tile
	tileHeight, tileDepth = 96, 256 // two tiles stay in cache
)

// tile is a copy of part of a matrix, whose rows start on cache lines.
type tile struct {
	rows         [][]float64
	zero, finite bool
}

// tilesOf cuts the m×k matrix a into bands of rows, and each band into tiles.
func tilesOf(a []float64, m, k int) [][]tile {
	var bands [][]tile
	for top := 0; top < m; top += tileHeight {
		var band []tile
		for from := 0; from < k; from += tileDepth {
			height := min(tileHeight, m-top)
			t := tile{rows: rowsOf(make([]float64, height*tileDepth), height, tileDepth), zero: true, finite: true}
			for i, row := range t.rows {
				copy(row, a[(top+i)*k+from:(top+i+1)*k])
				t.finite = t.finite && Finite(kernel.Sum(row))
				t.zero = t.zero && t.finite && kernel.MaxAbs(row) == 0
			}
			band = append(band, t)
		}
		bands = append(bands, band)
	}
	return bands
}

// tiledMulT is [MulT] for large matrices. It passes over tiles of zeros, as triangular factors have.
func tiledMulT(c, a, b []float64, m, k, n int) {
	clear(c[:m*n])
	left, right := tilesOf(a, m, k), tilesOf(b, n, k)
	parallel.Ranges(len(left), 1, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for j := range right {
				for l, x := range left[i] {
					y := right[j][l]
					if x.zero && y.finite || y.zero && x.finite {
						continue
					}
					kernel.Cross(c[(i*n+j)*tileHeight:], n, x.rows, y.rows, min(tileDepth, k-l*tileDepth))
				}
			}
		}
	})
}

// bandHeight is how many rows of a large Cholesky factor are made together.
const bandHeight = 24

// eliminateBand is [Eliminate] for the band of rows from top on, once those above are done. Most of its
// work is a product of matrices.
func eliminateBand(a []float64, n, top int, floor []float64, dependent []int) []int {
	rows := rowsOf(a, min(top+bandHeight, n), n)
	var products [bandHeight * bandHeight]float64
	for lo := 0; lo <= top; lo += bandHeight {
		hi := min(lo+bandHeight, n)
		clear(products[:])
		kernel.Cross(products[:], bandHeight, rows[top:], rows[lo:hi], lo)
		for j := lo; j < hi; j++ {
			for i := max(top, j); i < len(rows); i++ {
				rest := rows[i][j] - products[(i-top)*bandHeight+j-lo] - Dot(rows[i][lo:j], rows[j][lo:])
				switch {
				case i > j && rows[j][j] == 0:
					rows[i][j] = 0
				case i > j:
					rows[i][j] = rest / rows[j][j]
				case rest > floor[i]:
					rows[i][i] = math.Sqrt(rest)
				default:
					rows[i][i], dependent = 0, append(dependent, i)
				}
			}
		}
	}
	return dependent
}

// tiledCholesky is [Cholesky] for large matrices.
func tiledCholesky(a []float64, n int) bool {
	floor := make([]float64, n)
	for top := 0; top < n; top += bandHeight {
		if eliminateBand(a, n, top, floor, nil) != nil {
			return false
		}
	}
	for i := range n {
		if !Finite(a[i*n+i]) {
			return false
		}
		clear(a[i*n+i+1 : (i+1)*n])
	}
	return true
}
