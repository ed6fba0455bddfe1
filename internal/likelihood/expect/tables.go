package expect

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// keyTable interpolates the moments in one or two keys, its axes. Other keys that vary have few values,
// such as a number of trials, and each combination of them is a stratum with a table of its own.
type keyTable struct {
	axes, stratified []int     // positions among the keys
	fixed            []float64 // the last keys, which all rows share
	width            int
	settled          bool // the strata depend on the data alone, so they serve at any ω

	strata   sync.Map    // stratum → *chebyshev.Table
	verified atomic.Bool // it has agreed with integration before
}

// stratum holds the values of the stratified keys.
type stratum [mostStratified]float64

const mostStratified, mostStrata = 4, 1024

func (t *keyTable) stratumOf(keys [][]float64, i int) (s stratum) {
	for k, key := range t.stratified {
		s[k] = keys[key][i]
	}
	return s
}

func (t *keyTable) of(s stratum) *chebyshev.Table {
	table, ok := t.strata.Load(s)
	if !ok {
		table, _ = t.strata.LoadOrStore(s, chebyshev.New(len(t.axes), t.width))
	}
	return table.(*chebyshev.Table)
}

// lookup is a table, and the range of each axis in which it is to be used.
type lookup struct {
	*keyTable
	lo, hi [chebyshev.MostDims]float64
}

func everywhere(t *keyTable) *lookup {
	inf := math.Inf(1)
	return &lookup{t, [...]float64{-inf, -inf}, [...]float64{inf, inf}}
}

// chooseTable returns the table to interpolate in, or nil if rows are better integrated one by one. The
// choice rests on the keys alone, so it is the same on any number of cores.
func (p *Plan) chooseTable(ctx context.Context, in *predictor.Inputs, use likelihood.Use) *lookup {
	f := p.integrand
	if f == nil || p.uniforms != nil || len(f.keys) == 0 {
		return nil
	}
	if use == likelihood.Replicates && len(f.keys) <= chebyshev.MostDims && !slices.Contains(f.rough, true) {
		return p.replicateTable(ctx, in)
	}
	lookups := p.design.Rows()
	if use == likelihood.Path || use == likelihood.Replicates && f.varying == len(f.keys) {
		lookups *= 100 // the same table will serve many calls
	}
	if f.varying == 0 || lookups < leastLookups[1] {
		return nil
	}
	table, strata := &keyTable{axes: positions(f.varying), width: p.d.width()}, 1
	last := p.table.Load()
	switch {
	case f.varying <= chebyshev.MostDims && !slices.Contains(f.rough[:f.varying], true):
	case use == likelihood.Path && last != nil && last.settled:
		table.axes, table.stratified, table.settled = last.axes, last.stratified, true
	default:
		table.axes, table.stratified, strata = p.stratify(ctx, in, use)
		table.settled = !slices.ContainsFunc(table.stratified, func(k int) bool { return !f.ofData(k) })
	}
	if len(table.axes) == 0 || lookups < strata*leastLookups[len(table.axes)] {
		return nil
	}
	cursor := p.program.Open(in)
	defer cursor.Close()
	for _, column := range cursor.Run(0, 1)[f.varying:] {
		table.fixed = append(table.fixed, column[0])
	}
	probes := fullProbes
	if last != nil && slices.Equal(last.axes, table.axes) {
		if use == likelihood.Path && last.verified.Load() {
			probes = pathProbes
		}
		if slices.Equal(last.fixed, table.fixed) {
			table = last
		}
	}
	p.table.Store(table)
	chosen := everywhere(table)
	if use == likelihood.Path && len(table.axes) == 2 {
		p.leaveOutStrays(ctx, in, chosen)
	}
	return p.verify(ctx, chosen, in, probes)
}

// ofData reports whether a key depends on the data alone.
func (f *integrand) ofData(key int) bool {
	return len(predictor.Columns(f.keys[key])) == len(f.keys[key].Vars())
}

// leastLookups repay a table with this many axes.
var leastLookups = [...]int{1: 300, 2: 10_000}

func positions(count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = i
	}
	return list
}

