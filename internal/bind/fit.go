package bind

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
)

// Fit finds the maximum-likelihood estimate from the model's own start. The estimate holds until the
// fitter's next use.
func (f *Fitter) Fit(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	err := f.refuseExactFit(ctx, y)
	var e *fit.Estimate
	if err == nil {
		e, err = f.search(ctx, y)
		e, err = f.highest(ctx, y, e, err)
	}
	return e, cmp.Or(f.refuseConstant(ctx, y, e), err)
}

// refuseConstant returns an error if the response never varies, and the fit failed or merely repeats it.
func (f *Fitter) refuseConstant(ctx context.Context, y [][]float64, e *fit.Estimate) error {
	lowest, highest := kernel.MinMax(y[0][:min(len(y[0]), 256)])
	if most := f.frame.made[trials]; e == nil && most != nil && slices.Equal(most, y[0]) {
		return fmt.Errorf("every trial of the response %s is a success, so there is nothing to explain", f.Responses[0].Name)
	}
	if lowest != highest || len(y[0]) == 1 || ctx.Err() != nil || slices.ContainsFunc(y[0], func(v float64) bool { return v != lowest }) {
		return nil
	}
	if e != nil && slices.ContainsFunc(append(f.Fitted(e.Theta), map[bool]float64{true: lowest, false: math.NaN()}[f.terms.Mean.Defined()]),
		func(mean float64) bool { return !(math.Abs(mean-lowest) <= 1e-9*math.Abs(lowest)) }) {
		return nil
	}
	return fmt.Errorf("the response %s is constant: it is %v in every row, so there is nothing to explain", f.Responses[0].Name, lowest)
}

// rescue looks on the boundary for the maximum that a climb did not find.
func (f *Fitter) rescue(ctx context.Context, y [][]float64, failed error) (*fit.Estimate, error) {
	if f.room().Defined() {
		if e, err := f.onBoundary(ctx, y); err == nil && f.bounded {
			return e, nil
		}
	}
	return nil, cmp.Or(ctx.Err(), failed)
}

// thinning says how sparse a sample of the rows still gives a good start.
func (m *Model) thinning() int {
	thin := min(m.frame.count/max(1000*m.Design.Q, 6000)*2, 32)
	if thin < 4 || m.Groups != nil && m.Groups.Count() < 200*thin {
		return 0
	}
	return thin
}

// search tries each start that the model offers.
func (f *Fitter) search(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	function, err := f.Base.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	state := likelihood.State{Y: y}
	f.bounded = false
	if thin := f.thinning(); thin > 0 && f.guess(ctx, y, thin, false) == nil {
		rough := fit.Problem{Function: function, State: likelihood.State{Y: y, Thin: thin}, Rows: f.frame.count / thin, MaxStep: f.maxStep, Rough: true}
		if e, err := f.roughly(ctx, rough); err == nil {
			if e, err = f.climb(ctx, function, state, slices.Clone(e.Theta)); err == nil {
				return e, nil
			}
		}
	}
	var first error
	for _, level := range [...]bool{false, true} {
		var e *fit.Estimate
		if err = f.guess(ctx, y, 0, level); err == nil {
			if e, err = f.climbTwice(ctx, function, state); err == nil {
				return e, nil
			}
		}
		if _, outside := errors.AsType[*likelihood.NotFinite](first); first == nil || outside {
			first = err
		}
		if failure, ok := errors.AsType[*fit.Failure](err); f.regression == nil || f.clustered != nil || ctx.Err() != nil || ok && failure.Kind == fit.Runaway {
			break
		}
	}
	if failure, ok := errors.AsType[*fit.Failure](first); ok && failure.Kind == fit.Runaway {
		return nil, f.explain(first)
	}
	return f.rescue(ctx, y, f.explain(first))
}

// Replicate fits a response that was drawn at an estimate. That is a better start than the user's own,
// though not than a regression's. Only if the data had several maxima are others sought here too.
func (f *Fitter) Replicate(ctx context.Context, y [][]float64, drawnAt *fit.Estimate, several bool) (*fit.Estimate, error) {
	if several {
		e, err := f.Replicate(ctx, y, drawnAt, false)
		return f.highest(ctx, y, e, err)
	}
	if f.regression == nil || f.clustered != nil && len(drawnAt.Held()) == 0 {
		function, err := f.Base.Function(likelihood.Request{Theta: true})
		if err != nil {
			return nil, err
		}
		if e, err := f.climb(ctx, function, likelihood.State{Y: y}, drawnAt.Theta); err == nil {
			return e, nil
		}
	}
	return f.search(ctx, y)
}

