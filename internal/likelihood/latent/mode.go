package latent

import (
	"context"
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Newton's decrement at which a search ends. A rule hardly feels where exactly it is centred.
const (
	nearMode = 1e-3
	atMode   = 1e-14
)

// climb is one unit's search for the mode of its posterior.
type climb struct {
	point, trial, step []float64
	root               []float64 // R with RRᵀ the inverse of the curvature at point, row-major
	logVolume          float64   // log |det R|
	value, decrement   float64   // the log-density at point, and Newton's decrement gᵀRRᵀg where it is concave
	length             float64   // of the step that gave trial
	starts             int       // tried so far, while value is −∞
	failed             bool
}

// climber finds the modes of the units of a piece together, so that the tape runs on full batches.
type climber struct {
	*units
	dim    int
	sheets []*sheet // the prior, and then the rows if they count
	first  int
	climbs []climb
	store  []float64
	active []int
	sums   []float64 // for each active unit: the value, the gradient and the lower triangle of the Hessian

	curvature, vectors, values []float64
}

func (c *climber) of(unit int) *climb { return &c.climbs[unit-c.first] }

// rowsOf returns the rows at which a sheet is evaluated for a unit. The prior, sheet 0, has one.
func (u *units) rowsOf(sheet, unit int) (lo, hi int) {
	lo, hi = u.rows(unit)
	if sheet == 0 {
		return lo, lo + 1
	}
	return lo, hi
}

// find climbs from zero, so that no result depends on an earlier call.
func (c *climber) find(ctx context.Context, p piece, tolerance float64) error {
	const mostSteps = 300
	d, size := c.dim, c.dim*(3+c.dim)
	c.first, c.climbs, c.active = p.first, sized(c.climbs, p.last-p.first), c.active[:0]
	c.store = dense.Resize(c.store, len(c.climbs)*size)
	for i := range c.climbs {
		own := c.store[i*size:][:size]
		c.climbs[i] = climb{point: own[:d], trial: own[d : 2*d], step: own[2*d : 3*d], root: own[3*d:], value: math.Inf(-1)}
		c.active = append(c.active, p.first+i)
	}
	width := 1 + d + d*(d+1)/2
	for steps := 0; d > 0 && len(c.active) > 0; steps++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		c.evaluate(width)
		still := c.active[:0]
		for i, unit := range c.active {
			switch one := c.of(unit); {
			case !c.advance(one, c.sums[i*width:][:width], tolerance):
			case steps == mostSteps:
				one.failed = one.decrement > 0.01
			default:
				still = append(still, unit)
			}
		}
		c.active = still
	}
	return nil
}

// evaluate sets sums at the trial points, width entries to a unit. The Hessian's entry (a, b), b ≤ a, is
// at a(a+1)/2 + b of its part.
func (c *climber) evaluate(width int) {
	c.sums = dense.Resize(c.sums, len(c.active)*width)
	for which, s := range c.sheets {
		cells := 0
		for _, unit := range c.active {
			lo, hi := c.rowsOf(which, unit)
			cells += hi - lo
		}
		s.begin(cells)
		for _, unit := range c.active {
			lo, hi := c.rowsOf(which, unit)
			s.addRows(lo, hi, c.of(unit).trial)
		}
		s.finish()
		for j, column := range s.out {
			for i, unit := range c.active {
				lo, hi := c.rowsOf(which, unit)
				c.sums[i*width+j] += total(column[:hi-lo])
				column = column[hi-lo:]
			}
		}
	}
}

func total(values []float64) float64 {
	if len(values) == 1 {
		return values[0]
	}
	return kernel.Sum(values)
}

// otherStarts are tried in every coordinate if the log-density is not finite at zero.
var otherStarts = [...]float64{0.5, -0.5, 2, -2, 8, -8, 50, -50}

// advance takes in the log-density at the trial point, and reports whether there is another to try.
func (c *climber) advance(one *climb, sums []float64, tolerance float64) bool {
	gain, finite := sums[0]-one.value, dense.Finite(sums...)
	switch {
	case !finite && math.IsInf(one.value, -1):
		one.failed = one.starts == len(otherStarts)
		if !one.failed {
			kernel.Fill(one.trial, otherStarts[one.starts])
			one.starts++
		}
		return !one.failed
	case !finite || gain < -1e-14*math.Abs(one.value):
		shrink, hoped := 0.1, one.length*one.decrement
		if finite {
			shrink = min(max(hoped/(2*(hoped-gain)), 0.1), 0.5) // the top of the parabola
		}
		one.aim(one.length * shrink)
		return hoped > 1e-12 // else it stands at a kink, or at the limit of rounding
	}
	previous := one.decrement
	one.value = sums[0]
	copy(one.point, one.trial)
	concave := c.direction(one, sums[1:1+c.dim], sums[1+c.dim:])
	if concave && one.decrement < max(tolerance, 1e-15*math.Abs(one.value)) {
		one.aim(1)
		copy(one.point, one.trial)
		return false
	}
	length := 1.0
	if one.length >= 1 && one.decrement > 10 && gain > 0.6*previous && one.decrement < previous/2 {
		length = 2 * one.length // down the wall of an exponential, Newton's steps are all of one length
	}
	one.aim(length)
	return !(gain < 1e-12 && one.decrement >= previous)
}

func (one *climb) aim(length float64) {
	one.length = length
	for a, step := range one.step {
		one.trial[a] = one.point[a] + length*step
	}
}

// direction sets the step, the decrement and the root, and reports whether the log-density is concave.
// Where it is not, the curvature counts by its size, and the step leaves even a stationary point.
// With minus the Hessian equal to VΛVᵀ, the root is R = V|Λ|^−½, and Newton's step is RRᵀg for the gradient g.
func (c *climber) direction(one *climb, gradient, hessian []float64) bool {
	d := c.dim
	if d == 1 && hessian[0] < 0 {
		one.root[0], one.step[0] = 1/math.Sqrt(-hessian[0]), -gradient[0]/hessian[0]
		one.logVolume, one.decrement = math.Log(one.root[0]), one.step[0]*gradient[0]
		return true
	}
	c.curvature, c.vectors, c.values = sized(c.curvature, d*d), sized(c.vectors, d*d), sized(c.values, d)
	for a := range d {
		for b := range a + 1 {
			c.curvature[a*d+b] = -hessian[a*(a+1)/2+b]
		}
	}
	dense.Mirror(c.curvature, d)
	dense.Eigen(c.values, c.vectors, c.curvature, d)
	clear(one.step)
	one.logVolume, one.decrement = 0, 0
	concave := true
	for b, value := range c.values {
		vector, spread := c.vectors[b*d:][:d], 1/math.Sqrt(math.Abs(value))
		if value == 0 {
			spread = 1
		}
		slope := spread * dense.Dot(vector, gradient)
		if value <= 0 {
			concave, slope = false, math.Copysign(max(math.Abs(slope), 0.5), slope)
		}
		for a, entry := range vector {
			one.root[a*d+b] = spread * entry
			one.step[a] += slope * spread * entry
		}
		one.logVolume += math.Log(spread)
		one.decrement += slope * slope
	}
	return concave
}
