package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	namesListed = 12 // in one sentence
	flipsListed = 4  // for one deletion
)

// series joins n names as "a, b and c", and counts those beyond limit.
func series(n, limit int, name func(i int) string) string {
	names := make([]string, min(n, limit))
	for i := range names {
		names[i] = name(i)
	}
	if n > limit {
		names = append(names, present.Integer(n-limit)+" more")
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

func labelSeries(labels []string) string {
	return series(len(labels), namesListed, func(i int) string { return safetext.Shorten(labels[i], present.LabelWidth) })
}

func agree(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

func capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

func uncapital(s string) string { return strings.ToLower(s[:1]) + s[1:] }

// prose joins the sentences that are not empty.
func prose(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(sentences), func(s string) bool { return s == "" }), " ")
}

func fullStop(s string) string { return strings.TrimSuffix(s, ".") + "." }

// componentSeries names components, as in "rows 4 and 18".
func componentSeries(c *autoinfl.Components, indices []int, limit int) string {
	return present.Unit(c) + agree(len(indices), " ", "s ") +
		series(len(indices), limit, func(i int) string { return present.Name(c, indices[i]) })
}

// modelText puts the model on one line, as a typed density may have several.
func modelText(fit *autoinfl.Summary, columns int) string {
	return safetext.Shorten(strings.Join(strings.Fields(fit.Model), " "), columns)
}

var parameterGroups = map[string]string{
	"likelihood displacement of coef":     "likelihood displacement of the coefficients",
	"likelihood displacement of variance": "likelihood displacement of the variance parameters",
}

func objectiveName(r *autoinfl.Result) string {
	switch r.Objective {
	case "ld":
		return "the likelihood displacement"
	case "neg-rss":
		return "minus the residual sum of squares"
	case "loglik-ratio", "log-likelihood ratio":
		return "the log-likelihood ratio"
	case "":
		return "the objective"
	}
	if strings.HasPrefix(r.Objective, "likelihood displacement") {
		name, information, found := strings.Cut(r.Objective, ", with ")
		name = cmp.Or(parameterGroups[name], name)
		if found {
			name += " (with " + information + ")"
		}
		return "the " + name
	}
	return r.Objective
}

func verdictSentences(r *autoinfl.Result) []string {
	g, c := &r.Geometry, &r.Components
	var verdict string
	switch g.Verdict {
	case autoinfl.None:
		verdict = "The perturbation was not judged, as no geometry was derived. So there is no FI or SI, and nothing checks that it disturbs every " +
			present.Noun(c) + " equally, which C and B take for granted."
	case autoinfl.Appropriate:
		verdict = fmt.Sprintf("The perturbation is appropriate: it disturbs every %s equally and independently (G = %s I).",
			present.Noun(c), present.Number(c.G[0], 4))
		if c.Len() == 1 {
			verdict = fmt.Sprintf("The perturbation has a single component (g = %s), so there is no balance between components to judge.", present.Number(c.G[0], 4))
		}
	case autoinfl.Singular:
		verdict = singularSentence(r)
	default:
		verdict = rescaledSentence(r)
	}
	sentences := []string{verdict}
	if g.RandomDesign {
		sentences = append(sentences, "The design is taken as random: expectations draw the row as well as its response.")
	}
	if strings.HasSuffix(string(g.Method), "monte-carlo") {
		sentences = append(sentences, fmt.Sprintf("Expectations are simulated (%s), with a relative standard error of up to %s.",
			g.Method, present.Number(g.Error, 2)))
	}
	return sentences
}

func rescaledSentence(r *autoinfl.Result) string {
	noun := present.Noun(&r.Components)
	lo, hi := present.Number(slices.Min(r.Components.G), 3), present.Number(slices.Max(r.Components.G), 3)
	var faults []string
	if lo != hi || r.Geometry.Diagonal {
		faults = append(faults, fmt.Sprintf("it disturbs some %ss more than others (g runs from %s to %s)", noun, lo, hi))
	}
	if !r.Geometry.Diagonal {
		faults = append(faults, "its components are correlated")
	}
	return "The perturbation was rescaled, because " + strings.Join(faults, " and ") +
		". FI and SI allow for this; C and B do not."
}

func singularSentence(r *autoinfl.Result) string {
	g := &r.Geometry
	text := fmt.Sprintf("The perturbation is singular: G has rank %s for %s, so there is no FI or SI.",
		present.Integer(g.Rank), present.Count(r.Components.Len(), "component"))
	if n := len(g.Redundant); n > 0 {
		text += fmt.Sprintf(" Redundant: %s. %s nothing to the rest, and dropping %s gives the reduced scheme, which has both measures.",
			labelSeries(g.Redundant), agree(n, "It adds", "They add"), agree(n, "it", "them"))
	}
	return text
}

func rankingSentence(r *autoinfl.Result, listed int) string {
	c := &r.Components
	which := fmt.Sprintf("The top %s of %s", present.Integer(listed), present.Count(c.Len(), present.Noun(c)))
	if listed == c.Len() {
		which = agree(listed, "", "All ") + present.Count(listed, present.Noun(c))
	}
	switch present.Measure(r) {
	case "FI":
		return which + ", by first-order influence FI"
	case "C":
		return which + ", by the size of Cook's curvature C"
	}
	return which + ", by the size of second-order influence SI"
}

func directionSentences(r *autoinfl.Result) []string {
	var sentences []string
	if r.FirstOrder && present.HasInvariants(r) {
		sentences = append(sentences, "The largest FI in any direction is "+present.Number(r.FIMax, 4)+".")
	}
	if slope := slopeSentence(r); slope != "" {
		sentences = append(sentences, slope)
	}
	if n := min(len(r.Eigenvalues), 5); n > 0 {
		values := series(n, n, func(i int) string { return present.Number(r.Eigenvalues[i], 4) })
		text := "The leading " + agree(n, "eigenvalue is ", "eigenvalues are ") + values
		switch {
		case r.RepeatedEigenvalue:
			text += ". The first repeats, so no one direction is the worst: hmax is one of many"
		case r.Components.HMax != nil:
			text += "; hmax is the direction of " + agree(n, "it", "the first")
		}
		sentences = append(sentences, text+".")
	}
	return sentences
}

// slopeSentence names the steepest component where the ranking, for want of FI, ignores the slope.
func slopeSentence(r *autoinfl.Result) string {
	c := &r.Components
	if !r.FirstOrder || present.HasInvariants(r) || c.Grad == nil {
		return ""
	}
	steepest := 0
	for i, slope := range c.Grad {
		if math.Abs(slope) > math.Abs(c.Grad[steepest]) {
			steepest = i
		}
	}
	return fmt.Sprintf("The objective also has a slope, which C does not measure. It is steepest for %s, with a gradient of %s.",
		componentSeries(c, []int{steepest}, 1), present.Number(c.Grad[steepest], 4))
}

// deletedUnit returns what a deletion leaves out. In a clustered model that is a row if rows are perturbed.
func deletedUnit(r *autoinfl.Result) string {
	if r.Components.Unit == "group" {
		return "group"
	}
	if r.Fit.Clusters > 0 && r.Components.Cluster == nil {
		return "cluster"
	}
	return "row"
}

func deletionHeading(r *autoinfl.Result) string {
	return "Refits without the most influential " + deletedUnit(r) + "s"
}

func without(r *autoinfl.Result, d *autoinfl.Deletion) string {
	return "Without " + unitSeries(deletedUnit(r), d.IDs)
}

func unitSeries(unit string, ids []string) string {
	return unit + agree(len(ids), " ", "s ") + labelSeries(ids)
}

// deletionSentences gives the flips and the failures, or says that there are none.
func deletionSentences(r *autoinfl.Result) []string {
	var sentences []string
	flipped, refitted := false, 0
	for _, d := range present.Deletions(r) {
		if d.Failure != "" {
			sentences = append(sentences, without(r, &d)+" the refit failed: "+fullStop(d.Failure))
			continue
		}
		refitted++
		if len(d.Flips) > 0 {
			flipped = true
			sentences = append(sentences, without(r, &d)+": "+flipList(&d))
		}
	}
	if !flipped && refitted > 0 {
		other := ""
		if len(sentences) > 0 {
			other = "other "
		}
		sentences = append(sentences, "No coefficient changes its sign or its 5% significance in any "+other+"refit.")
	}
	return sentences
}

func flipList(d *autoinfl.Deletion) string {
	var flips []string
	for _, flip := range d.Flips[:min(len(d.Flips), flipsListed)] {
		flips = append(flips, strings.TrimSuffix(flip, "."))
	}
	if more := len(d.Flips) - flipsListed; more > 0 {
		flips = append(flips, "and "+present.Count(more, "more such change"))
	}
	return strings.Join(flips, "; ") + "."
}

const walkHeading = "Refits along the worst direction"

func walkCaption(r *autoinfl.Result) string {
	return "The change in " + objectiveName(r) + " along the geodesic, beside its local prediction:"
}

func walkSentences(c *autoinfl.Confirmation) []string {
	farthest := 0.0
	var failed []autoinfl.Step
	for _, step := range c.Walk {
		farthest = max(farthest, math.Abs(step.Distance))
		if step.Failure != "" {
			failed = append(failed, step)
		}
	}
	reach := "The prediction is within 10% of the real change up to a distance of " + present.Number(c.Reach, 3) + " both ways"
	switch {
	case c.Reach == 0:
		reach = "Even the shortest step does not confirm the prediction to within 10% both ways, so the measures hold only for smaller perturbations."
	case c.Reach >= farthest:
		reach += ", which is the whole walk."
	default:
		reach += `: that is how far "local" reaches.`
	}
	if len(failed) == 0 {
		return []string{reach}
	}
	distances := series(len(failed), namesListed, func(i int) string { return present.Number(failed[i].Distance, 3) })
	if slices.ContainsFunc(failed, func(s autoinfl.Step) bool { return s.Failure != failed[0].Failure }) {
		distances += ", the first because"
	}
	return []string{reach, "The refit failed at " + agree(len(failed), "distance ", "distances ") + distances + ": " + fullStop(failed[0].Failure)}
}
