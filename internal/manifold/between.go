package manifold

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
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
// by Newton's method, first with rough shots and a trust region, and again with more care if that fails.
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
	a := aim{m, from, alpha}
	for _, care := range []struct{ tolerance, within float64 }{{3e-4, 0.3}, {1e-7, 0.01}} {
		velocity, ok := a.approach(ctx, to, care.tolerance, care.within)
		if ok && a.polish(ctx, velocity, to, care.tolerance/100) {
			return velocity, nil
		}
	}
	return nil, cmp.Or(ctx.Err(), errors.New("no geodesic was found between the two points"))
}

// approach returns a velocity whose geodesic ends near the target. It walks the end of the geodesic there
// from the start, in strides over which the end is nearly linear in the velocity. A stride is measured by
// the metric at the end, so it means the same in any units.
func (a aim) approach(ctx context.Context, target []float64, tolerance, within float64) ([]float64, bool) {
	const mostShots = 600
	velocity, move := make([]float64, len(target)), make([]float64, len(target))
	here, err := a.Shoot(ctx, a.from, velocity, a.alpha, tolerance)
	if err != nil {
		return nil, false
	}
	linear, stride := unitJacobian(a.model.Layout(), here.scale), 1.0
	for shots := 0; shots < mostShots && stride > 10*tolerance && ctx.Err() == nil; shots++ {
		kernel.Sub(move, target, here.Point())
		distance, guess := here.norm(move), slices.Clone(velocity)
		kernel.MulScalar(move, move, stride/max(distance, stride))
		if !linear.correct(guess, move) {
			break
		}
		if distance <= min(within, stride) {
			return guess, true
		}
		stride = min(stride, distance)
		g, ok := a.shoot(ctx, guess, tolerance)
		astray := math.Inf(1) // how far it lands from where it was meant to, in strides
		if ok {
			kernel.Add(move, move, here.Point())
			kernel.Sub(move, move, g.Point())
			astray = g.norm(move) / stride
		}
		var next *jacobian
		if astray < 0.7 {
			next = a.linearise(ctx, guess, g)
		}
		if next == nil {
			stride /= 2
			continue
		}
		velocity, here, linear = guess, g, next
		stride *= min(max(0.5/astray, 0.8), 3)
	}
	return nil, false
}

func (a aim) shoot(ctx context.Context, velocity []float64, tolerance float64) (*Geodesic, bool) {
	g, err := a.Shoot(ctx, a.from, velocity, a.alpha, tolerance)
	if err != nil {
		return nil, false
	}
	g.budget = 400 // a wild guess is not worth following
	return g, g.Advance(ctx, 1) == nil
}

// polish improves the velocity in place, and reports whether it then hits the target. Shots are rough
// until the miss is small; from there the Jacobian is kept, and they are as accurate as a reported path.
func (a aim) polish(ctx context.Context, velocity, target []float64, rough float64) bool {
	const mostSteps, near, accuracy = 16, 1e-3, 1e-9
	var linear *jacobian
	miss, last := make([]float64, len(target)), math.Inf(1)
	tolerance := rough
	for range mostSteps {
		g, ok := a.shoot(ctx, velocity, tolerance)
		if !ok {
			return false
		}
		kernel.Sub(miss, target, g.Point())
		size := g.norm(miss)
		finest := tolerance == Tolerance || g.tolerance > tolerance // the second under Monte Carlo
		if finest && size <= max(accuracy, 30*g.tolerance) {
			return true
		}
		if size > last {
			return false
		}
		if tolerance == rough || size > min(last/10, 10*near) {
			linear = a.linearise(ctx, velocity, g)
		}
		if linear == nil || !linear.correct(velocity, miss) {
			return false
		}
		if finest && size < last/100 && size*size < accuracy/100*last && !math.IsInf(last, 1) {
			return true // this step shrinks the miss as the one before did, to far below the accuracy
		}
		last = size
		if tolerance == rough && size < near {
			tolerance, last = Tolerance, math.Inf(1) // the rough shots had an error of their own
		}
	}
	return false
}

// jacobian is ∂ωᵢ(1)/∂ω̇ⱼ(0), a block for each unit, with each axis in units of length at its own end.
// In a block of d components, entry i·d + j is that derivative times atEndᵢ/atStartⱼ.
type jacobian struct {
	blocks.Tensor
	atStart, atEnd []float64 // √gᵢᵢ
}

// unitJacobian is that of the geodesic of length zero.
func unitJacobian(layout *blocks.Layout, scale []float64) *jacobian {
	j := &jacobian{layout.NewTensor(2), scale, scale}
	for u := range layout.Units {
		copy(j.Block(u), dense.Identity(layout.Dim(u)))
	}
	return j
}

// linearise takes forward differences about a shot. Units are independent, so one more shot gives a column
// of every block. It returns nil if a shot fails.
func (a aim) linearise(ctx context.Context, velocity []float64, base *Geodesic) *jacobian {
	const nudge = 1e-6
	ok := true
	if base.tolerance < fine { // only Runge–Kutta steps can be retraced
		base, ok = a.shoot(ctx, velocity, 1e-7)
	}
	start, err := a.Shoot(ctx, a.from, velocity, a.alpha, Tolerance)
	if !ok || err != nil {
		return nil
	}
	layout := a.model.Layout()
	j := &jacobian{layout.NewTensor(2), start.scale, base.scale}
	for column := range widest(layout) {
		moved := slices.Clone(velocity)
		eachUnit(layout, column, func(_ int, components []int) {
			moved[components[column]] += nudge / j.atStart[components[column]]
		})
		g, err := a.Shoot(ctx, a.from, moved, a.alpha, base.tolerance)
		if err != nil || g.retrace(ctx, base) != nil {
			return nil
		}
		eachUnit(layout, column, func(u int, components []int) {
			for row, i := range components {
				j.Block(u)[row*len(components)+column] = (g.Point()[i] - base.Point()[i]) * j.atEnd[i] / nudge
			}
		})
	}
	return j
}

// correct takes Newton's step ω̇ += J⁻¹·miss, and reports whether J is regular.
func (j *jacobian) correct(velocity, miss []float64) bool {
	ok := true
	eachUnit(j.Layout, 0, func(u int, components []int) {
		d := len(components)
		step := mat.NewVecDense(d, nil)
		for row, i := range components {
			step.SetVec(row, miss[i]*j.atEnd[i])
		}
		ok = ok && step.SolveVec(mat.NewDense(d, d, j.Block(u)), step) == nil
		for row, i := range components {
			velocity[i] += step.AtVec(row) / j.atStart[i]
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
		components = layout.Components(u, components)
		if len(components) > above {
			do(u, components)
		}
	}
}
