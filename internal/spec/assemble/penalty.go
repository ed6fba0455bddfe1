package assemble

import (
	"context"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// penalty returns the criterion −P(θ).
func (m *Model) penalty() *rows.Model {
	return rows.New(rows.Spec{Design: m.Design.Point(), Log: m.Penalty.Total().Neg()})
}

// Penalized returns a criterion less the model's penalty, if it has one.
func (m *Model) Penalized(c likelihood.Criterion) likelihood.Criterion {
	if !m.Penalty.Any() {
		return c
	}
	return penalized{c, m.penalty()}
}

// penalized is L(θ|ω) − P(θ). As P is free of ω, only the parts in θ change.
type penalized struct {
	likelihood.Criterion
	penalty *rows.Model
}

func (p penalized) Function(r likelihood.Request) (likelihood.Function, error) {
	function, err := p.Criterion.Function(r)
	if err != nil || r.Summand.Defined() || !r.Theta && (r.Omega || r.Mixed) {
		return function, err
	}
	penalty, err := p.penalty.Function(likelihood.Request{Theta: r.Theta, Directional: r.Directional})
	return penalizedFunction{function, penalty}, err
}

type penalizedFunction struct{ criterion, penalty likelihood.Function }

func (f penalizedFunction) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	if err := f.criterion.Expand(ctx, at, into); err != nil {
		return err
	}
	var part likelihood.Expansion
	if err := f.penalty.Expand(ctx, &likelihood.State{Theta: at.Theta, Lambda: at.Lambda}, &part); err != nil {
		return fmt.Errorf("the penalty: %w", err)
	}
	into.Value += part.Value
	kernel.Add(into.Theta[:len(part.Theta)], into.Theta, part.Theta)
	kernel.Add(into.ThetaTheta[:len(part.ThetaTheta)], into.ThetaTheta, part.ThetaTheta)
	return nil
}

// penalizedLaw adds ∂²P/∂θ² to the expected information.
type penalizedLaw struct {
	likelihood.Law
	penalty *rows.Model
}

func (p penalizedLaw) Information(ctx context.Context, at *likelihood.State, use likelihood.Use) ([]float64, error) {
	information, err := p.Law.Information(ctx, at, use)
	if err != nil {
		return nil, err
	}
	function, err := p.penalty.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	var part likelihood.Expansion
	if err := function.Expand(ctx, &likelihood.State{Theta: at.Theta}, &part); err != nil {
		return nil, err
	}
	kernel.Sub(information, information, part.ThetaTheta)
	return information, nil
}
