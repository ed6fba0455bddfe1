package geometry

import (
	"context"
	"errors"
	"slices"

	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// ErrEdge is wrapped by the error for a geodesic that leaves the parameter space.
var ErrEdge = manifold.ErrEdge

// Path is a geodesic at some times.
type Path struct {
	Times              []float64
	Points, Velocities [][]float64 // at each time
	Length             float64     // from the start to the last time
}

// End returns the last point.
func (p *Path) End() []float64 { return p.Points[len(p.Points)-1] }

// Geodesic solves ω̈ᵢ + Σ gⁱˢ Γ^α_jks ω̇ⱼω̇ₖ = 0 from a point and a velocity at time 0, and reports it at
// the given times, which move away from 0 on one side. Independent units make independent equations, so
// a step costs O(p). If the geodesic reaches an edge, the path so far is returned with an error that
// wraps [ErrEdge].
func (m *Manifold) Geodesic(ctx context.Context, alpha float64, from, velocity []float64, times ...float64) (*Path, error) {
	if len(times) == 0 || !dense.Finite(times...) {
		return nil, errors.New("a geodesic needs finite times to be reported at")
	}
	g, err := m.inner().Shoot(ctx, m.orNull(from), velocity, alpha, manifold.Tolerance)
	if err != nil {
		return nil, err
	}
	path, last := new(Path), 0.0
	for _, t := range times {
		if (t-last)*last < 0 {
			return nil, errors.New("the times of a geodesic must move away from 0")
		}
		if err := g.Advance(ctx, t); err != nil {
			return path, err
		}
		path.Times, path.Length, last = append(path.Times, t), g.Length(), t
		path.Points, path.Velocities = append(path.Points, slices.Clone(g.Point())), append(path.Velocities, slices.Clone(g.Velocity()))
	}
	return path, nil
}

// Between returns the α-geodesic that goes from one point at time 0 to another at time 1, reported at
// the given times, or else at 0 and 1. For α = 0 its length is the distance between them, if they are
// near enough for the geodesic to be unique.
func (m *Manifold) Between(ctx context.Context, alpha float64, from, to []float64, times ...float64) (*Path, error) {
	velocity, err := m.inner().Between(ctx, m.orNull(from), m.orNull(to), alpha)
	if err != nil {
		return nil, err
	}
	if len(times) == 0 {
		times = []float64{0, 1}
	}
	return m.Geodesic(ctx, alpha, from, velocity, times...)
}

// Length returns ∫√(ω̇ᵀGω̇)dt for any curve, between two times.
func (m *Manifold) Length(ctx context.Context, curve func(t float64) (omega, velocity []float64), from, to float64) (float64, error) {
	return m.inner().Length(ctx, curve, from, to)
}
