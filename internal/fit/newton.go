// Package fit maximises a criterion by Newton's method with safeguards.
//
// Every test is made in the metric of the criterion's own curvature, so the units of the parameters
// do not matter.
package fit

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// Problem is a criterion to maximise in θ.
type Problem struct {
	Function likelihood.Function
	State    likelihood.State // all but Theta
	Rows     int              // of the data, in proportion to which the tolerances grow
	Held     []int            // parameters that keep their starting values
	MaxStep  []float64        // the longest step in each parameter; 0 or nil for any
	// Rough stops within a small part of a standard error of the maximum.
	Rough  bool
	Budget int // the most iterations, if not the usual
	// Signed lists parameters that a step may bring nearer to zero, but not across it.
	Signed []int
	// Thin, if above 1, says how sparse a sample of the units is still like the whole. Third derivatives
	// are taken from it, which saves a step.
	Thin int
}

// Solver finds maxima, reusing its memory from one to the next. The zero value is ready to use.
type Solver struct {
	Estimate
	problem     Problem
	trial       likelihood.Expansion
	step, ahead []float64
	sampled     [2]likelihood.Expansion
	drift       drift
	// Winding reports whether the last climb met a curvature that was not that of a maximum, so that
	// another route might end higher.
	Winding bool
	// Passes counts the evaluations of criteria, over all climbs.
	Passes int
}

const (
	mostIterations = 400
	mostShrinks    = 60
	manyRows       = 1 << 15
	// Rounding error can keep the decrement from its target. Below coarsest, a fit that has not gained
	// for this many steps is over; the caller can judge it by its decrement.
	coarsest, patience = 1e-6, 6
)

// Maximize climbs from start. The estimate holds until the solver's next use. The error is a *Failure
// if there is no maximum to be found, and a *likelihood.NotFinite if the start is not valid.
func (s *Solver) Maximize(ctx context.Context, problem Problem, start []float64) (*Estimate, error) {
	if err := s.begin(ctx, problem, start); err != nil {
		return nil, err
	}
	// The decrement over the rows is the squared error of θ on the scale of one row's information.
	rows := float64(problem.Rows)
	target, noise := 1e-22*rows, 1e-13*rows
	switch {
	case problem.Rough:
		target = 1e-2
	case problem.Rows >= manyRows:
		target = 1e-16 * rows
	}
	least, idle := math.Inf(1), 0
	for range cmp.Or(problem.Budget, mostIterations) {
		definite := s.direction()
		s.Winding = s.Winding || !definite
		s.drift.observe(s.step, s.Decrement, definite)
		idle++
		if s.Decrement < least/2 || s.Decrement > coarsest {
			least, idle = s.Decrement, 0
		}
		switch stalled := idle > 0 && s.Decrement < noise || idle > patience; {
		case s.drift.endless(s.Decrement) || idle > patience && (s.drift.seen() || !definite):
			return nil, s.failure()
		case definite && (s.Decrement <= target || stalled && !s.drift.seen()):
			for j, step := range s.step {
				s.Theta[j] += step
			}
			s.Value += s.Decrement / 2
			return &s.Estimate, nil
		case !definite && s.Decrement <= target:
			return nil, s.failure()
		}
		if definite && problem.Thin > 1 && s.Decrement < 1e-2*rows && s.Decrement > 1e-9*rows {
			s.bend(ctx)
		}
		if moved, err := s.search(ctx); err != nil {
			return nil, err
		} else if !moved {
			break
		}
	}
	return nil, s.failure()
}

// At takes θ as it is given, and returns a *Failure if the curvature there is not that of a maximum.
func (s *Solver) At(ctx context.Context, problem Problem, theta []float64) (*Estimate, error) {
	if err := s.begin(ctx, problem, theta); err != nil {
		return nil, err
	}
	if !s.direction() {
		return nil, &Failure{Kind: Flat, Direction: s.flattest()}
	}
	return &s.Estimate, nil
}

func (s *Solver) begin(ctx context.Context, problem Problem, start []float64) error {
	q := len(start)
	s.problem, s.held, s.inverse = problem, problem.Held, s.inverse[:0]
	s.Theta, s.step, s.ahead = append(s.Theta[:0], start...), dense.Resize(s.step, q), dense.Resize(s.ahead, q)
	s.drift.reset()
	s.Winding = false
	return s.evaluate(ctx, s.Theta, &s.Expansion)
}

func (s *Solver) evaluate(ctx context.Context, theta []float64, into *likelihood.Expansion) error {
	s.problem.State.Theta = theta
	s.Passes++
	err := s.problem.Function.Expand(ctx, &s.problem.State, into)
	if err == nil && !(dense.Finite(into.Value) && dense.Finite(into.Theta...) && dense.Finite(into.ThetaTheta...)) {
		return &likelihood.NotFinite{Cause: "the derivatives of the log-likelihood are not finite"}
	}
	return err
}

// direction sets Newton's step A⁻¹·score and the decrement scoreᵀA⁻¹score, and reports whether the information
// A is positive definite. If it is not, a multiple of its diagonal is added until it is, as Marquardt does.
func (s *Solver) direction() bool {
	definite := s.factorize(0)
	if !definite {
		ridge := 1e-6
		for ridge < 1e300 && !s.factorize(ridge) {
			ridge *= 4
		}
		s.factorize(2 * ridge) // stays clear of singularity
	}
	copy(s.step, s.Expansion.Theta)
	s.Solve(s.step)
	s.Decrement = dense.Dot(s.step, s.Expansion.Theta)
	return definite
}

// search shortens the step until it gains a part of what its slope promises (Armijo's condition,
// gain ≥ 10⁻⁴ × length × decrement), and reports whether it did.
func (s *Solver) search(ctx context.Context) (bool, error) {
	length := 1.0
	for j, maxStep := range s.problem.MaxStep {
		if maxStep > 0 {
			length = min(length, maxStep/math.Abs(s.step[j]))
		}
	}
	// A gain below the rounding error of the criterion cannot be seen, so such a step is trusted.
	slack := 1e-11*(math.Abs(s.Value)+float64(s.problem.Rows)) + s.Noise
	if s.Decrement < 1e-5 {
		slack = max(slack, 1e-5)
	}
	for range mostShrinks {
		for j, step := range s.step {
			s.ahead[j] = s.Theta[j] + length*step
		}
		hoped := length * s.Decrement
		for _, j := range s.problem.Signed {
			if nearest := s.Theta[j] / 4; s.ahead[j]/nearest < 1 {
				hoped, s.ahead[j] = hoped+(nearest-s.ahead[j])*s.Expansion.Theta[j], nearest
			}
		}
		if hoped <= 0 && len(s.problem.Signed) > 0 {
			length /= 4
			continue
		}
		err := s.evaluate(ctx, s.ahead, &s.trial)
		if err != nil {
			if _, infeasible := errors.AsType[*likelihood.NotFinite](err); !infeasible {
				return false, err
			}
			length /= 4
			continue
		}
		gain := s.trial.Value - s.Value
		if gain >= 1e-4*hoped-slack {
			if gain < slack && length < 1e-6 && s.Decrement > 1e-3 {
				break // against a wall, where each further search would be as long and as fruitless
			}
			s.Expansion, s.trial, s.Theta, s.ahead = s.trial, s.Expansion, s.ahead, s.Theta
			return true, nil
		}
		length *= min(max(hoped/(2*(hoped-gain)), 0.1), 0.5) // the top of the parabola
	}
	return false, nil
}
