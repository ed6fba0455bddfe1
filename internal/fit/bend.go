package fit

import (
	"cmp"
	"context"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// bend adds to Newton's step δ the term of Chebyshev's method, A⁻¹r, where r = s(θ + δ) − s(θ) + Aδ is what
// the score s has beyond its linear part. A sample of the units gives r to a few percent at little cost,
// and its own δᵀAδ says what share of the whole it is. The step is left alone unless the term is small.
func (s *Solver) bend(ctx context.Context) {
	here, there := &s.sampled[0], &s.sampled[1]
	kernel.Add(s.ahead, s.Theta, s.step)
	s.problem.State.Thin = s.problem.Thin
	err := cmp.Or(s.evaluate(ctx, s.Theta, here), s.evaluate(ctx, s.ahead, there))
	s.problem.State.Thin = 0
	if err != nil {
		return
	}
	q, remainder, term := len(s.step), there.Theta, s.ahead
	dense.Mul(term, here.ThetaTheta, s.step, q, q, 1)
	share := -dense.Dot(s.step, term) / s.Decrement
	kernel.Sub(remainder, remainder, here.Theta)
	kernel.Sub(remainder, remainder, term)
	kernel.DivScalar(remainder, remainder, share)
	copy(term, remainder)
	s.Solve(term)
	if share > 0 && dense.Dot(term, remainder) < 0.04*s.Decrement {
		kernel.Add(s.step, s.step, term)
	}
}
