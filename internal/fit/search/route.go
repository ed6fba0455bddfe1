package search

import (
	"context"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// From a poor start a long step can cross a pole, as when a shape or a half-saturation turns negative,
// and end at a lesser maximum or at none. So where the climb was not plain, it is made again with each
// of the user's parameters keeping the sign of its start for as long as that helps.

// signed returns the parameters whose start has a sign that the user chose.
func (f *Fitter) signed() (indices []int) {
	for j, p := range f.Params.List {
		if p.Start != 0 && p.Value.Name() != "" && !slices.Contains(f.Start.Zero, j) && f.Response.Levels == nil && !f.Params.Basis.Mixes(j) {
			indices = append(indices, j)
		}
	}
	return indices
}

// better returns the higher of two climbs: from the start, and from the end of a cautious approach.
func (f *Fitter) better(ctx context.Context, problem fit.Problem, climb func(start []float64) (*fit.Estimate, error)) (*fit.Estimate, error) {
	e, err := climb(f.start)
	if err == nil && !f.solver.Winding || ctx.Err() != nil {
		return e, err
	}
	problem.Signed, problem.Rough = f.signed(), true
	if problem.Signed == nil {
		return e, err
	}
	problem.Budget = 100 // a wrong sign would use up any number
	if err == nil {
		e = new(*e) // it keeps the solver's memory
	}
	f.solver = fit.Solver{}
	_, _ = f.solver.Maximize(ctx, problem, f.start) // it need not arrive, as the signs may be wrong
	if other, failed := climb(slices.Clone(f.solver.Theta)); failed == nil && (err != nil || other.Value > e.Value+1e-3) {
		return other, nil
	}
	return e, err
}

func (f *Fitter) roughly(ctx context.Context, problem fit.Problem) (*fit.Estimate, error) {
	return f.better(ctx, problem, func(start []float64) (*fit.Estimate, error) { return f.solver.Maximize(ctx, problem, start) })
}

func (f *Fitter) climbTwice(ctx context.Context, function likelihood.Function, state likelihood.State) (*fit.Estimate, error) {
	problem := fit.Problem{Function: function, State: state, Rows: f.Frame.Rows(), MaxStep: f.maxStep}
	return f.better(ctx, problem, func(start []float64) (*fit.Estimate, error) { return f.climb(ctx, function, state, start) })
}
