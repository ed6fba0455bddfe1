package dense

import (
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
