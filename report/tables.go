package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

// table is what Text and HTML both lay out. Its cells are not yet escaped.
type table struct {
	columns []column
	marked  []bool // rows that stand out; nil if none can
}

type column struct {
	title   string
	cells   []string
	numeric bool
	values  []float64 // exact values, in a table that can be sorted
}

func (t *table) rows() int { return len(t.columns[0].cells) }

func cells(n int, cell func(i int) string) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = cell(i)
	}
	return texts
}

func gather(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// parameterTable lists at most limit parameters. Where it must cut, it keeps room for the variance
// parameters, which come last.
func parameterTable(fit *autoinfl.Summary, limit int) (t table, omitted int) {
	shown := fit.Parameters
	if len(shown) > limit {
		tail := 0
		for tail < limit/4 && shown[len(shown)-1-tail].Variance {
			tail++
		}
		shown = slices.Concat(shown[:limit-tail], shown[len(shown)-tail:])
	}
	n := len(shown)
	return table{columns: []column{
		{title: "parameter", cells: cells(n, func(j int) string { return shown[j].Name })},
		{title: "estimate", numeric: true, cells: cells(n, func(j int) string { return present.Significant(shown[j].Estimate, 4) })},
		{title: "std. error", numeric: true, cells: cells(n, func(j int) string {
			if shown[j].Held {
				return "held"
			}
			return present.Significant(shown[j].SE, 4)
		})},
	}}, len(fit.Parameters) - n
}

func parameterNote(fit *autoinfl.Summary, omitted int) string {
	var notes []string
	if omitted > 0 {
		notes = append(notes, "Not shown: "+present.Count(omitted, "more parameter")+"; the JSON output has them all.")
	}
	if slices.ContainsFunc(fit.Parameters, func(p autoinfl.Parameter) bool { return p.Held }) {
		notes = append(notes, "A parameter that is held lies on the boundary of its range and is not refitted.")
	}
	return strings.Join(notes, " ")
}

// componentTable lists the given components, leaving out columns that say nothing about them.
func componentTable(r *autoinfl.Result, indices []int) table {
	c := &r.Components
	standsOut := present.StandsOut(r)
	t := table{marked: make([]bool, len(indices))}
	for k, i := range indices {
		t.marked[k] = standsOut[i]
	}
	addLabels := func(title string, labels autoinfl.Labels) {
		if labels != nil {
			t.columns = append(t.columns, column{title: title, cells: cells(len(indices), func(k int) string { return labels.At(indices[k]) })})
		}
	}
	addNumbers := func(title string, all []float64, digits int) {
		if all != nil {
			values := gather(all, indices)
			t.columns = append(t.columns, column{title, present.Alike(values, digits), true, values})
		}
	}
	addOwnDigits := func(title string, all []float64, digits int) {
		if all != nil {
			values := gather(all, indices)
			t.columns = append(t.columns, column{title, cells(len(values), func(k int) string { return present.Significant(values[k], digits) }), true, values})
		}
	}
	addLabels(present.Unit(c), c.ID)
	if c.Omega != nil && slices.ContainsFunc(indices, func(i int) bool { return c.Omega.At(i) != c.ID.At(i) }) {
		addLabels("ω", c.Omega)
	}
	addLabels("cluster", c.Cluster)
	if r.FirstOrder {
		addNumbers("FI", c.FI, 4)
		addNumbers("gradient", c.Grad, 4)
	}
	addNumbers("SI", c.SI, 4)
	addNumbers("SSI", c.SSI, 3)
	addNumbers("C", c.C, 4)
	addNumbers("B", c.B, 3)
	addNumbers("hmax", c.HMax, 3)
	if r.Geometry.Verdict != autoinfl.Appropriate {
		addOwnDigits("g", c.G, 4)
	}
	addOwnDigits("p", c.P, 2)
	addOwnDigits("adjusted p", c.PAdjusted, 2)
	return t
}

// deletionTable gives LD and the shifts of the limit parameters that move most.
func deletionTable(r *autoinfl.Result, limit int) (t table, caption string) {
	deletions := present.Deletions(r)
	n := len(deletions)
	numbers := func(title string, cell func(d *autoinfl.Deletion) string) column {
		return column{title: title, numeric: true, cells: cells(n, func(i int) string {
			if deletions[i].Failure != "" {
				return "failed"
			}
			return cell(&deletions[i])
		})}
	}
	t.columns = []column{
		{title: "without " + deletedUnit(r), cells: cells(n, func(i int) string {
			switch ids := deletions[i].IDs; len(ids) {
			case 1:
				return ids[0]
			case 2:
				return "both"
			default:
				return "all " + present.Integer(len(ids))
			}
		})},
		numbers("LD", func(d *autoinfl.Deletion) string { return present.Significant(d.LD, 4) }),
	}
	moving := mostShifted(&r.Fit, deletions)
	caption = "The likelihood displacement LD, and each estimate's shift in standard errors"
	if len(moving) > limit {
		moving = moving[:limit]
		caption = "The likelihood displacement LD, and the shifts in standard errors of the " + present.Count(limit, "estimate") + " that move most"
	}
	slices.Sort(moving)
	for _, j := range moving {
		t.columns = append(t.columns, numbers(r.Fit.Parameters[j].Name, func(d *autoinfl.Deletion) string { return signed(d.Shifts[j]) }))
	}
	return t, caption
}

func signed(shift float64) string {
	if math.Abs(shift) >= 1e6 {
		return present.Significant(shift, 3)
	}
	if shift >= 0.005 {
		return "+" + present.Fixed(shift, 2)
	}
	return present.Fixed(shift, 2)
}

// mostShifted returns the parameters that are refitted, by falling size of their largest shift.
func mostShifted(fit *autoinfl.Summary, deletions []autoinfl.Deletion) []int {
	largest := make([]float64, len(fit.Parameters))
	var order []int
	for j, p := range fit.Parameters {
		if p.Held {
			continue
		}
		order = append(order, j)
		for _, d := range deletions {
			if d.Failure == "" {
				largest[j] = max(largest[j], math.Abs(d.Shifts[j]))
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(largest[b], largest[a]) })
	return order
}

func walkTable(walk []autoinfl.Step) table {
	numbers := func(title string, cell func(s autoinfl.Step) string) column {
		return column{title: title, numeric: true, cells: cells(len(walk), func(i int) string { return cell(walk[i]) })}
	}
	return table{columns: []column{
		numbers("distance", func(s autoinfl.Step) string { return present.Number(s.Distance, 3) }),
		numbers("predicted", func(s autoinfl.Step) string { return present.Significant(s.Predicted, 4) }),
		numbers("refitted", func(s autoinfl.Step) string {
			if s.Failure != "" {
				return "failed"
			}
			return present.Significant(s.Actual, 4)
		}),
	}}
}

// comparisonTable sets the schemes side by side, each with its leading components.
func comparisonTable(results []*autoinfl.Result) table {
	places := []string{"1st", "2nd", "3rd", "4th", "5th"}
	t := table{columns: []column{{title: "scheme", cells: append([]string{"verdict", "ranked by", "stand-outs"}, places...)}}}
	for _, r := range results {
		c := &r.Components
		standsOut, top := present.StandsOut(r), r.Top(len(places))
		summary := []string{string(r.Geometry.Verdict), r.StandOuts.Measure, standOutCount(r)}
		t.columns = append(t.columns, column{title: r.Scheme, cells: append(summary, cells(len(places), func(k int) string {
			switch {
			case k >= len(top):
				return ""
			case standsOut[top[k]]:
				return componentSeries(c, top[k:k+1], 1) + " *"
			}
			return componentSeries(c, top[k:k+1], 1)
		})...)})
	}
	return t
}
