package blocks

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Symmetric is the p×p matrix B + UCUᵀ + K, where B is block-diagonal, U has few columns, and K is known
// only by its products.
type Symmetric struct {
	Blocks   Tensor       // B; not coupled
	Factor   *tall.Matrix // U; nil if there is no such part
	Core     []float64    // C
	Coupling Operator     // K; nil if there is no such part
}

// LowRank reports whether the matrix is UCUᵀ alone.
func (m Symmetric) LowRank() bool { return m.Blocks.Data == nil && m.Coupling == nil }

// Symmetric returns a tensor of rank 2 as a matrix. Entries that join local and shared components
// become the part of low rank.
func (t Tensor) Symmetric() Symmetric {
	if !t.Coupled() {
		return Symmetric{Blocks: t}
	}
	if t.Data == nil {
		return Symmetric{Blocks: Tensor{Layout: t.uncoupled(), Rank: 2}}
	}
	s := t.Shared
	m := Symmetric{Blocks: t.uncoupled().NewTensor(2), Factor: tall.New(t.Size(), 2*s), Core: make([]float64, 4*s*s)}
	for a := range s {
		m.Factor.Dense[s+a].Values[t.Locals()+a] = 1
		m.Core[a*2*s+s+a], m.Core[(s+a)*2*s+a] = 1, 1
	}
	var components []int
	corner := m.Blocks.Block(t.Units)
	for u := range t.Units {
		components = t.Components(u, components)
		d, block := len(components), t.Block(u)
		for i, component := range components[:d-s] {
			copy(m.Blocks.Block(u)[i*(d-s):], block[i*d:][:d-s])
			for a := range s {
				m.Factor.Dense[a].Values[component] = block[i*d+d-s+a]
			}
		}
		for a := range s {
			kernel.Add(corner[a*s:][:s], corner[a*s:], block[(d-s+a)*d+d-s:])
		}
	}
	return m
}

// Zero returns the zero matrix of the same size.
func (m Symmetric) Zero() Symmetric {
	return Symmetric{Blocks: Tensor{Layout: m.Blocks.Layout, Rank: 2}}
}

// Plus returns m + UCUᵀ.
func (m Symmetric) Plus(factor *tall.Matrix, core []float64) Symmetric {
	switch {
	case factor == nil || factor.Cols == 0:
		return m
	case m.Factor == nil:
		return Symmetric{m.Blocks, factor, core, m.Coupling}
	}
	j, k := m.Factor.Cols, factor.Cols
	joined := make([]float64, (j+k)*(j+k))
	Place(joined, j+k, 0, 0, m.Core, j)
	Place(joined, j+k, j, j, core, k)
	return Symmetric{m.Blocks, tall.Join(m.Factor, factor), joined, m.Coupling}
}

// Place copies the k×k matrix block into the n×n matrix dst, from this row and column on.
func Place(dst []float64, n, row, col int, block []float64, k int) {
	for i := range k {
		copy(dst[(row+i)*n+col:], block[i*k:(i+1)*k])
	}
}

// Mul sets dst to mx.
func (m Symmetric) Mul(dst, x []float64) {
	if m.Factor == nil {
		clear(dst)
	} else {
		k := m.Factor.Cols
		weights := make([]float64, k)
		dense.Mul(weights, m.Core, m.Factor.TMul(x), k, k, 1)
		m.Factor.Mul(dst, weights)
	}
	switch {
	case m.Blocks.Data == nil:
	case m.Blocks.Scalar():
		kernel.MulAdd(dst, m.Blocks.Data, x, dst)
	default:
		kernel.Add(dst, dst, m.Blocks.Mul(x))
	}
	if m.Coupling != nil {
		coupled := memory.Floats(len(x))
		m.Coupling.Mul(coupled, x)
		kernel.Add(dst, dst, coupled)
	}
}

// Times returns mx.
func (m Symmetric) Times(x []float64) []float64 {
	product := memory.Floats(len(x))
	m.Mul(product, x)
	return product
}

// Diagonal returns the diagonal.
func (m Symmetric) Diagonal() []float64 {
	diagonal := memory.Floats(m.Blocks.Size())
	if m.Factor != nil {
		m.Factor.Quad(diagonal, m.Core, nil)
	}
	return m.completeDiagonal(diagonal)
}

// Scaled returns cm, for c > 0.
func (m Symmetric) Scaled(c float64) Symmetric {
	times := func(v []float64) []float64 {
		if v == nil {
			return nil
		}
		return memory.Filled(len(v), func(product []float64, lo int) { kernel.MulScalar(product, v[lo:], c) })
	}
	m.Blocks.Data, m.Core = times(m.Blocks.Data), times(m.Core)
	if m.Coupling != nil {
		m.Coupling = Congruence(m.Coupling, SparseIdentity(m.Blocks.Size(), math.Sqrt(c)))
	}
	return m
}

// fullRankTimes returns (B + K)u.
func (m Symmetric) fullRankTimes(u *tall.Matrix) *tall.Matrix {
	if m.Coupling == nil {
		return m.Blocks.MulMatrix(u)
	}
	product, column := tall.New(u.Rows, u.Cols), memory.Floats(u.Rows)
	for j, c := range product.Dense {
		u.Column(column, j)
		Symmetric{Blocks: m.Blocks, Coupling: m.Coupling}.Mul(c.Values, column)
	}
	return product
}

// sandwich returns uᵀ(B + K)u.
func (m Symmetric) sandwich(u *tall.Matrix) []float64 {
	if m.Coupling == nil && m.Blocks.Scalar() {
		return u.Gram(m.Blocks.Data)
	}
	twice := u.Cross(m.fullRankTimes(u), nil)
	kernel.MulScalar(twice, twice, 0.5)
	return twice
}

// Transform returns wmw, for a w without a coupling.
func (m Symmetric) Transform(w Symmetric) Symmetric {
	result := Symmetric{Blocks: m.Blocks.Transform(w.Blocks)}
	if m.Coupling != nil {
		result.Coupling = Congruence(m.Coupling, w.Blocks.Sparse())
	}
	if w.Factor == nil {
		if m.Factor == nil {
			return result
		}
		return result.Plus(w.Blocks.MulMatrix(m.Factor), m.Core)
	}
	if m.Factor != nil {
		turned := m.Factor.Stored()
		for _, c := range turned.Dense {
			copy(c.Values, w.Times(c.Values))
		}
		result = result.Plus(turned, m.Core)
	}
	if m.LowRank() {
		return result
	}
	// With w = R + VEVᵀ and A = B + K: wAw = RAR + (RAV)EVᵀ + VE(RAV)ᵀ + V(EVᵀAVE)Vᵀ.
	k := w.Factor.Cols
	core := make([]float64, 4*k*k)
	Place(core, 2*k, 0, k, w.Core, k)
	Place(core, 2*k, k, 0, w.Core, k)
	Place(core, 2*k, k, k, dense.Sandwich(w.Core, m.sandwich(w.Factor), k, k), k)
	return result.Plus(tall.Join(w.Blocks.MulMatrix(m.fullRankTimes(w.Factor)), w.Factor), core)
}
