package report

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// allOverturnings returns each search once, as it is the same under every scheme.
func allOverturnings(results []*autoinfl.Result) (all []autoinfl.Overturning) {
	for _, r := range results {
		for _, o := range r.Overturnings {
			if !slices.ContainsFunc(all, func(known autoinfl.Overturning) bool { return known.Name == o.Name }) {
				all = append(all, o)
			}
		}
	}
	return all
}

func overturnName(o *autoinfl.Overturning) string {
	return safetext.Shorten(o.Name, 2*present.LabelWidth)
}

func overturnHeading(o *autoinfl.Overturning) string { return "What would overturn " + overturnName(o) }

// effect words a change, with "it" for the estimate.
func effect(o *autoinfl.Overturning, change present.Change) string {
	switch {
	case change.Key == "sign":
		return "changes its sign"
	case present.IsSignificant(o.Whole):
		return "takes away its significance"
	}
	return "makes it significant"
}

// overturnSummary gives the two counts, for the headline.
func overturnSummary(o *autoinfl.Overturning) string {
	text := fmt.Sprintf("The estimate of %s is %s (p = %s).", overturnName(o), present.Number(o.Whole.Estimate, 3), present.Number(o.Whole.P, 2))
	for _, change := range present.Changes(o) {
		if change.IDs == nil {
			text += fmt.Sprintf(" No set of %ss was found that %s.", o.Unit, effect(o, change))
		} else {
			text += fmt.Sprintf(" Removing %s of the %s %s.", present.Integer(len(change.IDs)), present.Count(o.Units, o.Unit), effect(o, change))
		}
	}
	return text
}

func overturnTable(o *autoinfl.Overturning) table {
	titles, removals := []string{"nothing"}, []autoinfl.Removal{o.Whole}
	for _, change := range present.Changes(o) {
		if change.IDs != nil {
			titles, removals = append(titles, change.Key), append(removals, change.Path[len(change.Path)-1])
		}
	}
	numbers := func(title string, cell func(r autoinfl.Removal) string) column {
		return column{title: title, numeric: true, cells: cells(len(removals), func(i int) string { return cell(removals[i]) })}
	}
	return table{columns: []column{
		{title: "to change", cells: titles},
		numbers(o.Unit+"s removed", func(r autoinfl.Removal) string { return present.Integer(r.Count) }),
		numbers("estimate", func(r autoinfl.Removal) string { return present.Significant(r.Estimate, 4) }),
		numbers("std. error", func(r autoinfl.Removal) string { return present.Significant(r.SE, 4) }),
		numbers("p", func(r autoinfl.Removal) string { return present.Number(r.P, 3) }),
	}}
}

func overturnSentences(o *autoinfl.Overturning) (sentences []string) {
	var unfit present.Change
	for _, change := range present.Changes(o) {
		sentences = append(sentences, reversalSentence(o, change))
		if change.Unfit != nil {
			unfit = change
		}
	}
	if unfit.Reversal != nil {
		sentences = append(sentences, fmt.Sprintf("Removing %s leaves no fit, and does not count: %s",
			unitSeries(o.Unit, unfit.Unfit), fullStop(unfit.Failure)))
	}
	return sentences
}

func reversalSentence(o *autoinfl.Overturning, change present.Change) string {
	ruledOut := fmt.Sprintf("no set of up to %s does", present.Integer(change.RuledOut))
	if change.RuledOut == 1 {
		ruledOut = "no single " + o.Unit + " does"
	}
	if change.IDs == nil {
		text := fmt.Sprintf("No set was found that %s", effect(o, change))
		if change.RuledOut > 0 {
			text += ", and refits prove that " + ruledOut
		}
		return text + "."
	}
	text := fmt.Sprintf("Removing %s %s.", unitSeries(o.Unit, change.IDs), effect(o, change))
	switch {
	case len(change.IDs) == 1:
		return text
	case change.Proven():
		return text + " That is the fewest: every smaller set was refitted."
	case change.RuledOut > 0:
		return text + " A smaller set may do so too, though " + ruledOut + "."
	}
	return text + " A smaller set may do so too."
}

func encodeOverturnings(e *encoder, all []autoinfl.Overturning) {
	if len(all) == 0 {
		return
	}
	e.key("overturn").object(func() {
		for i := range all {
			e.key(all[i].Name).object(func() { encodeOverturning(e, &all[i]) })
		}
	})
}

func encodeOverturning(e *encoder, o *autoinfl.Overturning) {
	e.key("unit").string(o.Unit)
	e.key("units").int(o.Units)
	encodeRemoval(e, o.Whole)
	for _, change := range present.Changes(o) {
		e.key(change.Key)
		if change.IDs == nil {
			e.text("null")
			continue
		}
		e.object(func() {
			e.key("count").int(len(change.IDs))
			e.key("id").strings(change.IDs)
			encodeRemoval(e, change.Path[len(change.Path)-1])
			e.key("proven").bool(change.Proven())
		})
	}
	e.key("search").object(func() {
		for _, change := range present.Changes(o) {
			e.key(change.Key).object(func() { encodeSearch(e, change.Reversal) })
		}
	})
}

func encodeRemoval(e *encoder, r autoinfl.Removal) {
	e.key("estimate").number(r.Estimate)
	e.key("se").number(r.SE)
	e.key("p").number(r.P)
}

func encodeSearch(e *encoder, r *autoinfl.Reversal) {
	e.key("ruled_out").int(r.RuledOut)
	if r.Unfit != nil {
		e.key("unfit").object(func() {
			e.key("count").int(len(r.Unfit))
			e.key("id").strings(r.Unfit)
			e.key("failure").string(r.Failure)
		})
	}
	n := len(r.Path)
	lower, upper := make([]float64, n), make([]float64, n)
	for i, step := range r.Path {
		lower[i], upper[i] = present.Interval(step)
	}
	e.key("path").object(func() {
		e.key("count").array(n, func(i int) { e.int(r.Path[i].Count) })
		e.key("estimate").array(n, func(i int) { e.number(r.Path[i].Estimate) })
		e.key("se").array(n, func(i int) { e.number(r.Path[i].SE) })
		e.key("lower").array(n, func(i int) { e.number(lower[i]) })
		e.key("upper").array(n, func(i int) { e.number(upper[i]) })
	})
}
