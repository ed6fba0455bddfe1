package autoinfl

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
)

// walkDistances are the lengths along the geodesic at which the model is refitted. A length of 1 is a
// change that the data could detect about as well as a shift of one standard error.
var walkDistances = []float64{0.1, 0.25, 0.5, 0.75, 1, 1.5}

func (r *Result) confirm(ctx context.Context) error {
	a := r.analysis
	if a.settings.confirm == 0 {
		return nil
	}
	units, c := r.leadingUnits(a.settings.confirm), new(Confirmation)
	if len(units) == 0 {
		r.warn("nothing-to-delete", "the scheme's ω are shared by all rows, so there is no unit to refit without")
	}
	fitter := a.fitted.newFitter()
	progress := a.settings.tracker("refitting", len(units)+1+2*len(walkDistances))
	for _, unit := range units {
		c.Deletions = append(c.Deletions, r.without(ctx, fitter, unit))
		progress(1)
	}
	if len(units) > 1 {
		joint := r.without(ctx, fitter, units...)
		c.Joint = &joint
	}
	progress(1)
	if h := r.WorstDirection(); h != nil {
		c.Walk = r.walk(ctx, fitter, h, -1, progress)
		slices.Reverse(c.Walk)
		c.Walk = slices.Concat(c.Walk, []Step{{}}, r.walk(ctx, fitter, h, 1, progress))
		c.Reach = reach(c.Walk)
	} else {
		progress(2 * len(walkDistances))
	}
	r.Confirmation = c
	return ctx.Err()
}

// leadingUnits returns the k rows or clusters that own the most influential components.
func (r *Result) leadingUnits(k int) (units []int) {
	p := r.analysis.perturbed
	k = min(k, p.Units.Count)
	seen := map[int]bool{}
	for _, i := range r.Top(k*len(p.Local) + len(p.Shared)) {
		if unit, local := p.Owner(i); local && len(units) < k && !seen[unit] {
			units, seen[unit] = append(units, unit), true
		}
	}
	return units
}

func (r *Result) without(ctx context.Context, fitter *search.Fitter, units ...int) Deletion {
	a := r.analysis
	d := Deletion{IDs: labelsOf(units, a.perturbed.Units.Labels)}
	e, err := fitter.Without(ctx, a.Y, a.Estimate, a.perturbed.Units.Without(units))
	var value float64
	if err == nil {
		if value, err = assemble.Value(ctx, fitter.Base, a.Y, e.Theta); err != nil {
			err = fmt.Errorf("the log-likelihood of all the data is not finite at its estimates: %w", err)
		}
	}
	if err != nil {
		d.Failure = err.Error()
		return d
	}
	d.LD = 2 * (a.Estimate.Value - value)
	var errors []float64
	d.Estimates, errors = fitter.Params.Estimates(e)
	d.Shifts = make([]float64, len(errors))
	for j, p := range r.Fit.Parameters {
		if !p.Held {
			d.Shifts[j] = (d.Estimates[j] - p.Estimate) / p.SE
		}
		if !p.Variance && !p.Held && errors[j] > 0 && !a.inSmooth(j) {
			d.Flips = append(d.Flips, flips(p, d.Estimates[j], errors[j])...)
		}
	}
	return d
}

// inSmooth reports whether a parameter is a coefficient of a smooth's basis, whose sign means nothing.
func (a *analysis) inSmooth(j int) bool {
	return slices.ContainsFunc(a.fitted.model.Penalty.Smooths, func(s spec.Smooth) bool { return slices.Contains(s.Params, j) })
}

// flips words a change of sign, and of significance by Wald's test at 5%.
func flips(p Parameter, estimate, se float64) (sentences []string) {
	if estimate*p.Estimate < 0 {
		sentences = append(sentences, fmt.Sprintf("%s changes sign, from %.3g to %.3g", p.Name, p.Estimate, estimate))
	}
	switch before, after := waldP(p.Estimate, p.SE), waldP(estimate, se); {
	case before <= significance && after > significance:
		sentences = append(sentences, fmt.Sprintf("%s is no longer significant at 5%% (p goes from %.2g to %.2g)", p.Name, before, after))
	case before > significance && after <= significance:
		sentences = append(sentences, fmt.Sprintf("%s becomes significant at 5%% (p goes from %.2g to %.2g)", p.Name, before, after))
	}
	return sentences
}

// walk refits along the 0-geodesic on one side of ω⁰, beside the prediction of equation (12).
func (r *Result) walk(ctx context.Context, fitter *search.Fitter, h []float64, side float64, progress func(int)) (steps []Step) {
	const tolerance = 1e-7
	a, m := r.analysis, r.manifold()
	slope, curvature, near := kernel.Dot(h, r.Components.Grad), a.measures.Along(h).SI, a.Estimate
	path, lost := m.Shoot(ctx, m.Null(), h, 0, tolerance)
	if lost == nil {
		path.Resolution = 1e-3 // steps are dearest beside an edge, and only its rough place is of use
	}
	refit := func() ([]float64, error) {
		function, err := a.Model.Function(likelihood.Request{Theta: true, AtOmega: true})
		if err != nil {
			return nil, err
		}
		e, err := fitter.From(ctx, function, likelihood.State{Y: a.Y, Omega: path.Point()}, near)
		near = a.Estimate
		if err != nil {
			return nil, err
		}
		near = e
		return e.Theta, nil
	}
	for _, distance := range walkDistances {
		t := side * distance
		step := Step{Distance: t, Predicted: t*slope + t*t*curvature/2}
		if lost == nil {
			lost = path.Advance(ctx, t)
		}
		err := lost
		if err == nil {
			step.Actual, err = a.objective.Change(ctx, a.Point, path.Point(), refit)
		}
		if err != nil {
			step.Actual, step.Failure = 0, err.Error()
		}
		steps = append(steps, step)
		progress(1)
	}
	return steps
}

func reach(walk []Step) (distance float64) {
	middle := len(walk) / 2
	for k := 1; k <= middle; k++ {
		for _, step := range [2]Step{walk[middle-k], walk[middle+k]} {
			if step.Failure != "" || math.Abs(step.Predicted-step.Actual) > 0.1*math.Abs(step.Actual) {
				return distance
			}
		}
		distance = walk[middle+k].Distance
	}
	return distance
}
