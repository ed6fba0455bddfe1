package gaussian

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// direction moves one variable of a cluster: by x in each row, or by one in all if x is nil.
type direction struct {
	variable int
	x        []float64
	params   []tall.Column // the parameters that move it; none for an ω
}

// tangent is the whitened change in the mean and the covariance along a direction.
// For LLᵀ = Σ, these are m = L⁻¹·dμ and S = L⁻¹·dΣ·L⁻ᵀ.
type tangent struct {
	mean []float64 // nil if there is none
	cov  matrix
}

// worker holds one cluster at a time.
type worker struct {
	*program
	normal
	in     *predictor.Inputs
	cursor *predictor.Cursor
	runner *tape.Runner

	window     [][]float64 // the rows' outputs, from row from to row to
	joined     [][]float64
	from, to   int
	lo         int // the cluster's first row
	pairValues [][]float64
	gathered   [][]float64
	rowOf      [2][]int // j and k of each pair among this many rows
	paired     int

	directions []direction // those of ω first, in the order of the layout
	byVariable [][]int     // the directions that move each variable
	dim        int         // directions of ω
	levels     []tall.Column
	pending    []float64 // derivatives along the directions, summed over clusters that are alike
	components []int

	arena            []float64
	used             int
	vectors, sources [][]float64
	tangents         [2][]tangent
}

func (p *program) worker(in *predictor.Inputs) *worker {
	w, ok := p.workers.Get().(*worker)
	if !ok {
		w = &worker{program: p, runner: p.pairs.NewRunner(tape.Batch), joined: make([][]float64, p.outputs),
			gathered: tape.Buffers(len(p.pairInputs), tape.Batch), byVariable: make([][]int, p.omegas+len(p.channels))}
	}
	w.in, w.cursor, w.from, w.to, w.pending = in, p.rows.Open(in), 0, 0, w.pending[:0]
	return w
}

func (w *worker) close() {
	w.cursor.Close()
	w.in = nil
	w.workers.Put(w)
}

// take returns n zeros that last until the next cluster.
func (w *worker) take(n int) []float64 {
	block := w.takeDirty(n)
	clear(block)
	return block
}

func (w *worker) takeDirty(n int) []float64 {
	if w.used+n >= len(w.arena) {
		w.arena, w.used = make([]float64, 2*(len(w.arena)+n)+1), 0
	}
	w.used += n
	return w.arena[w.used-n : w.used : w.used]
}

// load evaluates cluster u, and lists its directions.
func (w *worker) load(u int) {
	lo, hi := w.Groups.Starts[u], w.Groups.Starts[u+1]
	if lo < w.from || hi > w.to {
		w.slide(lo, max(hi, min(lo+tape.Batch, w.Design.Rows())))
	}
	w.used, w.lo, w.m, w.d, w.rotated = 0, lo, hi-lo, hi-lo, w.rotation != nil
	if t := w.rotation; t != nil {
		w.d, w.k, w.r, w.q = t.rank[u], t.effects, t.r[u*t.effects*t.effects:], w.q[:0]
		for _, column := range t.q[:w.d] {
			w.q = append(w.q, column[lo:hi])
		}
	} else if len(w.plain.cov) > 0 {
		w.loadPairs()
	}
	w.listDirections()
}

// slide moves the window. Only for a cluster longer than a batch are the outputs copied.
func (w *worker) slide(from, to int) {
	w.from, w.to = from, to
	if to-from <= tape.Batch {
		w.window = w.cursor.Run(from, to)
		return
	}
	for at := from; at < to; at += tape.Batch {
		for i, values := range w.cursor.Run(at, min(at+tape.Batch, to)) {
			w.joined[i] = append(w.joined[i][:at-from], values...)
		}
	}
	w.window = w.joined
}

// loadPairs evaluates the covariance of each pair of rows j > k, in the order (1, 0), (2, 0), (2, 1)…
func (w *worker) loadPairs() {
	count := w.m * (w.m - 1) / 2
	for ; w.paired < w.m; w.paired++ { // a smaller cluster's pairs begin a larger one's
		for k := range w.paired {
			w.rowOf[0], w.rowOf[1] = append(w.rowOf[0], w.paired), append(w.rowOf[1], k)
		}
	}
	for at := 0; at == 0 || at < count; at += tape.Batch {
		n := min(tape.Batch, count-at)
		for i, input := range w.pairInputs {
			values := w.values(eachRow, input.output)
			for e, row := range w.pairRows(input.other[0])[at : at+n] {
				w.gathered[i][e] = values[row]
			}
		}
		for i, values := range w.runner.Run(w.gathered, n) {
			if i == len(w.pairValues) {
				w.pairValues = append(w.pairValues, nil)
			}
			w.pairValues[i] = append(w.pairValues[i][:at], values...)
		}
	}
}

