package manifold

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// ScalarCurvature returns the scalar curvature of the metric at ω, which is −1 for the normal family.
// The derivatives of Γ⁰ that it needs are central differences, extrapolated until they settle.
// Their error is in powers of h², so Richardson's rule is Rₖ₊₁(h) = Rₖ(h) + (Rₖ(h) − Rₖ(2h))/(4ᵏ⁺¹ − 1).
func (m *Manifold) ScalarCurvature(ctx context.Context, omega []float64) (float64, error) {
	m, err := m.uncoupled()
	if err != nil {
		return 0, err
	}
	tensors, err := m.regular(ctx, omega)
	if err != nil || widest(tensors.G.Layout) == 1 {
		return 0, err
	}
	c := curvature{m, omega, tensors.G.InverseRoot().Blocks, tensors.Connection(0)}
	tolerance := max(1e-8, tensors.ThirdError)
	var row []float64 // of Richardson's table
	for step := 0.05; step > 1e-6; step /= 2 {
		estimate, err := c.estimate(ctx, step)
		if ctx.Err() != nil {
			return 0, ctx.Err()
		} else if err != nil { // the step left the parameter space
			row = nil
			continue
		}
		next := []float64{estimate}
		for k, earlier := range row[:min(len(row), 3)] {
			next = append(next, next[k]+(next[k]-earlier)/(math.Pow(4, float64(k+1))-1))
		}
		if best := next[len(next)-1]; len(row) > 1 && math.Abs(best-row[len(row)-1]) <= tolerance*max(1, math.Abs(best)) {
			return best, nil
		}
		row = next
	}
	return 0, errors.New("the curvature did not converge; the point may be on the edge of the parameter space")
}

type curvature struct {
	*Manifold
	omega       []float64
	root, gamma blocks.Tensor // G^-½ and Γ⁰ at ω; in a block of d components, Γ_abc is at (a·d + b)·d + c
}

// estimate works in the coordinates in which G = I, where R = Σ ∂ₐΓ_bba − ∂_bΓ_aba + Γ_abc² − Γ_aac Γ_bbc.
// The manifold is a product over units, so their curvatures add and can be found all at once.
func (c curvature) estimate(ctx context.Context, step float64) (total float64, err error) {
	layout := c.root.Layout
	if c.gamma.Data != nil {
		gamma := c.gamma.Transform(c.root)
		eachUnit(layout, 1, func(u int, components []int) {
			d, block := len(components), gamma.Block(u)
			total += dense.Dot(block, block)
			for k := range d {
				trace := 0.0
				for a := range d {
					trace += block[(a*d+a)*d+k]
				}
				total -= trace * trace
			}
		})
	}
	for a := range widest(layout) {
		axis := make([]float64, len(c.omega))
		eachUnit(layout, a, func(_ int, components []int) { axis[components[a]] = 1 })
		axis = c.root.Mul(axis)
		for _, side := range [2]float64{-1, 1} {
			moved := slices.Clone(c.omega)
			kernel.MulScalarAdd(moved, axis, side*step, moved)
			tensors, err := c.regular(ctx, moved)
			if err != nil {
				return 0, err
			}
			gamma := tensors.Connection(0).Transform(c.root)
			eachUnit(layout, a, func(u int, components []int) {
				for b, d := 0, len(components); gamma.Data != nil && b < d; b++ {
					total += side / (2 * step) * (gamma.Block(u)[(b*d+b)*d+a] - gamma.Block(u)[(b*d+a)*d+b])
				}
			})
		}
	}
	return total, nil
}
