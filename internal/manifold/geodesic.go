package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// ErrEdge is the error for a geodesic that cannot be continued.
var ErrEdge = errors.New("the geodesic reaches the edge of the parameter space")

// The Dormand–Prince pair. The last row gives the step, and errorWeights its error.
var (
	stages = [6][]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{44.0 / 45, -56.0 / 15, 32.0 / 9},
		{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
		{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
	}
	errorWeights = []float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40}
)

// Geodesic follows ω̈ + G⁻¹Γ^α(ω̇, ω̇) = 0 with adaptive steps. G is solved block by block, so a step
// costs O(p).
type Geodesic struct {
	manifold         *Manifold
	alpha, tolerance float64
	budget           int // steps left

	time, step   float64
	state, trial []float64 // ω, ω̇ and the length
	slopes       [7][]float64
	scale        []float64 // √gᵢᵢ, which makes errors comparable
}

// Shoot starts an α-geodesic. The tolerance bounds each step's error, in units of length.
func (m *Manifold) Shoot(ctx context.Context, from, velocity []float64, alpha, tolerance float64) (*Geodesic, error) {
	if err := errors.Join(m.Check("the starting point", from), m.Check("the direction", velocity)); err != nil {
		return nil, err
	}
	if !dense.Finite(alpha) {
		return nil, errors.New("α is not finite")
	}
	g := &Geodesic{manifold: m, alpha: alpha, tolerance: tolerance, budget: 20_000, state: slices.Concat(from, velocity, []float64{0})}
	g.trial = make([]float64, len(g.state))
	for k := range g.slopes {
		g.slopes[k] = make([]float64, len(g.state))
	}
	field, err := g.derive(ctx, g.slopes[0], g.state)
	if err != nil {
		return nil, err
	}
	if g.rescale(field); field.Sampled() {
		g.tolerance = max(tolerance, field.MetricError/100)
	}
	g.step = 2 * math.Pow(g.tolerance, 0.2) / g.norm(velocity)
	return g, nil
}

// Point returns ω, which holds until the next advance.
func (g *Geodesic) Point() []float64 { return g.state[:g.manifold.Size()] }

// Velocity returns ω̇, which holds until the next advance.
func (g *Geodesic) Velocity() []float64 { return g.state[g.manifold.Size() : len(g.state)-1] }

// Length returns the length so far.
func (g *Geodesic) Length() float64 { return math.Abs(g.state[len(g.state)-1]) }

func (g *Geodesic) rescale(field *likelihood.Geometry) {
	g.scale = dense.Resize(g.scale, g.manifold.Size())
	kernel.Sqrt(g.scale, field.G.Diagonal())
}

func (g *Geodesic) norm(v []float64) (largest float64) {
	for i, scale := range g.scale {
		largest = max(largest, math.Abs(v[i])*scale)
	}
	return largest
}

func (g *Geodesic) derive(ctx context.Context, slope, state []float64) (*likelihood.Geometry, error) {
	p := g.manifold.Size()
	field, err := g.manifold.regular(ctx, state[:p])
	if err != nil {
		return nil, err
	}
	velocity := state[p : 2*p]
	copy(slope, velocity)
	kernel.Neg(slope[p:2*p], field.G.Solve(field.Connection(g.alpha).ContractFirst(velocity).ContractFirst(velocity).Diagonal()))
	if slope[2*p] = speed(field, velocity); !dense.Finite(kernel.Sum(slope)) {
		return nil, errors.New("the connection is not finite")
	}
	return field, nil
}

// attempt takes a step into trial, and returns its error over the tolerance.
func (g *Geodesic) attempt(ctx context.Context, h float64) (field *likelihood.Geometry, ratio float64, err error) {
	for k, weights := range stages {
		kernel.Combine(g.trial, 0, g.slopes[:k+1], weights)
		kernel.MulScalarAdd(g.trial, g.trial, h, g.state)
		if field, err = g.derive(ctx, g.slopes[k+1], g.trial); err != nil {
			return nil, math.Inf(1), err
		}
	}
	p, excess := g.manifold.Size(), make([]float64, len(g.state))
	kernel.Combine(excess, 0, g.slopes[:], errorWeights)
	pace := max(g.norm(g.Velocity()), 1e-300)
	size := max(g.norm(excess), g.norm(excess[p:])/pace, math.Abs(excess[2*p])*pace/max(g.slopes[0][2*p], 1e-300))
	return field, math.Abs(h) * size / g.tolerance, nil
}

// Advance goes on to a time, which may be negative. The error wraps [ErrEdge] if that is out of reach.
func (g *Geodesic) Advance(ctx context.Context, to float64) error {
	var cause error
	for g.time != to {
		left := to - g.time
		h := math.Copysign(min(g.step, math.Abs(left)), left)
		if g.budget--; g.step < 1e-9*math.Abs(g.time) || g.step < 1e-30*math.Abs(left) || g.budget < 0 {
			return g.edge(cause)
		}
		field, ratio, err := g.attempt(ctx, h)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		proposed := math.Abs(h) * min(max(0.9*math.Pow(ratio, -0.2), 0.2), 5)
		if !(ratio <= 1) {
			g.step, cause = min(proposed, math.Abs(h)*0.9), err
			continue
		}
		if g.time += h; h == left {
			g.time, proposed = to, max(proposed, g.step)
		}
		g.step, g.state, g.trial, g.slopes[0], g.slopes[6] = proposed, g.trial, g.state, g.slopes[6], g.slopes[0]
		g.rescale(field)
	}
	return nil
}

func (g *Geodesic) edge(cause error) error {
	fastest, velocity := 0, g.Velocity()
	for i, v := range velocity {
		if math.Abs(v)*g.scale[i] > math.Abs(velocity[fastest])*g.scale[fastest] {
			fastest = i
		}
	}
	err := fmt.Errorf("%w near t = %.6g, where %s = %.4g", ErrEdge, g.time, g.manifold.name(fastest), g.Point()[fastest])
	if cause != nil {
		return fmt.Errorf("%w (beyond it: %w)", err, cause)
	}
	return err
}
