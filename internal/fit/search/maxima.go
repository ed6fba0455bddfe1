package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/schemes"
)

// Up to allRows, other maxima are sought on all the data; beyond, on a sample.
const allRows, sampledRows = 2000, 500

// unimodal reports whether a search for other maxima would be wasted.
func (f *Fitter) unimodal(y [][]float64, theta []float64) bool {
	switch dependence := f.Unperturbed.Dependence; {
	case dependence == assemble.RiskSets, dependence == assemble.Crossed: // neither has units to take a sample of
		return true
	case dependence == assemble.Normal:
		return f.Start.Plain && f.Frame.Rows() > allRows
	case f.Response.Levels != nil:
		return f.concave([]float64{0, float64(len(f.Response.Levels) / 2)}, -5, 5, theta)
	case !f.Start.Plain:
		return false
	}
	lowest, highest := kernel.MinMax(y[0])
	if f.Response.Trials.Defined() {
		lowest, highest = 0, 1
	}
	from, to := -5.0, 5.0
	if link := f.Start.Link; link != nil && dense.Finite(link(lowest), link(highest)) {
		from, to = link(lowest), link(highest)
	}
	return f.concave([]float64{lowest, highest}, from, to, theta)
}

// concave reports whether the log-density is concave in η at some responses, over a range of η and beyond.
// The likelihood has one maximum then, as a generalised linear model has.
func (f *Fitter) concave(responses []float64, from, to float64, theta []float64) bool {
	eta := spec.Slot(cmp.Or(f.Law.Main, spec.Mean)).Name()
	curvature, at := f.Curvature(eta), map[string]float64{}
	constant := !graph.Uses([]string{eta, predictor.Response(0)}, curvature)
	for _, name := range f.Law.LogPDF.Vars() {
		at[name] = 1 // trials, and the other levels' predictors
		if j, ok := predictor.ThetaIndex(name); ok {
			at[name] = theta[j]
		}
	}
	if phi := f.Predictors[spec.Dispersion]; phi.Defined() && len(predictor.Columns(phi)) == 0 {
		at[spec.Slot(spec.Dispersion).Name()] = f.Params.Eval(phi, theta)
	}
	for _, response := range responses {
		for step := -8.0; step <= 16; step++ {
			at[predictor.Response(0)], at[eta] = response, from+step*(to-from)/8
			if value, _ := curvature.Eval(at); value > 1e-12 {
				if log, _ := f.Law.LogPDF.Eval(at); !math.IsNaN(log) {
					return false
				}
			} else if constant {
				return true
			}
		}
	}
	return true
}

// survey prepares the search for other maxima, on all the units or on evenly spaced ones.
func (f *Fitter) survey(y [][]float64) (s fit.Survey, err error) {
	m, q := f.Model, f.Design.Q
	subsets := 30
	if size := max(sampledRows, 20*q); m.Frame.Rows() > max(allRows, 2*size) {
		kept := f.spaced(size)
		if m, err = m.Subset(kept); err != nil {
			return s, err
		}
		y, subsets = spec.PickAll(y, kept), 7
	}
	if m.Observation.Rule != spec.Whole {
		subsets = 7 // tails cost far more than densities
	}
	n := m.Frame.Rows()
	s.Problem = fit.Problem{State: likelihood.State{Y: y}, Rows: n, MaxStep: f.maxStep}
	s.Subsets = min(subsets, 2+200_000_000/(n*q*q+q*q*q+1))
	for j := f.Start.Coefficients; j < q && len(s.Displaced) < s.Subsets; j++ {
		s.Displaced = append(s.Displaced, j)
	}
	weighted, err := perturb.Apply(m, schemes.CaseWeight(), perturb.Options{Design: perturb.FixedDesign})
	if err != nil {
		return s, err
	}
	var errs [2]error
	s.Function, errs[0] = m.Base.Function(likelihood.Request{Theta: true})
	s.Weighted, errs[1] = weighted.Function(likelihood.Request{Theta: true, AtOmega: true})
	s.Remoteness = make([]float64, weighted.Units.Count)
	if m.Unperturbed.Dependence != assemble.Independent || !m.Unperturbed.Seen.Defined() {
		s.Subsets = 0 // a normal law has no lesser maximum that outlying clusters hold, and integrals are dear
		if m.Unperturbed.Dependence == assemble.Integrated && len(m.Latents.Values) > 1 {
			s.Displaced = s.Displaced[:min(len(s.Displaced), 1)]
		}
		return s, errors.Join(errs[:]...)
	}
	for _, name := range predictor.Columns(m.Unperturbed.Log) {
		column, _ := m.Frame.Values(name) // the model has read it
		y = append(slices.Clip(y), column)
	}
	for _, column := range y {
		fit.AddRemoteness(s.Remoteness, column)
	}
	return s, errors.Join(errs[:]...)
}

// spaced returns about this many rows, of whole units that are evenly spaced.
func (f *Fitter) spaced(size int) (kept []int) {
	if f.Frame.Groups == nil {
		for i := range size {
			kept = append(kept, i*f.Frame.Rows()/size)
		}
		return kept
	}
	stride := max(1, min(f.Frame.Rows()/size, f.Frame.Groups.Count()/30))
	for u := 0; u < f.Frame.Groups.Count(); u += stride {
		for row := f.Frame.Groups.Starts[u]; row < f.Frame.Groups.Starts[u+1]; row++ {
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
	var origin []float64
	bar := math.Inf(-1)
	var found []*fit.Estimate
	if first != nil {
		first = new(*first) // it keeps the solver's memory
		origin, found = first.Theta, append(found, first)
	} else {
		bar = failure.Value
		if err := f.guess(ctx, y, 0, false); err != nil {
			return nil, failed
		}
		origin = slices.Clone(f.start)
	}
	if len(origin) == 0 || f.bounded || f.unimodal(y, origin) {
		return first, failed
	}
	survey, err := f.survey(y)
	if err != nil {
		return nil, err
	}
	function, err := f.score()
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
		if e != best && !e.Degenerate() && (!f.Params.Unsorted && f.Start.Coefficients > 0 || e == first || e.Value > best.Value-remote) {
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
	values, standardErrors := f.Params.Estimates(e)
	other, furthest, moved, distance := f.others[0], 0, 0.0, -1.0
	for j := range f.Params.List {
		value, _ := f.Params.Value(j, other.theta, nil)
		if d := math.Abs(value-values[j]) / standardErrors[j]; standardErrors[j] > 0 && d > distance {
			furthest, moved, distance = j, value, d
		}
	}
	where := fmt.Sprintf("%s is %.4g there, against %.4g", f.Params.List[furthest].Name, moved, values[furthest])
	if other.endless {
		return fmt.Sprintf("this is only a local maximum: from another start the log-likelihood rises %.3g higher and has no maximum (%s)", other.value-e.Value, where)
	}
	return fmt.Sprintf("the likelihood has at least %d maxima, and this is the highest found; the next is lower by %.3g (%s). "+
		"Parts of the data may favour different fits, which local measures cannot show", len(f.others)+1, math.Abs(e.Value-other.value), where)
}
