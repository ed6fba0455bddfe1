package expect

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

type integrator interface {
	// moments is a function of the key alone, so that no result depends on the order of the rows.
	moments(ctx context.Context, key, moments []float64) (accuracy, error)
}

// worker gives the moments of batches of rows, on one goroutine.
type worker struct {
	plan       *Plan
	integrator integrator
	reader     chebyshev.Reader
	function   chebyshev.Func
	table      *lookup
	strata     map[stratum]*chebyshev.Table // those of strataOf that it has used
	strataOf   *keyTable
	key        []float64
	columns    [][]float64 // a moment each
	views      [][]float64
	scratch    [][]float64
	known      map[string]outcome
	text       []byte
	report     likelihood.Report
}

type outcome struct {
	moments []float64
	accuracy
}

func (p *Plan) batch() int { return max(1, min(tape.Batch, p.design.Rows(), 1<<18/p.d.width())) }

func (p *Plan) worker() *worker {
	if w, ok := p.workers.Get().(*worker); ok {
		w.report = likelihood.Report{}
		return w
	}
	w := &worker{plan: p, scratch: tape.Buffers(max(int(p.d), 1)+2, p.batch())}
	if p.integrand == nil {
		return w
	}
	w.key, w.known = make([]float64, len(p.integrand.keys)), map[string]outcome{}
	w.columns, w.views = tape.Buffers(p.d.width(), p.batch()), make([][]float64, p.d.width())
	if p.uniforms != nil {
		w.integrator = newMonteCarlo(p.integrand, p.d, p.density.Sampler, p.uniforms)
	} else {
		w.integrator = newQuadrature(p.integrand, p.d, p.density.Supports[0])
	}
	w.function = func(ctx context.Context, point, values, sizes []float64) (float64, bool) {
		for k, key := range w.table.axes {
			w.key[key] = point[k] // interpolate has set the other keys
		}
		a, err := w.integrate(ctx, w.key, values)
		p.d.sizes(sizes, values)
		return max(a.metric, a.third), err == nil
	}
	return w
}

func (w *worker) integrate(ctx context.Context, key, moments []float64) (accuracy, error) {
	a, err := w.integrator.moments(ctx, key, moments)
	if a.edge {
		w.plan.edge.Store(true)
	}
	return a, err
}

// direct returns the moments at one row's keys, taking each distinct expectation once.
func (w *worker) direct(ctx context.Context, keys [][]float64, i, row int) (outcome, error) {
	w.text = w.text[:0]
	for k, column := range keys {
		w.key[k], w.text = column[i], binary.LittleEndian.AppendUint64(w.text, math.Float64bits(column[i]))
	}
	o, ok := w.known[string(w.text)]
	if !ok {
		var err error
		o.moments = make([]float64, w.plan.d.width())
		o.accuracy, err = w.integrate(ctx, w.key, o.moments)
		if err != nil {
			return o, w.plan.explain(err, row)
		}
		if len(w.known)*len(o.moments) > 1<<18 {
			clear(w.known)
		}
		w.known[string(w.text)] = o
	}
	w.report.Merge(likelihood.Report{MetricError: o.metric, ThirdError: o.third})
	return o, nil
}

func (p *Plan) explain(err error, row int) error {
	return &RowError{row, p.design.Describe(row, predictor.Columns(p.density.Log)), err}
}

// moments returns a column for each moment of rows lo to hi, given the program's outputs there.
func (w *worker) moments(ctx context.Context, outputs [][]float64, lo, hi int) ([][]float64, error) {
	if w.integrator == nil {
		for _, column := range outputs {
			if i := predictor.FirstNotFinite(column); i >= 0 {
				return nil, w.plan.explain(errScore, lo+i)
			}
		}
		return outputs, nil
	}
	for m, column := range w.columns {
		w.views[m] = column[:hi-lo]
	}
	one := func(i int) error {
		o, err := w.direct(ctx, outputs, i, lo+i)
		if err != nil {
			return err
		}
		for m, value := range o.moments {
			w.columns[m][i] = value
		}
		return ctx.Err()
	}
	if w.plan.integrand.varying == 0 {
		return w.views, w.same(ctx, outputs, one)
	}
	for _, i := range w.interpolate(ctx, outputs, hi-lo) {
		if err := one(i); err != nil {
			return nil, err
		}
	}
	return w.views, nil
}

// same gives all rows the moments of the first.
func (w *worker) same(ctx context.Context, outputs [][]float64, one func(int) error) (err error) {
	if len(w.interpolate(ctx, outputs, 1)) > 0 {
		err = one(0)
	}
	for _, column := range w.views {
		kernel.Fill(column, column[0])
	}
	return err
}