func (w *worker) pairRows(other bool) []int {
	if other {
		return w.rowOf[1]
	}
	return w.rowOf[0]
}

// values returns an output over the cluster.
func (w *worker) values(r extent, output int) []float64 {
	switch r {
	case eachPair:
		return w.pairValues[output]
	case eachRow:
		return w.window[output][w.lo-w.from:][:w.m]
	}
	return w.window[output][w.lo-w.from:][:1]
}

func (w *worker) add(variable int, x []float64, params []tall.Column) {
	w.byVariable[variable] = append(w.byVariable[variable], len(w.directions))
	w.directions = append(w.directions, direction{variable, x, params})
}

// listDirections lists the cluster's components of ω, and then the columns of each channel's design.
func (w *worker) listDirections() {
	if w.alike && w.directions != nil {
		for i := range w.directions {
			if d := &w.directions[i]; d.x != nil {
				d.x = d.params[0].Values[w.lo : w.lo+w.m]
			}
		}
		return
	}
	w.directions, w.levels = w.directions[:0], w.levels[:0]
	for v := range w.byVariable {
		w.byVariable[v] = w.byVariable[v][:0]
	}
	first := 0
	if w.PerRow && w.omegas > 0 {
		first = len(w.Omegas.Local)
		for j := range w.m {
			unit := w.take(w.m)
			unit[j] = 1
			for a := range first {
				w.add(a, unit, nil)
			}
		}
	}
	for a := first; a < w.omegas; a++ {
		w.add(a, nil, nil)
	}
	w.dim = len(w.directions)
	for i, channel := range w.channels {
		columns := channel.Matrix.Dense
		if channel.Uniform {
			w.add(w.omegas+i, nil, columns)
			continue
		}
		for j := range columns {
			var x []float64
			if columns[j].Values != nil {
				x = columns[j].Values[w.lo : w.lo+w.m]
			}
			w.add(w.omegas+i, x, columns[j:j+1])
		}
		for _, dummies := range channel.Matrix.Indexed {
			w.addLevels(w.omegas+i, dummies)
		}
	}
}

// addLevels adds a direction for each dummy column that is not zero in this cluster.
func (w *worker) addLevels(variable int, dummies tall.Indexed) {
	start := len(w.directions)
	for j, at := range dummies.At[w.lo : w.lo+w.m] {
		if at < 0 {
			continue
		}
		index := slices.IndexFunc(w.directions[start:], func(d direction) bool { return d.params[0].At == int(at) })
		if index < 0 {
			index, w.levels = len(w.directions)-start, append(w.levels, tall.Column{At: int(at), Scale: 1})
			w.add(variable, w.take(w.m), w.levels[len(w.levels)-1:])
		}
		x := w.directions[start+index].x
		x[j] = 1
		if dummies.Values != nil {
			x[j] = dummies.Values[w.lo+j]
		}
	}
}

// entries returns how many numbers the covariance has.
func (w *worker) entries() int {
	if w.rotated {
		return len(w.plain.cov)
	}
	return w.m * (w.m + 1) / 2
}

// offset returns where a quantity of the covariance starts among those numbers.
func (w *worker) offset(quantity int) int {
	if w.rotated {
		return quantity
	}
	return quantity * w.m
}

// covariance returns σ² and then the lower triangle of Ψ, row by row, if the cluster is rotated. Otherwise
// Σⱼⱼ is at j, and Σⱼₖ for j > k at m + j(j − 1)/2 + k.
func (w *worker) covariance(f *family) []float64 {
	entries := w.takeDirty(w.entries())
	for i := range f.cov {
		copy(entries[w.offset(i):], w.values(f.cov[i].extent, f.cov[i].value))
	}
	return entries
}

// prepare loads and factors cluster u.
func (w *worker) prepare(u int) error {
	w.load(u)
	if w.Summand.Defined() {
		return nil
	}
	definite := w.factor(w.covariance(&w.plain))
	if definite {
		return nil
	}
	return &likelihood.NotFinite{Cause: fmt.Sprintf("the covariance of cluster %q is not positive definite", w.Groups.Labels[u])}
}

