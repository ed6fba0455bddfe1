package fit

import (
	"math"
	"slices"
)

// Kind is the way in which a fit failed.
type Kind int

// The kinds of failure.
const (
	Stuck   Kind = iota // the iterations ended without a maximum
	Runaway             // the criterion rises ever less as θ goes to infinity
	Flat                // the criterion has no curvature, or the wrong one, in some direction
)

// Failure is the error for a criterion whose maximum was not found.
type Failure struct {
	Kind Kind
	// Direction is that in which θ ran off, or of the last step. For Flat it is that of no curvature,
	// with each parameter on the scale of its own information.
	Direction []float64
	Theta     []float64 // where it ended
	Value     float64   // of the criterion there
}

func (f *Failure) Error() string {
	return [...]string{"the fit did not converge", "an estimate runs off to infinity", "the parameters are not identified"}[f.Kind]
}

func (s *Solver) failure() *Failure {
	f := &Failure{Kind: Stuck, Direction: slices.Clone(s.step), Theta: slices.Clone(s.Theta), Value: s.Value}
	switch {
	case s.drift.seen():
		f.Kind, f.Direction = Runaway, slices.Clone(s.drift.heading)
	case !s.direction() && s.Decrement < 1e-6:
		f.Kind, f.Direction = Flat, s.flattest()
	}
	return f
}

// drift watches for the mark of a maximum at infinity: near a true one Newton's steps shrink
// quadratically, but here they keep their length while the gain falls only geometrically.
type drift struct {
	previous, heading []float64 // the last step, and the last that ended a long run
	decrement         float64
	run               int // successive steps that kept their length
}

const longRun = 5

func (d *drift) reset() { d.previous, d.heading, d.run = d.previous[:0], nil, 0 }

// observe counts the successive steps that keep their length in some parameter while the decrement falls
// by a moderate factor.
func (d *drift) observe(step []float64, decrement float64, definite bool) {
	steady := false
	if definite && len(d.previous) > 0 && decrement < min(0.9*d.decrement, 0.1) && decrement > 0.05*d.decrement {
		for j, now := range step {
			steady = steady || math.Abs(now-d.previous[j]) < 0.15*math.Abs(now)
		}
	}
	switch {
	case !steady && decrement > 1e-2:
		d.run, d.heading = 0, nil // it was only a plateau
	case !steady:
		d.run = 0
	default:
		d.run++
		if d.run >= longRun {
			d.heading = append(d.heading[:0], step...)
		}
	}
	d.previous, d.decrement = append(d.previous[:0], step...), decrement
}

func (d *drift) seen() bool { return d.heading != nil }

// endless waits until almost nothing is left to gain, because one wild covariate value makes a long
// plateau before a true maximum.
func (d *drift) endless(decrement float64) bool { return d.run >= longRun && decrement < 1e-11 }
