package overturn

import (
	"maps"
	"math"
	"slices"
)

// goal is a change to bring about.
type goal struct {
	aims    []*aim
	fewest  *Refit // the smallest set that has made it
	leading *aim   // the aim which that set met, or else the first
}

// aim is one way to a goal: to bring a margin, offset + scale × (the value or z), below zero.
// Significance can be gained on either side, so that goal has two.
type aim struct {
	goal          *goal
	wald          bool // the margin is in z
	offset, scale float64
	nearest       map[int]*Refit // the set of each size with the least margin
}

func newGoal(whole *Refit, aims ...*aim) *goal {
	g := &goal{aims: aims, leading: aims[0]}
	for _, a := range aims {
		a.goal, a.nearest = g, map[int]*Refit{0: whole}
	}
	return g
}

// signGoal has the margin ±value/SE, with the sign and the standard error of the whole data.
func signGoal(whole *Refit) *goal {
	return newGoal(whole, &aim{scale: math.Copysign(1/whole.SE, whole.Value)})
}

// significanceGoal has the margin ±z − 1.96, with the whole data's sign, if the whole data are significant.
// Otherwise it has the two margins 1.96 ∓ z.
func significanceGoal(whole *Refit) *goal {
	side := math.Copysign(1, whole.Value)
	if math.Abs(whole.Value) > Critical*whole.SE {
		return newGoal(whole, &aim{wald: true, offset: -Critical, scale: side})
	}
	return newGoal(whole, &aim{wald: true, offset: Critical, scale: -side}, &aim{wald: true, offset: Critical, scale: side})
}

func (a *aim) margin(r *Refit) float64 {
	if a.wald {
		return a.offset + a.scale*r.Value/r.SE
	}
	return a.offset + a.scale*r.Value
}

// met does not count rounding error, such as a difference of means that has become exactly zero.
func (a *aim) met(r *Refit) bool { return a.margin(r) < -1e-8 }

func (g *goal) offer(r *Refit) {
	size := len(r.Units)
	for _, a := range g.aims {
		if known := a.nearest[size]; known != nil && a.margin(known) <= a.margin(r) {
			continue
		}
		a.nearest[size] = r
		if a.met(r) && (g.fewest == nil || size < len(g.fewest.Units) || size == len(g.fewest.Units) && a == g.leading) {
			g.fewest, g.leading = r, a
		}
	}
}

// approach returns, by rising size, the sets that came nearer than any smaller one, until one arrives.
func (a *aim) approach() (path []*Refit) {
	for _, size := range slices.Sorted(maps.Keys(a.nearest)) {
		r := a.nearest[size]
		if fewest := a.goal.fewest; fewest != nil && size >= len(fewest.Units) {
			break
		}
		if size == 0 || a.margin(r) < a.margin(path[len(path)-1]) {
			path = append(path, r)
		}
	}
	return path
}

func (g *goal) path() []*Refit {
	if g.fewest == nil {
		return g.leading.approach()
	}
	return append(g.leading.approach(), g.fewest)
}
