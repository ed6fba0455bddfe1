package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/model"
)

// room returns the distance of a discrete response's mean from the ends of its range, as their product.
// That is μ(1 − μ) for a probability, and μ for a count without a bound.
func (f *Fitter) room() expr.Expr {
	if f.Start.Link == nil || !f.discrete() || f.Unperturbed.Dependence != assemble.Independent || f.Observation.Rule != spec.Whole {
		return expr.Expr{}
	}
	mean := f.At(f.Law.Mu, nil)
	if f.Response.Parts[0].Support == model.Binary || f.Response.Trials.Defined() {
		return mean.Mul(expr.Const(1).Sub(mean))
	}
	return mean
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

// onBoundary finds a maximum at which some mean is at an end of its range, as a link such as the log for a
// probability allows. It maximises L + ε Σ log(room) as ε falls. The barrier's curvature stays in the
// estimate, so those means are held where they are, as a constraint would hold them.
func (f *Fitter) onBoundary(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	barrier := f.Unperturbed.Log.Add(expr.Var(predictor.Shared(0)).Mul(expr.Log(f.room())))
	row := f.RowSpec(barrier)
	row.Omegas.Shared = []float64{0}
	function, err := f.Penalized(rows.New(row)).Function(likelihood.Request{Theta: true, AtOmega: true})
	if err != nil {
		return nil, err
	}
	if err := f.guess(ctx, y, 0, true); err != nil {
		return nil, err
	}
	var e *fit.Estimate
	theta, moved := slices.Clone(f.start), make([]float64, len(f.start))
	for epsilon := 0.1; epsilon > 5e-9; epsilon /= 10 {
		if e, err = f.climb(ctx, function, likelihood.State{Y: y, Omega: []float64{epsilon}}, theta); err != nil {
			return nil, err
		}
		kernel.Sub(moved, e.Theta, theta)
		theta = slices.Clone(e.Theta)
	}
	if kernel.MaxAbs(moved) > 1e-3*kernel.MaxAbs(theta)+1e-6 {
		return nil, errors.New("the estimate does not settle") // separation
	}
	plain, err := f.score()
	if err != nil {
		return nil, err
	}
	var at likelihood.Expansion
	if err := plain.Expand(ctx, &likelihood.State{Theta: theta, Y: y}, &at); err != nil {
		return nil, err
	}
	e.Restate(&at)
	f.bounded = e.Decrement > 1e-12
	return e, nil
}

// Boundary names the mean that the last fit left at an end of its range, or returns "".
func (f *Fitter) Boundary(ctx context.Context, e *fit.Estimate) string {
	if !f.bounded {
		return ""
	}
	room, _ := f.Evaluate(ctx, f.room(), e.Theta) // the fit has evaluated it
	means, _ := f.Evaluate(ctx, f.At(f.Law.Mu, nil), e.Theta)
	row := slices.Index(room, slices.Min(room))
	return fmt.Sprintf("the fit is on the boundary: the fitted mean is %g in %s, and is held there, so standard errors and measures are only "+
		"a rough guide; the family's own link has no boundary", math.Abs(math.Round(means[row])), f.Frame.Describe(row, nil))
}
