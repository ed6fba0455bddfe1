package blocks

import "github.com/autoinfl/autoinfl/internal/numeric/dense"

// Sparse is a matrix stored by columns. Column k has Values[j] in row At[j], for j from Starts[k] up to
// Starts[k+1]. Values for the same entry add up.
type Sparse struct {
	Rows   int
	Starts []int
	At     []int32
	Values []float64
}

// SparseIdentity returns c times the p×p identity.
func SparseIdentity(p int, c float64) Sparse {
	v := Sparse{p, make([]int, p+1), make([]int32, p), make([]float64, p)}
	for i := range p {
		v.Starts[i+1], v.At[i], v.Values[i] = i+1, int32(i), c
	}
	return v
}

// multipleOfIdentity returns c if v is [SparseIdentity] of it.
func (v Sparse) multipleOfIdentity() (c float64, ok bool) {
	if v.Rows == 0 || v.Cols() != v.Rows || len(v.Values) != v.Rows {
		return 0, false
	}
	for i, value := range v.Values {
		if v.Starts[i] != i || int(v.At[i]) != i || value != v.Values[0] {
			return 0, false
		}
	}
	return v.Values[0], true
}

// Cols returns the number of columns.
func (v Sparse) Cols() int { return len(v.Starts) - 1 }

// Column returns the rows and the values of a column's entries.
func (v Sparse) Column(k int) ([]int32, []float64) {
	return v.At[v.Starts[k]:v.Starts[k+1]], v.Values[v.Starts[k]:v.Starts[k+1]]
}

// Dense sets dst to column k.
func (v Sparse) Dense(dst []float64, k int) {
	clear(dst)
	for j := v.Starts[k]; j < v.Starts[k+1]; j++ {
		dst[v.At[j]] += v.Values[j]
	}
}

// Mul sets dst to vx.
func (v Sparse) Mul(dst, x []float64) {
	clear(dst)
	for k, factor := range x {
		for j := v.Starts[k]; j < v.Starts[k+1]; j++ {
			dst[v.At[j]] += v.Values[j] * factor
		}
	}
}

// TMul sets dst to vᵀx.
func (v Sparse) TMul(dst, x []float64) {
	for k := range dst {
		dst[k] = v.Dot(k, x)
	}
}

// Dot returns the inner product of column k with x.
func (v Sparse) Dot(k int, x []float64) float64 {
	sum := 0.0
	for j := v.Starts[k]; j < v.Starts[k+1]; j++ {
		sum += v.Values[j] * x[v.At[j]]
	}
	return sum
}

// times returns vw.
func (v Sparse) times(w Sparse) Sparse {
	product := Sparse{Rows: v.Rows, Starts: make([]int, 1, len(w.Starts))}
	for k := range w.Cols() {
		for j := w.Starts[k]; j < w.Starts[k+1]; j++ {
			rows, values := v.Column(int(w.At[j]))
			product.At = append(product.At, rows...)
			for _, value := range values {
				product.Values = append(product.Values, value*w.Values[j])
			}
		}
		product.Starts = append(product.Starts, len(product.At))
	}
	return product
}

// Sparse returns a symmetric tensor of rank 2 that has data and is not coupled, without its zeros.
func (t Tensor) Sparse() Sparse {
	p := t.Size()
	unit, position := make([]int32, p), make([]int32, p)
	var components []int
	for u := range t.Units {
		components = t.Components(u, components)
		for a, i := range components {
			unit[i], position[i] = int32(u), int32(a)
		}
	}
	v := Sparse{Rows: p, Starts: make([]int, 1, p+1)}
	for i := range p {
		components = t.Components(int(unit[i]), components)
		v.appendColumn(components, t.Block(int(unit[i]))[int(position[i])*len(components):])
	}
	return v
}

func (v *Sparse) appendColumn(rows []int, values []float64) {
	for a, row := range rows {
		if values[a] != 0 {
			v.At, v.Values = append(v.At, int32(row)), append(v.Values, values[a])
		}
	}
	v.Starts = append(v.Starts, len(v.At))
}

// eigenvectors writes a symmetric tensor of rank 2 that is not coupled as Σₖ λₖvₖvₖᵀ.
func (t Tensor) eigenvectors() (values []float64, vectors Sparse) {
	if t.Scalar() {
		return t.Data, SparseIdentity(t.Units, 1)
	}
	vectors = Sparse{Rows: t.Size(), Starts: []int{0}}
	var components []int
	var block, lambda, rotation []float64
	for u := range t.Units {
		components = t.Components(u, components)
		d := len(components)
		block, lambda, rotation = append(block[:0], t.Block(u)...), dense.Resize(lambda, d), dense.Resize(rotation, d*d)
		dense.Eigen(lambda, rotation, block, d)
		values = append(values, lambda...)
		for a := range d {
			vectors.appendColumn(components, rotation[a*d:])
		}
	}
	return values, vectors
}
