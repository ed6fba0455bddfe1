package latent

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// search holds what it takes to find a unit's posterior. Each list has the prior's term, and then the
// rows' unless they are left out.
type search struct {
	*Model
	slopes []*term // with derivatives in the latents
	values []*term
	weight *predictor.Program
	pool   sync.Pool // of *posterior
}

func (m *Model) newSearch(moved bool) (*search, error) {
	roots, err := m.fix(moved, m.Prior, m.Seen, m.Weight)
	if err != nil {
		return nil, err
	}
	s := &search{Model: m}
	var errs [3]error
	s.slopes, errs[0] = m.terms(func(which int) (*shape, error) { return shapeIn(roots[which], latentNames(m.Dim)) })
	s.values, errs[1] = m.terms(func(which int) (*shape, error) { return shapeIn(roots[which], nil) })
	s.weight, errs[2] = m.design.Compile([]expr.Expr{roots[2]})
	return s, cmp.Or(errs[:]...)
}

// terms compiles the shapes of the prior, 0, and of the rows, 1.
func (m *Model) terms(shapeOf func(which int) (*shape, error)) ([]*term, error) {
	s, err := shapeOf(0)
	if err != nil {
		return nil, err
	}
	prior, err := newTerm(m.design, s, latentNames(m.Dim))
	if err != nil || graph.IsZero(m.Seen) {
		return []*term{prior}, err
	}
	if s, err = shapeOf(1); err != nil {
		return nil, err
	}
	rows, err := m.rowTerm(s)
	return []*term{prior, rows}, err
}

func newSheets(terms []*term) []*sheet {
	var sheets []*sheet
	for _, t := range terms {
		sheets = append(sheets, t.newSheet())
	}
	return sheets
}

// posterior lays a rule over one unit's latents at a time, on one goroutine.
type posterior struct {
	*search
	modes   climber
	heights []*sheet
	weights table
	line    line

	unit      int
	grid      *grid // nil if the nodes are the line's
	basis     []float64
	n         int         // the number of nodes
	z         [][]float64 // by latent and node
	logWeight []float64
	p         []float64 // each node's share of the mass
	thinned   grid
	kept      []int
	roots     []float64
	t         []float64 // the averaged function, if the sheets have one
}

func (s *search) posterior() *posterior {
	if q, ok := s.pool.Get().(*posterior); ok {
		return q
	}
	q := &posterior{search: s, heights: newSheets(s.values)}
	q.modes = climber{units: s.units, dim: s.Dim, sheets: newSheets(s.slopes)}
	q.line.log = func(heights, xs []float64) {
		q.setNodes([][]float64{xs}, len(xs))
		clear(heights)
		q.addUp(q.heights, heights)
	}
	return q
}

// load finds the modes of a piece's units.
func (q *posterior) load(ctx context.Context, in *predictor.Inputs, p piece, tolerance float64) error {
	q.weights.load(q.weight, in, p)
	for which, s := range q.heights {
		s.load(in, p)
		q.modes.sheets[which].load(in, p)
	}
	return q.modes.find(ctx, p, tolerance)
}

// setNodes sets z to the mode plus the basis times x.
func (q *posterior) setNodes(x [][]float64, n int) {
	q.n, q.z = n, resized(q.z, q.Dim, n)
	for a, z := range q.z {
		kernel.Combine(z, q.modes.of(q.unit).point[a], x, q.basis[a*len(x):][:len(x)])
	}
}

// place lays a rule about a unit's mode, and reports whether it could. The basis has a row for each
// latent, and a column for each dimension of the rule.
func (q *posterior) place(unit int, r rung, basis []float64) bool {
	q.unit, q.grid, q.basis = unit, nil, basis
	switch {
	case q.modes.of(unit).failed:
		return false
	case r.grid != nil:
		q.grid = r.grid()
		q.lay(q.grid.x, q.grid.logWeight)
		return true
	}
	q.line.marks = q.line.marks[:0]
	for z := -6.0; z <= 6 && q.Dim == 1; z += 0.5 { // where a prior's mass usually is, and so another mode
		q.line.marks = append(q.line.marks, (z-q.modes.of(unit).point[0])/basis[0])
	}
	if !q.line.integrate(math.Inf(-1), math.Inf(1), r.halvings) {
		return false
	}
	q.line.prune(negligible + 20*float64(r.halvings))
	q.lay([][]float64{q.line.x}, q.line.logWeight)
	return q.n > 0
}

// lay adapts a rule to the unit: a node x becomes z = mode + basis·x, and its weight is multiplied by
// |det R|, for the root R at the mode.
func (q *posterior) lay(x [][]float64, logWeight []float64) {
	q.setNodes(x, len(logWeight))
	q.logWeight = sized(q.logWeight, q.n)
	kernel.AddScalar(q.logWeight, logWeight, q.modes.of(q.unit).logVolume)
}

