package tall

import (
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Outer accumulates Σ wᵢaᵢaᵢᵀ, or Σ wᵢ(aᵢbᵢᵀ + bᵢaᵢᵀ), over batches of the rows of the same matrices,
// into the lower triangle of a symmetric matrix. The zero value is ready to use.
type Outer struct {
	a, b    *Matrix
	block   []float64 // dense columns of a × dense columns of b
	scratch [][]float64
}

// Add takes in a batch. Pass the same view twice for the first form. A nil weight stands for ones.
func (o *Outer) Add(sum []float64, a, b *View, weight []float64) {
	if len(a.dense) > len(b.dense) {
		a, b = b, a // weigh the fewer columns
	}
	if o.a == nil {
		o.a, o.b, o.block = a.matrix, b.matrix, dense.Resize(o.block, len(a.dense)*len(b.dense))
	}
	n := a.hi - a.lo
	switch {
	case a != b:
		crossInPanels(o.block, o.weigh(a, weight), b.dense, n)
	case weight != nil && len(a.dense) <= narrow:
		kernel.WeightedGram(o.block, len(a.dense), a.dense, weight[:n])
	default:
		gramInPanels(o.block, o.weigh(a, weight), a.dense, n)
	}
	if weight == nil {
		weight = ones
	}
	if a != b {
		indexedByDense(sum, b, a, weight)
	}
	indexedByDense(sum, a, b, weight)
	indexedByIndexed(sum, a, b, weight)
}

// Up to narrow columns, it is quicker to weigh them again in each tile than to store the products.
const narrow = 24

// weigh returns the dense columns of a view, each times the weight if there is one.
func (o *Outer) weigh(v *View, weight []float64) [][]float64 {
	if weight == nil {
		return v.dense
	}
	o.scratch = atLeast(o.scratch, len(v.dense))
	for j, x := range v.dense {
		kernel.Mul(o.scratch[j][:len(x)], x, weight)
	}
	return o.scratch[:len(v.dense)]
}

// Flush completes the sum, and makes o ready for other matrices.
func (o *Outer) Flush(sum []float64) {
	if o.a == nil {
		return
	}
	for i := range o.a.Dense {
		x, row := &o.a.Dense[i], o.block[i*len(o.b.Dense):]
		for j := range o.b.Dense {
			y := &o.b.Dense[j]
			if o.a == o.b && j == i {
				sum[x.At*(o.a.Cols+1)] += x.Scale * x.Scale * row[j]
				break
			}
			AddPair(sum, o.a.Cols, x.At, y.At, x.Scale*y.Scale*row[j])
		}
	}
	o.a, o.b = nil, nil
}

// AddPair adds value·(eᵢeⱼᵀ + eⱼeᵢᵀ) to the lower triangle of an n×n matrix.
func AddPair(sum []float64, n, i, j int, value float64) {
	if i == j {
		value *= 2
	}
	sum[max(i, j)*n+min(i, j)] += value
}

// indexedByDense adds w(xyᵀ + yxᵀ) for the indexed part x of each row of a, and the dense part y of b's.
func indexedByDense(sum []float64, a, b *View, weight []float64) {
	for k, x := range a.matrix.Indexed {
		for i, at := range x.At[a.lo:a.hi] {
			if at < 0 {
				continue
			}
			scaled := weight[i] * a.values[k][i]
			for j, column := range b.dense {
				y := &b.matrix.Dense[j]
				AddPair(sum, a.matrix.Cols, x.Offset+int(at), y.At, scaled*y.Scale*column[i])
			}
		}
	}
}

// indexedByIndexed is the same for the indexed parts of both.
func indexedByIndexed(sum []float64, a, b *View, weight []float64) {
	for k, x := range a.matrix.Indexed {
		for l, y := range b.matrix.Indexed {
			share := 1.0
			if a == b {
				share = 0.5 // each pair comes up in both orders
			}
			for i, at := range x.At[a.lo:a.hi] {
				if other := y.At[a.lo+i]; at >= 0 && other >= 0 {
					AddPair(sum, a.matrix.Cols, x.Offset+int(at), y.Offset+int(other), share*weight[i]*a.values[k][i]*b.values[l][i])
				}
			}
		}
	}
}
