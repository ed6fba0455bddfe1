package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// listedCauses is how many kinds of failure the text lists for a row. The JSON has all.
const listedCauses = 3

func (r *Result) text() string {
	var lines []string
	explained := map[string]bool{}
	for _, rows := range byDesign(r.Rows) {
		lines = slices.Concat(lines, heading(rows), []string{""}, tableLines(rows), notes(rows), []string{""})
		for _, q := range shown(rows) {
			explained[q.name] = true
		}
	}
	for _, q := range quantities {
		if explained[q.name] {
			lines = append(lines, fmt.Sprintf("%-13s %s", q.heading(), q.meaning))
		}
	}
	lines = append(lines, fmt.Sprintf("Monte Carlo standard errors are in parentheses. The seed is %d.", r.Seed))
	for i, line := range lines {
		lines[i] = safetext.Terminal(line)
	}
	return strings.Join(lines, "\n") + "\n"
}

func (q quantity) heading() string {
	if q.share {
		return q.title + " %"
	}
	return q.title
}

// heading gives the design's name, and what all its rows share.
func heading(rows []Row) (lines []string) {
	if rows[0].Design != "" {
		lines = append(lines, rows[0].Design)
	}
	differing := varying(rows)
	var shared []string
	for _, k := range keys(rows) {
		differs := slices.ContainsFunc(differing, func(d key) bool { return d.name == k.name && d.inGrid == k.inGrid })
		if !differs && (k.inGrid || k.name == "scheme" || k.name == "measure") {
			shared = append(shared, k.name+": "+k.of(rows[0]))
		}
	}
	if shared != nil {
		lines = append(lines, strings.Join(shared, "; "))
	}
	return lines
}

func tableLines(rows []Row) []string {
	lines := make([]string, len(rows)+1)
	add := func(title string, left bool, cell func(Row) string) {
		cells := []string{safetext.Terminal(title)}
		for _, row := range rows {
			cells = append(cells, safetext.Terminal(cell(row)))
		}
		widest := 0
		for _, text := range cells {
			widest = max(widest, safetext.Width(text))
		}
		for i, text := range cells {
			space := strings.Repeat(" ", widest-safetext.Width(text))
			if left {
				lines[i] += "  " + text + space
			} else {
				lines[i] += "  " + space + text
			}
		}
	}
	for _, k := range varying(rows) {
		add(k.name, true, k.of)
	}
	add("replicates", false, func(r Row) string { return present.Integer(r.Replicates) })
	add("failed", false, func(r Row) string { return present.Integer(r.Failed) })
	for _, q := range shown(rows) {
		add(q.heading(), false, func(r Row) string { return q.format(q.of(r)) })
	}
	return lines
}

// notes tells of the failures and warnings of each setting and scheme, which all its rows share.
func notes(rows []Row) (lines []string) {
	analyses := slices.DeleteFunc(varying(rows), func(k key) bool { return !k.inGrid && k.name != "scheme" })
	for _, set := range split(rows, func(r Row) string { return label(r, analyses) }) {
		row := set[0]
		prefix := "  "
		if len(analyses) > 0 {
			prefix += label(row, analyses) + ": "
		}
		if row.Failed > 0 {
			lines = append(lines, prefix+failureSummary(row))
			lines = append(lines, causes(row.Failures)...)
		}
		var warnings []string
		for _, w := range row.Warnings {
			warnings = append(warnings, w.Code+" in "+present.Count(w.Count, "replicate"))
		}
		if warnings != nil {
			lines = append(lines, prefix+"warned of "+strings.Join(warnings, ", ")+".")
		}
	}
	if lines == nil {
		return nil
	}
	return append([]string{""}, lines...)
}

// failureSummary says how far the failed replicates could move a share, had they all gone one way.
func failureSummary(row Row) string {
	text := fmt.Sprintf("%s of %s failed", present.Integer(row.Failed), present.Count(row.Replicates, "replicate"))
	if row.Failed == row.Replicates {
		return text + "."
	}
	points := 100 * float64(row.Failed) / float64(row.Replicates)
	return fmt.Sprintf("%s; the estimates are of the rest, so a share may be off by up to %s points.", text, present.Number(points, 2))
}

func causes(failures []Failure) (lines []string) {
	others := 0
	for k, f := range failures {
		if k < listedCauses {
			lines = append(lines, fmt.Sprintf("    %s like replicate %d: %s", present.Integer(f.Count), f.First, f.Cause))
		} else {
			others += f.Count
		}
	}
	if others > 0 {
		lines = append(lines, fmt.Sprintf("    %s for other causes, which the JSON lists", present.Integer(others)))
	}
	return lines
}