// From climbs any criterion of this model from a nearby estimate.
func (f *Fitter) From(ctx context.Context, function likelihood.Function, state likelihood.State, near *fit.Estimate) (*fit.Estimate, error) {
	// A variance that was on its boundary may leave it, and zero is a stationary point, so it is lifted.
	start := slices.Clone(near.Theta)
	for _, j := range near.Held() {
		if f.Parameters[j].unbound != nil {
			start[j] = math.Copysign(min(math.Abs(start[j]), 3), start[j])
		} else {
			start[j] = 0.1 * math.Sqrt(f.varianceScale(near.Theta))
		}
	}
	e, err := f.climb(ctx, function, state, start)
	return e, f.explain(err)
}

// climb maximises, and for clusters goes on with any variance that reaches its boundary held there.
func (f *Fitter) climb(ctx context.Context, function likelihood.Function, state likelihood.State, start []float64) (*fit.Estimate, error) {
	var held []int
	for {
		e, err := f.solver.Maximize(ctx, fit.Problem{Function: function, State: state, Rows: f.frame.count, Held: held, MaxStep: f.maxStep}, start)
		failure, failed := errors.AsType[*fit.Failure](err)
		if f.clustered == nil || err != nil && !failed {
			return e, err
		}
		start = slices.Clone(f.solver.Theta)
		now := slices.Clone(held)
		if failed && failure.Kind == fit.Runaway {
			for _, j := range f.moving(failure) {
				if p := f.Parameters[j]; p.Variance && p.ends[int(math.Copysign(0.5, failure.Direction[j])+0.5)] {
					now = append(now, j)
				}
			}
		}
		for _, b := range f.clustered.blocks {
			now = append(now, b.settle(start, 1e-9*f.varianceScale(start))...)
		}
		if slices.Sort(now); len(slices.Compact(now)) == len(held) {
			return e, err
		}
		held = slices.Compact(now)
	}
}

// varianceScale is the scale against which a random effect's variance may be negligible.
func (f *Fitter) varianceScale(theta []float64) float64 {
	if sigma := f.clustered.sigma; sigma >= 0 {
		return math.Exp(2 * theta[sigma])
	}
	size := 0.0
	for _, b := range f.clustered.blocks {
		entries := theta[b.first : b.param(b.k-1, b.k-1)+1]
		size += dense.Dot(entries, entries)
	}
	return max(f.spread, size)
}

// Supply takes an estimate that was made elsewhere.
func (f *Fitter) Supply(ctx context.Context, y [][]float64, estimates map[string]float64) (*fit.Estimate, error) {
	reported := slices.Repeat([]float64{math.NaN()}, len(f.Parameters))
	for name, value := range estimates {
		j, err := f.Lookup(name)
		if err != nil {
			return nil, err
		}
		reported[j] = value
	}
	theta := make([]float64, len(reported))
	for j, p := range f.Parameters {
		if !dense.Finite(reported[j]) {
			return nil, fmt.Errorf("no finite estimate is supplied for %q", p.Name)
		}
		if p.unbound != nil {
			if theta[j] = p.unbound(reported[j]); !dense.Finite(theta[j]) {
				return nil, fmt.Errorf("the estimate %v of %q is outside its range", reported[j], p.Name)
			}
		}
	}
	var held []int
	for _, b := range cmp.Or(f.clustered, new(clustered)).blocks {
		zero, err := b.supply(theta, reported)
		if held = append(held, zero...); err != nil {
			return nil, err
		}
	}
	function, err := f.Base.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	e, err := f.solver.At(ctx, fit.Problem{Function: function, State: likelihood.State{Y: y}, Held: held}, f.Design.Basis.Working(theta))
	if failure, ok := errors.AsType[*fit.Failure](err); ok {
		return nil, fmt.Errorf("the supplied estimates are not a maximum: the likelihood is flat or curves upward in %s", f.names(f.moving(failure)))
	} else if outside, ok := errors.AsType[*likelihood.NotFinite](err); ok {
		return nil, fmt.Errorf("the log-density is not finite at the supplied estimates: %w", outside)
	}
	return e, err
}
