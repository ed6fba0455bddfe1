package grouped

import (
	"context"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// partition maps the components of the inner model to those of the groups. Groups that share an inner
// unit are not independent, so they lie in one block of the layout.
type partition struct {
	layout *blocks.Layout
	target []int32 // for each inner component, the one that it follows
	// For each local component of the groups, its block and its place in that.
	block, place []int32
}

func newPartition(inner *blocks.Layout, groupOf []int32, groups int) (*partition, error) {
	r := inner.Locals() / len(groupOf)
	p := &partition{target: make([]int32, 0, inner.Size()), block: make([]int32, groups*r), place: make([]int32, groups*r)}
	for _, group := range groupOf {
		for a := range r {
			p.target = append(p.target, group*int32(r)+int32(a))
		}
	}
	for a := range inner.Shared {
		p.target = append(p.target, int32(groups*r+a))
	}
	blockOf, count := connect(inner, groupOf, groups)
	starts := make([]int, count+1)
	for i := range p.block {
		block := blockOf[i/r]
		p.block[i], p.place[i] = block, int32(starts[block+1])
		starts[block+1]++
	}
	if count == groups {
		p.layout = blocks.Even(groups, r, inner.Shared)
		return p, nil
	}
	largest := slices.Max(starts)
	if err := limit.JoinedOmega.Check(largest); err != nil {
		return nil, fmt.Errorf("%d units depend on each other through the clusters, %w", largest/r, err)
	}
	for block := range count {
		starts[block+1] += starts[block]
	}
	order := make([]int, len(p.block))
	for i, block := range p.block {
		order[starts[block]+int(p.place[i])] = i
	}
	p.layout = blocks.Ragged(starts, order, inner.Shared)
	if err := limit.DenseEntries.Check(p.layout.Entries(2)); err != nil {
		return nil, fmt.Errorf("the units cut across clusters, so that the metric is %w", err)
	}
	return p, nil
}

// connect numbers the sets of groups that inner units join, in the order of their first groups.
func connect(inner *blocks.Layout, groupOf []int32, groups int) (blockOf []int32, count int) {
	r, parent := inner.Locals()/len(groupOf), make([]int32, groups)
	for group := range parent {
		parent[group] = int32(group)
	}
	root := func(group int32) int32 {
		for parent[group] != group {
			parent[group] = parent[parent[group]]
			group = parent[group]
		}
		return group
	}
	var components []int
	for u := 0; inner.Local != r && u < inner.Units; u++ {
		components = inner.Components(u, components)
		for _, i := range components[:len(components)-inner.Shared] {
			a, b := root(groupOf[components[0]/r]), root(groupOf[i/r])
			parent[max(a, b)] = min(a, b)
		}
	}
	blockOf = make([]int32, groups)
	for group := range blockOf {
		if first := root(int32(group)); int(first) < group {
			blockOf[group] = blockOf[first]
		} else {
			blockOf[group] = int32(count)
			count++
		}
	}
	return blockOf, count
}

// matrix returns P.
// It has a row for each inner component i, with its one in column target[i], and is stored by columns.
func (p *partition) matrix() blocks.Sparse {
	n := len(p.target)
	v := blocks.Sparse{Rows: n, Starts: make([]int, p.layout.Size()+1), At: make([]int32, n), Values: slices.Repeat([]float64{1}, n)}
	for _, component := range p.target {
		v.Starts[component+1]++
	}
	for k := range v.Cols() {
		v.Starts[k+1] += v.Starts[k]
	}
	next := slices.Clone(v.Starts)
	for i, component := range p.target {
		v.At[next[component]] = int32(i)
		next[component]++
	}
	return v
}

// addUp adds Pᵀx to sum.
func (p *partition) addUp(sum, x []float64) {
	for i, component := range p.target {
		sum[component] += x[i]
	}
}

// rowSums returns Pᵀm.
func (p *partition) rowSums(ctx context.Context, m *tall.Matrix) (*tall.Matrix, error) {
	if err := limit.DenseEntries.Check(p.layout.Size() * m.Cols); err != nil {
		return nil, fmt.Errorf("%d components of ω and %d parameters are %w", p.layout.Size(), m.Cols, err)
	}
	sums := tall.New(p.layout.Size(), m.Cols)
	return sums, parallel.Each(ctx, m.Cols, max(1, 8*tall.Grain/m.Rows), func(lo, hi int) error {
		column := memory.Floats(m.Rows)
		for j := lo; j < hi; j++ {
			m.Column(column, j)
			p.addUp(sums.Dense[j].Values, column)
		}
		return nil
	})
}

// tensor sums each index of t over the groups.
func (p *partition) tensor(t blocks.Tensor, rank int) blocks.Tensor {
	if t.Data == nil {
		return blocks.Tensor{Layout: p.layout, Rank: rank}
	}
	sums := p.layout.NewTensor(rank)
	if t.Scalar() {
		p.addUp(sums.Data, t.Data)
		return sums
	}
	var places []int
	for u := range t.Units {
		places = t.Components(u, places)
		locals, block := len(places)-t.Shared, 0
		for a, i := range places[:locals] {
			block, places[a] = int(p.block[p.target[i]]), int(p.place[p.target[i]])
		}
		dim := p.layout.Dim(block)
		for a := range t.Shared {
			places[locals+a] = dim - t.Shared + a
		}
		addEntries(sums.Block(block), dim, t.Block(u), places, rank)
	}
	return sums
}

// addEntries adds entry (a, b…) of a small tensor to entry (places[a], places[b]…) of one of side dim.
// In both, the last index runs fastest.
func addEntries(sum []float64, dim int, entries []float64, places []int, rank int) {
	outer, inner := len(sum)/dim, len(entries)/len(places)
	for a, place := range places {
		if rank == 1 {
			sum[place] += entries[a]
		} else {
			addEntries(sum[place*outer:][:outer], dim, entries[a*inner:][:inner], places, rank-1)
		}
	}
}
