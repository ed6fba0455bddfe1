package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	notableShift = 1 // standard errors
	movesListed  = 3
)

// headline says what matters to the conclusions: which estimates move, how far, and for which units. Its
// first sentence is the lead. Without a refit it can only say what stands out.
func headline(r *autoinfl.Result) (sentences []string) {
	refits := tellingRefits(r)
	if len(refits) == 0 {
		return []string{standOutSentence(r), findingSentence(r), crowdSentence(r), directionChance(r)}
	}
	sentences = append([]string{leadSentence(r, refits[0])}, refitSentences(r, refits[0], "Without "+agree(len(refits[0].IDs), "it", "them"))...)
	for _, d := range refits[1:] {
		sentences = append(sentences, refitSentences(r, d, without(r, d))...)
	}
	if len(r.StandOuts.Indices) == 0 && len(refits) == 1 && commonplace(r, refits[0]) {
		sentences = append(sentences, "In a table this small, clean data often show as much.")
	}
	if len(r.StandOuts.Indices) > 0 && !onlyStandOuts(r, refits[0].IDs) {
		sentences = append(sentences, "By "+r.StandOuts.Measure+", "+uncapital(standOutSentence(r)), crowdSentence(r))
	}
	return append(sentences, directionChance(r))
}

// commonplace reports whether a shift is notable, yet of a size that the leading rows of clean data
// often give.
func commonplace(r *autoinfl.Result, d *autoinfl.Deletion) bool {
	return r.Components.Len() <= 100 && len(d.Flips) == 0 && shiftSize(d) >= notableShift && shiftSize(d) < 2
}

// onlyStandOuts reports whether every stand-out is among some units.
func onlyStandOuts(r *autoinfl.Result, ids []string) bool {
	return !slices.ContainsFunc(r.StandOuts.Indices, func(i int) bool { return !slices.Contains(ids, r.Components.ID.At(i)) })
}

// largestShift returns the parameter that a refit moves most, and by how many standard errors.
func largestShift(d *autoinfl.Deletion) (j int, size float64) {
	for k, shift := range d.Shifts {
		if math.Abs(shift) > size {
			j, size = k, math.Abs(shift)
		}
	}
	return j, size
}

func shiftSize(d *autoinfl.Deletion) float64 {
	_, size := largestShift(d)
	return size
}

// notable reports whether a refit shows that its units matter.
func notable(d *autoinfl.Deletion) bool {
	return d.Failure != "" || len(d.Flips) > 0 || shiftSize(d) >= notableShift
}

// tellingRefits returns the refit to lead with, and the first others that show more than it does: a much
// larger shift, a flip or a failure.
func tellingRefits(r *autoinfl.Result) (refits []*autoinfl.Deletion) {
	all := present.Deletions(r)
	if r.Headline != nil {
		all = slices.Insert(all, 0, *r.Headline)
	}
	if len(all) == 0 {
		return nil
	}
	refits = append(refits, &all[max(0, slices.IndexFunc(all, func(d autoinfl.Deletion) bool { return notable(&d) }))])
	largest := 0.0
	for k := range all {
		largest = max(largest, shiftSize(&all[k]))
	}
	for _, shows := range []func(d *autoinfl.Deletion) bool{
		func(d *autoinfl.Deletion) bool { return largest < notableShift || shiftSize(d) > largest/1.5 },
		func(d *autoinfl.Deletion) bool { return len(d.Flips) > 0 },
		func(d *autoinfl.Deletion) bool { return d.Failure != "" },
	} {
		k := slices.IndexFunc(all, func(d autoinfl.Deletion) bool { return shows(&d) })
		if k >= 0 && !slices.ContainsFunc(refits, shows) {
			refits = append(refits, &all[k])
		}
	}
	return refits
}

func standardErrors(size float64) string {
	text := present.Number(size, 2)
	if text == "1" {
		return "1 standard error"
	}
	return text + " standard errors"
}

func parameterName(r *autoinfl.Result, j int) string {
	return safetext.Shorten(r.Fit.Parameters[j].Name, 2*present.LabelWidth)
}

func leadSentence(r *autoinfl.Result, d *autoinfl.Deletion) string {
	units, n := capital(unitSeries(deletedUnit(r), d.IDs)), len(d.IDs)
	moves := units + agree(n, " moves ", " together move ")
	switch j, size := largestShift(d); {
	case d.Failure != "":
		return "The fit hangs on " + unitSeries(deletedUnit(r), d.IDs) + "."
	case size >= notableShift:
		return moves + parameterName(r, j) + " by " + standardErrors(size) + "."
	case len(d.Flips) > 0:
		return moves + "no estimate by a whole standard error, but " + agree(n, "it decides", "they decide") + " a sign or a significance."
	}
	return "No estimate moves by a whole standard error without " + unitSeries(deletedUnit(r), d.IDs) + agree(n, ", which leads.", ", which lead together.")
}

// refitSentences gives the estimates that move most in a refit, and its flips.
func refitSentences(r *autoinfl.Result, d *autoinfl.Deletion, opening string) []string {
	if d.Failure != "" {
		return []string{opening + " the refit fails: " + fullStop(d.Failure)}
	}
	var listed []int
	for k, j := range mostShifted(&r.Fit, []autoinfl.Deletion{*d}) {
		if k == 0 || k < movesListed && math.Abs(d.Shifts[j]) >= notableShift || r.Fit.Parameters[j].Name == r.Objective {
			listed = append(listed, j)
		}
	}
	if listed == nil {
		return nil
	}
	moves := opening + ", " + series(len(listed), len(listed), func(k int) string {
		j, verb, size := listed[k], "", present.Number(math.Abs(d.Shifts[listed[k]]), 2)
		if k == 0 {
			verb, size = " goes", standardErrors(math.Abs(d.Shifts[j]))
		}
		return fmt.Sprintf("%s%s from %s to %s (%s)", parameterName(r, j), verb, present.Number(r.Fit.Parameters[j].Estimate, 3), present.Number(d.Estimates[j], 3), size)
	}) + "."
	if len(d.Flips) == 0 {
		return []string{moves, "No coefficient changes its sign or its 5% significance."}
	}
	return []string{moves, "Then " + flipList(d)}
}

// dissent says what a refit shows where the rule for standing out marks nothing. It is empty if none shows anything.
func dissent(r *autoinfl.Result) string {
	refits := tellingRefits(r)
	if len(refits) == 0 || !notable(refits[0]) {
		return ""
	}
	d, rule, outcome := refits[0], "rule of thumb", "changes a sign or a significance"
	if r.Calibration != nil {
		rule = "test"
	}
	if j, size := largestShift(d); d.Failure != "" {
		outcome = "fails"
	} else if size >= notableShift {
		outcome = "moves " + parameterName(r, j) + " by " + standardErrors(size)
	}
	return fmt.Sprintf("The %s marks no single %s, but the refit without %s %s.", rule, present.Noun(&r.Components), unitSeries(deletedUnit(r), d.IDs), outcome)
}

// directionChance gives the one p-value for all components together.
func directionChance(r *autoinfl.Result) string {
	c := r.Calibration
	if c == nil || c.PLeading == 0 || !present.CanStandOut(r) {
		return ""
	}
	verdict, statistic := "is more than the model itself would give", "the leading eigenvalue"
	if c.PLeading > 0.05 {
		verdict = "is not shown to be more than the model itself would give"
	}
	if r.FirstOrder {
		statistic = "the largest FI"
	}
	return fmt.Sprintf("The influence along the worst direction %s (p = %s for %s).", verdict, present.Number(c.PLeading, 2), statistic)
}
