package bind

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/schemes"
)

// Up to allRows, other maxima are sought on all the data; beyond, on a sample.
const allRows, sampledRows = 2000, 500

// concave reports whether a regression's log-density is concave in η at all the responses and over the
// range of the working response. It has one maximum then, as a generalised linear model has.
func (f *Fitter) concave(y [][]float64, theta []float64) bool {
	if f.regression == nil || f.clustered != nil {
		return f.clustered != nil && !f.clustered.typed && f.frame.count > allRows
	}
	var d diff.Differ
	at, eta := map[string]float64{trials: 1, "phi": 1}, expr.Var("eta")
	curvature := d.By(f.regression.family.LogPDF.With("mu", f.regression.link.Mean(eta)), "eta", "eta")
	if j := f.regression.dispersion; j >= 0 {
		at["phi"] = math.Exp(theta[j])
	}
	lowest, highest := kernel.MinMax(y[0])
	if f.trials.Defined() {
		lowest, highest = 0, 1
	}
	from, to := -5.0, 5.0
	if link := f.regression.link.Predictor; link != nil && dense.Finite(link(lowest), link(highest)) {
		from, to = link(lowest), link(highest)
	}
	for _, response := range [2]float64{lowest, highest} {
		for step := -8.0; step <= 16; step++ {
			at["y"], at["eta"] = response, from+step*(to-from)/8
			value, _ := curvature.Eval(at)
			if log, _ := f.regression.family.LogPDF.With("mu", f.regression.link.Mean(eta)).Eval(at); value > 1e-12 && !math.IsNaN(log) {
				return false
			}
		}
	}
	return true
}

// survey prepares the search for other maxima, on all the units or on evenly spaced ones.
func (f *Fitter) survey(y [][]float64) (fit.Survey, error) {
	m, q := f.Model, f.Design.Q
	subsets := 30
	if size := max(sampledRows, 20*q); m.frame.count > max(allRows, 2*size) {
		kept := m.spaced(size)
		sample, err := m.subset(kept)
		if err != nil {
			return fit.Survey{}, err
		}
		m, y, subsets = sample, pickAll(y, kept), 7
	}
	s := fit.Survey{Problem: fit.Problem{State: likelihood.State{Y: y}, Rows: m.frame.count, MaxStep: f.maxStep}}
	s.Subsets = min(subsets, 2+200_000_000/(m.frame.count*q*q+q*q*q+1))
	for j := range m.Parameters {
		if len(s.Displaced) < s.Subsets && (m.regression == nil || j >= m.regression.coefficients) {
			s.Displaced = append(s.Displaced, j)
		}
	}
	weighted, err := m.Perturb(schemes.CaseWeight(), FixedDesign, expect.Options{})
	if err != nil {
		return s, err
	}
	var errs [2]error
	s.Function, errs[0] = m.Base.Function(likelihood.Request{Theta: true})
	s.Weighted, errs[1] = weighted.Function(likelihood.Request{Theta: true, AtOmega: true})
	s.Remoteness = make([]float64, weighted.Owners())
	if m.Groups != nil {
		s.Subsets = 0 // a normal law has no lesser maximum that outlying clusters hold
		return s, errors.Join(errs[:]...)
	}
	for _, name := range predictor.Columns(m.terms.LogPDF) {
		column, _ := m.frame.Values(name) // the model has read it
		y = append(y[:len(y):len(y)], column)
	}
	for _, column := range y {
		fit.AddRemoteness(s.Remoteness, column)
	}
	return s, errors.Join(errs[:]...)
}

// spaced returns about this many rows, of whole units that are evenly spaced.
func (m *Model) spaced(size int) (kept []int) {
	if m.Groups == nil {
		for i := range size {
			kept = append(kept, i*m.frame.count/size)
		}
		return kept
	}
	stride := max(1, min(m.frame.count/size, m.Groups.Count()/30))
	for u := 0; u < m.Groups.Count(); u += stride {
		for row := m.Groups.Starts[u]; row < m.Groups.Starts[u+1]; row++ {
			kept = append(kept, row)
		}
	}
	return kept
}

