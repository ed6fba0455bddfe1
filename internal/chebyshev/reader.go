package chebyshev

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/kernel"
	"github.com/autoinfl/autoinfl/internal/tape"
)

// Reader looks up batches of points on one goroutine. The zero value is ready to use.
type Reader struct {
	cells    []*cell
	members  [][]int
	missed   []int
	powers   [][]float64 // T_k of each axis, and room for a result
	products [][]float64
	basis    [][]float64
	point    [MostDims]float64
}

// Read sets values[m][i] for each of the first n points, at most [tape.Batch]. It returns the largest
// relative error, and the points that the table does not serve. A nil table serves none.
func (r *Reader) Read(t *Table, f Func, points, values [][]float64, n int) (err float64, missed []int) {
	r.cells, r.missed = r.cells[:0], r.missed[:0]
	if t == nil {
		for i := range n {
			r.missed = append(r.missed, i)
		}
		return 0, r.missed
	}
	point := r.point[:t.dims]
	for i := range n {
		for k := range point {
			point[k] = points[k][i]
		}
		c := t.leaf(point, f)
		if c == nil {
			r.missed = append(r.missed, i)
			continue
		}
		group := slices.Index(r.cells, c)
		if group < 0 {
			if group, r.cells = len(r.cells), append(r.cells, c); group == len(r.members) {
				r.members = append(r.members, nil)
			}
			r.members[group] = r.members[group][:0]
		}
		r.members[group] = append(r.members[group], i)
	}
	for group, c := range r.cells {
		r.evaluate(c, points[:t.dims], values, r.members[group])
		err = max(err, c.err)
	}
	return err, r.missed
}

func (r *Reader) evaluate(c *cell, points, values [][]float64, members []int) {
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
		kernel.Combine(scratch, 0, r.basis, c.coef[m*len(c.terms):][:len(c.terms)])
		for j, i := range members {
			column[i] = scratch[j]
		}
	}
}
