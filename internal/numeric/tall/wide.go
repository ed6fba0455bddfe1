package tall

import (
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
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

// AddTimesLower adds x·Lᵀ to a matrix that [New] made, where L is the lower triangle of a square matrix.
func (m *Matrix) AddTimesLower(x *Matrix, square []float64) {
	const height = 24 // rows of L at a time
	k := m.Cols
	stride := (k + 7) &^ 7
	lower := tape.Buffers(k, k)
	for j, row := range lower {
		copy(row, square[j*k:][:j+1])
	}
	store := m.Dense[0].Values[:k*m.Rows]
	x.sum(nil, func(_ []float64, w *workspace) {
		v := &w.a
		rows := w.wide.layOut(v, stride)
		for from := 0; from < len(rows); from += panel / 2 {
			some := rows[from:min(from+panel/2, len(rows))]
			for lo := 0; lo < k; lo += height {
				hi := min(lo+height, k)
				kernel.Cross(store[lo*m.Rows+v.lo+from:], m.Rows, lower[lo:hi], some, hi)
			}
		}
	})
}

// layOut returns the rows of a view.
func (w *wideBatch) layOut(v *View, stride int) [][]float64 {
	const line = 8 // columns at a time, which fill a cache line of each row
	w.entries = dense.Resize(w.entries, (v.hi-v.lo)*stride)
	rows := make([][]float64, v.hi-v.lo)
	for i := range rows {
		rows[i] = w.entries[i*stride:][:stride]
	}
	for lo := 0; lo < len(v.dense); lo += line {
		columns := v.matrix.Dense[lo:min(lo+line, len(v.dense))]
		for i, row := range rows {
			for j := range columns {
				row[columns[j].At] += columns[j].Scale * v.dense[lo+j][i]
			}
		}
	}
	v.indexedEntries(func(row, col int, value float64) { rows[row-v.lo][col] += value })
	return rows
}
