package influence

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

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
	r.Summand = f.Summand
	if f.Summand.Defined() {
		total, err = at.expand(ctx, r, state)
	}
	if err == nil && f.Theta != nil {
		var part likelihood.Expansion
		err = f.Theta.Expand(ctx, &likelihood.State{Theta: state.Theta}, &part)
		if err == nil {
			total.Value += part.Value
			kernel.Add(total.Theta, total.Theta, part.Theta)
			kernel.Add(total.ThetaTheta, total.ThetaTheta, part.ThetaTheta)
		} else if ctx.Err() == nil {
			return nil, fmt.Errorf("the objective is not finite at the estimate: it is %v", part.Value)
		}
	}
	if err == nil && !dense.Finite(slices.Concat(total.Theta, total.ThetaTheta)...) {
		return nil, errors.New("the derivatives of the objective are not finite at the estimate")
	}
	return total, err
}

// Derivatives implements [Objective]. With λ = A⁻¹∂f/∂θ and M = f + λᵀ∂L/∂θ, ∇f = ∂M/∂ω and
// H = M_ωω + M_ωθ A⁻¹Δᵀ + ΔA⁻¹M_θω + ΔA⁻¹M_θθ A⁻¹Δᵀ.
// So Factor is (Δ, M_ωθ), and Core has the block rows (A⁻¹M_θθ A⁻¹, A⁻¹) and (A⁻¹, 0).
func (f Function) Derivatives(ctx context.Context, at Point, hessian bool) (*Derivatives, error) {
	e, all := at.Estimate, likelihood.Request{Theta: true, Omega: true, Mixed: hessian}
	direct, err := f.explicit(ctx, at, all, likelihood.State{Theta: e.Theta})
	if err != nil {
		return nil, err
	}
	lambda := slices.Clone(direct.Theta)
	e.Solve(lambda)
	all.Directional, all.Theta = true, hessian
	m, err := at.expand(ctx, all, likelihood.State{Lambda: lambda})
	if err != nil {
		return nil, err
	}
	d := &Derivatives{Gradient: m.Omega, Blocks: m.OmegaOmega.Plus(1, direct.OmegaOmega), Coupling: blocks.Sum(m.Coupling, direct.Coupling)}
	d.Noise = fitError * math.Sqrt(dense.Dot(lambda, direct.Theta))
	if direct.Omega != nil {
		kernel.Add(d.Gradient, d.Gradient, direct.Omega)
	}
	q := len(e.Theta)
	if !hessian || q == 0 {
		return d, nil
	}
	room, err := at.delta(ctx)
	if err != nil {
		return nil, err
	}
	if direct.Mixed != nil {
		m.Mixed.Dense, m.Mixed.Indexed = append(m.Mixed.Dense, direct.Mixed.Dense...), append(m.Mixed.Indexed, direct.Mixed.Indexed...)
	}
	kernel.Add(m.ThetaTheta, m.ThetaTheta, direct.ThetaTheta)
	d.Columns = len(room.delta.Mixed.Dense) + len(m.Mixed.Dense)
	if d.Coupling == nil && worthPairing(room.delta.Mixed) {
		d.Coupling = pairedHessian(e.CovarianceRoot(), room.delta.Mixed, m)
		return d, ctx.Err()
	}
	d.Factor, d.Core = tall.Join(room.delta.Mixed, m.Mixed), make([]float64, 4*q*q)
	blocks.Place(d.Core, 2*q, 0, 0, dense.Sandwich(e.Covariance(), m.ThetaTheta, q, q), q)
	blocks.Place(d.Core, 2*q, 0, q, e.Covariance(), q)
	blocks.Place(d.Core, 2*q, q, 0, e.Covariance(), q)
	return d, nil
}

// worthPairing reports whether Δ has so many stored columns that products with Core are most of the work.
func worthPairing(delta *tall.Matrix) bool {
	const fewestColumns = 150
	return len(delta.Dense) >= max(fewestColumns, delta.Cols) && limit.DenseEntries.Check(4*delta.Rows*delta.Cols) == nil
}

// pairedHessian returns Factor·Core·Factorᵀ as JBᵀ + BJᵀ, which takes half the arithmetic to measure. With
// RᵀR = A⁻¹, and R·M_θθ·Rᵀ = S + Sᵀ for a lower triangular S, J = ΔRᵀ and B = M_ωθRᵀ + JSᵀ.
func pairedHessian(root []float64, delta *tall.Matrix, m *likelihood.Expansion) blocks.Operator {
	q := delta.Cols
	half, s := memory.Floats(q*q), memory.Floats(q*q)
	dense.MulT(half, root, m.ThetaTheta, q, q, q)
	dense.MulT(s, half, root, q, q, q)
	for i := range q {
		s[i*q+i] /= 2
	}
	j, b := tall.New(delta.Rows, q), tall.New(delta.Rows, q)
	j.AddTimesLower(delta, root)
	b.AddTimesLower(m.Mixed, root)
	b.AddTimesLower(j, s)
	return blocks.Paired(j, b)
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
	after, err := f.explicit(ctx, at, likelihood.Request{Theta: true, AtOmega: true}, likelihood.State{Theta: theta, Omega: omega})
	if err != nil {
		return 0, err
	}
	return after.Value - before.Value, nil
}
