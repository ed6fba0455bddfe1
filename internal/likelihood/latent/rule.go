package latent

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// Rule says on which rung of the ladder of rules each unit starts. The zero value is the lowest for all.
// A unit whose posterior is plainly too rough for its rung climbs further, so that a rule serves for
// other θ and other responses than it was chosen at.
type Rule struct {
	levels  string // a byte for each unit
	highest int
}

// start returns a unit's rung. A rule that was chosen for other units gives them all its highest.
func (m *Model) start(unit int) int {
	const fewRows = 50 // with one latent, the lowest rung hardly serves for fewer
	level := m.Rule.highest
	if len(m.Rule.levels) == m.count() {
		level = int(m.Rule.levels[unit])
	}
	if lo, hi := m.rows(unit); m.Dim == 1 && hi-lo < fewRows {
		level = max(level, 1)
	}
	return min(level, m.ladder.top())
}

const (
	gaussHermite  = "adaptive Gauss–Hermite"
	gaussLegendre = "adaptive Gauss–Legendre"
	trapezoidal   = "adaptive trapezoidal"
	sparse        = "adaptive sparse Gauss–Hermite"
	summation     = "summation"
)

// rung is one rule. Gauss–Legendre panels are made for each unit, and have no grid.
type rung struct {
	method   string
	nodes    int // about
	grid     func() *grid
	halvings int
	coarser  func() *grid // of a sparse rule, which has no probes: the one by which its error is guessed
}

// ladder holds rules from the coarsest to the finest. The last serves only to judge the one before.
type ladder []rung

func (l ladder) top() int { return max(len(l)-2, 0) }

var ladders likelihood.Cache[int, ladder]

// newLadder returns the rules that are affordable for this many rows.
func newLadder(dim, rows int) ladder {
	const mostCells = 4e8
	rungs, _ := ladders.Get(dim, func(dim int) (ladder, error) { return wholeLadder(dim), nil }) // it cannot fail
	if over := slices.IndexFunc(rungs, func(r rung) bool { return float64(r.nodes)*float64(rows) > mostCells }); over >= 0 && dim > 1 {
		return rungs[:max(over, 2)]
	}
	return rungs
}

var hermiteSizes = [][]int{
	0: {1},
	1: {8, 16, 24, 32, 48, 64}, // whole vectors
	2: {7, 10, 14, 18, 24, 32, 44, 60},
	3: {5, 7, 9, 12, 16, 22, 30, 40},
	4: {4, 5, 7, 9, 12, 15, 18},
	5: {4, 5, 7, 9},
	6: {4, 5, 6, 7},
}

func wholeLadder(dim int) ladder {
	var rungs ladder
	add := func(method string, nodes float64, build func() *grid) {
		rungs = append(rungs, rung{method: method, nodes: int(nodes), grid: sync.OnceValue(build)})
	}
	switch {
	case dim == 0:
		add(gaussHermite, 1, func() *grid { return &grid{logWeight: []float64{0}} })
		return rungs
	case dim >= len(hermiteSizes):
		for excess := 3; excess <= 4 || combin.Binomial(2*dim+excess, excess) < 150_000; excess++ {
			add(sparse, float64(combin.Binomial(2*dim+excess, excess)), func() *grid { return sparseGrid(dim, excess) })
			rungs[len(rungs)-1].coarser = sync.OnceValue(func() *grid { return sparseGrid(dim, excess-1) })
		}
		return rungs
	}
	for _, n := range hermiteSizes[dim] {
		add(gaussHermite, math.Pow(float64(n), float64(dim)), func() *grid { return hermiteGrid(dim, n) })
	}
	for halvings := 0; dim == 1 && halvings < 4; halvings++ {
		rungs = append(rungs, rung{method: gaussLegendre, nodes: 300 << halvings, halvings: halvings})
	}
	for n := 45; dim == 2 && n < 200; n += n / 2 {
		add(trapezoidal, float64(4*n*n), func() *grid { return stretchedGrid(dim, n) })
	}
	return rungs
}
