package autoinfl

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/rank"
)

// Headline refits without the units that act together along the worst direction, so that a report can open
// with the estimates that they move. It costs up to three refits. [Confirm] implies it.
func Headline() Option { return func(s *settings) { s.headline = true } }

// ensemble is a set of units that push the fit the same way.
type ensemble struct {
	units []int
	gap   float64 // between its last entry and the next, times the root of its size
}

// findHeadline keeps, of a few sets, the one whose deletion has most to tell.
func (r *Result) findHeadline(ctx context.Context) error {
	a := r.analysis
	if !a.settings.headline && a.settings.confirm == 0 || len(a.perturbed.Local) == 0 || a.perturbed.Units.Count < 2 || len(r.Fit.Parameters) == 0 {
		return nil
	}
	fitter := a.fitted.newFitter()
	for _, units := range r.suspects() {
		d := r.without(ctx, fitter, units...)
		if r.Headline == nil || d.outweighs(r.Headline) {
			r.Headline = &d
		}
		if d.Failure != "" {
			break
		}
	}
	return ctx.Err()
}

// outweighs puts a failure first, then a refit that changes a conclusion, and then the larger displacement.
func (d *Deletion) outweighs(other *Deletion) bool {
	matters := func(d *Deletion) bool { return d.Flips != nil || kernel.MaxAbs(d.Shifts) >= 1 }
	if d.Failure != "" || matters(d) != matters(other) {
		return d.Failure != "" || matters(d)
	}
	return d.LD > other.LD
}

// suspects returns the units at both ends of the worst direction, as outliers and the good rows that they
// swamp push opposite ways, and the most influential unit if it is at neither.
func (r *Result) suspects() (sets [][]int) {
	pushes := r.pushes()
	first, second := leadingEnsemble(pushes, 1), leadingEnsemble(pushes, -1)
	if second.gap > first.gap {
		first, second = second, first
	}
	if first.units == nil {
		return nil
	}
	sets = append(sets, first.units)
	if second.units != nil {
		sets = append(sets, second.units)
	}
	if leader := r.leadingUnits(1); !slices.Contains(slices.Concat(sets...), leader[0]) {
		sets = append(sets, leader)
	}
	return sets
}

// pushes returns each unit's largest entry in the worst direction. Where there is no one such direction,
// the root of the ranking measure stands in.
func (r *Result) pushes() []float64 {
	c, p := &r.Components, r.analysis.perturbed
	pushes, influence := make([]float64, p.Units.Count), r.Influence()
	for i := range len(p.Local) * p.Units.Count {
		push := math.Sqrt(math.Abs(influence[i]))
		switch {
		case r.FirstOrder && c.FI == nil:
			push = c.Grad[i]
		case r.FirstOrder:
			push = math.Copysign(push, c.Grad[i])
		case c.HMax != nil && !r.RepeatedEigenvalue:
			push = c.HMax[i]
		}
		if unit, _ := p.Owner(i); math.Abs(push) > math.Abs(pushes[unit]) {
			pushes[unit] = push
		}
	}
	return pushes
}

// leadingEnsemble cuts the entries on one side of zero at their clearest gap. It takes at most a quarter
// of the units, and none whose entry is below a third of the largest. Without a clear gap it takes only the
// first, as removing the whole tail of clean data would move the estimates too.
func leadingEnsemble(pushes []float64, side float64) (best ensemble) {
	const clearGap = 1.4
	sizes := make([]float64, len(pushes))
	for unit, push := range pushes {
		sizes[unit] = max(side*push, 0)
	}
	bar, next := slices.Max(sizes)/3, 0.0
	for _, size := range sizes {
		if size <= bar {
			next = max(next, size)
		}
	}
	order := rank.Above(sizes, bar)
	for k := 1; k <= min(len(order), max(1, len(pushes)/4)); k++ {
		following := next
		if k < len(order) {
			following = sizes[order[k]]
		}
		size := sizes[order[k-1]]
		if gap := (size - following) * math.Sqrt(float64(k)); k == 1 || gap > best.gap && size > clearGap*following {
			best = ensemble{order[:k], gap}
		}
	}
	slices.Sort(best.units)
	return best
}
