package influence

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Displacement is Cook's likelihood displacement, LD(ω) = 2{L(θ̂) − L(θ̂(ω))}.
type Displacement struct {
	// Interest gives the parameters of interest with their gradients. It is nil for all.
	Interest func(theta []float64, held []int) (values []float64, gradients [][]float64)
	Expected bool // A is the expected information, not the observed
}

// Derivatives implements [Objective]: ∇f = 0 and H = 2ΔA⁻¹Δᵀ.
func (d Displacement) Derivatives(ctx context.Context, at Point, _ bool) (*Derivatives, error) {
	room, err := at.delta(ctx)
	if err != nil {
		return nil, err
	}
	e := at.Estimate
	if d.Expected {
		information, err := at.Model.Information(ctx, &likelihood.State{Theta: e.Theta}, at.Use)
		if err != nil {
			return nil, err
		}
		var definite bool
		e, definite = e.WithInformation(information)
		if !definite {
			return nil, errors.New("the expected information is singular")
		}
	}
	q := len(e.Theta)
	core := dense.Resize(room.derivatives.Core, q*q)
	if d.Interest == nil {
		kernel.MulScalar(core, e.Covariance(), 2)
	} else {
		// Profiling out the rest leaves A⁻¹K(KᵀA⁻¹K)⁻¹KᵀA⁻¹, for the gradients K of those of interest.
		_, gradients := d.Interest(e.Theta, e.Held())
		moves, _ := orthonormal(e, gradients, nil)
		if len(moves) == 0 {
			return nil, errors.New("every parameter of interest is held on its boundary")
		}
		stacked := slices.Concat(moves...)
		dense.TMul(core, stacked, stacked, q, len(moves), q)
		kernel.MulScalar(core, core, 2)
	}
	room.derivatives = Derivatives{Blocks: blocks.Tensor{Layout: at.Model.Layout(), Rank: 2}, Factor: room.delta.Mixed, Core: core, Noise: fitError * fitError}
	return &room.derivatives, nil
}

// orthonormal makes the gradients k orthonormal in the metric A⁻¹, dropping those that add nothing, and
// returns each A⁻¹k. The same combinations are made of the sides, if there are any.
func orthonormal(e *fit.Estimate, gradients [][]float64, sides []float64) (moves [][]float64, combined []float64) {
	var basis [][]float64
	for i, gradient := range gradients {
		k, move, side := slices.Clone(gradient), slices.Clone(gradient), 0.0
		if sides != nil {
			side = sides[i]
		}
		e.Solve(move)
		before := kernel.Dot(k, move)
		for range 2 {
			for j, earlier := range basis {
				share := kernel.Dot(k, moves[j])
				kernel.MulScalarAdd(k, earlier, -share, k)
				side -= share * combined[j]
			}
		}
		copy(move, k)
		e.Solve(move)
		if after := kernel.Dot(k, move); after > 1e-26*before {
			kernel.DivScalar(k, k, math.Sqrt(after))
			kernel.DivScalar(move, move, math.Sqrt(after))
			basis, moves, combined = append(basis, k), append(moves, move), append(combined, side/math.Sqrt(after))
		}
	}
	return moves, combined
}

// Change implements [Objective].
func (d Displacement) Change(ctx context.Context, at Point, _ []float64, refit func() ([]float64, error)) (float64, error) {
	theta, err := refit()
	if err == nil && d.Interest != nil {
		theta, err = d.profile(ctx, at, slices.Clone(theta))
	}
	if err != nil {
		return 0, err
	}
	there, err := at.expand(ctx, likelihood.Request{}, likelihood.State{Theta: theta})
	if err != nil {
		return 0, err
	}
	return 2 * (at.Estimate.Value - there.Value), nil
}

// profile maximises the unperturbed likelihood with the parameters of interest as they are at θ, by
// Newton steps along the linearised constraint.
// With the score s, their gradients K and their gaps r, a step is
// A⁻¹s + A⁻¹K(KᵀA⁻¹K)⁻¹(r − KᵀA⁻¹s), cut to at most one standard error.
func (d Displacement) profile(ctx context.Context, at Point, theta []float64) ([]float64, error) {
	const mostSteps = 200
	held := at.Estimate.Held()
	target, _ := d.Interest(theta, held)
	for range mostSteps {
		there, err := at.expand(ctx, likelihood.Request{Theta: true}, likelihood.State{Theta: theta})
		if err != nil {
			return nil, err
		}
		kernel.Neg(there.ThetaTheta, there.ThetaTheta)
		metric, definite := at.Estimate.WithInformation(there.ThetaTheta)
		if !definite {
			metric = at.Estimate
		}
		gaps, gradients := d.Interest(theta, held)
		kernel.Sub(gaps, target, gaps)
		moves, gaps := orthonormal(metric, gradients, gaps)
		force, size := there.Theta, 0.0
		step := slices.Clone(force)
		metric.Solve(step)
		for j, move := range moves {
			kernel.MulScalarAdd(step, move, gaps[j]-kernel.Dot(move, force), step)
		}
		for i, x := range step {
			size -= x * dense.Dot(step, metric.ThetaTheta[i*len(step):])
		}
		kernel.MulScalarAdd(theta, step, 1/max(1, math.Sqrt(size)), theta)
		if size < 1e-14 {
			return theta, nil
		}
	}
	return nil, errors.New("the other parameters could not be profiled out")
}
