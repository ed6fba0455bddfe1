package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

func standOutSentence(r *autoinfl.Result) string {
	c, indices := &r.Components, r.StandOuts.Indices
	switch n := len(indices); {
	case undecided(r) != "":
		return undecided(r)
	case n == 0 && dissent(r) != "":
		return dissent(r)
	case n == 0 && r.Fit.Clusters == 1:
		return "There is only one cluster, so it cannot be compared with others. Within it, no " + present.Noun(c) + " stands out."
	case n == 0 && c.Len() == 1:
		return "There is only one " + present.Noun(c) + ". The simulation does not show its influence to be more than chance, which is not to say that it is small."
	case n == 0:
		return "No " + present.Noun(c) + " stands out."
	case n > namesListed:
		return fmt.Sprintf("%s of the %s stand out, led by %s.", present.Integer(n),
			present.Count(c.Len(), present.Noun(c)), componentSeries(c, indices[:5], namesListed))
	}
	return capital(componentSeries(c, indices, namesListed)) + agree(len(indices), " stands out.", " stand out.")
}

// undecided says why an empty list of stand-outs is no good news. It is empty if the list means what it says.
func undecided(r *autoinfl.Result) string {
	c := &r.Components
	switch {
	case len(r.StandOuts.Indices) > 0:
		return ""
	case loneCluster(r):
		return "There is only one cluster, so there is nothing to compare it with, and the whole fit hangs on it."
	case c.Len() == 1 && r.Calibration == nil:
		return "There is only one " + present.Noun(c) + ", so there is nothing to compare it with. Judge it by the size of its influence."
	case !slices.ContainsFunc(r.Influence(), func(v float64) bool { return v != 0 }):
		return "Every " + present.Measure(r) + " is 0, so this analysis cannot tell the " + present.Noun(c) + "s apart."
	case present.CanStandOut(r):
		return ""
	case r.Calibration != nil:
		return "There are too few simulated data sets for any " + present.Noun(c) + " to stand out, however influential."
	}
	return "With only " + present.Count(c.Len(), present.Noun(c)) + ", the rule of thumb cannot mark any, however influential. Judge them by the size of their influence."
}

// loneCluster reports whether all the data are one cluster that is perturbed as a whole.
func loneCluster(r *autoinfl.Result) bool {
	return r.Fit.Clusters == 1 && r.Components.Unit == "cluster"
}

// standOutCount is the short form of [standOutSentence].
func standOutCount(r *autoinfl.Result) string {
	if undecided(r) != "" {
		return "cannot tell"
	}
	return present.Integer(len(r.StandOuts.Indices)) + " of " + present.Count(r.Components.Len(), present.Noun(&r.Components))
}

// crowdSentence keeps a long list of stand-outs from being taken for a long list of faults.
func crowdSentence(r *autoinfl.Result) string {
	if r.Calibration != nil || len(r.StandOuts.Indices) <= namesListed {
		return ""
	}
	return "A rule of thumb marks a few per cent even of clean data, so look for a gap between the leaders and the rest."
}

// nearestSentence says how near a test that found nothing came.
func nearestSentence(r *autoinfl.Result) string {
	p := r.Components.PAdjusted
	if len(p) == 0 || undecided(r) != "" || len(r.StandOuts.Indices) > 0 || slices.Min(p) == 1 {
		return ""
	}
	i := slices.Index(p, slices.Min(p))
	return fmt.Sprintf("The nearest is %s, with an adjusted p of %s.", componentSeries(&r.Components, []int{i}, 1), present.Number(p[i], 2))
}

func ruleSentence(r *autoinfl.Result) string {
	s := &r.StandOuts
	if undecided(r) != "" {
		return ""
	}
	if r.Calibration != nil {
		return fmt.Sprintf("The rule for standing out, applied to %s: %s", s.Measure, fullStop(s.Rule))
	}
	return fmt.Sprintf("The rule for standing out: %s %s, here above %s. It is a rule of thumb, not a test.",
		s.Measure, s.Rule, present.Number(s.Threshold, 4))
}

func calibrationSentence(r *autoinfl.Result) string {
	c, noun := r.Calibration, present.Noun(&r.Components)
	text := fmt.Sprintf("The p-values come from %s simulated from the fitted model (seed %d)", present.Count(c.Replicates, "data set"), c.Seed)
	if c.Failed > 0 {
		text += fmt.Sprintf(", of which %s could not be analysed and %s left out", present.Integer(c.Failed), agree(c.Failed, "was", "were"))
	}
	if c.Censoring != "" {
		text += "; " + strings.TrimSuffix(c.Censoring, ".")
	}
	return fmt.Sprintf("%s. A small p says that a %s is more influential than the model itself would make it at this design; "+
		"the adjusted p allows for having looked at every %s.", text, noun, noun)
}
