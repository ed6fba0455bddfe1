package bind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/dense"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/graph"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/space"
	"github.com/autoinfl/autoinfl/model"
)

// Fit finds the maximum-likelihood estimate from the model's own start. The estimate holds until the
// fitter's next use.
func (f *Fitter) Fit(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	if err := f.refuseExactFit(ctx, y); err != nil {
		return nil, err
	}
	return f.Refit(ctx, y)
}

// thinning says how sparse a sample of the rows still gives a good start.
func (m *Model) thinning() int {
	thin := min(m.frame.count/max(1000*m.Space.Q, 6000)*2, 32)
	if thin < 4 || m.Groups != nil && m.Groups.Count() < 200*thin {
		return 0
	}
	return thin
}

// Refit is Fit for a response that the model itself made, which is never fitted exactly.
func (f *Fitter) Refit(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	function, err := f.Base.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	state := likelihood.State{Y: y}
	if thin := f.thinning(); thin > 0 && f.guess(ctx, y, thin, false) == nil {
		rough := fit.Problem{Function: function, State: likelihood.State{Y: y, Thin: thin}, Rows: f.frame.count / thin, Reach: f.reach, Rough: true}
		if e, err := f.solver.Maximize(ctx, rough, f.start); err == nil {
			if e, err = f.climb(ctx, function, state, slices.Clone(e.Theta)); err == nil {
				return e, nil
			}
		}
	}
	var first error
	for _, level := range [...]bool{false, true} {
		var e *fit.Estimate
		if err = f.guess(ctx, y, 0, level); err == nil {
			if e, err = f.climb(ctx, function, state, f.start); err == nil {
				return e, nil
			}
		}
		if _, outside := errors.AsType[*likelihood.Outside](first); first == nil || outside {
			first = err
		}
		if failure, ok := errors.AsType[*fit.Failure](err); f.regression == nil || f.clustered != nil || ctx.Err() != nil || ok && failure.Kind == fit.Runaway {
			break
		}
	}
	return nil, f.explain(first)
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
		e, err := f.solver.Maximize(ctx, fit.Problem{Function: function, State: state, Rows: f.frame.count, Held: held, Reach: f.reach}, start)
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
	e, err := f.solver.At(ctx, fit.Problem{Function: function, State: likelihood.State{Y: y}, Held: held}, f.Space.Basis.Working(theta))
	if failure, ok := errors.AsType[*fit.Failure](err); ok {
		return nil, fmt.Errorf("the supplied estimates are not a maximum: the likelihood is flat or curves upward in %s", f.names(f.moving(failure)))
	} else if outside, ok := errors.AsType[*likelihood.Outside](err); ok {
		return nil, fmt.Errorf("the log-density is not finite at the supplied estimates: %w", outside)
	}
	return e, err
}

// moving returns the parameters that take a real part in a failure's direction.
func (m *Model) moving(failure *fit.Failure) (indices []int) {
	share := slices.Clone(failure.Direction)
	if failure.Kind != fit.Flat {
		share = m.Space.Basis.Written(share)
		for j, value := range m.Space.Basis.Written(failure.Theta) {
			share[j] /= max(math.Abs(value), math.Abs(share[j]), 1e-300)
		}
	}
	largest := 0.0
	for _, s := range share {
		largest = max(largest, math.Abs(s))
	}
	for j, s := range share {
		if !(math.Abs(s) < 0.1*largest) {
			indices = append(indices, j)
		}
	}
	return indices
}

func (m *Model) names(indices []int) string {
	var names []string
	for _, j := range indices {
		names = append(names, m.Parameters[j].Name)
	}
	return list(names)
}

// explain words a failure in the model's own terms.
func (m *Model) explain(err error) error {
	if outside, ok := errors.AsType[*likelihood.Outside](err); ok {
		return fmt.Errorf("the log-density is not finite where the fit starts: %w", outside)
	}
	failure, ok := errors.AsType[*fit.Failure](err)
	if !ok {
		return err
	}
	moving := m.moving(failure)
	names, dispersion := m.names(moving), m.regression != nil && slices.Equal(moving, []int{m.regression.dispersion})
	switch support := m.terms.Support; {
	case dispersion && support == model.Count && failure.Theta[moving[0]] < 0:
		failure.Kind = fit.Runaway // rounding error can make the last stretch look flat
		return fmt.Errorf("%w: the dispersion goes to 0 (an infinite size), as the counts vary no more than a Poisson's; use that family", failure)
	case failure.Kind == fit.Runaway && (support == model.Binary || support == model.Count) && m.regression != nil:
		if len(moving) > 1 && m.Parameters[moving[0]].Name == "(Intercept)" {
			names = m.names(moving[1:])
		}
		return fmt.Errorf("%w (separation): %s can predict some responses perfectly, so there is no finite estimate", failure, names)
	case failure.Kind == fit.Runaway:
		return fmt.Errorf("%w, or to the end of its range: %s", failure, names)
	case m.kinked():
		failure.Kind = fit.Stuck
		return fmt.Errorf("%w, and the log-density has a kink in %s: influence needs a likelihood that is smooth in its parameters", failure, names)
	case failure.Kind == fit.Flat:
		return fmt.Errorf("%w: the likelihood is flat in %s", failure, names)
	}
	return fmt.Errorf("%w: %s kept moving; the likelihood may have no maximum (as with an exact fit) or one on a boundary, or need a better start", failure, names)
}

func (m *Model) kinked() bool {
	return m.density != nil && slices.ContainsFunc(graph.Vars(graph.Kinks(m.terms.LogPDF)...), func(name string) bool {
		_, isParameter := space.ThetaIndex(name)
		return isParameter
	})
}
