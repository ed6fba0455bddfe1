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

// Geodesic follows ω̈ + G⁻¹Γ^α(ω̇, ω̇) = 0 [8] with adaptive steps. G is solved block by block, so a
// step costs O(p).
type Geodesic struct {
	// Resolution is the share of the time so far to which an edge is located: a step that short marks one.
	Resolution float64

	manifold         *Manifold
	alpha, tolerance float64
	budget           int // steps left

	time, step   float64
	taken        []float64    // the steps so far
	state, trial []float64    // ω, ω̇ and the length: 2p + 1 numbers
	slopes       [7][]float64 // of the state at each stage of a step; the first is at its start
	scale        []float64    // √gᵢᵢ, which makes errors comparable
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
	tensors, err := g.derive(ctx, g.slopes[0], g.state)
	if err != nil {
		return nil, err
	}
	g.rescale(tensors)
	if tensors.Sampled() {
		g.tolerance = max(tolerance, tensors.MetricError/100)
	}
	g.Resolution = min(max(10*g.tolerance, 1e-9), 1e-6)
	g.step = 2 * math.Pow(max(g.tolerance, 1e-7), 0.2) / g.norm(velocity)
	return g, nil
}

// Point returns ω, which holds until the next advance.
func (g *Geodesic) Point() []float64 { return g.state[:g.manifold.Size()] }

// Velocity returns ω̇, which holds until the next advance.
func (g *Geodesic) Velocity() []float64 { return g.state[g.manifold.Size() : len(g.state)-1] }

// Length returns the length so far.
func (g *Geodesic) Length() float64 { return math.Abs(g.state[len(g.state)-1]) }

func (g *Geodesic) rescale(tensors *likelihood.Geometry) {
	g.scale = dense.Resize(g.scale, g.manifold.Size())
	kernel.Sqrt(g.scale, tensors.G.Diagonal())
}

// norm returns the largest |vᵢ|√gᵢᵢ.
func (g *Geodesic) norm(v []float64) (largest float64) {
	for i, scale := range g.scale {
		largest = max(largest, math.Abs(v[i])*scale)
	}
	return largest
}

// derive sets the slope of (ω, ω̇, length): (ω̇, −gⁱˢΓ^α_jks ω̇ⱼω̇ₖ, √(ω̇ᵀGω̇)), by [8] and [7].
func (g *Geodesic) derive(ctx context.Context, slope, state []float64) (*likelihood.Geometry, error) {
	p := g.manifold.Size()
	tensors, err := g.manifold.regular(ctx, state[:p])
	if err != nil {
		return nil, err
	}
	velocity := state[p : 2*p]
	copy(slope, velocity)
	kernel.Neg(slope[p:2*p], tensors.G.Solve(tensors.Connection(g.alpha).ContractFirst(velocity).ContractFirst(velocity).Diagonal()))
	slope[2*p] = speed(tensors, velocity)
	if !dense.Finite(kernel.Sum(slope)) {
		return nil, errors.New("the connection is not finite")
	}
	return tensors, nil
}

// Advance goes on to a time, which may be negative. The error wraps [ErrEdge] if that is out of reach.
func (g *Geodesic) Advance(ctx context.Context, to float64) error {
	var cause error
	for g.time != to {
		left := to - g.time
		h := math.Copysign(min(g.step, math.Abs(left)), left)
		g.budget--
		if g.step < g.Resolution*math.Abs(g.time) || g.step < 1e-30*math.Abs(left) || g.budget < 0 {
			return g.edge(cause)
		}
		o, err := g.attempt(ctx, h)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		proposed := math.Abs(h) * o.growth
		if !(o.ratio <= 1) {
			g.step, cause = min(proposed, math.Abs(h)*0.9), err
			continue
		}
		g.accept(h, o)
		if h == left {
			g.time, proposed = to, max(proposed, g.step)
		}
		g.step = proposed
	}
	return nil
}

func (g *Geodesic) accept(h float64, o outcome) {
	last := len(g.slopes) - 1
	g.time, g.taken = g.time+h, append(g.taken, h)
	g.state, g.trial = g.trial, g.state
	g.slopes[0], g.slopes[last] = g.slopes[last], g.slopes[0]
	g.rescale(o.tensors)
}

// retrace takes the steps of a neighbouring geodesic. The two then have nearly the same errors, and the
// difference of their ends is far more accurate than either.
func (g *Geodesic) retrace(ctx context.Context, neighbour *Geodesic) error {
	for _, h := range neighbour.taken {
		o, err := g.dormandPrince(ctx, h)
		if err != nil {
			return err
		}
		g.accept(h, o)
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
	digits := min(int(math.Round(-math.Log10(g.Resolution))), 6)
	err := fmt.Errorf("%w near t = %.*g, where %s = %.4g", ErrEdge, digits, g.time, g.manifold.name(fastest), g.Point()[fastest])
	if cause != nil {
		return fmt.Errorf("%w (beyond it: %w)", err, cause)
	}
	return err
}
