// Package tall holds tall matrices as references to columns, and sums over their rows.
//
// The same type serves for a model's design matrix and for derivatives such as Δ, whose rows are a
// design's rows times a weight, so neither dummy columns nor Δ are ever stored.
package tall

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Column adds Scale·Values[i]·Weight[i] to entry (i, At) of a matrix. A nil slice stands for ones.
type Column struct {
	At             int
	Scale          float64
	Values, Weight []float64
}

// Indexed adds Values[i]·Weight[i] to entry (i, Offset+At[i]) wherever At[i] is not negative: a set of
// dummy columns. A nil slice stands for ones.
type Indexed struct {
	At             []int32
	Columns        []int // the values that At may take
	Offset         int
	Values, Weight []float64
}

// Matrix is a sum of columns.
type Matrix struct {
	Rows, Cols int
	Dense      []Column
	Indexed    []Indexed
}

// New returns a matrix of zeros whose columns are stored, as Dense[j].Values.
func New(rows, cols int) *Matrix {
	m := &Matrix{Rows: rows, Cols: cols, Dense: make([]Column, cols)}
	store := memory.Floats(rows * cols)
	for j := range cols {
		m.Dense[j] = Column{At: j, Scale: 1, Values: store[j*rows : (j+1)*rows]}
	}
	return m
}

// Uniform reports whether all rows are the same by construction.
func (m *Matrix) Uniform() bool {
	return len(m.Indexed) == 0 && !slices.ContainsFunc(m.Dense, func(c Column) bool { return c.Values != nil || c.Weight != nil })
}

// AddWeighted adds diag(weight)·x to m, where x has no weights of its own.
func (m *Matrix) AddWeighted(x *Matrix, weight []float64) {
	m.Dense = slices.Grow(m.Dense, len(x.Dense))
	for _, c := range x.Dense {
		c.Weight = weight
		m.Dense = append(m.Dense, c)
	}
	for _, c := range x.Indexed {
		c.Weight = weight
		m.Indexed = append(m.Indexed, c)
	}
}

// ScaleRows returns diag(scale)·m.
func (m *Matrix) ScaleRows(scale []float64) *Matrix {
	products := map[*float64][]float64{}
	times := func(weight []float64) []float64 {
		if weight == nil {
			return scale
		}
		if products[&weight[0]] == nil {
			products[&weight[0]] = memory.Filled(m.Rows, func(product []float64, lo int) { kernel.Mul(product, weight[lo:], scale[lo:]) })
		}
		return products[&weight[0]]
	}
	scaled := Join(m)
	for j, c := range scaled.Dense {
		scaled.Dense[j].Weight = times(c.Weight)
	}
	for j, c := range scaled.Indexed {
		scaled.Indexed[j].Weight = times(c.Weight)
	}
	return scaled
}

// Join sets matrices side by side.
func Join(parts ...*Matrix) *Matrix {
	m := &Matrix{Rows: parts[0].Rows}
	for _, part := range parts {
		for _, c := range part.Dense {
			c.At += m.Cols
			m.Dense = append(m.Dense, c)
		}
		for _, c := range part.Indexed {
			c.Offset += m.Cols
			m.Indexed = append(m.Indexed, c)
		}
		m.Cols += part.Cols
	}
	return m
}

// Stored returns a copy of m as [New] lays it out.
func (m *Matrix) Stored() *Matrix {
	stored := New(m.Rows, m.Cols)
	m.Entries(func(row, col int, value float64) { stored.Dense[col].Values[row] += value })
	return stored
}

// Column sets dst to column j.
func (m *Matrix) Column(dst []float64, j int) {
	terms := make([]Column, 0, 4)
	for _, c := range m.Dense {
		if c.At == j {
			terms = append(terms, c)
		}
	}
	if len(terms) == 1 && len(m.Indexed) == 0 && terms[0].Scale == 1 && terms[0].Values != nil && terms[0].Weight != nil {
		kernel.Mul(dst[:m.Rows], terms[0].Values, terms[0].Weight)
		return
	}
	var product [tape.Batch]float64
	for lo := 0; lo < m.Rows; lo += tape.Batch {
		piece := dst[lo:min(lo+tape.Batch, m.Rows)]
		clear(piece)
		for _, c := range terms {
			kernel.MulScalarAdd(piece, times(product[:len(piece)], c.Values, c.Weight, lo), c.Scale, piece)
		}
		for _, c := range m.Indexed {
			values := times(product[:len(piece)], c.Values, c.Weight, lo)
			for i, at := range c.At[lo:][:len(piece)] {
				if at >= 0 && c.Offset+int(at) == j {
					piece[i] += values[i]
				}
			}
		}
	}
}

