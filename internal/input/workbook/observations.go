package workbook

import (
	"cmp"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// observations is what the types and formulas of a sheet say about its columns.
type observations struct {
	names []string
	// For each column, how many numbers are stored as text, and how many as numbers.
	asText, bare []int
	// For each column, the first sheet row with a formula that gave 0, and with a disputed date.
	zeroFormula, disputedDate []int
	// In the whole sheet, how many formulas gave 0, and how many anything else.
	zeros, results int
}

func newObservations(names []string) *observations {
	perColumn := func() []int { return make([]int, len(names)) }
	return &observations{names: names, asText: perColumn(), bare: perColumn(), zeroFormula: perColumn(), disputedDate: perColumn()}
}

func (o *observations) add(r row) {
	for j, c := range r.cells[:min(len(r.cells), len(o.names))] {
		startsAsNumber := c.text != "" && ('0' <= c.text[0] && c.text[0] <= '9' || c.text[0] == '-' && len(c.text) > 1)
		if startsAsNumber && c.isText {
			o.asText[j]++
		} else if startsAsNumber {
			o.bare[j]++
		}
		if c.disputedDate {
			o.disputedDate[j] = cmp.Or(o.disputedDate[j], r.line)
		}
		if c.isFormula && c.text == "0" {
			o.zeroFormula[j] = cmp.Or(o.zeroFormula[j], r.line)
			o.zeros++
		} else if c.isFormula && c.text != cells.Uncalculated {
			o.results++
		}
	}
}

// report passes it on to the users of each column. A library that cannot calculate saves 0 as every
// formula's result, and asks the spreadsheet to recalculate.
func (o *observations) report(grid *cells.Grid, recalculates bool) {
	grid.DeclareByCells(o.asText, o.bare)
	for j, name := range o.names {
		place := func(line int) string { return fmt.Sprintf("column %s, sheet row %d", cells.Quote(name), line) }
		if line := o.disputedDate[j]; line > 0 {
			grid.Remark(j, cells.Warn("date-format",
				"%s: programs differ by a day in how they store a date before March 1900; to be sure of it, write it as text such as 1850-01-31", place(line)))
		}
		switch line := o.zeroFormula[j]; {
		case line == 0:
		case recalculates && o.results == 0:
			grid.Refuse(j, fmt.Errorf("%s: the formula was never calculated, and its 0 is only a placeholder; %s", place(line), cells.RecalculateAdvice))
		case recalculates || o.results == 0 && o.zeros > 1:
			grid.Remark(j, cells.Warn("uncalculated",
				"%s: the formula was saved with the result 0, and may never have been calculated; %s", place(line), cells.RecalculateAdvice))
		}
	}
}
