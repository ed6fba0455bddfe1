package overturn

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	fitting "github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// worker is the memory of one goroutine.
type worker struct {
	fitter  *fitting.Fitter
	weights []float64 // ones, between uses
}

func (s *search) worker(index int) *worker {
	for len(s.workers) <= index {
		s.workers = append(s.workers, &worker{fitting.New(s.Model), slices.Repeat([]float64{1}, s.Units.Count)})
	}
	return s.workers[index]
}

func (w *worker) weigh(units []int, weight float64) {
	for _, unit := range units {
		w.weights[unit] = weight
	}
}

// job is a set to remove, and a refit to start from.
type job struct {
	units []int
	from  *Refit
}

// refit does the jobs on all cores, and records them in their order. It returns nil if ctx is done.
func (s *search) refit(ctx context.Context, jobs ...job) []*Refit {
	refits := make([]*Refit, len(jobs))
	s.worker(max(parallel.Workers(len(jobs))-1, 0))
	err := parallel.Run(ctx, len(jobs), func(worker, k int) error {
		refits[k] = s.without(ctx, s.workers[worker], jobs[k].units, jobs[k].from.estimate)
		return ctx.Err()
	})
	if err != nil {
		return nil
	}
	for _, r := range refits {
		s.record(r)
	}
	return refits
}

func (s *search) without(ctx context.Context, w *worker, units []int, near *fit.Estimate) *Refit {
	if s.byDeletion {
		return s.delete(ctx, units, near)
	}
	before := w.fitter.Passes()
	w.weigh(units, 0)
	e, err := w.fitter.From(ctx, s.score, likelihood.State{Y: s.Y, Omega: w.weights}, near)
	w.weigh(units, 1)
	// A row of weight zero still has to have a finite density, which can stop a climb that would succeed without it.
	if failure, ok := errors.AsType[*fit.Failure](err); err != nil && (!ok || failure.Kind == fit.Stuck) {
		return s.delete(ctx, units, near)
	}
	r := s.measure(ctx, units, e, err)
	r.passes = w.fitter.Passes() - before
	return r
}

func (s *search) delete(ctx context.Context, units []int, near *fit.Estimate) *Refit {
	fitter := fitting.New(s.Model)
	fitter.Several = s.Several
	e, err := fitter.Without(ctx, s.Y, near, s.Units.Without(units))
	return s.measure(ctx, units, e, err)
}

// measure takes the quantity and its standard error, √(∇ᵀA⁻¹∇) by the delta method, from a fit or its failure.
func (s *search) measure(ctx context.Context, units []int, e *fit.Estimate, failure error) *Refit {
	if failure != nil {
		return &Refit{Units: units, Failure: failure}
	}
	value, gradient, err := s.quantity(ctx, e.Theta, e.Held())
	if err != nil || !dense.Finite(value) || !dense.Finite(gradient...) {
		return &Refit{Units: units, Failure: errors.New("it is not finite")}
	}
	move := slices.Clone(gradient)
	e.Solve(move)
	se := math.Sqrt(dense.Dot(move, gradient))
	if !(se > 0) || !dense.Finite(se) {
		return &Refit{Units: units, Failure: errors.New("it has no standard error, being constant or on the boundary of its range")}
	}
	return &Refit{Units: units, Value: value, SE: se, estimate: detached(e)}
}

// detached copies an estimate out of its solver's memory.
func detached(e *fit.Estimate) *fit.Estimate {
	information := make([]float64, len(e.ThetaTheta))
	for i, v := range e.ThetaTheta {
		information[i] = -v
	}
	copied, _ := e.WithInformation(information) // it is definite, as e is a maximum
	copied.Theta = slices.Clone(e.Theta)
	return copied
}