// times returns a batch of values·weight from row lo on, in room if it has to be computed.
func times(room, values, weight []float64, lo int) []float64 {
	switch {
	case values == nil && weight == nil:
		return ones
	case weight == nil:
		return values[lo:]
	case values == nil:
		return weight[lo:]
	}
	kernel.Mul(room, values[lo:], weight[lo:])
	return room
}

// Entries is [View.Entries] for all rows, on all cores.
func (m *Matrix) Entries(do func(row, col int, value float64)) {
	m.batches(func(v *View) { v.Entries(do) })
}

// View is a batch of a matrix's rows, with the weights multiplied in but not the scales.
type View struct {
	matrix  *Matrix
	lo, hi  int
	dense   [][]float64
	values  [][]float64 // of the indexed columns
	scratch [][]float64
	coef    []float64
}

var ones = slices.Repeat([]float64{1}, tape.Batch)

// Set points the view at rows lo to hi of m, which are at most [tape.Batch].
func (v *View) Set(m *Matrix, lo, hi int) {
	v.matrix, v.lo, v.hi, v.dense, v.values = m, lo, hi, v.dense[:0], v.values[:0]
	for j := range m.Dense {
		if c := &m.Dense[j]; c.Weight == nil && c.Values != nil {
			v.dense = append(v.dense, c.Values[lo:hi])
		} else {
			v.dense = append(v.dense, v.product(c.Values, c.Weight))
		}
	}
	for j := range m.Indexed {
		v.values = append(v.values, v.product(m.Indexed[j].Values, m.Indexed[j].Weight))
	}
}

func (v *View) product(values, weight []float64) []float64 {
	switch {
	case values == nil && weight == nil:
		return ones[:v.hi-v.lo]
	case weight == nil:
		return values[v.lo:v.hi]
	case values == nil:
		return weight[v.lo:v.hi]
	}
	v.scratch = atLeast(v.scratch, len(v.matrix.Dense)+len(v.matrix.Indexed))
	dst := v.scratch[len(v.dense)+len(v.values)][:v.hi-v.lo]
	kernel.Mul(dst, values[v.lo:], weight[v.lo:])
	return dst
}

func atLeast(buffers [][]float64, count int) [][]float64 {
	if len(buffers) < count {
		return tape.Buffers(count, tape.Batch)
	}
	return buffers
}

// Entries calls do for each term of each row. Terms for the same entry add up.
func (v *View) Entries(do func(row, col int, value float64)) {
	for j, c := range v.matrix.Dense {
		for i, x := range v.dense[j] {
			do(v.lo+i, c.At, c.Scale*x)
		}
	}
	v.indexedEntries(do)
}

func (v *View) indexedEntries(do func(row, col int, value float64)) {
	for j, c := range v.matrix.Indexed {
		for i, at := range c.At[v.lo:v.hi] {
			if at >= 0 {
				do(v.lo+i, c.Offset+int(at), v.values[j][i])
			}
		}
	}
}

// Mul sets dst to the view's rows times x.
func (v *View) Mul(dst, x []float64) {
	v.coef = v.coef[:0]
	for j := range v.matrix.Dense {
		c := &v.matrix.Dense[j]
		v.coef = append(v.coef, c.Scale*x[c.At])
	}
	kernel.Combine(dst[:v.hi-v.lo], 0, v.dense, v.coef)
	for j, c := range v.matrix.Indexed {
		values := v.values[j]
		for i, at := range c.At[v.lo:v.hi] {
			if at >= 0 {
				dst[i] += values[i] * x[c.Offset+int(at)]
			}
		}
	}
}

// AddRows adds to sum the view's rows, each times its weight.
func (v *View) AddRows(sum, weight []float64) {
	v.coef = dense.Resize(v.coef, len(v.dense))
	kernel.Cross(v.coef, 1, v.dense, [][]float64{weight}, v.hi-v.lo)
	for j, product := range v.coef {
		c := &v.matrix.Dense[j]
		sum[c.At] += c.Scale * product
	}
	for j, c := range v.matrix.Indexed {
		values := v.values[j]
		for i, at := range c.At[v.lo:v.hi] {
			if at >= 0 {
				sum[c.Offset+int(at)] += values[i] * weight[i]
			}
		}
	}
}
