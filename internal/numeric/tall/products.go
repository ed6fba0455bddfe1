package tall

import (
	"context"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Grain is the fewest rows worth handing to another core.
const Grain = 16 * tape.Batch

type workspace struct {
	a, b  View
	outer Outer
	wide  wideBatch
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// sum calls add for each batch, on all cores. A single pass is too short to be worth cancelling.
func (m *Matrix) sum(total []float64, add func(sum []float64, w *workspace)) {
	_ = parallel.Sum(context.Background(), total, m.Rows, Grain, func(sum []float64, lo, hi int) error {
		w := workspaces.Get().(*workspace)
		for ; lo < hi; lo += tape.Batch {
			w.a.Set(m, lo, min(lo+tape.Batch, hi))
			add(sum, w)
		}
		w.outer.Flush(sum)
		workspaces.Put(w)
		return nil
	})
}

func (m *Matrix) batches(do func(*View)) {
	m.sum(nil, func(_ []float64, w *workspace) { do(&w.a) })
}

// Mul sets dst to mx.
func (m *Matrix) Mul(dst, x []float64) {
	if s, ok := m.streamed(); ok {
		s.mul(dst, x)
		return
	}
	plain, weight := m.unweighted()
	plain.batches(func(v *View) {
		product := dst[v.lo:v.hi]
		v.Mul(product, x)
		if weight != nil {
			kernel.Mul(product, product, weight[v.lo:])
		}
	})
}

// unweighted takes out a weight that all the columns of a long matrix share. Otherwise it returns m and nil.
func (m *Matrix) unweighted() (*Matrix, []float64) {
	if m.Rows <= Grain || len(m.Dense) == 0 || len(m.Indexed) > 0 {
		return m, nil
	}
	plain, weight := Join(m), m.Dense[0].Weight
	for j, c := range m.Dense {
		if first(c.Weight) != first(weight) {
			return m, nil
		}
		plain.Dense[j].Weight = nil
	}
	return plain, weight
}

// TMul returns mᵀx.
func (m *Matrix) TMul(x []float64) []float64 {
	if s, ok := m.streamed(); ok {
		return s.tMul(x)
	}
	total := make([]float64, m.Cols)
	m.sum(total, func(sum []float64, w *workspace) { w.a.AddRows(sum, x[w.a.lo:]) })
	return total
}

// Gram returns mᵀ diag(weight) m. A nil weight stands for ones.
func (m *Matrix) Gram(weight []float64) []float64 { return m.Cross(m, weight) }

// Cross returns mᵀWb + bᵀWm for W = diag(weight), or half of that if b is m itself.
func (m *Matrix) Cross(b *Matrix, weight []float64) []float64 {
	total := memory.Floats(m.Cols * m.Cols)
	m.sum(total, func(sum []float64, w *workspace) {
		other, weights := &w.a, weight
		if b != m {
			other = &w.b
			other.Set(b, w.a.lo, w.a.hi)
		}
		if weights != nil {
			weights = weights[w.a.lo:]
		}
		w.outer.Add(sum, &w.a, other, weights)
	})
	dense.Mirror(total, m.Cols)
	return total
}

// Quad sets dst to the diagonal of m·core·mᵀ, for a symmetric core. If gram is not nil, it is set to
// mᵀm in the same pass.
func (m *Matrix) Quad(dst, core, gram []float64) {
	k := len(m.Dense)
	packed := make([]float64, k*k)
	for i, x := range m.Dense {
		for j, y := range m.Dense[:i+1] {
			packed[i*k+j] = 2 * x.Scale * y.Scale * core[x.At*m.Cols+y.At]
		}
		packed[i*k+i] /= 2
	}
	clear(gram)
	m.sum(gram, func(sum []float64, w *workspace) {
		v := &w.a
		if k <= panel {
			kernel.QuadForm(dst[v.lo:v.hi], v.dense, packed)
		} else {
			w.wide.quadForm(dst[v.lo:v.hi], v.dense, packed)
		}
		v.addIndexedQuad(dst[v.lo:v.hi], core)
		if gram != nil {
			w.outer.Add(sum, v, v, nil)
		}
	})
	if gram != nil {
		dense.Mirror(gram, m.Cols)
	}
}

// addIndexedQuad adds xᵀ·core·(2y + x), for the indexed part x and the dense part y of each row.
func (v *View) addIndexedQuad(dst, core []float64) {
	m := v.matrix
	for k, x := range m.Indexed {
		for i, at := range x.At[v.lo:v.hi] {
			if at < 0 {
				continue
			}
			row, sum := core[(x.Offset+int(at))*m.Cols:], 0.0
			for j, column := range v.dense {
				sum += 2 * m.Dense[j].Scale * column[i] * row[m.Dense[j].At]
			}
			for l, y := range m.Indexed {
				if other := y.At[v.lo+i]; other >= 0 {
					sum += v.values[l][i] * row[y.Offset+int(other)]
				}
			}
			dst[i] += v.values[k][i] * sum
		}
	}
}
