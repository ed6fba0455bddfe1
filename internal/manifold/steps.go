package manifold

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// The two ways to take a step along a geodesic. Each leaves the new state in trial, and its slope in
// the last of slopes.

// outcome is what an attempt at a step found.
type outcome struct {
	tensors *likelihood.Geometry // at its end
	ratio   float64              // its error over the tolerance
	growth  float64              // the factor by which the step should change
}

// refused is the outcome of a step that left the parameter space.
var refused = outcome{ratio: math.Inf(1), growth: 0.2}

// fine is the tolerance below which a high order repays its longer steps.
const fine = 1e-9

func (g *Geodesic) attempt(ctx context.Context, h float64) (outcome, error) {
	if g.tolerance < fine {
		return g.extrapolate(ctx, h)
	}
	return g.dormandPrince(ctx, h)
}

// errorRatio measures an error in (ω, ω̇, length) by the metric, that of ω̇ relative to the speed.
func (g *Geodesic) errorRatio(excess []float64) float64 {
	p, pace := g.manifold.Size(), max(g.norm(g.Velocity()), 1e-300)
	inLength := math.Abs(excess[2*p]) * pace / max(g.slopes[0][2*p], 1e-300)
	return max(g.norm(excess), g.norm(excess[p:])/pace, inLength) / g.tolerance
}

// growth is the change of step that brings an error of this order in h just below the tolerance.
func growth(ratio float64, order int) float64 {
	return min(max(0.9*math.Pow(ratio, -1/float64(order)), 0.2), 5)
}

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

// dormandPrince takes a Runge–Kutta step of order 5.
func (g *Geodesic) dormandPrince(ctx context.Context, h float64) (o outcome, err error) {
	for k, weights := range stages {
		kernel.Combine(g.trial, 0, g.slopes[:k+1], weights)
		kernel.MulScalarAdd(g.trial, g.trial, h, g.state)
		o.tensors, err = g.derive(ctx, g.slopes[k+1], g.trial)
		if err != nil {
			return refused, err
		}
	}
	excess := make([]float64, len(g.state))
	kernel.Combine(excess, 0, g.slopes[:], errorWeights)
	o.ratio = math.Abs(h) * g.errorRatio(excess)
	o.growth = growth(o.ratio, 5)
	return o, nil
}

// extrapolate takes a Gragg–Bulirsch–Stoer step, of order up to 12. The midpoint rule with nₖ = 2(k + 1)
// substeps has an error in powers of h², which Neville's scheme removes one by one:
//
//	T[k][j+1] = T[k][j] + (T[k][j] − T[k−1][j]) / ((nₖ/nₖ₋ⱼ₋₁)² − 1).
func (g *Geodesic) extrapolate(ctx context.Context, h float64) (o outcome, err error) {
	const lowest, highest = 2, 5
	var row [][]float64 // T[k][·], as changes of the state
	excess := make([]float64, len(g.state))
	for k := 0; k <= highest; k++ {
		change, err := g.midpoint(ctx, h, 2*(k+1))
		if err != nil {
			return refused, err
		}
		for j, above := range row {
			spacing := float64(k+1) / float64(k-j)
			kernel.Sub(excess, change, above)
			kernel.DivScalar(excess, excess, spacing*spacing-1)
			copy(above, change)
			kernel.Add(change, change, excess)
		}
		row = append(row, change)
		if k < lowest {
			continue
		}
		o.ratio = g.errorRatio(excess)
		o.growth = growth(o.ratio, 2*k+1)
		if o.ratio <= 1 && k < highest {
			o.growth *= 1.4 // a higher order is still to be had
		}
		if o.ratio <= 1 {
			break
		}
	}
	if !(o.ratio <= 1) {
		return o, nil
	}
	kernel.Add(g.trial, g.state, row[len(row)-1])
	o.tensors, err = g.derive(ctx, g.slopes[len(g.slopes)-1], g.trial)
	if err != nil {
		return refused, err
	}
	return o, nil
}

// midpoint returns the change of the state over h, by zₘ₊₁ = zₘ₋₁ + 2(h/n)·f(zₘ).
func (g *Geodesic) midpoint(ctx context.Context, h float64, n int) ([]float64, error) {
	before, now, slope := make([]float64, len(g.state)), slices.Clone(g.slopes[0]), g.slopes[1]
	kernel.MulScalar(now, now, h/float64(n))
	for range n - 1 {
		kernel.Add(g.trial, g.state, now)
		if _, err := g.derive(ctx, slope, g.trial); err != nil {
			return nil, err
		}
		kernel.MulScalarAdd(before, slope, 2*h/float64(n), before)
		before, now = now, before
	}
	return now, nil
}
