package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/spec"
)

// beginSmoothing gives a first value to each smoothing parameter that has none, and returns which they are.
func (f *Fitter) beginSmoothing() (free []int) {
	var lambdas []float64
	for i, smooth := range f.Penalty.Smooths {
		if math.IsNaN(smooth.Lambda) {
			smooth.Lambda, free = 1, append(free, i)
		}
		lambdas = append(lambdas, smooth.Lambda)
	}
	if free != nil {
		f.Model = f.WithSmoothing(lambdas)
	}
	return free
}

// shrinkage returns λ tr(A⁻¹S)/φ, the degrees of freedom that its penalty takes from a smooth, and βᵀSβ/φ.
func (f *Fitter) shrinkage(smooth spec.Smooth, e *fit.Estimate) (lost, roughness float64) {
	scale := f.Params.Eval(f.Penalty.Scale, e.Theta)
	for k, j := range smooth.Params {
		beta, gradient := f.Params.Value(j, e.Theta, nil)
		move := slices.Clone(gradient)
		e.Solve(move)
		lost += smooth.Lambda * smooth.S[k] * dense.Dot(gradient, move) / scale
		roughness += smooth.S[k] * beta * beta / scale
	}
	return lost, roughness
}

// EDF returns the effective degrees of freedom of a smooth: its part of tr(A⁻¹A₀), where A₀ is the
// information without the penalty.
func (f *Fitter) EDF(smooth spec.Smooth, e *fit.Estimate) float64 {
	lost, _ := f.shrinkage(smooth, e)
	return float64(len(smooth.Params)) - lost
}

// chooseSmoothing maximises the Laplace approximation to the restricted likelihood in the free smoothing
// parameters, by the update of Wood and Fasiolo (2017): λ ← (rank S − λ tr(A⁻¹S)/φ) φ / βᵀSβ. For a normal
// response that is REML exactly.
func (f *Fitter) chooseSmoothing(ctx context.Context, y [][]float64, e *fit.Estimate, free []int) (_ *fit.Estimate, err error) {
	const mostRounds, straight = 500, 1e-4
	if free == nil {
		return e, nil
	}
	for range mostRounds {
		lambdas, settled, restricted := make([]float64, len(f.Penalty.Smooths)), true, f.restriction()
		for i, smooth := range f.Penalty.Smooths {
			lambdas[i] = smooth.Lambda
			lost, roughness := f.shrinkage(smooth, e)
			left := float64(rank(smooth)) - lost
			ratio := min(max(restricted*left/(smooth.Lambda*roughness), 0.01), 100)
			if !slices.Contains(free, i) || math.Abs(ratio-1) < 1e-7 || left < straight && !(ratio < 1) || lost < straight && ratio < 1 {
				continue
			}
			if left < 0.05 && ratio > 1 {
				ratio = max(ratio, 2) // towards a straight line the update creeps
			}
			lambdas[i], settled = smooth.Lambda*ratio, false
		}
		if settled {
			return e, nil
		}
		f.Model = f.WithSmoothing(lambdas)
		if e, err = f.Again(ctx, y, e); err != nil {
			return nil, fmt.Errorf("choosing the smoothing parameter: %w", err)
		}
	}
	return nil, errors.New("the smoothing parameter did not settle; give it, as in s(t, sp = 0.5)")
}

// rank returns that of a smooth's penalty.
func rank(smooth spec.Smooth) int {
	return len(slices.DeleteFunc(slices.Clone(smooth.S), func(s float64) bool { return s == 0 }))
}

// restriction returns n/(n − m) for m unpenalised coefficients, which turns the maximum-likelihood scale
// into the restricted one. It is 1 if the scale is known.
func (f *Fitter) restriction() float64 {
	if _, known := f.Penalty.Scale.Number(); known {
		return 1
	}
	n, unpenalised := float64(f.Frame.Rows()), f.Start.Coefficients
	for _, smooth := range f.Penalty.Smooths {
		unpenalised -= rank(smooth)
	}
	return n / max(n-float64(unpenalised), 1)
}
