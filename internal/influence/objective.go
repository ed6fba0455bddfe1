// Package influence differentiates an objective through the refit, and measures it against a geometry.
//
// With A = −∂²L/∂θ² and Δ = ∂²L/∂ω∂θ, the estimate moves by A⁻¹Δᵀ. So the Hessian of any objective is
// block-diagonal plus rank at most 2q, and nothing here forms a p×p matrix.
package influence

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/dense"
	"github.com/autoinfl/autoinfl/internal/design"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/kernel"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/structured"
)

// Point is a perturbed model at the fit to one response.
type Point struct {
	Model    likelihood.Model
	Estimate *fit.Estimate
	Y        [][]float64
	Use      likelihood.Use
}

func (p Point) expand(ctx context.Context, r likelihood.Request, at likelihood.State) (*likelihood.Expansion, error) {
	function, err := p.Model.Function(r)
	if err != nil {
		return nil, err
	}
	into := new(likelihood.Expansion)
	if at.Y = p.Y; at.Theta == nil {
		at.Theta = p.Estimate.Theta
	}
	return into, function.Expand(ctx, &at, into)
}

// Derivatives are the gradient of an objective and its Hessian, Blocks + Factor·Core·Factorᵀ.
type Derivatives struct {
	Gradient []float64 // nil if structurally zero
	Blocks   structured.Tensor
	Factor   *design.Matrix
	Core     []float64
}

// Objective is a function f(ω).
type Objective interface {
	// Derivatives are taken at ω⁰. If hessian is false, only the gradient need be set.
	Derivatives(ctx context.Context, at Point, hessian bool) (*Derivatives, error)
	// Change returns f(ω) − f(ω⁰). The function refit gives θ̂(ω).
	Change(ctx context.Context, at Point, omega []float64, refit func() ([]float64, error)) (float64, error)
}

// Displacement is the likelihood displacement.
type Displacement struct {
	// Interest gives the parameters of interest with their gradients. It is nil for all.
	Interest func(theta []float64, held []int) (values []float64, gradients [][]float64)
	Expected bool
}

// Derivatives implements [Objective]: ∇f = 0 and H = 2ΔA⁻¹Δᵀ.
func (d Displacement) Derivatives(ctx context.Context, at Point, _ bool) (*Derivatives, error) {
	mixed, err := at.expand(ctx, likelihood.Request{Mixed: true}, likelihood.State{})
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
		if e, definite = e.WithInformation(information); !definite {
			return nil, errors.New("the expected information is singular")
		}
	}
	q := len(e.Theta)
	core := make([]float64, q*q)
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
	return &Derivatives{Blocks: structured.Tensor{Layout: at.Model.Layout(), Rank: 2}, Factor: mixed.Mixed, Core: core}, nil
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
		if kernel.MulScalarAdd(theta, step, 1/max(1, math.Sqrt(size)), theta); size < 1e-14 {
			return theta, nil
		}
	}
	return nil, errors.New("the other parameters could not be profiled out")
}

// Function is f(θ̂(ω), ω): a function of θ, a sum over rows, or both.
type Function struct {
	Theta   likelihood.Function // may be nil
	Summand expr.Expr           // may be undefined
}

// explicit returns the partial derivatives of f.
func (f Function) explicit(ctx context.Context, at Point, r likelihood.Request, state likelihood.State) (*likelihood.Expansion, error) {
	q := len(state.Theta)
	total := &likelihood.Expansion{Theta: make([]float64, q), ThetaTheta: make([]float64, q*q)}
	var err error
	if r.Summand = f.Summand; f.Summand.Defined() {
		total, err = at.expand(ctx, r, state)
	}
	if err == nil && f.Theta != nil {
		var part likelihood.Expansion
		if err = f.Theta.Expand(ctx, &likelihood.State{Theta: state.Theta}, &part); err == nil {
			total.Value += part.Value
			kernel.Add(total.Theta, total.Theta, part.Theta)
			kernel.Add(total.ThetaTheta, total.ThetaTheta, part.ThetaTheta)
		}
	}
	if _, outside := errors.AsType[*likelihood.Outside](err); outside {
		return nil, fmt.Errorf("the objective is not finite at the estimate: %w", err)
	} else if err == nil && !(dense.Finite(total.Theta...) && dense.Finite(total.ThetaTheta...)) {
		return nil, errors.New("the derivatives of the objective are not finite at the estimate")
	}
	return total, err
}

