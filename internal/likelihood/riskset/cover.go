package riskset

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// span is the leaves from lo up to hi.
type span struct{ lo, hi int32 }

// cover sums over many spans of a row of leaves, by additions alone. Differences of running sums would
// be simpler, but lose every digit once a row of high risk has left the risk set.
//
// Each span is a node, and each node is a leaf or the union of two earlier nodes. The nodes are those of
// path compression (Tarjan 1979, "Applications of path compression on balanced trees"): one for each leaf
// if the spans start together, and a few for each span otherwise.
type cover struct {
	leaves int        // the first nodes; the one after them stands for every empty span
	unions [][2]int32 // the parts of each later node
	node   []int32    // for each span
}

func newCover(leaves int, spans []span) *cover {
	if c, small := compress(leaves, spans, leaves+2*len(spans)); small {
		return c
	}
	// Long spans that start anywhere would take log n nodes each. Cut at the edges of blocks, their heads
	// end together, their tails start together, and their middles have few ends.
	const block = 64
	thirds := make([]span, 0, 3*len(spans))
	for _, s := range spans {
		from := min((s.lo+block-1)/block*block, s.hi)
		to := max(s.hi/block*block, from)
		thirds = append(thirds, span{s.lo, from}, span{from, to}, span{to, s.hi})
	}
	c, _ := compress(leaves, thirds, math.MaxInt)
	nodes := make([]int32, len(spans))
	for i := range nodes {
		nodes[i] = c.join(c.join(c.node[3*i], c.node[3*i+1]), c.node[3*i+2])
	}
	c.node = nodes
	return c
}

// join returns a node for the union of two.
func (c *cover) join(a, b int32) int32 {
	switch int32(c.leaves) {
	case a:
		return b
	case b:
		return a
	}
	c.unions = append(c.unions, [2]int32{a, b})
	return int32(c.size() - 1)
}

// compress takes the spans in the order of their ends, and gives up beyond this many unions.
func compress(leaves int, spans []span, most int) (*cover, bool) {
	c := &cover{leaves: leaves, node: make([]int32, len(spans)), unions: make([][2]int32, 0, leaves)}
	// The longest node so far that starts at a leaf, and where it ends.
	longest, end := make([]int32, leaves), make([]int32, leaves)
	for leaf := range int32(leaves) {
		longest[leaf], end[leaf] = leaf, leaf+1
	}
	ends := make([]int32, len(spans))
	for i, s := range spans {
		ends[i] = s.hi
	}
	var path []int32
	for _, i := range sortByCode(nil, ends) {
		s := spans[i]
		if s.lo >= s.hi {
			c.node[i] = int32(leaves)
			continue
		}
		path = path[:0]
		for leaf := s.lo; leaf < s.hi; leaf = end[leaf] {
			path = append(path, leaf)
		}
		for k := len(path) - 2; k >= 0; k-- {
			longest[path[k]], end[path[k]] = c.join(longest[path[k]], longest[path[k+1]]), s.hi
		}
		c.node[i] = longest[s.lo]
		if len(c.unions) > most {
			return nil, false
		}
	}
	return c, true
}

// size returns the number of nodes.
func (c *cover) size() int { return c.leaves + 1 + len(c.unions) }

// vacant is the level of a node to which nothing is added. Anything relative to it is zero.
const vacant = 1e300

// highest sets each leaf's level to the highest value of the spans that hold it, or to vacant if that is −∞.
func (c *cover) highest(levels, values []float64) {
	kernel.Fill(levels, math.Inf(-1))
	for i, node := range c.node {
		levels[node] = max(levels[node], values[i])
	}
	inner := levels[c.leaves+1:]
	for k := len(c.unions) - 1; k >= 0; k-- {
		parts := c.unions[k]
		levels[parts[0]], levels[parts[1]] = max(levels[parts[0]], inner[k]), max(levels[parts[1]], inner[k])
	}
	for leaf, level := range levels[:c.leaves] {
		if math.IsInf(level, -1) {
			levels[leaf] = vacant
		}
	}
}

// levelled is a cover in which each node's sum is held relative to exp(level). A union has the lower
// level of its parts, so that no factor is above one, and a sum of exponentials of any size stays in range.
type levelled struct {
	*cover
	levels  []float64
	factors []float64 // exp(a union's level − its part's), two for each union; empty if all are 1
}

// flatten sets every level to zero.
func (c *levelled) flatten() {
	clear(c.levels)
	c.factors = c.factors[:0]
}

// settle sets all else from the levels of the leaves.
func (c *levelled) settle() {
	c.levels[c.leaves] = vacant
	c.factors = resize(c.factors, 2*len(c.unions))
	inner := c.levels[c.leaves+1:]
	for k, parts := range c.unions {
		left, right := c.levels[parts[0]], c.levels[parts[1]]
		inner[k] = min(left, right)
		c.factors[2*k], c.factors[2*k+1] = inner[k]-left, inner[k]-right
	}
	kernel.Exp(c.factors, c.factors)
}

// toLeaves sets each leaf to the sum of the values of the spans that hold it.
// The values are relative to their spans' levels, and the sums, which are the first nodes, to the leaves'.
func (c *levelled) toLeaves(nodes, values []float64) {
	clear(nodes)
	values = values[:len(c.node)]
	for i, node := range c.node {
		nodes[node] += values[i]
	}
	inner := nodes[c.leaves+1:]
	for k := len(c.unions) - 1; k >= 0; k-- {
		left, right := inner[k], inner[k]
		if len(c.factors) > 0 {
			left, right = left*c.factors[2*k], right*c.factors[2*k+1]
		}
		nodes[c.unions[k][0]] += left
		nodes[c.unions[k][1]] += right
	}
}

// toSpans is the transpose of toLeaves: it sets each span's value to the sum of its leaves.
func (c *levelled) toSpans(values, nodes []float64) {
	nodes[c.leaves] = 0
	inner := nodes[c.leaves+1:]
	for k, parts := range c.unions {
		left, right := nodes[parts[0]], nodes[parts[1]]
		if len(c.factors) > 0 {
			left, right = left*c.factors[2*k], right*c.factors[2*k+1]
		}
		inner[k] = left + right
	}
	values = values[:len(c.node)]
	for i, node := range c.node {
		values[i] = nodes[node]
	}
}

// resize returns a slice of length n with any contents, in the space of buffer if it fits. It is never nil.
func resize(buffer []float64, n int) []float64 {
	if buffer == nil || cap(buffer) < n {
		return make([]float64, n)
	}
	return buffer[:n]
}