// blockRows returns how many rows a sheet evaluates at once, so that a huge cluster needs little memory.
func (q *posterior) blockRows(s *sheet) int { return max(1, 1<<17/(q.n*len(s.outputs))) }

// addUp adds the unit's log-density at the nodes to sum, and sets t. The sheets keep their last blocks.
func (q *posterior) addUp(sheets []*sheet, sum []float64) {
	n := q.n
	averaged := len(sheets[0].outputs) > 1 && sheets[0].averaged.value != absent
	if averaged {
		q.t = dense.Resize(q.t, n)
	}
	for which, s := range sheets {
		lo, end := q.rowsOf(which, q.unit)
		for block := q.blockRows(s); lo < end; lo += block {
			hi := min(lo+block, end)
			s.evaluate(lo, hi, q.z, n)
			addRows(sum, s.out[s.log.value])
			if averaged {
				addRows(q.t, s.out[s.averaged.value])
			}
		}
	}
}

// addRows adds to sum each run of its length in cells, which it overwrites. It adds by halves, which takes
// few calls and loses few digits.
func addRows(sum, cells []float64) {
	n := len(sum)
	for rows := len(cells) / n; rows > 1; rows -= rows / 2 {
		kernel.Add(cells[:rows/2*n], cells, cells[(rows-rows/2)*n:])
	}
	kernel.Add(sum, sum, cells)
}

// weigh sets p, and returns the logarithm of the unit's integral.
// With the weights w and the log-density u, the integral is Σₖ wₖ exp u(zₖ), and pₖ is term k over the sum.
func (q *posterior) weigh(sheets []*sheet) float64 {
	q.p = append(q.p[:0], q.logWeight...)
	q.addUp(sheets, q.p)
	if q.grid == nil {
		return normalise(q.p, nil)
	}
	return normalise(q.p, q.grid.signs)
}

// thin drops the nodes whose shares no derivative could make count. Of the grid it keeps what is needed
// once the nodes are laid.
func (q *posterior) thin() {
	const least = 1e-18
	if q.grid == nil {
		return
	}
	q.kept = q.kept[:0]
	for k, share := range q.p {
		if math.Abs(share) > least {
			q.kept = append(q.kept, k)
		}
	}
	pick := func(into, from []float64) []float64 {
		into = sized(into, len(q.kept))
		for i, k := range q.kept {
			into[i] = from[k]
		}
		return into
	}
	q.n, q.p, q.logWeight = len(q.kept), pick(q.p, q.p), pick(q.logWeight, q.logWeight)
	for a, z := range q.z {
		q.z[a] = pick(z, z)
	}
	q.thinned.probes = resized(q.thinned.probes, len(q.grid.probes), 0)
	for i, probe := range q.grid.probes {
		q.thinned.probes[i] = pick(q.thinned.probes[i], probe)
	}
	if q.grid.signs != nil { // a ladder's grids all have signs, or none has
		q.thinned.signs = pick(q.thinned.signs, q.grid.signs)
	}
	q.grid = &q.thinned
}

// at is place and weigh together. It returns NaN if there is no rule.
func (q *posterior) at(unit, level int, sheets []*sheet) float64 {
	if !q.place(unit, q.ladder[level], q.modes.of(unit).root) {
		return math.NaN()
	}
	return q.weigh(sheets)
}

// roughness returns the largest of the last Hermite coefficients of the posterior's square root, times a
// function if one is given. The rule's error lies between its power 1.3 and its square.
func (q *posterior) roughness(times []float64) float64 {
	if q.grid == nil || len(q.grid.probes) == 0 {
		return 0
	}
	q.roots = sized(q.roots, q.n)
	kernel.Sqrt(q.roots, q.p)
	if times != nil {
		kernel.Mul(q.roots, q.roots, times)
	}
	largest := 0.0
	for _, probe := range q.grid.probes {
		largest = max(largest, math.Abs(kernel.Dot(q.roots, probe)))
	}
	return largest
}

// failure says why a unit has no likelihood.
func (q *posterior) failure(unit int) error {
	switch mode := q.modes.of(unit); {
	case q.Dim == 0 && q.Unseen.Where.Defined():
		return q.notFinite(unit, "it is not finite, or the density has no integral over what was not seen,")
	case q.Dim == 0 || math.IsInf(mode.value, -1):
		return q.notFinite(unit, "it is not finite")
	case mode.failed:
		return q.notFinite(unit, "the latent variables have no most likely value")
	}
	return q.notFinite(unit, "the integral over the latent variables is not finite")
}
