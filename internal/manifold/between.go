package manifold

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Tolerance is the error allowed in a step of a geodesic that is reported.
const Tolerance = 1e-11

// aim finds the velocity whose geodesic ends at a given point at time 1.
type aim struct {
	*Manifold
	from  []float64
	alpha float64
}

// Between returns the starting velocity of the α-geodesic that joins two points in time 1. It shoots
// by Newton's method, moving the target out from the start by as much as that can follow.
func (m *Manifold) Between(ctx context.Context, from, to []float64, alpha float64) ([]float64, error) {
	if err := errors.Join(m.Check("the starting point", from), m.Check("the end point", to)); err != nil {
		return nil, err
	}
	m, err := m.uncoupled()
	if err != nil {
		return nil, err
	}
	for _, end := range [][]float64{from, to} {
		if _, err := m.regular(ctx, end); err != nil {
			return nil, fmt.Errorf("an end of the geodesic is outside the parameter space: %w", err)
		}
	}
	a, gap := aim{m, from, alpha}, make([]float64, len(from))
	kernel.Sub(gap, to, from)
	velocity, trend, target := make([]float64, len(from)), slices.Clone(gap), make([]float64, len(from))
	for reached, stride, tries := 0.0, 1.0, 0; reached < 1; tries++ {
		if stride < 1e-9 || tries > 300 {
			return nil, errors.New("no geodesic was found between the two points")
		}
		share, guess := min(reached+stride, 1), make([]float64, len(from))
		kernel.MulScalarAdd(target, gap, share, from)
		kernel.MulScalarAdd(guess, trend, share-reached, velocity)
		accuracy := 1e-4
		if share == 1 {
			copy(target, to)
			accuracy = 1e-9
		}
		if !a.newton(ctx, guess, target, accuracy) {
			if stride = (share - reached) / 3; ctx.Err() != nil {
				return nil, ctx.Err()
			}
			continue
		}
		kernel.Sub(trend, guess, velocity)
		kernel.DivScalar(trend, trend, share-reached)
		velocity, reached, stride = guess, share, 2*stride
	}
	return velocity, nil
}

func (a aim) shoot(ctx context.Context, velocity []float64, tolerance float64) (*Geodesic, bool) {
	g, err := a.Shoot(ctx, a.from, velocity, a.alpha, tolerance)
	if err != nil {
		return nil, false
	}
	g.budget = int(20 * math.Pow(tolerance, -0.2)) // a wild guess is not worth following
	return g, g.Advance(ctx, 1) == nil
}

// newton improves the velocity in place, and reports whether it then hits the target.
func (a aim) newton(ctx context.Context, velocity, target []float64, accuracy float64) bool {
	const mostSteps, rough = 12, 1e-7
	miss, last := make([]float64, len(target)), math.Inf(1)
	for range mostSteps {
		tolerance := max(min(last*last/1000, rough), Tolerance)
		g, ok := a.shoot(ctx, velocity, tolerance)
		if !ok {
			return false
		}
		kernel.Sub(miss, target, g.Point())
		size := g.norm(miss)
		if size <= max(accuracy, 30*g.tolerance) && (tolerance <= accuracy/30 || g.tolerance > tolerance) {
			return true
		}
		if size > max(last, 100*rough) {
			return false
		}
		if last = size; !a.correct(ctx, velocity, miss, rough) {
			return false
		}
	}
	return false
}

// correct takes a Newton step. Units are independent, so one shot gives a column of every block of
// the Jacobian.
func (a aim) correct(ctx context.Context, velocity, miss []float64, tolerance float64) bool {
	layout := a.model.Layout()
	base, ok := a.shoot(ctx, velocity, tolerance)
	start, err := a.Shoot(ctx, a.from, velocity, a.alpha, tolerance)
	if !ok || err != nil {
		return false
	}
	nudge, jacobian := math.Sqrt(base.tolerance)/3, layout.NewTensor(2)
	for column := range widest(layout) {
		moved := slices.Clone(velocity)
		eachUnit(layout, column, func(_ int, components []int) { moved[components[column]] += nudge / start.scale[components[column]] })
		g, ok := a.shoot(ctx, moved, tolerance)
		if !ok {
			return false
		}
		eachUnit(layout, column, func(u int, components []int) {
			for row, i := range components {
				jacobian.Block(u)[row*len(components)+column] = (g.Point()[i] - base.Point()[i]) * base.scale[i] / nudge
			}
		})
	}
	eachUnit(layout, 0, func(u int, components []int) {
		d := len(components)
		step := mat.NewVecDense(d, nil)
		for row, i := range components {
			step.SetVec(row, miss[i]*base.scale[i])
		}
		ok = ok && step.SolveVec(mat.NewDense(d, d, jacobian.Block(u)), step) == nil
		for row, i := range components {
			velocity[i] += step.AtVec(row) / start.scale[i]
		}
	})
	return ok
}

func widest(layout *blocks.Layout) (dim int) {
	for u := range layout.Units {
		dim = max(dim, layout.Dim(u))
	}
	return dim
}

// eachUnit visits the units that have more than this many components.
func eachUnit(layout *blocks.Layout, above int, do func(u int, components []int)) {
	var components []int
	for u := range layout.Units {
		if components = layout.Components(u, components); len(components) > above {
			do(u, components)
		}
	}
}
