package cells

import (
	"slices"
	"strings"
)

// findSurveyHeading finds the heading of a survey's export, as Qualtrics writes it: names, then the
// wording of the questions, then in a text file their ids as JSON. It returns the index of the names,
// and how many rows follow them, or 0 if the file is not of this kind.
func findSurveyHeading(sample []Record) (header, extra int) {
	const deepest = 20
	var rows []int // that are not blank
	for i, record := range sample[:min(len(sample), deepest)] {
		if slices.ContainsFunc(record.Cells, func(cell string) bool { return cell != "" }) {
			rows = append(rows, i)
		}
	}
	for k := 1; k < len(rows); k++ {
		if areImportIDs(sample[rows[k]].Cells) {
			header = rows[max(0, k-2)]
			return header, rows[k] - header
		}
	}
	for k := 1; k < len(rows); k++ {
		if spellsOut(sample[rows[k-1]].Cells, sample[rows[k]].Cells) {
			return rows[k-1], rows[k] - rows[k-1]
		}
	}
	return 0, 0
}

func areImportIDs(cells []string) bool {
	isID := func(cell string) bool { return strings.HasPrefix(cell, "{") && strings.Contains(cell, "ImportId") }
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isID(cell) })
}

// spellsOut reports whether a row has the wording of one of the export's own columns under its name.
func spellsOut(names, wordings []string) bool {
	own := map[string]string{"ResponseId": "Response ID", "StartDate": "Start Date", "RecordedDate": "Recorded Date"}
	for j, name := range names[:min(len(names), len(wordings))] {
		if wording, ok := own[name]; ok && wording == wordings[j] {
			return true
		}
	}
	return false
}

func (s *Settings) surveyLayout(sample []Record, header, extra int, unit string) *Layout {
	l := &Layout{Header: sample[header], RowNames: -1, Start: header + extra + 1, Unit: unit}
	l.warn("skipped-lines", "the file is a survey's export: %s %d names the columns, and the rest of the heading, down to %s %d, was skipped",
		unit, l.Header.Line, unit, sample[header+extra].Line)
	l.name(s.survey(slices.Concat(sample[header:header+1], sample[l.Start:])), 0)
	return l
}