// replicateTable has every key as an axis, so that it serves at any θ.
func (p *Plan) replicateTable(ctx context.Context, in *predictor.Inputs) *lookup {
	p.replicated.Lock()
	defer p.replicated.Unlock()
	if !p.replicated.settled {
		table := &keyTable{axes: positions(len(p.integrand.keys)), width: p.d.width()}
		p.replicated.table = p.verify(ctx, everywhere(table), in, fullProbes)
		p.replicated.settled = ctx.Err() == nil
	}
	return p.replicated.table
}

// eachBatch passes the keys of the rows to visit, until it returns false.
func (p *Plan) eachBatch(ctx context.Context, in *predictor.Inputs, visit func(keys [][]float64) bool) {
	cursor := p.program.Open(in)
	defer cursor.Close()
	for lo := 0; lo < p.design.Rows() && ctx.Err() == nil; lo += p.batch() {
		if !visit(cursor.Run(lo, min(lo+p.batch(), p.design.Rows()))) {
			return
		}
	}
}

// stratify divides the varying keys into axes and those with few values, and counts the strata. There are
// no axes if that cannot be done.
func (p *Plan) stratify(ctx context.Context, in *predictor.Inputs, use likelihood.Use) (axes, stratified []int, strata int) {
	f, most := p.integrand, min(mostStrata, p.design.Rows()/4)
	values := make([]map[float64]bool, f.varying)
	for k := range values {
		values[k] = map[float64]bool{}
	}
	p.eachBatch(ctx, in, func(keys [][]float64) bool {
		for k, seen := range values {
			for i := 0; i < len(keys[k]) && len(seen) <= most; i++ {
				seen[keys[k][i]] = true
			}
		}
		return true
	})
	for k, seen := range values {
		switch {
		case len(seen) <= most:
			stratified = append(stratified, k)
		case f.rough[k]:
			return nil, nil, 0
		default:
			axes = append(axes, k)
		}
	}
	// Along a path, a key that has few values now will have others at the next point.
	for use == likelihood.Path && len(axes) < chebyshev.MostDims {
		movable := slices.DeleteFunc(slices.Clone(stratified), func(k int) bool { return f.rough[k] || f.ofData(k) })
		if len(movable) == 0 {
			break
		}
		key := slices.MaxFunc(movable, func(a, b int) int { return cmp.Compare(len(values[a]), len(values[b])) })
		axes, stratified = append(axes, key), slices.DeleteFunc(stratified, func(k int) bool { return k == key })
	}
	slices.Sort(axes)
	if len(axes) > chebyshev.MostDims || len(stratified) > mostStratified {
		return nil, nil, 0
	}
	table, seen := keyTable{stratified: stratified}, map[stratum]bool{}
	p.eachBatch(ctx, in, func(keys [][]float64) bool {
		for i := range keys[0] {
			seen[table.stratumOf(keys, i)] = true
		}
		return len(seen) <= most
	})
	if len(seen) > most {
		return nil, nil, 0
	}
	return axes, stratified, len(seen)
}

// leaveOutStrays narrows the ranges to the bulk of the rows. Along a geodesic a few rows travel far, and
// would each cost cells that no other row uses.
func (p *Plan) leaveOutStrays(ctx context.Context, in *predictor.Inputs, l *lookup) {
	const strays = 4
	var least, greatest [chebyshev.MostDims][]float64 // the second is negated
	keep := func(smallest []float64, x float64) []float64 {
		if len(smallest) > strays && !(x < smallest[strays]) {
			return smallest
		}
		at, _ := slices.BinarySearch(smallest, x)
		return slices.Insert(smallest, at, x)[:min(len(smallest)+1, strays+1)]
	}
	p.eachBatch(ctx, in, func(keys [][]float64) bool {
		for k, key := range l.axes {
			for _, x := range keys[key] {
				least[k], greatest[k] = keep(least[k], x), keep(greatest[k], -x)
			}
		}
		return true
	})
	for k := range l.axes {
		if len(least[k]) > strays {
			lo, hi := least[k][strays], -greatest[k][strays]
			l.lo[k], l.hi[k] = lo-(hi-lo)/4, hi+(hi-lo)/4
		}
	}
}

