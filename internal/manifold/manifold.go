// Package manifold moves about a perturbation manifold: geodesics, lengths, curvature, and the linear
// change of coordinates that makes a scheme appropriate.
package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Manifold is a perturbed model at a fixed θ.
type Manifold struct {
	model likelihood.Model
	theta []float64
	name  func(component int) string
}

// New returns the manifold of a model at θ.
func New(model likelihood.Model, theta []float64, name func(component int) string) *Manifold {
	return &Manifold{model, theta, name}
}

// Null returns ω⁰.
func (m *Manifold) Null() []float64 { return m.model.Null() }

// Size returns p.
func (m *Manifold) Size() int { return m.model.Layout().Size() }

// Name names a component.
func (m *Manifold) Name(component int) string { return m.name(component) }

// Check returns an error unless v has a finite entry for each component.
func (m *Manifold) Check(what string, v []float64) error {
	if len(v) != m.Size() {
		return fmt.Errorf("%s has %d entries, but ω has %d", what, len(v), m.Size())
	}
	if !dense.Finite(v...) {
		return fmt.Errorf("%s is not finite", what)
	}
	return nil
}

// Geometry returns the geometry at ω, where nil stands for ω⁰.
func (m *Manifold) Geometry(ctx context.Context, omega []float64, use likelihood.Use) (*likelihood.Geometry, error) {
	return m.model.Geometry(ctx, &likelihood.State{Theta: m.theta, Omega: omega}, use)
}

// regular is Geometry for a point at which G must be positive definite.
func (m *Manifold) regular(ctx context.Context, omega []float64) (*likelihood.Geometry, error) {
	tensors, err := m.Geometry(ctx, omega, likelihood.Path)
	if err != nil {
		return nil, err
	}
	if dependent := tensors.G.Dependent(1e-12); dependent != nil {
		return nil, fmt.Errorf("the metric is singular in %s", m.name(dependent[0]))
	}
	return tensors, nil
}

// speed returns √(ω̇ᵀGω̇), the integrand of the length [7].
func speed(tensors *likelihood.Geometry, velocity []float64) float64 {
	return math.Sqrt(max(kernel.Dot(velocity, tensors.G.Mul(velocity)), 0))
}

// Length returns ∫√(ω̇ᵀGω̇)dt along a curve [7], by Gauss–Legendre rules. It halves each stretch until two
// rules agree.
func (m *Manifold) Length(ctx context.Context, curve func(t float64) (omega, velocity []float64), from, to float64) (float64, error) {
	const order, tolerance, mostRules = 8, 1e-10, 4000
	var failed error
	rules, noise := 0, 0.0
	rule := func(a, b float64) float64 {
		rules++
		if rules > mostRules && failed == nil {
			failed = errors.New("the length of the curve did not converge")
		}
		return quad.Fixed(func(t float64) float64 {
			omega, velocity := curve(t)
			if failed == nil {
				failed = errors.Join(m.Check("the curve's point", omega), m.Check("the curve's velocity", velocity))
			}
			if failed != nil {
				return 0
			}
			tensors, err := m.Geometry(ctx, omega, likelihood.Path)
			if err != nil {
				failed = fmt.Errorf("at t = %g: %w", t, err)
				return 0
			}
			noise = max(noise, tensors.MetricError)
			return speed(tensors, velocity)
		}, a, b, order, quad.Legendre{}, 0)
	}
	if !dense.Finite(from, to) {
		return 0, errors.New("the ends of the curve are not finite")
	}
	whole := rule(min(from, to), max(from, to))
	var refine func(a, b, estimate float64) float64
	refine = func(a, b, estimate float64) float64 {
		middle := (a + b) / 2
		left, right := rule(a, middle), rule(middle, b)
		if failed != nil || math.Abs(left+right-estimate) <= max(tolerance, noise)*max(whole, left+right)/8 {
			return left + right
		}
		return refine(a, middle, left) + refine(middle, b, right)
	}
	length := refine(min(from, to), max(from, to), whole)
	return length, failed
}