// Derivatives implements [Objective]. With λ = A⁻¹∂f/∂θ and M = f + λᵀ∂L/∂θ, ∇f = ∂M/∂ω and
// H = M_ωω + M_ωθ A⁻¹Δᵀ + ΔA⁻¹M_θω + ΔA⁻¹M_θθ A⁻¹Δᵀ.
func (f Function) Derivatives(ctx context.Context, at Point, hessian bool) (*Derivatives, error) {
	e, all := at.Estimate, likelihood.Request{Theta: true, Omega: true, Mixed: hessian}
	direct, err := f.explicit(ctx, at, all, likelihood.State{Theta: e.Theta})
	if err != nil {
		return nil, err
	}
	lambda := slices.Clone(direct.Theta)
	e.Solve(lambda)
	all.Dotted, all.Theta = true, hessian
	m, err := at.expand(ctx, all, likelihood.State{Lambda: lambda})
	if err != nil {
		return nil, err
	}
	d := &Derivatives{Gradient: m.Omega, Blocks: m.OmegaOmega.Plus(1, direct.OmegaOmega)}
	if direct.Omega != nil {
		kernel.Add(d.Gradient, d.Gradient, direct.Omega)
	}
	q := len(e.Theta)
	if !hessian || q == 0 {
		return d, nil
	}
	delta, err := at.expand(ctx, likelihood.Request{Mixed: true}, likelihood.State{})
	if err != nil {
		return nil, err
	}
	if direct.Mixed != nil {
		m.Mixed.Dense, m.Mixed.Indexed = append(m.Mixed.Dense, direct.Mixed.Dense...), append(m.Mixed.Indexed, direct.Mixed.Indexed...)
	}
	kernel.Add(m.ThetaTheta, m.ThetaTheta, direct.ThetaTheta)
	d.Factor, d.Core = design.Join(delta.Mixed, m.Mixed), make([]float64, 4*q*q)
	structured.Place(d.Core, 2*q, 0, 0, dense.Sandwich(e.Covariance(), m.ThetaTheta, q, q), q)
	structured.Place(d.Core, 2*q, 0, q, e.Covariance(), q)
	structured.Place(d.Core, 2*q, q, 0, e.Covariance(), q)
	return d, nil
}

// Change implements [Objective].
func (f Function) Change(ctx context.Context, at Point, omega []float64, refit func() ([]float64, error)) (float64, error) {
	theta, err := refit()
	if err != nil {
		return 0, err
	}
	before, err := f.explicit(ctx, at, likelihood.Request{Theta: true}, likelihood.State{Theta: at.Estimate.Theta})
	if err != nil {
		return 0, err
	}
	after, err := f.explicit(ctx, at, likelihood.Request{Theta: true, Moved: true}, likelihood.State{Theta: theta, Omega: omega})
	if err != nil {
		return 0, err
	}
	return after.Value - before.Value, nil
}

// Ratio is L(θ̂|ω) − L(θ̂|ω⁰).
type Ratio struct{}

// Derivatives implements [Objective].
func (Ratio) Derivatives(ctx context.Context, at Point, _ bool) (*Derivatives, error) {
	l, err := at.expand(ctx, likelihood.Request{Omega: true}, likelihood.State{})
	if err != nil {
		return nil, err
	}
	return &Derivatives{Gradient: l.Omega, Blocks: l.OmegaOmega}, nil
}

// Change implements [Objective].
func (Ratio) Change(ctx context.Context, at Point, omega []float64, _ func() ([]float64, error)) (float64, error) {
	there, err := at.expand(ctx, likelihood.Request{Moved: true}, likelihood.State{Omega: omega})
	if err != nil {
		return 0, err
	}
	return there.Value - at.Estimate.Value, nil
}