// The rows at which a table is checked: at first, and at each later point of a path.
const fullProbes, pathProbes = 16, 2

var errMisfit = errors.New("the table disagrees with integration")

// verify returns the table if it agrees with integration at a spread of real rows, and otherwise nil. Its
// own check could miss a feature that lies between its nodes.
func (p *Plan) verify(ctx context.Context, table *lookup, in *predictor.Inputs, probes int) *lookup {
	probes = min(probes, p.design.Rows())
	err := parallel.Run(ctx, probes, func(_, probe int) error {
		w, cursor := p.worker(), p.program.Open(in)
		defer p.workers.Put(w)
		defer cursor.Close()
		row := probe * p.design.Rows() / probes
		keys := cursor.Run(row, row+1)
		w.table = table
		o, err := w.direct(ctx, keys, 0, row)
		if err != nil {
			return err
		}
		if missed := w.interpolate(ctx, keys, 1); len(missed) > 0 {
			return nil
		}
		sizes := make([]float64, len(o.moments))
		p.d.sizes(sizes, o.moments)
		allowed := 10 * (chebyshev.Tolerance + max(w.report.MetricError, w.report.ThirdError))
		for m, value := range o.moments {
			if math.Abs(w.columns[m][0]-value) > allowed*sizes[m] {
				return errMisfit
			}
		}
		return nil
	})
	table.verified.Store(err == nil)
	if err != nil {
		return nil
	}
	return table
}

// interpolate sets the worker's columns for the first n rows of a batch, and returns the rows that the
// table does not serve.
func (w *worker) interpolate(ctx context.Context, keys [][]float64, n int) (missed []int) {
	t := w.table
	if t == nil {
		_, missed = w.reader.Read(ctx, nil, nil, nil, nil, n)
		return missed
	}
	var points [chebyshev.MostDims][]float64
	for k, key := range t.axes {
		points[k] = keys[key][:n]
		if !math.IsInf(t.hi[k], 1) {
			points[k] = masked(w.scratch[k][:n], points[k], t.lo[k], t.hi[k])
		}
	}
	copy(w.key[len(w.key)-len(t.fixed):], t.fixed)
	var err float64
	if len(t.stratified) == 0 {
		err, missed = w.reader.Read(ctx, w.tableOf(stratum{}), w.function, points[:], w.columns, n)
	} else {
		err, missed = w.readStrata(ctx, keys, points[:len(t.axes)])
	}
	w.report.Merge(likelihood.Report{MetricError: err, ThirdError: err})
	return missed
}

// masked copies the values from lo to hi, and makes the others NaN, which no table serves.
func masked(dst, values []float64, lo, hi float64) []float64 {
	for i, x := range values {
		dst[i] = x
		if x < lo || x > hi {
			dst[i] = math.NaN()
		}
	}
	return dst
}

// tableOf is [keyTable.of] without the cost of a shared map.
func (w *worker) tableOf(s stratum) *chebyshev.Table {
	if w.strataOf != w.table.keyTable {
		w.strataOf, w.strata = w.table.keyTable, map[stratum]*chebyshev.Table{}
	}
	table := w.strata[s]
	if table == nil {
		table = w.table.of(s)
		w.strata[s] = table
	}
	return table
}

// readStrata goes row by row, as neighbours seldom share a table.
func (w *worker) readStrata(ctx context.Context, keys, points [][]float64) (worst float64, missed []int) {
	t, moments := w.table, make([]float64, len(w.columns))
	for i := range points[0] {
		var point [chebyshev.MostDims]float64
		for k, column := range points {
			point[k] = column[i]
		}
		for _, key := range t.stratified {
			w.key[key] = keys[key][i]
		}
		err, ok := w.reader.At(ctx, w.tableOf(t.stratumOf(keys, i)), w.function, point, moments)
		if !ok {
			missed = append(missed, i)
			continue
		}
		worst = max(worst, err)
		for m, value := range moments {
			w.columns[m][i] = value
		}
	}
	return worst, missed
}
