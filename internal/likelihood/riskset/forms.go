package riskset

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// pieces cuts the events, for each column of a sparse matrix, wherever one of its rows enters or leaves
// the risk set. Within a piece the column's S and Ṡ are constant, but for the events' levels. A death has
// a piece of its own.
type pieces struct {
	events []span  // for each piece
	column []int32 // for each piece

	members []member
	spans   []span // for each member, the pieces in which it is at risk
}

// Forms implements [blocks.Former]. A column's form is Σ tᵀF″t over the events, for the change t that it
// makes in their sums. Summing F″ over each piece first takes time in proportion to the entries of v.
func (c *coupling) Forms(v blocks.Sparse) []float64 {
	forms := make([]float64, v.Cols())
	p := c.divide(v, forms)
	held := levelled{cover: newCover(len(p.events), p.spans)}
	held.levels = make([]float64, held.size())
	held.highest(held.levels, c.memberLevels(p))
	held.settle()
	t := c.pieceSums(p, &held)

	// A term that is quadratic in S and Ṡ has twice the level.
	squared := levelled{cover: newCover(c.sets.events(), p.events)}
	squared.levels = make([]float64, squared.size())
	kernel.MulScalar(squared.levels[:squared.leaves], c.sets.levelled.levels, 2)
	squared.settle()
	factors := make([]float64, len(p.events))
	for piece, node := range squared.node {
		factors[piece] = min(2*held.levels[piece]-squared.levels[node], 0)
	}
	kernel.Exp(factors, factors)

	nodes, bends := make([]float64, squared.size()), make([]float64, len(p.events))
	for a := range sumCount {
		for b, bend := range c.jet.second[a][:a+1] {
			if bend == nil || t[a] == nil || t[b] == nil {
				continue
			}
			if overRiskSet(a) && overRiskSet(b) {
				copy(nodes, bend)
				squared.toSpans(bends, nodes)
				kernel.Mul(bends, bends, factors)
			} else {
				atDeaths(bends, bend, p, factors, a, b)
			}
			times := float64(min(a-b, 1) + 1)
			for piece, column := range p.column {
				forms[column] += times * t[a][piece] * bends[piece] * t[b][piece]
			}
		}
	}
	return forms
}

// atDeaths sets each piece's second derivative in two sums, of which one is over the dead. That sum is
// zero unless the piece is a single event.
func atDeaths(bends, bend []float64, p *pieces, squaredFactors []float64, a, b int) {
	for piece, events := range p.events {
		factor := squaredFactors[piece]
		if a == sumW || b == sumW {
			factor = math.Sqrt(factor)
		}
		bends[piece] = factor * bend[events.lo]
	}
}

// divide returns the pieces. It sets the forms of the columns that move every row, which have none.
func (c *coupling) divide(v blocks.Sparse, forms []float64) *pieces {
	p := &pieces{members: make([]member, 0, len(v.At)), spans: make([]span, 0, len(v.At))}
	var cuts []int32
	for k := range forms {
		before := len(p.members)
		members, local := c.appendMembers(p.members, v, k)
		p.members = members
		if !local {
			forms[k] = v.Dot(k, c.timesColumn(v, k))
		}
		cuts = cuts[:0]
		for _, m := range p.members[before:] {
			s := c.sets.spans[m.row]
			cuts = append(cuts, s.lo, s.hi-int32(c.sets.status[m.row]), s.hi)
		}
		slices.Sort(cuts)
		cuts = slices.Compact(cuts)
		for _, m := range p.members[before:] {
			lo, _ := slices.BinarySearch(cuts, c.sets.spans[m.row].lo)
			hi, _ := slices.BinarySearch(cuts, c.sets.spans[m.row].hi)
			p.spans = append(p.spans, span{int32(len(p.events) + lo), int32(len(p.events) + hi)})
		}
		for j := 1; j < len(cuts); j++ {
			p.events, p.column = append(p.events, span{cuts[j-1], cuts[j]}), append(p.column, int32(k))
		}
	}
	return p
}

// memberLevels returns the level of each member's span: the lowest of the events at which it is at risk.
func (c *coupling) memberLevels(p *pieces) []float64 {
	levels := make([]float64, len(p.members))
	for i, m := range p.members {
		levels[i] = c.sets.levelled.levels[c.sets.cover.node[m.row]]
	}
	return levels
}

// pieceSums returns the change in each sum in each piece, relative to the piece's level.
func (c *coupling) pieceSums(p *pieces, held *levelled) sums {
	var t sums
	levels := c.memberLevels(p)
	toNode, toLast, values := make([]float64, len(levels)), make([]float64, len(levels)), make([]float64, len(levels))
	for i, m := range p.members {
		toNode[i] = levels[i] - held.levels[held.node[i]]
		if c.sets.status[m.row] == 1 {
			toLast[i] = levels[i] - held.levels[p.spans[i].hi-1]
		}
	}
	kernel.Exp(toNode, toNode)
	kernel.Exp(toLast, toLast)
	for sum, feature := range featureOf {
		moved := slices.ContainsFunc(c.inOmega, func(outputs [featureCount]int) bool { return outputs[feature] >= 0 })
		if !moved || !c.sets.matters(sum) {
			continue
		}
		t[sum] = make([]float64, held.size())
		for i, m := range p.members {
			switch {
			case overRiskSet(sum):
				values[i] = toNode[i] * m.along[feature]
			case c.sets.status[m.row] == 0:
			case sum == sumW:
				t[sum][p.spans[i].hi-1] += m.along[feature]
			default:
				t[sum][p.spans[i].hi-1] += toLast[i] * m.along[feature]
			}
		}
		if overRiskSet(sum) {
			held.toLeaves(t[sum], values)
		}
	}
	return t
}
