// Package chebyshev interpolates a costly function of one or two numbers, with a checked error.
//
// The plane is cut into cells that are fixed in advance and fitted on first use. A cell whose
// coefficients do not die away is halved. So a value depends on the point alone, and not on which
// points came before it or on which goroutine asked.
package chebyshev

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// MostDims is the most arguments that a table's function may have.
const MostDims = 2

// Tolerance is the largest estimated relative error of a table, beyond the function's own noise.
const Tolerance = 1e-10

// Func sets values at a point, and for each the size against which its error counts. It returns their
// relative error, and false where the function has no value.
type Func func(ctx context.Context, point, values, sizes []float64) (noise float64, ok bool)

// Table holds the cells of one function. It is safe to share between goroutines.
type Table struct {
	dims, width int
	roots       []atomic.Pointer[cell]
}

// The roots on each side of zero are [0, 4) and then octaves.
const octaves = 32

// New returns an empty table for a function with this many arguments and values.
func New(dims, width int) *Table {
	count := 2 * octaves
	if dims == 2 {
		count *= count
	}
	return &Table{dims: dims, width: width, roots: make([]atomic.Pointer[cell], count)}
}

type cell struct {
	mutex  sync.Mutex
	fitted atomic.Bool
	lo, hi [MostDims]float64
	depth  int

	halves [2]*cell // if it was halved, across axis
	axis   int

	terms  [][MostDims]int // the degrees that matter; nil if the cell is given up
	degree [MostDims]int
	coef   [][]float64 // by value and term
	err    float64
}

// root returns the largest cell that holds a point, by the sign and the exponent of each coordinate.
func (t *Table) root(point []float64) *cell {
	index := 0
	var octave [MostDims]int
	for k, x := range point {
		octave[k] = max(int(math.Float64bits(x)>>52&0x7ff)-1024, 0)
		if octave[k] >= octaves {
			return nil
		}
		index = index*2*octaves + 2*octave[k] + int(math.Float64bits(x)>>63)
	}
	if c := t.roots[index].Load(); c != nil {
		return c
	}
	c := new(cell)
	for k, x := range point {
		c.hi[k] = math.Ldexp(4, octave[k])
		if octave[k] > 0 {
			c.lo[k] = c.hi[k] / 2
		}
		if math.Signbit(x) {
			c.lo[k], c.hi[k] = -c.hi[k], -c.lo[k]
		}
	}
	t.roots[index].CompareAndSwap(nil, c)
	return t.roots[index].Load()
}

// leaf returns the cell that serves a point, or nil if there is none or the context has ended.
func (t *Table) leaf(ctx context.Context, point [MostDims]float64, f Func) *cell {
	for c := t.root(point[:t.dims]); c != nil; {
		if !c.fitted.Load() {
			t.fitOnce(ctx, c, f)
		}
		switch {
		case !c.fitted.Load():
			return nil
		case c.terms != nil:
			return c
		case c.halves[0] != nil && point[c.axis] >= c.halves[0].hi[c.axis]:
			c = c.halves[1]
		default:
			c = c.halves[0]
		}
	}
	return nil
}

const nodes = 16

// cosines[k][j] is T_k at node j.
var cosines = sync.OnceValue(func() *[nodes][nodes]float64 {
	var table [nodes][nodes]float64
	for k := range nodes {
		for j := range nodes {
			table[k][j] = math.Cos(float64(k) * math.Pi * (float64(j) + 0.5) / nodes)
		}
	}
	return &table
})

// fitOnce leaves the cell as it was if the context ends, so that a later caller fits it afresh.
func (t *Table) fitOnce(ctx context.Context, c *cell, f Func) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.fitted.Load() {
		return
	}
	axis, rough := t.roughAxis(ctx, c, f)
	if rough {
		if ctx.Err() == nil {
			t.halve(c, axis)
			c.fitted.Store(true)
		}
		return
	}
	coef, smallest, noise, ok := t.sample(ctx, c, f, []int{0, 1}[:t.dims])
	switch {
	case ctx.Err() != nil:
		return
	case ok:
		t.fit(c, coef, smallest, noise)
	default:
		t.halve(c, c.depth%t.dims)
	}
	c.fitted.Store(true)
}