// highest returns the highest maximum that further starts lead to, given the outcome of the first climb,
// and notes the others.
func (f *Fitter) highest(ctx context.Context, y [][]float64, first *fit.Estimate, failed error) (*fit.Estimate, error) {
	failure, stopped := errors.AsType[*fit.Failure](failed)
	if failed != nil && !stopped {
		return nil, failed
	}
	origin, bar := f.start, math.Inf(-1)
	var found []*fit.Estimate
	if first != nil {
		first = new(*first) // it keeps the solver's space
		origin, found = first.Theta, append(found, first)
	} else {
		bar = failure.Value
		if err := f.guess(ctx, y, 0, false); err != nil {
			return nil, failed
		}
		origin = slices.Clone(f.start)
	}
	if len(origin) == 0 || f.bounded || f.concave(y, origin) {
		return first, failed
	}
	survey, err := f.survey(y)
	if err != nil {
		return nil, err
	}
	function, err := f.Base.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	f.others = nil
	for _, peak := range survey.Peaks(ctx, origin, first != nil) {
		f.solver = fit.Solver{}
		e, err := f.climb(ctx, function, likelihood.State{Y: y}, peak)
		if endless, ok := errors.AsType[*fit.Failure](err); ok && endless.Kind == fit.Runaway && first != nil {
			f.others = append(f.others, rival{endless.Theta, endless.Value, true})
		}
		if err == nil && e.Value > bar && !slices.ContainsFunc(found, func(k *fit.Estimate) bool { return survey.Equivalent(ctx, k.Theta, e.Theta) }) {
			found = append(found, new(*e))
		}
	}
	f.solver = fit.Solver{}
	if ctx.Err() != nil || found == nil {
		return nil, errors.Join(ctx.Err(), failed)
	}
	best := found[0]
	for _, e := range found {
		if e.Value > best.Value+1e-7 {
			best = e
		}
	}
	// A typed model may have remote maxima that nobody would take for its fit, such as beyond a pole.
	const remote = 10
	for _, e := range found {
		if e != best && !e.Degenerate() && (f.regression != nil || e == first || e.Value > best.Value-remote) {
			f.others = append(f.others, rival{e.Theta, e.Value, false})
		}
	}
	f.others = slices.DeleteFunc(f.others, func(r rival) bool { return r.endless && r.value < best.Value+1e-3 })
	slices.SortStableFunc(f.others, func(a, b rival) int { return int(math.Copysign(1, b.value-a.value)) })
	return best, nil
}

// rival is another maximum, or the end of a climb that never stopped rising.
type rival struct {
	theta   []float64
	value   float64
	endless bool
}

// Rivalry words what the last fit found besides its estimate, or returns "".
func (f *Fitter) Rivalry(e *fit.Estimate) string {
	if len(f.others) == 0 {
		return ""
	}
	values, errors := f.Estimates(e)
	other, furthest, moved, distance := f.others[0], 0, 0.0, -1.0
	for j := range f.Parameters {
		value, _ := f.Value(j, other.theta, nil)
		if d := math.Abs(value-values[j]) / errors[j]; errors[j] > 0 && d > distance {
			furthest, moved, distance = j, value, d
		}
	}
	where := fmt.Sprintf("%s is %.4g there, against %.4g", f.Parameters[furthest].Name, moved, values[furthest])
	if other.endless {
		return fmt.Sprintf("this is only a local maximum: from another start the log-likelihood rises %.3g higher and has no maximum (%s)", other.value-e.Value, where)
	}
	return fmt.Sprintf("the likelihood has at least %d maxima, and this is the highest found; the next is lower by %.3g (%s). "+
		"Parts of the data may favour different fits, which local measures cannot show", len(f.others)+1, math.Abs(e.Value-other.value), where)
}