// check notes how far the rows are from Bartlett's identities, which a normalised density obeys: mass 1,
// E ∂_a u = 0 and E ∂_a∂_a u + g_aa = 0. The last two are measured against √g_aa and g_aa.
func (w *worker) check(columns [][]float64) {
	d, n := w.plan.d, len(columns[0])
	if f := w.plan.integrand; f != nil && f.varying == 0 {
		n = 1
	}
	ratio, other := w.scratch[0][:n], w.scratch[1][:n]
	found := likelihood.Report{Mass: kernel.MaxAbs(columns[0][:n])}
	for a := range int(d) {
		diagonal := a * int(d+1)
		kernel.AddScalar(other, columns[d.g()+diagonal], 1e-150) // below that, g is a stand-in for one that underflows
		kernel.ScalarDiv(other, 1, other)
		kernel.Mul(ratio, columns[d.mean()+a], columns[d.mean()+a])
		found.MeanScore = math.Sqrt(largestProduct(ratio, other))
		kernel.Add(ratio, columns[d.second()+diagonal], columns[d.g()+diagonal])
		found.Information = largestProduct(ratio, other)
		w.report.Merge(found)
	}
}

// largestProduct overwrites a, and passes over the products that were measured against g = 0.
func largestProduct(a, b []float64) float64 {
	kernel.Mul(a, a, b)
	largest := kernel.MaxAbs(a)
	if largest < 1e100 {
		return largest
	}
	largest = 0
	for _, v := range a {
		if math.Abs(v) < 1e100 {
			largest = max(largest, math.Abs(v))
		}
	}
	return largest
}

// taker receives the moments of a batch of rows that starts at lo.
type taker func(w *worker, sum []float64, lo int, columns [][]float64)

// each calls take with each batch, on all cores, and adds up its sums in total.
func (p *Plan) each(ctx context.Context, in *predictor.Inputs, use likelihood.Use, total []float64, take taker) (likelihood.Report, error) {
	if p.factors != nil {
		return p.eachJoint(ctx, in, use, total, take)
	}
	table, grain := p.chooseTable(ctx, in, use), tall.Grain
	if p.integrand != nil && p.integrand.varying > 0 && table == nil && use != likelihood.Replicates {
		grain = 8
	}
	if p.design.Rows() <= grain {
		return p.segment(ctx, in, table, total, 0, p.design.Rows(), take)
	}
	var mutex sync.Mutex
	worst := likelihood.Report{Method: p.method}
	err := parallel.Sum(ctx, total, p.design.Rows(), grain, func(sum []float64, from, to int) error {
		report, err := p.segment(ctx, in, table, sum, from, to, take)
		mutex.Lock()
		defer mutex.Unlock()
		worst.Merge(report)
		return err
	})
	return worst, err
}

func (p *Plan) segment(ctx context.Context, in *predictor.Inputs, table *lookup, sum []float64, from, to int, take taker) (likelihood.Report, error) {
	w, cursor := p.worker(), p.program.Open(in)
	defer p.workers.Put(w)
	defer cursor.Close()
	w.table, w.report.Method = table, p.method
	for lo := from; lo < to && ctx.Err() == nil; lo += p.batch() {
		hi := min(lo+p.batch(), to)
		columns, err := w.moments(ctx, cursor.Run(lo, hi), lo, hi)
		if err != nil {
			return w.report, err
		}
		w.check(columns)
		take(w, sum, lo, columns)
	}
	return w.report, ctx.Err()
}

// columns returns the moments from first up to last, for each row.
func (p *Plan) columns(ctx context.Context, in *predictor.Inputs, use likelihood.Use, first, last int) ([][]float64, error) {
	kept := make([][]float64, last-first)
	for m := range kept {
		kept[m] = memory.Floats(p.design.Rows())
	}
	_, err := p.each(ctx, in, use, nil, func(_ *worker, _ []float64, lo int, columns [][]float64) {
		for m, column := range kept {
			copy(column[lo:], columns[first+m])
		}
	})
	return kept, err
}

// LogMass returns the logarithm of each row's integral.
func (p *Plan) LogMass(ctx context.Context, in *predictor.Inputs) ([]float64, error) {
	columns, err := p.columns(ctx, in, likelihood.Once, 0, 1)
	return columns[0], err
}

// Checks returns how far the rows are from being normalised.
func (p *Plan) Checks(ctx context.Context, in *predictor.Inputs) (likelihood.Report, error) {
	return p.each(ctx, in, likelihood.Once, nil, func(*worker, []float64, int, [][]float64) {})
}

// Metrics returns a column for each entry of the rows' metrics, with g_ab in column a·d + b.
func (p *Plan) Metrics(ctx context.Context, in *predictor.Inputs, use likelihood.Use) ([][]float64, error) {
	return p.columns(ctx, in, use, p.d.g(), p.d.t())
}

// Zeros returns n structural zeros, for a density whose second derivatives are not wanted.
func Zeros(n int) []expr.Expr { return slices.Repeat([]expr.Expr{expr.Const(0)}, n) }
