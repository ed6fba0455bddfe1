package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// climb maximises, and goes on with any parameter that reaches a boundary of the model held there.
func (f *Fitter) climb(ctx context.Context, function likelihood.Function, state likelihood.State, start []float64) (*fit.Estimate, error) {
	var held []int
	for {
		problem := fit.Problem{Function: function, State: state, Rows: f.Frame.Rows(), Held: held, MaxStep: f.maxStep}
		if thin := f.thinning(); thin >= 8 { // a larger sample would cost as much as the step that it saves
			problem.Thin = thin
		}
		e, err := f.solver.Maximize(ctx, problem, start)
		failure, failed := errors.AsType[*fit.Failure](err)
		if err != nil && !failed || err == nil && f.Params.Blocks == nil {
			return e, err
		}
		start = slices.Clone(f.solver.Theta)
		now := slices.Clone(held)
		if failed {
			now = append(now, f.atLimits(ctx, failure)...)
		}
		for _, b := range f.Params.Blocks {
			now = append(now, b.Settle(start, 1e-9*f.varianceScale(start))...)
		}
		slices.Sort(now)
		now = slices.Compact(now)
		if len(now) == len(held) {
			return e, err
		}
		held = now
	}
}

// atLimits returns the parameters that a failed climb has taken as far as makes a difference.
func (f *Fitter) atLimits(ctx context.Context, failure *fit.Failure) (held []int) {
	if f.Start.Zero != nil {
		// Once every share of extra zeros is 0 or 1, none of their coefficients has any information.
		zeta := f.Latents.AtZero(f.Predictors[spec.Zero])
		spread, err := f.Evaluate(ctx, expr.Call(op.Logistic, zeta).Mul(expr.Call(op.Logistic, zeta.Neg())), failure.Theta)
		if err == nil && kernel.Sum(spread) < 1e-4 {
			return f.Start.Zero
		}
	}
	if failure.Kind != fit.Runaway {
		return nil
	}
	for _, j := range f.moving(failure) {
		end := 0
		if failure.Direction[j] > 0 {
			end = 1
		}
		if f.Params.List[j].Holdable[end] {
			held = append(held, j)
		}
	}
	return held
}

// lifted returns an estimate with what was held moved off its boundary, which it may now leave. A variance
// of zero is a stationary point, from which Newton's method would not move.
func (f *Fitter) lifted(near *fit.Estimate) []float64 {
	start := slices.Clone(near.Theta)
	for _, j := range near.Held() {
		if f.Params.List[j].Unbound != nil {
			start[j] = math.Copysign(min(math.Abs(start[j]), 3), start[j])
		} else {
			start[j] = 0.1 * math.Sqrt(f.varianceScale(near.Theta))
		}
	}
	return start
}

// varianceScale is the scale against which a random effect's variance may be negligible.
func (f *Fitter) varianceScale(theta []float64) float64 {
	size, typical := 0.0, f.spread
	for _, b := range f.Params.Blocks {
		entries := theta[b.First : b.Param(b.K-1, b.K-1)+1]
		size += dense.Dot(entries, entries)
	}
	switch start := f.Params.List[f.Params.Blocks[0].First].Start; {
	case start != 0: // an effect on a parameter of a nonlinear mean, in that parameter's units
		typical = start * start
	case f.Start.Root:
		return math.Exp(2 * theta[f.Start.Dispersion])
	case f.discrete() || typical == 0 && size == 0:
		typical = 1
	}
	return max(typical, size)
}

func (f *Fitter) discrete() bool {
	support := f.Response.Parts[0].Support
	return support == model.Count || support == model.Binary
}
