package frame

import (
	"fmt"
	"math"
	"sort"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/table"
)

// Pick returns the values in some rows, where nil stands for all.
func Pick(values []float64, rows []int) []float64 {
	if rows == nil {
		return values
	}
	picked := memory.Floats(len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// with returns the frame of these rows, in this order and without clusters.
func (f *Frame) with(kept []int) *Frame {
	s := &Frame{table: f.table, count: len(kept), ids: f.ids, clean: f.clean, squares: f.squares, rows: make([]int, len(kept)), made: map[string][]float64{}}
	for i, row := range kept {
		s.rows[i] = f.Source(row)
	}
	for name, values := range f.made {
		s.made[name] = Pick(values, kept)
	}
	return s
}

// Subset returns the frame of some rows, given in rising order. Visits keep their numbers, so that lags
// do not change.
func (f *Frame) Subset(kept []int) *Frame {
	s := f.with(kept)
	if f.Groups == nil {
		return s
	}
	visits, _ := f.Values(Visit) // the frame makes it
	s.made[Visit] = Pick(visits, kept)
	delete(s.made, RowNumber)
	g := &likelihood.Grouping{Starts: []int{0}}
	for u, label := range f.Groups.Labels {
		if end := sort.SearchInts(kept, f.Groups.Starts[u+1]); end > g.Starts[g.Count()] {
			g.Starts, g.Labels = append(g.Starts, end), append(g.Labels, label)
		}
	}
	s.Groups = g
	return s
}

// Without returns the frame, which has no clusters yet, without some rows, and their numbers in the table.
func (f *Frame) Without(unwanted func(row int) bool) (rest *Frame, numbers []string) {
	kept := make([]int, 0, f.count)
	for row := range f.count {
		if unwanted(row) {
			numbers = append(numbers, strconv.Itoa(f.Source(row)+1))
		} else {
			kept = append(kept, row)
		}
	}
	if numbers == nil {
		return f, nil
	}
	return f.with(kept), numbers
}

// Code evaluates a condition or a weight in each row. It is NaN where R's would be NA.
func (f *Frame) Code(e *formula.Expression) ([]float64, error) {
	coded, err := e.Code(lenient{f})
	if err != nil {
		return nil, err
	}
	return f.Evaluate(coded)
}

// Complete returns the frame of the rows that have a value in all the columns, and what to tell the user.
func (f *Frame) Complete(columns []*table.Column) (*Frame, []table.Warning, error) {
	var warnings []table.Warning
	var missing []bool
	var gaps []string
	for _, column := range columns {
		warnings = append(warnings, column.Warnings()...)
		if squares := predictor.SumOfSquares(column.Values()); dense.Finite(squares) && f.count > 0 {
			f.squares[&column.Values()[0]] = squares
			f.clean = append(f.clean, column.Name())
			continue
		}
		if missing == nil {
			missing = make([]bool, f.count)
		}
		count := 0
		for row := range missing {
			if math.IsNaN(column.Values()[f.Source(row)]) {
				missing[row] = true
				count++
			}
		}
		if count > 0 {
			gaps = append(gaps, fmt.Sprintf("%d in %q", count, column.Name()))
		}
	}
	if gaps == nil {
		return f, warnings, nil
	}
	rest, dropped := f.Without(func(row int) bool { return missing[row] })
	if rest.count == 0 {
		return nil, warnings, fmt.Errorf("no rows are left to analyse (missing values: %s)", suggest.Few(gaps))
	}
	message := fmt.Sprintf("%s with missing values (%s) left out: %s; the others keep their numbers",
		suggest.Plural(len(dropped), "row"), suggest.Few(gaps), suggest.Few(dropped))
	return rest, append(warnings, table.Warning{Code: "missing-values", Message: message}), nil
}

// KnownSquares implements [predictor.Squared].
func (f *Frame) KnownSquares(values []float64) (sum float64, known bool) {
	sum, known = f.squares[&values[0]]
	return sum, known
}

// Allow lets columns have missing values, which whoever reads them must deal with.
func (f *Frame) Allow(columns ...string) { f.clean = append(f.clean, columns...) }
