package blocks

import (
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Tensor is a sum over units of dense tensors, each over the components that its unit depends on.
// In a block of side d, entry (i, j, k) is at (i·d + j)·d + k, with the local components before the shared.
type Tensor struct {
	*Layout
	Rank int
	Data []float64 // nil if the tensor is structurally zero
}

// NewTensor returns a tensor with room for its entries.
func (l *Layout) NewTensor(rank int) Tensor {
	return Tensor{l, rank, memory.Floats(l.Entries(rank))}
}

// Block returns one unit's entries, in row-major order.
func (t Tensor) Block(unit int) []float64 {
	return t.Data[t.offset(unit, t.Rank):t.offset(unit+1, t.Rank)]
}

// Store writes the entries of units from lo on, given a column for each entry, in an even layout.
func (t Tensor) Store(lo int, columns [][]float64) {
	if len(columns) == 1 {
		copy(t.Data[lo:], columns[0])
		return
	}
	for entry, column := range columns {
		for i, value := range column {
			t.Data[(lo+i)*len(columns)+entry] = value
		}
	}
}

// Repeat gives every unit of an even layout the same entries.
func (t Tensor) Repeat(block []float64) {
	if t.Data == nil || kernel.MaxAbs(block) == 0 {
		return // untouched pages cost nothing
	}
	parallel.Ranges(t.Units, tall.Grain, func(lo, hi int) {
		data := t.Data[lo*len(block) : hi*len(block)]
		if len(block) == 1 {
			kernel.Fill(data, block[0])
			return
		}
		for done := copy(data, block); done < len(data); done *= 2 {
			copy(data[done:], data[:done])
		}
	})
}

// units calls do for each unit with its components. It uses all cores unless units share components.
func (l *Layout) units(do func(lo, hi int)) {
	if l.Shared > 0 {
		do(0, l.Units)
		return
	}
	parallel.Ranges(l.Units, max(1, tall.Grain*l.Units/l.Entries(2)), do)
}

// Diagonal returns the entries whose indices are all equal. It may share the tensor's storage.
func (t Tensor) Diagonal() []float64 {
	if t.Scalar() && t.Data != nil {
		return t.Data
	}
	diagonal := memory.Floats(t.Size())
	if t.Data == nil {
		return diagonal
	}
	var components []int
	for u := range t.Units {
		components = t.Components(u, components)
		block, step := t.Block(u), 0
		for range t.Rank {
			step = step*len(components) + 1
		}
		for a, i := range components {
			diagonal[i] += block[a*step]
		}
	}
	return diagonal
}

// Merged returns the tensor as one dense block over all p components.
func (t Tensor) Merged() Tensor {
	p := t.Size()
	merged := Even(1, 0, p).NewTensor(t.Rank)
	if t.Data == nil {
		return merged
	}
	var components []int
	for u := range t.Units {
		components = t.Components(u, components)
		for flat, value := range t.Block(u) {
			at, stride := 0, 1
			for range t.Rank {
				at, stride, flat = at+components[flat%len(components)]*stride, stride*p, flat/len(components)
			}
			merged.Data[at] += value
		}
	}
	return merged
}

// Plus returns t + c·x. It may share the storage of t.
func (t Tensor) Plus(c float64, x Tensor) Tensor {
	if x.Data == nil || c == 0 {
		return t
	}
	return Tensor{x.Layout, x.Rank, memory.Filled(len(x.Data), func(sum []float64, lo int) {
		if t.Data == nil {
			kernel.MulScalar(sum, x.Data[lo:], c)
		} else {
			kernel.MulScalarAdd(sum, x.Data[lo:], c, t.Data[lo:])
		}
	})}
}

// Contract returns the tensor with its last index summed against v.
func (t Tensor) Contract(v []float64) Tensor { return t.contract(v, false) }

// ContractFirst returns the tensor with its first index summed against v.
func (t Tensor) ContractFirst(v []float64) Tensor { return t.contract(v, true) }

func (t Tensor) contract(v []float64, first bool) Tensor {
	if t.Data == nil {
		return Tensor{Layout: t.Layout, Rank: t.Rank - 1}
	}
	if t.Scalar() {
		return Tensor{t.Layout, t.Rank - 1, memory.Filled(t.Units, func(product []float64, lo int) { kernel.Mul(product, t.Data[lo:], v[lo:]) })}
	}
	result := t.NewTensor(t.Rank - 1)
	t.units(func(lo, hi int) {
		var components []int
		var local []float64
		for u := lo; u < hi; u++ {
			components, local = t.Components(u, components), local[:0]
			for _, i := range components {
				local = append(local, v[i])
			}
			if out := result.Block(u); first {
				dense.Mul(out, local, t.Block(u), 1, len(local), len(out))
			} else {
				dense.Mul(out, t.Block(u), local, len(out), len(local), 1)
			}
		}
	})
	return result
}

// Mul returns tv for a tensor of rank 2.
func (t Tensor) Mul(v []float64) []float64 { return t.Contract(v).Diagonal() }

// MulMatrix returns tm for a tensor of rank 2.
func (t Tensor) MulMatrix(m *tall.Matrix) *tall.Matrix {
	if t.Scalar() {
		return m.ScaleRows(t.Data)
	}
	product := m.Stored()
	for j, c := range product.Dense {
		copy(product.Dense[j].Values, t.Mul(c.Values))
	}
	return product
}

// Transform returns the tensor with each index multiplied by w, a symmetric tensor of rank 2 in the
// same layout, which is not coupled.
func (t Tensor) Transform(w Tensor) Tensor {
	if t.Data == nil {
		return t
	}
	result := Tensor{t.Layout, t.Rank, memory.Filled(len(t.Data), func(piece []float64, lo int) { copy(piece, t.Data[lo:]) })}
	if t.Scalar() {
		for range t.Rank {
			kernel.Mul(result.Data, result.Data, w.Data)
		}
		return result
	}
	t.units(func(lo, hi int) {
		var turned []float64
		for u := lo; u < hi; u++ {
			block, d := result.Block(u), t.Dim(u)
			turned = dense.Resize(turned, len(block))
			for range t.Rank { // multiplies the last index and moves it to the front
				dense.MulT(turned, w.Block(u), block, d, d, len(block)/d)
				copy(block, turned)
			}
		}
	})
	return result
}
