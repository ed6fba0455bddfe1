package riskset

import (
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// coupling is K = J_ωᵀF″J_ω. A product takes a pass from the rows to the events, and one back.
type coupling struct {
	*evaluation
	diagonal func() []float64
	rooms    sync.Pool
}

var (
	_ blocks.Former = (*coupling)(nil)
	_ blocks.Normer = (*coupling)(nil)
)

func newCoupling(e *evaluation) *coupling {
	c := &coupling{evaluation: e}
	c.diagonal = sync.OnceValue(func() []float64 { return c.Forms(blocks.SparseIdentity(e.Layout().Size(), 1)) })
	c.rooms.New = func() any { return new(room) }
	return c
}

// Diagonal implements [blocks.Operator].
func (c *coupling) Diagonal() []float64 { return c.diagonal() }

// Mul implements [blocks.Operator].
func (c *coupling) Mul(dst, x []float64) {
	r := c.rooms.Get().(*room)
	defer c.rooms.Put(r)
	tangent := c.sets.collect(&r.sums, c.alongOmega(x, r), r)
	clear(dst)
	c.addToOmega(dst, tangent, r)
}

// alongOmega returns the derivatives of the features along a direction x of ω.
// Row i's is Σₐ xₐ ∂feature/∂ωₐ over its names of ω. Its local ω a is at i·Local + a of x; the shared ω come last.
func (e *evaluation) alongOmega(x []float64, r *room) features {
	var along features
	layout := e.Layout()
	for a, outputs := range e.inOmega {
		for feature, output := range outputs {
			if output < 0 {
				continue
			}
			slope := e.outputs[output]
			if along[feature] == nil {
				r.given[feature] = dense.Resize(r.given[feature], len(slope))
				along[feature] = r.given[feature]
			}
			switch total := along[feature]; {
			case a >= layout.Local:
				kernel.MulScalarAdd(total, slope, x[layout.Locals()+a-layout.Local], total)
			case layout.Local == 1:
				kernel.MulAdd(total, slope, x, total)
			default:
				for row := range total {
					total[row] += slope[row] * x[row*layout.Local+a]
				}
			}
		}
	}
	return along
}

// addToOmega adds J_ωᵀF″t to total, for a change t in the sums.
func (e *evaluation) addToOmega(total []float64, t sums, r *room) {
	by, layout := e.sets.distribute(&r.taken, e.jet.times(&r.pulls, t), r), e.Layout()
	for a, outputs := range e.inOmega {
		for feature, output := range outputs {
			if output < 0 || by[feature] == nil {
				continue
			}
			switch slope := e.outputs[output]; {
			case a >= layout.Local:
				total[layout.Locals()+a-layout.Local] += kernel.Dot(slope, by[feature])
			case layout.Local == 1:
				kernel.MulAdd(total[:len(slope)], slope, by[feature], total)
			default:
				for row, value := range by[feature] {
					total[row*layout.Local+a] += slope[row] * value
				}
			}
		}
	}
}

// member is a row with the derivatives of its features along some direction of ω.
type member struct {
	row   int32
	along [featureCount]float64
}

// appendMembers appends the rows that column k of v moves. A row may come more than once. If the column
// has a shared component, and so moves every row, it appends none and returns false.
func (c *coupling) appendMembers(members []member, v blocks.Sparse, k int) ([]member, bool) {
	layout, before := c.Layout(), len(members)
	components, values := v.Column(k)
	for j, component := range components {
		if int(component) >= layout.Locals() {
			return members[:before], false
		}
		row := component / int32(layout.Local)
		if len(members) == before || members[len(members)-1].row != row {
			members = append(members, member{row: row})
		}
		for feature, output := range c.inOmega[int(component)%layout.Local] {
			if output >= 0 {
				members[len(members)-1].along[feature] += values[j] * c.outputs[output][row]
			}
		}
	}
	return members, true
}

// timesColumn returns K times column k of v.
func (c *coupling) timesColumn(v blocks.Sparse, k int) []float64 {
	column, product := make([]float64, v.Rows), make([]float64, v.Rows)
	v.Dense(column, k)
	c.Mul(product, column)
	return product
}
