package sparse

import (
	"container/heap"
	"slices"
)

// Order returns an order of elimination for the vertices of a graph that keeps the factor sparse. The
// cliques are as for [Analyze]. The vertices below first, of which no two may be joined, go first. The
// rest go by least degree, approximated as by Amestoy, Davis and Duff (1996), until what is left is dense.
func Order(n, first int, members [][]int32) []int32 {
	g := newQuotient(n, first, members)
	order := make([]int32, first, n)
	for v := range order {
		order[v] = int32(v)
	}
	for len(g.queue) > 0 {
		next := heap.Pop(&g.queue).(candidate)
		if g.done[next.vertex] || next.degree != g.degree[next.vertex] {
			continue
		}
		joined := g.eliminate(next.vertex)
		order = append(order, next.vertex)
		if float64(len(joined)) > denseShare*float64(n-len(order)) {
			break
		}
		g.updateDegrees(next.vertex, n-len(order))
	}
	for v := first; v < n; v++ {
		if !g.done[v] {
			order = append(order, int32(v))
		}
	}
	return order
}

// quotient is a graph under elimination. The edges that an eliminated vertex leaves behind are held as
// one clique under its number.
type quotient struct {
	neighbours [][]int32 // by edges that no clique covers
	cliques    [][]int32 // that each vertex is in
	members    [][]int32 // of each clique; nil once another has absorbed it
	done       []bool
	degree     []int
	queue      candidates

	stamp   int
	mark    []int // the stamp at which a vertex or a clique was last met
	outside []int // how many members of a clique are not in the newest
}

func newQuotient(n, first int, members [][]int32) *quotient {
	g := &quotient{neighbours: make([][]int32, n), cliques: make([][]int32, n), members: make([][]int32, n),
		done: make([]bool, n), degree: make([]int, n), mark: make([]int, n), outside: make([]int, n)}
	starts, below := edges(n, members)
	for v := range int32(n) {
		later := below[starts[v]:starts[v+1]]
		slices.Sort(later)
		later = slices.Compact(later)
		switch {
		case int(v) >= first:
			g.neighbours[v] = append(g.neighbours[v], later...)
			for _, w := range later {
				g.neighbours[w] = append(g.neighbours[w], v)
			}
		case len(later) > 1:
			g.members[v] = later
			for _, w := range later {
				g.cliques[w] = append(g.cliques[w], v)
			}
		}
	}
	for v := int32(first); int(v) < n; v++ {
		g.degree[v] = len(g.reach(v))
		heap.Push(&g.queue, candidate{g.degree[v], v})
	}
	return g
}

// reach returns the vertices that are joined to v, and marks them and v.
func (g *quotient) reach(v int32) (joined []int32) {
	g.stamp++
	g.mark[v] = g.stamp
	take := func(vertices []int32) {
		for _, w := range vertices {
			if g.mark[w] != g.stamp {
				g.mark[w], joined = g.stamp, append(joined, w)
			}
		}
	}
	take(g.neighbours[v])
	for _, c := range g.cliques[v] {
		take(g.members[c])
	}
	return joined
}

// eliminate turns v and the cliques that it is in into one clique, which it returns.
func (g *quotient) eliminate(v int32) []int32 {
	g.members[v], g.done[v] = g.reach(v), true
	for _, c := range g.cliques[v] {
		g.members[c] = nil
	}
	return g.members[v]
}

// updateDegrees bounds the degree of each member of the newest clique, v.
// With V that clique, a member's bound is the least of: |V| − 1, plus its neighbours outside V, plus
// Σ|C∖V| over its other cliques C; its old bound plus |V| − 2; and remaining − 1 (Amestoy, Davis and Duff 1996).
func (g *quotient) updateDegrees(v int32, remaining int) {
	joined := g.members[v]
	for _, w := range joined {
		for _, c := range g.cliques[w] {
			if g.mark[c] != g.stamp {
				g.mark[c], g.outside[c] = g.stamp, len(g.members[c])
			}
			g.outside[c]--
		}
	}
	for _, w := range joined {
		g.neighbours[w] = slices.DeleteFunc(g.neighbours[w], func(x int32) bool { return g.mark[x] == g.stamp })
		g.cliques[w] = slices.DeleteFunc(g.cliques[w], func(c int32) bool { return g.outside[c] <= 0 })
		degree := len(joined) - 1 + len(g.neighbours[w])
		for _, c := range g.cliques[w] {
			degree += g.outside[c]
		}
		g.cliques[w] = append(g.cliques[w], v)
		degree = min(degree, g.degree[w]+len(joined)-2, remaining-1)
		if degree != g.degree[w] {
			g.degree[w] = degree
			heap.Push(&g.queue, candidate{degree, w})
		}
	}
}

type candidate struct {
	degree int
	vertex int32
}

// candidates implements [heap.Interface].
type candidates []candidate

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c *candidates) Push(x any)   { *c = append(*c, x.(candidate)) }

func (c candidates) Less(i, j int) bool {
	return c[i].degree < c[j].degree || c[i].degree == c[j].degree && c[i].vertex < c[j].vertex
}

func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