// along returns how far a direction moves a term's variable at one of its entries.
func (w *worker) along(x []float64, r extent, other bool, entry int) float64 {
	switch {
	case x == nil:
		return 1
	case r == eachPair:
		return x[w.pairRows(other)[entry]]
	}
	return x[entry]
}

// meanChange returns the change in the mean along a direction, or nil if there is none.
func (w *worker) meanChange(f *family, d *direction) []float64 {
	first := &f.meanFirst[d.variable]
	if first.output < 0 {
		return nil
	} else if first.one && d.x != nil {
		return d.x
	}
	slope := w.values(eachRow, first.output)
	if d.x == nil {
		return slope
	}
	change := w.takeDirty(w.m)
	kernel.Mul(change, slope, d.x)
	return change
}

// differentiate returns the tangent of each direction. The extra vector over the rows, if not nil, is
// whitened along with them.
func (w *worker) differentiate(f *family, store *[]tangent, extra []float64) (tangents []tangent, whitened []float64) {
	tangents, w.vectors, w.sources = (*store)[:0], w.vectors[:0], w.sources[:0]
	queue := func(x []float64) []float64 {
		if x == nil {
			return nil
		}
		w.vectors, w.sources = append(w.vectors, w.takeDirty(w.length())), append(w.sources, x)
		return w.vectors[len(w.vectors)-1]
	}
	for i := range w.directions {
		d := &w.directions[i]
		t := tangent{mean: queue(w.meanChange(f, d))}
		if parts := f.covFirst[d.variable]; parts != nil {
			entries := w.take(w.entries())
			for _, p := range parts {
				if w.rotated {
					entries[p.quantity] += w.window[p.output][w.lo-w.from]
					continue
				}
				r, dst := f.cov[p.quantity].extent, entries[w.offset(p.quantity):]
				for e, value := range w.values(r, p.output) {
					dst[e] += value * w.along(d.x, r, p.other[0], e)
				}
			}
			t.cov = w.whitenCov(w.takeDirty(w.d*w.d), entries)
		}
		tangents = append(tangents, t)
	}
	whitened = queue(extra)
	w.whiten(w.vectors, w.sources)
	*store = tangents
	return tangents, whitened
}

// addCurvature adds a functional of the second derivative along each two directions, to the lower
// triangle of a matrix over them.
func (w *worker) addCurvature(dst []float64, f *family, of functional) {
	n := len(w.directions)
	for k := range f.seconds {
		c := &f.seconds[k]
		for _, a := range w.byVariable[c.variables[0]] {
			for _, b := range w.byVariable[c.variables[1]] {
				if c.variables[0] != c.variables[1] || b <= a {
					dst[max(a, b)*n+min(a, b)] += w.curvature(f, c.parts, of, w.directions[a].x, w.directions[b].x)
				}
			}
		}
	}
}

// curvature returns f(∂ₐ∂ᵦμ, ∂ₐ∂ᵦΣ) for the functional f, along the directions xa and xb.
func (w *worker) curvature(f *family, parts []part, of functional, xa, xb []float64) (sum float64) {
	for _, p := range parts {
		if p.quantity >= 0 && w.rotated {
			sum += of.cov[p.quantity] * w.window[p.output][w.lo-w.from]
			continue
		}
		r, weights := eachRow, of.mean
		if p.quantity >= 0 {
			r, weights = f.cov[p.quantity].extent, of.cov[w.offset(p.quantity):]
		}
		values := w.values(r, p.output)
		if xa == nil && xb == nil {
			sum += dense.Dot(values, weights)
			continue
		}
		for e, value := range values {
			sum += weights[e] * value * w.along(xa, r, p.other[0], e) * w.along(xb, r, p.other[1], e)
		}
	}
	return sum
}

// functional returns the one that takes (m, S) to mᵀvector + tr(S·a)/2 + uᵀSv.
func (w *worker) functional(vector []float64, a matrix, u, v []float64) functional {
	f := functional{cov: w.takeDirty(w.entries())}
	if len(w.plain.mean.second)+len(w.directional.mean.second) > 0 {
		f.mean = w.takeDirty(w.m)
	}
	w.pullBack(f, vector, a, u, v)
	return f
}
