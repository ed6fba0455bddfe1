package likelihood

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// Grouping says where each cluster's rows are. The engine keeps them adjacent.
type Grouping struct {
	Starts []int // and the end of the last
	Labels []string
	Order  []int // each row's position in the order of the file; nil if that is its own
}

// Count returns the number of clusters.
func (g *Grouping) Count() int { return len(g.Labels) }

// Varying returns the first cluster within which the values differ, or −1.
func (g *Grouping) Varying(values []float64) int {
	for u := range g.Count() {
		rows := values[g.Starts[u]:g.Starts[u+1]]
		if slices.ContainsFunc(rows, func(x float64) bool { return x != rows[0] }) {
			return u
		}
	}
	return -1
}

// Within returns an error that names the first cluster too large for a limit.
func (g *Grouping) Within(l limit.Limit) error {
	for u, label := range g.Labels {
		if err := l.Check(g.Starts[u+1] - g.Starts[u]); err != nil {
			return fmt.Errorf("cluster %q has %d rows, %w", label, g.Starts[u+1]-g.Starts[u], err)
		}
	}
	return nil
}

// Layout returns the layout in which the local ω belong to the clusters or, if perRow, to their rows.
// Rows' components are numbered in the order of the file.
func (g *Grouping) Layout(o Omegas, perRow bool) *blocks.Layout {
	r := len(o.Local)
	if !perRow || r == 0 {
		return blocks.Even(g.Count(), r, len(o.Shared))
	}
	starts := make([]int, len(g.Starts))
	for u, start := range g.Starts {
		starts[u] = r * start
	}
	var order []int
	for _, position := range g.Order {
		for a := range r {
			order = append(order, r*position+a)
		}
	}
	return blocks.Ragged(starts, order, len(o.Shared))
}

// Spread returns, for each of r local names, its value in each row, given ω in that layout.
func (g *Grouping) Spread(omega []float64, r int, perRow bool) [][]float64 {
	columns := make([][]float64, r)
	for a := range columns {
		columns[a] = memory.Floats(g.Starts[g.Count()])
		for u := range g.Count() {
			for row := g.Starts[u]; row < g.Starts[u+1]; row++ {
				owner := u
				if perRow {
					owner = g.Position(row)
				}
				columns[a][row] = omega[owner*r+a]
			}
		}
	}
	return columns
}

// Position returns a row's position in the order of the file.
func (g *Grouping) Position(row int) int {
	if g.Order == nil {
		return row
	}
	return g.Order[row]
}