// roughAxis tries the two lines through the centre of a cell in the plane, and returns the worse if its
// series does not settle. That finds most of the cells to halve at an eighth of the cost of their grid.
func (t *Table) roughAxis(ctx context.Context, c *cell, f Func) (axis int, rough bool) {
	worst := 0.0
	for k := 0; t.dims > 1 && k < t.dims; k++ {
		coef, smallest, noise, ok := t.sample(ctx, c, f, []int{k})
		if !ok {
			return c.depth % t.dims, true
		}
		transform(coef, 1)
		for m, scale := range smallest {
			for _, value := range coef[m*nodes:][nodes-tailTerms : nodes] {
				if tail := 2 * math.Abs(value) / scale; tail > max(worst, Tolerance+4*noise) {
					axis, worst = k, tail
				}
			}
		}
	}
	return axis, worst > 0
}

// tailTerms is the number of last coefficients by which the error of a series is judged.
const tailTerms = 3

// fit turns a cell's samples into its series, or halves it if they do not settle.
func (t *Table) fit(c *cell, coef, smallest []float64, noise float64) {
	count := len(coef) / t.width
	for k, stride := 0, 1; k < t.dims; k, stride = k+1, stride*nodes {
		transform(coef, stride)
	}
	var tail [MostDims]float64
	var kept []int
	for at := range count {
		degrees, size := [MostDims]int{at % nodes, at / nodes}, 0.0
		for m, scale := range smallest {
			if value := math.Abs(coef[m*count+at]); value > 0 {
				size = max(size, value/scale)
			}
		}
		for k, degree := range degrees {
			if degree >= nodes-tailTerms {
				tail[k] = max(tail[k], size)
			}
		}
		if at == 0 || size > Tolerance/(20*float64(count)) {
			kept = append(kept, at)
		}
	}
	c.err = 2 * (tail[0] + tail[1])
	if !(c.err <= Tolerance+4*noise) {
		if tail[1] > tail[0] {
			t.halve(c, 1)
		} else {
			t.halve(c, 0)
		}
		return
	}
	c.err += noise
	for _, at := range kept {
		c.terms = append(c.terms, [MostDims]int{at % nodes, at / nodes})
		c.degree = [MostDims]int{max(c.degree[0], at%nodes), max(c.degree[1], at/nodes)}
	}
	c.coef = tape.Buffers(t.width, len(kept))
	for m, row := range c.coef {
		for k, at := range kept {
			row[k] = coef[m*count+at]
		}
	}
}

// sample returns each value at each node of a grid along some axes, as samples[value × node] with the
// first axis fastest, and the smallest size of each value. Any other axis is held at its centre.
func (t *Table) sample(ctx context.Context, c *cell, f Func, axes []int) (samples, smallest []float64, noise float64, ok bool) {
	count := 1
	for range axes {
		count *= nodes
	}
	samples, smallest = make([]float64, t.width*count), make([]float64, t.width)
	point, values, sizes := make([]float64, t.dims), make([]float64, t.width), make([]float64, t.width)
	for k := range point {
		point[k] = (c.lo[k] + c.hi[k]) / 2
	}
	for at := range count {
		j := at
		for _, k := range axes {
			point[k] = c.lo[k] + (c.hi[k]-c.lo[k])*(1+cosines()[1][j%nodes])/2
			j /= nodes
		}
		if ctx.Err() != nil {
			return nil, nil, 0, false
		}
		err, ok := f(ctx, point, values, sizes)
		if !ok || !dense.Finite(values...) {
			return nil, nil, 0, false
		}
		noise = max(noise, err)
		for m, value := range values {
			samples[m*count+at] = value
			if at == 0 || sizes[m] < smallest[m] {
				smallest[m] = sizes[m]
			}
		}
	}
	return samples, smallest, noise, true
}

// transform turns values at the N nodes xⱼ = cos(π(j + ½)/N) into coefficients, along the axis with this
// stride: cₖ = (2/N) Σⱼ f(xⱼ)Tₖ(xⱼ), with c₀ halved.
func transform(data []float64, stride int) {
	var line [nodes]float64
	for start := range data {
		if start/stride%nodes != 0 {
			continue
		}
		for j := range line {
			line[j] = data[start+j*stride]
		}
		for k := range line {
			data[start+k*stride] = 2 * dense.Dot(line[:], cosines()[k][:]) / nodes
		}
		data[start] /= 2
	}
}

// halve splits a cell, unless it is already so narrow that the function cannot be smooth there.
func (t *Table) halve(c *cell, axis int) {
	const deepest, narrowest = 60, 1.0 / 64
	lo, hi := c.lo[axis], c.hi[axis]
	if c.depth >= deepest || hi-lo < narrowest*max(-lo, hi) {
		return
	}
	c.axis = axis
	for side := range c.halves {
		c.halves[side] = &cell{lo: c.lo, hi: c.hi, depth: c.depth + 1}
	}
	c.halves[0].hi[axis], c.halves[1].lo[axis] = (lo+hi)/2, (lo+hi)/2
}
