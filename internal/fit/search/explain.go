package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// moving returns the parameters that take a real part in a failure's direction.
func (f *Fitter) moving(failure *fit.Failure) (indices []int) {
	share := slices.Clone(failure.Direction)
	if failure.Kind != fit.Flat {
		share = f.Params.Basis.Written(share)
		for j, value := range f.Params.Basis.Written(failure.Theta) {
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

func (f *Fitter) names(indices []int) string {
	var names []string
	for _, j := range indices {
		names = append(names, f.Params.List[j].Name)
	}
	return suggest.Few(names)
}

// explain words a failure in the model's own terms.
func (f *Fitter) explain(err error) error {
	if notFinite, ok := errors.AsType[*likelihood.NotFinite](err); ok {
		return fmt.Errorf("the log-density is not finite where the fit starts: %w", notFinite)
	}
	failure, ok := errors.AsType[*fit.Failure](err)
	if !ok {
		return err
	}
	moving := f.moving(failure)
	names, dispersion := f.names(moving), slices.Equal(moving, []int{f.Start.Dispersion})
	switch {
	case dispersion && f.discrete() && failure.Theta[moving[0]] < 0:
		failure.Kind = fit.Runaway // rounding error can make the last stretch look flat
		if f.Response.Trials.Defined() {
			return fmt.Errorf("%w: the dispersion goes to 0, as the counts vary no more than a binomial's; use that family", failure)
		}
		return fmt.Errorf("%w: the dispersion goes to 0 (an infinite size), as the counts vary no more than a Poisson's; use that family", failure)
	case failure.Kind == fit.Runaway && f.Law.Ties != "":
		return fmt.Errorf("%w (a monotone likelihood): %s orders the deaths perfectly%s, so there is no finite estimate", failure, names, f.example(failure))
	case failure.Kind == fit.Runaway && f.Observation.Rule == spec.Censored && !f.Params.Unsorted && !f.Params.List[moving[0]].Variance:
		return fmt.Errorf("%w: %s picks out rows that are all censored%s, so there is no finite estimate", failure, names, f.example(failure))
	case failure.Kind == fit.Runaway && f.discrete() && !f.Params.Unsorted:
		if len(moving) > 1 && f.Params.List[moving[0]].Name == "(Intercept)" {
			names = f.names(moving[1:])
		}
		return fmt.Errorf("%w (separation): %s can predict some responses perfectly, so there is no finite estimate", failure, names)
	case failure.Kind == fit.Runaway:
		return fmt.Errorf("%w, or to the end of its range: %s", failure, names)
	case f.kinked():
		failure.Kind = fit.Stuck
		return fmt.Errorf("%w, and the log-density has a kink in %s: influence needs a likelihood that is smooth in its parameters", failure, names)
	case failure.Kind == fit.Flat:
		return fmt.Errorf("%w: the likelihood is flat in %s", failure, names)
	}
	return fmt.Errorf("%w: %s kept moving; the likelihood may have no maximum (as with an exact fit) or one on a boundary, or need a better start", failure, names)
}

func (f *Fitter) kinked() bool {
	return (f.Params.Unsorted || f.Start.Coefficients == 0 && f.Response.Levels == nil) && slices.ContainsFunc(graph.Vars(graph.Kinks(f.Unperturbed.Log)...), func(name string) bool {
		_, isParameter := predictor.ThetaIndex(name)
		return isParameter
	})
}

// example names the row whose predictor a runaway climb has taken furthest.
func (f *Fitter) example(failure *fit.Failure) string {
	moves, err := f.Evaluate(context.Background(), f.Latents.AtZero(f.Predictors[spec.Mean]), failure.Direction)
	if err != nil || predictor.FirstNotFinite(moves) >= 0 {
		return ""
	}
	row := slices.Index(moves, slices.Max(moves))
	if f.Law.Ties == "" && -slices.Min(moves) > moves[row] {
		row = slices.Index(moves, slices.Min(moves))
	}
	return ", starting with " + f.Frame.Describe(row, predictor.Columns(f.Predictors[spec.Mean]))
}
