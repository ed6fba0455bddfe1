package tall

import (
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// panel is how many columns of a batch are worked on together, so that they stay in cache.
const panel = 96

// gramInPanels is [kernel.Gram] for any number of columns.
func gramInPanels(out []float64, left, right [][]float64, n int) {
	k := len(right)
	for lo := 0; lo < k; lo += panel {
		hi := min(lo+panel, k)
		kernel.Gram(out[lo*k+lo:], k, left[lo:hi], right[lo:hi], n)
		if hi < k {
			kernel.Cross(out[hi*k+lo:], k, left[hi:], right[lo:hi], n)
		}
	}
}

// crossInPanels is [kernel.Cross] for any number of columns.
func crossInPanels(out []float64, left, right [][]float64, n int) {
	for lo := 0; lo < len(right) && len(left) > 0; lo += panel {
		kernel.Cross(out[lo:], len(right), left, right[lo:min(lo+panel, len(right))], n)
	}
}

// wideBatch is room for a batch laid out by rows.
type wideBatch struct {
	entries, products []float64
}

// quadForm is [kernel.QuadForm] as a product of matrices, which loads each number far less often. The
// entries of c above the diagonal must be zero.
func (w *wideBatch) quadForm(dst []float64, columns [][]float64, c []float64) {
	const height = 24 // rows of c at a time
	k, n := len(columns), len(dst)
	stride := (k + 7) &^ 7 // each row starts a cache line
	w.entries = dense.Resize(w.entries, n*stride)
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = w.entries[i*stride:][:k]
	}
	for lo := 0; lo < k; lo += height {
		for i, row := range rows {
			for j := lo; j < min(lo+height, k); j++ {
				row[j] = columns[j][i]
			}
		}
	}
	clear(dst)
	weights := make([][]float64, 0, height)
	for lo := 0; lo < k; lo += height {
		hi := min(lo+height, k)
		weights = weights[:0]
		for j := lo; j < hi; j++ {
			weights = append(weights, c[j*k:][:hi])
		}
		w.products = dense.Resize(w.products, n*height)
		kernel.Cross(w.products, height, rows, weights, hi)
		for i, row := range rows {
			dst[i] += dense.Dot(row[lo:hi], w.products[i*height:])
		}
	}
}
