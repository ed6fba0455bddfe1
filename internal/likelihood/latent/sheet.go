package latent

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// term evaluates a shape at cells: pairs of a row and a value of the free variables. What does not depend
// on those, its keys, is evaluated once for each row.
type term struct {
	*shape
	free    int
	keys    *predictor.Program // those that vary between rows come first
	varying int
	tape    *tape.Program
	unseen  *unseenTerm // nil if every row is seen
}

func newTerm(design *predictor.Design, s *shape, free []string) (*term, error) {
	varying, fixed := keysOf(design, s.outputs, free)
	names, renamed := slices.Clone(free), map[expr.Expr]expr.Expr{}
	keys := slices.Concat(varying, fixed)
	for i, key := range keys {
		name := graph.Private("key" + strconv.Itoa(i))
		names, renamed[key] = append(names, name), expr.Var(name)
	}
	t := &term{shape: s, free: len(free), varying: len(varying)}
	vectors := t.free + t.varying
	var errs [2]error
	t.keys, errs[0] = design.Compile(keys)
	t.tape, errs[1] = tape.Compile(graph.Replace(s.outputs, renamed), names[:vectors], names[vectors:])
	return t, cmp.Or(errs[:]...)
}

// keysOf returns the largest parts of the graph without a free variable.
func keysOf(design *predictor.Design, roots []expr.Expr, free []string) (varying, fixed []expr.Expr) {
	tied, varies := graph.Dependent(graph.Among(free...), roots...), graph.Dependent(design.Varies, roots...)
	taken := map[expr.Expr]bool{}
	include := func(candidates []expr.Expr) {
		for _, e := range candidates {
			switch {
			case tied[e] || taken[e] || e.Op() == op.Const:
			case varies[e]:
				varying = append(varying, e)
			default:
				fixed = append(fixed, e)
			}
			taken[e] = true
		}
	}
	include(roots)
	for _, e := range graph.Nodes(roots...) {
		if tied[e] {
			include(e.Args())
		}
	}
	return varying, fixed
}

// table holds a program's outputs for the rows of a piece.
type table struct {
	lo      int
	columns [][]float64
}

func (t *table) load(program *predictor.Program, in *predictor.Inputs, p piece) {
	cursor := program.Open(in)
	defer cursor.Close()
	t.lo = p.lo
	for lo := p.lo; lo < p.hi; lo += tape.Batch {
		outputs := cursor.Run(lo, min(lo+tape.Batch, p.hi))
		if lo == p.lo {
			t.columns = resized(t.columns, len(outputs), p.hi-p.lo)
		}
		for j, values := range outputs {
			copy(t.columns[j][lo-p.lo:], values)
		}
	}
}

func (t *table) at(column, row int) float64 { return t.columns[column][row-t.lo] }

// same reports whether two rows are equal in every column.
func (t *table) same(row, other int) bool {
	return !slices.ContainsFunc(t.columns, func(column []float64) bool { return column[row-t.lo] != column[other-t.lo] })
}

// sized returns a vector of length n, in the space of v if it fits. Its contents are arbitrary.
func sized[T any](v []T, n int) []T {
	if cap(v) < n {
		return make([]T, n, n+n/4)
	}
	return v[:n]
}

// resized is [sized] for several vectors.
func resized(vectors [][]float64, count, n int) [][]float64 {
	vectors = vectors[:cap(vectors)]
	for len(vectors) < count {
		vectors = append(vectors, nil)
	}
	for j := range count {
		vectors[j] = sized(vectors[j], n)
	}
	return vectors[:count]
}

// sheet runs a term on one goroutine. Cells are queued between begin and finish.
type sheet struct {
	*term
	rows    table
	runner  *tape.Runner
	scalars []float64
	inputs  [][]float64
	queued  int
	done    int
	out     [][]float64 // for each output, its value in each cell
	inner   *unseenSheet
}

func (t *term) newSheet() *sheet {
	s := &sheet{term: t, runner: t.tape.NewRunner(tape.Batch), inputs: tape.Buffers(t.free+t.varying, tape.Batch)}
	if t.unseen != nil {
		s.inner = t.unseen.newSheet()
	}
	return s
}

func (s *sheet) load(in *predictor.Inputs, p piece) {
	s.rows.load(s.keys, in, p)
	s.scalars = s.scalars[:0]
	for _, column := range s.rows.columns[s.varying:] {
		s.scalars = append(s.scalars, column[0])
	}
	s.runner.SetScalars(s.scalars)
	if s.inner != nil {
		s.inner.load(in, p)
	}
}

func (s *sheet) begin(cells int) {
	s.out, s.queued, s.done = resized(s.out, len(s.outputs), cells), 0, 0
}

// addNodes queues one row at n nodes, given a column for each free variable.
func (s *sheet) addNodes(row int, nodes [][]float64, n int) {
	if s.inner != nil {
		s.inner.noteNodes(s.done+s.queued, row, nodes, n)
	}
	for from := 0; from < n; {
		at, count := s.queued, min(n-from, tape.Batch-s.queued)
		for a, column := range nodes {
			copy(s.inputs[a][at:], column[from:from+count])
		}
		for j, input := range s.inputs[s.free:] {
			fill(input[at:at+count], s.rows.at(j, row))
		}
		from += count
		s.advance(count)
	}
}

// addRows queues rows lo to hi at one point.
func (s *sheet) addRows(lo, hi int, point []float64) {
	if s.inner != nil {
		s.inner.noteRows(s.done+s.queued, lo, hi, point)
	}
	for lo < hi {
		at, count := s.queued, min(hi-lo, tape.Batch-s.queued)
		for a, value := range point {
			fill(s.inputs[a][at:at+count], value)
		}
		for j, input := range s.inputs[s.free:] {
			copy(input[at:at+count], s.rows.columns[j][lo-s.rows.lo:])
		}
		lo += count
		s.advance(count)
	}
}

// fill spares a short run the call of a kernel.
func fill(dst []float64, value float64) {
	if len(dst) > 32 {
		kernel.Fill(dst, value)
		return
	}
	for ; len(dst) >= 4; dst = dst[4:] {
		dst[0], dst[1], dst[2], dst[3] = value, value, value, value
	}
	for i := range dst {
		dst[i] = value
	}
}

func (s *sheet) advance(count int) {
	s.queued += count
	if s.queued == tape.Batch {
		s.run()
	}
}

func (s *sheet) run() {
	for j, values := range s.runner.Run(s.inputs, s.queued) {
		copy(s.out[j][s.done:], values[:s.queued])
	}
	s.done, s.queued = s.done+s.queued, 0
}

func (s *sheet) finish() {
	if s.queued > 0 {
		s.run()
	}
	if s.inner != nil {
		s.inner.integrate(s.out)
	}
}

// evaluate sets the outputs for rows lo to hi at n nodes, row after row.
func (s *sheet) evaluate(lo, hi int, nodes [][]float64, n int) {
	s.begin((hi - lo) * n)
	for row := lo; row < hi; row++ {
		s.addNodes(row, nodes, n)
	}
	s.finish()
}
