package predictor

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Basis maps the working parameters that the engine moves to those that the model writes, θ = Sθ̃. It
// makes nearly collinear columns orthogonal, so that sums of squares lose no digits. The zero value is
// the identity.
type Basis []block

// block is S on some parameters. It is upper triangular.
type block struct {
	params           []int
	forward, inverse []float64 // S and S⁻¹, row by row, in the order of params
}

func (b Basis) group(param int) *block {
	for i := range b {
		if slices.Contains(b[i].params, param) {
			return &b[i]
		}
	}
	return nil
}

// Mixes reports whether a working parameter differs from the written one.
func (b Basis) Mixes(param int) bool { return b.group(param) != nil }

func (b Basis) times(v []float64, multiply func(g block, dst, x []float64, k int)) []float64 {
	if len(b) == 0 {
		return v
	}
	result := slices.Clone(v)
	for _, g := range b {
		k := len(g.params)
		x, product := make([]float64, k), make([]float64, k)
		for i, param := range g.params {
			x[i] = v[param]
		}
		multiply(g, product, x, k)
		for i, param := range g.params {
			result[param] = product[i]
		}
	}
	return result
}

// Written returns Sθ̃. Like the next two, it may return its argument.
func (b Basis) Written(working []float64) []float64 {
	return b.times(working, func(g block, dst, x []float64, k int) { dense.Mul(dst, g.forward, x, k, k, 1) })
}

// Working returns S⁻¹θ.
func (b Basis) Working(written []float64) []float64 {
	return b.times(written, func(g block, dst, x []float64, k int) { dense.Mul(dst, g.inverse, x, k, k, 1) })
}

// PullBack turns a gradient in θ into one in θ̃: Sᵀ∇.
func (b Basis) PullBack(gradient []float64) []float64 {
	return b.times(gradient, func(g block, dst, x []float64, k int) { dense.Mul(dst, x, g.forward, 1, k, k) })
}

// apply returns mS.
func (b Basis) apply(m *tall.Matrix) *tall.Matrix {
	for _, g := range b {
		var inside, outside []tall.Column
		for _, c := range m.Dense {
			if slices.Contains(g.params, c.At) {
				inside = append(inside, c)
			} else {
				outside = append(outside, c)
			}
		}
		for k := range g.params {
			if c := g.combine(inside, k, m.Rows); c.Scale != 0 {
				outside = append(outside, c)
			}
		}
		m.Dense = outside
	}
	slices.SortStableFunc(m.Dense, func(a, b tall.Column) int { return a.At - b.At })
	return m
}

// combine returns column k of XS.
func (g block) combine(columns []tall.Column, k, rows int) tall.Column {
	var sources [][]float64
	var coef []float64
	base := 0.0
	for _, c := range columns {
		switch weight := c.Scale * g.forward[slices.Index(g.params, c.At)*len(g.params)+k]; {
		case weight == 0:
		case c.Values == nil:
			base += weight
		default:
			sources, coef = append(sources, c.Values), append(coef, weight)
		}
	}
	if sources == nil {
		return tall.Column{At: g.params[k], Scale: base}
	}
	values := memory.Floats(rows)
	parallel.Ranges(rows, tall.Grain, func(lo, hi int) {
		parts := make([][]float64, len(sources))
		for j, source := range sources {
			parts[j] = source[lo:hi]
		}
		kernel.Combine(values[lo:hi], base, parts, coef)
	})
	return tall.Column{At: g.params[k], Scale: 1, Values: values}
}
