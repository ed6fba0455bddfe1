package chebyshev

import (
	"context"
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Most points of one dimension are near zero. There, a reader remembers which cell covers each slot of a
// grid, which saves walking the tree.
const (
	slotsPerUnit = 8
	gridEdge     = 32
	slots        = 2 * gridEdge * slotsPerUnit
)

// Reader looks up batches of points on one goroutine. The zero value is ready to use.
type Reader struct {
	table    *Table
	groups   []group
	bySlot   [slots]int16 // 1 + the group; 0 if not known yet, and −1 if no one cell covers the slot
	missed   []int
	powers   [][]float64 // T_k of each axis, and room for a result
	products [][]float64
	basis    [][]float64
	terms    [nodes * nodes]float64 // at a single point
}

// group is the points of a batch that one cell serves.
type group struct {
	*cell
	members []uint16
}

// Read sets values[m][i] for each of the first n points, at most [tape.Batch]. It returns the largest
// relative error, and the points that the table does not serve. A nil table serves none. Once the context
// has ended, no more cells are fitted and their points are missed.
func (r *Reader) Read(ctx context.Context, t *Table, f Func, points, values [][]float64, n int) (err float64, missed []int) {
	const mostGroups = 64
	r.missed = r.missed[:0]
	if t != r.table || len(r.groups) > mostGroups {
		r.table, r.groups, r.bySlot = t, nil, [slots]int16{}
	}
	for i := range n {
		at := -1
		if t != nil && t.dims == 1 && math.Abs(points[0][i]) < gridEdge-1 {
			slot := int((points[0][i] + gridEdge) * slotsPerUnit)
			if r.bySlot[slot] == 0 {
				r.bySlot[slot] = r.cover(ctx, slot, f)
			}
			at = int(r.bySlot[slot]) - 1
		}
		if at < 0 {
			at = r.find(ctx, points, i, f)
			if at < 0 {
				r.missed = append(r.missed, i)
				continue
			}
		}
		r.groups[at].members = append(r.groups[at].members, uint16(i))
	}
	for k := range r.groups {
		if g := &r.groups[k]; len(g.members) > 0 {
			r.evaluate(g.cell, points[:t.dims], values, g.members)
			err, g.members = max(err, g.err), g.members[:0]
		}
	}
	return err, r.missed
}

// At sets the values at one point, and returns their relative error and whether the table serves it.
func (r *Reader) At(ctx context.Context, t *Table, f Func, point [MostDims]float64, values []float64) (err float64, ok bool) {
	c := t.leaf(ctx, point, f)
	if c == nil {
		return 0, false
	}
	// Tₖ₊₁(u) = 2u·Tₖ(u) − Tₖ₋₁(u), with u from −1 to 1 across the cell.
	polynomials := [MostDims][nodes]float64{{1}, {1}}
	for k := range t.dims {
		u, at := (2*point[k]-c.lo[k]-c.hi[k])/(c.hi[k]-c.lo[k]), &polynomials[k]
		at[1] = u
		for degree := 2; degree <= c.degree[k]; degree++ {
			at[degree] = 2*u*at[degree-1] - at[degree-2]
		}
	}
	terms := r.terms[:len(c.terms)]
	for i, degrees := range c.terms {
		terms[i] = polynomials[0][degrees[0]] * polynomials[1][degrees[1]]
	}
	clear(values)
	kernel.Cross(values, 1, c.coef, [][]float64{terms}, len(terms))
	return c.err, true
}

func (r *Reader) cover(ctx context.Context, slot int, f Func) int16 {
	lo, hi := float64(slot)/slotsPerUnit-gridEdge, float64(slot+1)/slotsPerUnit-gridEdge
	c := r.table.leaf(ctx, [MostDims]float64{(lo + hi) / 2}, f)
	if c == nil && ctx.Err() != nil {
		return 0
	}
	if c == nil || c.lo[0] > lo || c.hi[0] < hi {
		return -1
	}
	return int16(1 + r.groupOf(c))
}

// find returns the group of point i, or −1.
func (r *Reader) find(ctx context.Context, points [][]float64, i int, f Func) int {
	if r.table == nil {
		return -1
	}
	var point [MostDims]float64
	for k, xs := range points[:r.table.dims] {
		point[k] = xs[i]
	}
	if c := r.table.leaf(ctx, point, f); c != nil {
		return r.groupOf(c)
	}
	return -1
}

func (r *Reader) groupOf(c *cell) int {
	for k := range r.groups {
		if r.groups[k].cell == c {
			return k
		}
	}
	r.groups = append(r.groups, group{cell: c})
	return len(r.groups) - 1
}

// evaluate sets values[m][i] = Σ coef[m, (j, k)]·Tⱼ(u)Tₖ(v) for the members i, where u and v run from −1 to 1
// across the cell.
func (r *Reader) evaluate(c *cell, points, values [][]float64, members []uint16) {
	n := len(members)
	if r.powers == nil {
		r.powers = tape.Buffers(MostDims*nodes+1, tape.Batch)
	}
	scratch := r.powers[MostDims*nodes][:n]
	for k, xs := range points {
		powers, middle, inverse := r.powers[k*nodes:], (c.lo[k]+c.hi[k])/2, 2/(c.hi[k]-c.lo[k])
		kernel.Fill(powers[0][:n], 1)
		for j, i := range members {
			powers[1][j] = (xs[i] - middle) * inverse
		}
		kernel.MulScalar(scratch, powers[1], 2)
		for degree := 2; degree <= c.degree[k]; degree++ {
			kernel.Mul(powers[degree][:n], scratch, powers[degree-1])
			kernel.Sub(powers[degree][:n], powers[degree], powers[degree-2])
		}
	}
	r.basis = r.basis[:0]
	for at, term := range c.terms {
		column := r.powers[term[0]]
		if term[1] > 0 {
			if r.products == nil {
				r.products = tape.Buffers(nodes*nodes, tape.Batch)
			}
			kernel.Mul(r.products[at][:n], column, r.powers[nodes+term[1]])
			column = r.products[at]
		}
		r.basis = append(r.basis, column)
	}
	for m, column := range values {
		kernel.Combine(scratch, 0, r.basis, c.coef[m])
		for j, i := range members {
			column[i] = scratch[j]
		}
	}
}
