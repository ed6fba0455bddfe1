package report

import (
	"fmt"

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
