// Package laplace is the likelihood of rows that share crossed or nested random effects, by Laplace's
// approximation over all the effects u at once. It is exact if the rows are quadratic in u.
//
// With f a row's log-likelihood, H = I − Σf_uu and S = H⁻¹, all at the mode,
//
//	L = Σf − uᵀu/2 − log det H / 2.
//
// The mode and H move with x = (θ, ω). Both are accounted for by the row's Lagrangian
//
//	m = f + ψ,   ψ = S:f_uu/2 + vᵀf_u,   v = S·Σ(S:f_uuu/2),
//
// for then ∂L/∂x = Σ∂m/∂x with u, S and the adjoint v held still. A row reads only its own entries of S,
// which are on the pattern of H. Second derivatives follow u, S and v along one direction of x at a time.
//
// Every search for the mode starts from zero, so no result depends on an earlier one.
package laplace

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// Factor is a grouping of the rows.
type Factor struct {
	Level  []int32 // of each row
	Levels int     // some may have no rows
	Dim    int     // effects for each level
}

// Spec describes one row.
type Spec struct {
	Design *predictor.Design
	// A row sees the standard normal latents of its own levels, numbered through the factors in order.
	Factors []Factor
	// Seen is the row's perturbed log-likelihood given its latents, not yet cut.
	Seen     expr.Expr
	Omegas   likelihood.Omegas // the local ones belong to rows
	Patterns *Patterns         // may be nil
}

// Model implements [likelihood.Criterion].
type Model struct {
	spec      Spec
	effects   *effects
	layout    *blocks.Layout
	functions likelihood.Cache[likelihood.Request, likelihood.Function]
	compiled  likelihood.Cache[likelihood.Request, *function]
}

// New orders the effects and finds the pattern of their factor.
func New(spec Spec) (*Model, error) {
	if err := spec.check(); err != nil {
		return nil, err
	}
	e, err := spec.Patterns.get(spec.Factors)
	if err != nil {
		return nil, err
	}
	return &Model{spec: spec, effects: e, layout: blocks.Even(spec.Design.Rows(), len(spec.Omegas.Local), len(spec.Omegas.Shared))}, nil
}

func (s Spec) check() error {
	if len(s.Factors) == 0 {
		return errors.New("there is no grouping factor")
	}
	latents := 0
	for f, factor := range s.Factors {
		outside := func(level int32) bool { return level < 0 || int(level) >= factor.Levels }
		if factor.Dim < 1 || len(factor.Level) != s.Design.Rows() || slices.ContainsFunc(factor.Level, outside) {
			return fmt.Errorf("grouping factor %d does not give each row a level with effects", f+1)
		}
		latents += factor.Dim
	}
	if err := limit.RandomEffects.Check(latents); err != nil {
		return fmt.Errorf("a row has %d random effects, %w", latents, err)
	}
	return nil
}

// Layout implements [likelihood.Criterion].
func (m *Model) Layout() *blocks.Layout { return m.layout }

// Null implements [likelihood.Criterion].
func (m *Model) Null() []float64 { return m.spec.Omegas.Null(m.layout.Units) }

// Function implements [likelihood.Criterion]. The latents in a summand stand for their modes, and move
// with θ and ω as the modes do.
func (m *Model) Function(r likelihood.Request) (likelihood.Function, error) {
	if r.Directional {
		return m.functions.Get(r, m.compileDirectional)
	}
	f, err := m.compiled.Get(r, m.compile)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Modes returns a column over the rows for each latent: its conditional mode, at ω⁰ if at.Omega is nil.
func (m *Model) Modes(ctx context.Context, at *likelihood.State) ([][]float64, error) {
	f, err := m.compiled.Get(likelihood.Request{AtOmega: at.Omega != nil}, m.compile)
	if err != nil {
		return nil, err
	}
	p := f.newPoint(at)
	defer f.release(p)
	if err := f.findMode(ctx, p); err != nil {
		return nil, err
	}
	columns := make([][]float64, len(m.effects.index))
	for j, index := range m.effects.index {
		columns[j] = gather(make([]float64, len(index)), p.fields[mode], index)
	}
	return columns, nil
}
