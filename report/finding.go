package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

// findingSentence says, for a reader who is new to the method, what was tried and what mattered most.
func findingSentence(r *autoinfl.Result) string {
	c, influence, top := &r.Components, r.Influence(), r.Top(2)
	flat := len(top) == 0 || influence[top[0]] == 0
	if flat && loneCluster(r) {
		return fmt.Sprintf("The %s perturbation moves all the data at once, and cannot show this.", r.Scheme)
	}
	if flat && slopeSentence(r) != "" {
		return fmt.Sprintf("The %s perturbation does not bend %s.", r.Scheme, objectiveName(r))
	}
	if flat {
		return fmt.Sprintf("The %s perturbation has no local effect on %s.", r.Scheme, objectiveName(r))
	}
	first := top[0]
	text := fmt.Sprintf("Under the %s perturbation, %s has the most influence on %s: its %s is %s",
		r.Scheme, componentSeries(c, top[:1], 1), objectiveName(r), present.Measure(r), present.Number(influence[first], 3))
	if len(top) == 1 {
		text = fmt.Sprintf("Under the %s perturbation, the %s of %s on %s is %s",
			r.Scheme, present.Measure(r), componentSeries(c, top, 1), objectiveName(r), present.Number(influence[first], 3))
	} else {
		text += fmt.Sprintf(", against %s for the next", present.Number(influence[top[1]], 3))
	}
	if c.PAdjusted == nil || undecided(r) != "" {
		return text + "."
	}
	chance := "is more than chance would give"
	if c.PAdjusted[first] > 0.05 {
		chance = "could be chance"
	}
	return fmt.Sprintf("%s. That %s (adjusted p = %s).", text, chance, present.Number(c.PAdjusted[first], 2))
}

func largestShift(r *autoinfl.Result, refit []autoinfl.Deletion) string {
	moving := mostShifted(&r.Fit, refit)
	if len(moving) == 0 {
		return ""
	}
	d, j := &refit[0], moving[0]
	p := r.Fit.Parameters[j]
	return fmt.Sprintf("%s, the estimate that moves most is %s: from %s to %s, or %s standard errors. ", without(r, d),
		p.Name, present.Number(p.Estimate, 3), present.Number(d.Estimates[j], 3), present.Number(math.Abs(d.Shifts[j]), 2))
}

// refitFinding says what acting on the finding would change.
func refitFinding(r *autoinfl.Result) string {
	all := present.Deletions(r)
	if len(all) == 0 {
		return ""
	}
	refitted := slices.DeleteFunc(slices.Clone(all), func(d autoinfl.Deletion) bool { return d.Failure != "" })
	text, described := "", -1
	for k := range refitted { // the leader alone, and all together, where one may have masked another
		if k == 0 || len(refitted[k].IDs) > 1 {
			text, described = text+largestShift(r, refitted[k:k+1]), k
		}
	}
	if k := slices.IndexFunc(refitted, func(d autoinfl.Deletion) bool { return len(d.Flips) > 0 }); k >= 0 {
		lead := "In that refit, "
		if k != described || text == "" {
			lead = without(r, &refitted[k]) + ": "
		}
		text += lead + flipList(&refitted[k]) + " "
	} else if len(refitted) > 0 {
		text += "No refit changes a coefficient's sign or its 5% significance. "
	}
	if failed := len(all) - len(refitted); failed > 0 {
		text += fmt.Sprintf("%s of %s failed.", present.Integer(failed), present.Count(len(all), "refit"))
	}
	return text
}
