package bind

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/table"
)

// Columns that the engine makes itself.
var (
	rowNumber = graph.Private("row")   // among the rows used, in the order of the file
	visit     = graph.Private("visit") // within the cluster
	trials    = graph.Private("trials")
)

// frame is the rows of a table that a model uses, in the engine's order. It implements [predictor.Data].
type frame struct {
	table   *table.Table
	rows    []int // in the table; nil if they are all there, in order
	count   int
	starts  []int         // of the clusters, if there are any
	ids     *table.Column // may be nil
	clean   []string      // columns known to be finite
	made    map[string][]float64
	columns likelihood.Cache[string, []float64]
}

// newFrame drops the rows with a missing value in any of the columns.
func newFrame(t *table.Table, id string, columns []*table.Column) (*frame, []Warning, error) {
	f := &frame{table: t, count: t.Rows(), ids: t.RowNames(), made: map[string][]float64{}}
	if id != "" {
		var err error
		if f.ids, err = t.Labels(id); err != nil {
			return nil, nil, err
		}
	}
	var warnings []Warning
	var missing []bool
	var gaps []string
	for _, column := range columns {
		warnings = append(warnings, column.Warnings()...)
		if predictor.FirstNotFinite(column.Values()) < 0 {
			f.clean = append(f.clean, column.Name())
			continue
		}
		if missing == nil {
			missing = make([]bool, f.count)
		}
		count := 0
		for i, x := range column.Values() {
			if math.IsNaN(x) {
				missing[i], count = true, count+1
			}
		}
		if count > 0 {
			gaps = append(gaps, fmt.Sprintf("%d in %q", count, column.Name()))
		}
	}
	if gaps != nil {
		dropped := f.drop(func(i int) bool { return missing[i] })
		warnings = append(warnings, Warning{Code: "missing-values", Message: fmt.Sprintf("%s with missing values (%s) left out: %s; the others keep their numbers",
			plural(len(dropped), "row"), list(gaps), list(dropped))})
	}
	if f.count == 0 {
		return nil, warnings[:len(warnings)-1], fmt.Errorf("no rows are left to analyse (missing values: %s)", list(gaps))
	}
	return f, warnings, nil
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(count) + " " + noun + "s"
}

func list(items []string) string { return suggest.List(items, 8) }

// drop removes rows, by their present position, and returns their numbers.
func (f *frame) drop(unwanted func(i int) bool) (numbers []string) {
	kept := make([]int, 0, f.count)
	for i := range f.count {
		if unwanted(i) {
			numbers = append(numbers, strconv.Itoa(f.source(i)+1))
		} else {
			kept = append(kept, f.source(i))
		}
	}
	f.setRows(kept)
	return numbers
}

func (f *frame) setRows(rows []int) {
	f.rows, f.count, f.columns = rows, len(rows), likelihood.Cache[string, []float64]{}
}

// source returns a row's position in the table.
func (f *frame) source(row int) int {
	if f.rows == nil {
		return row
	}
	return f.rows[row]
}

func (f *frame) Rows() int { return f.count }

func (f *frame) Values(name string) ([]float64, error) { return f.columns.Get(name, f.gather) }

// pick returns the values in some rows, where nil stands for all.
func pick(values []float64, rows []int) []float64 {
	if rows == nil {
		return values
	}
	picked := memory.Floats(len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

func (f *frame) gather(name string) ([]float64, error) {
	if made, ok := f.made[name]; ok {
		return made, nil
	}
	switch name {
	case rowNumber:
		return counting([]int{0, f.count}), nil
	case visit:
		return counting(f.starts), nil
	}
	column, err := f.table.Column(name)
	if err != nil {
		return nil, err
	}
	values := pick(column.Values(), f.rows)
	if slices.Contains(f.clean, name) {
		return values, nil
	}
	if row := predictor.FirstNotFinite(values); row >= 0 && math.IsNaN(values[row]) {
		return nil, fmt.Errorf("column %q is missing in %s, which the model uses", name, f.Describe(row, nil))
	} else if row >= 0 {
		return nil, fmt.Errorf("column %q is %v in %s", name, values[row], f.Describe(row, nil))
	}
	return values, nil
}

// counting numbers the rows from 1, afresh at each start. The last start is the end.
func counting(starts []int) []float64 {
	numbers := memory.Floats(starts[len(starts)-1])
	for u, end := range starts[1:] {
		for i := starts[u]; i < end; i++ {
			numbers[i] = float64(i - starts[u] + 1)
		}
	}
	return numbers
}

// Column implements formula.Data.
func (f *frame) Column(name string) (values []float64, levels []string, err error) {
	column, err := f.table.Column(name)
	if err != nil {
		return nil, nil, err
	}
	values, err = f.Values(name)
	return values, column.Levels(), err
}

// Whole implements formula.Data.
func (f *frame) Whole(name string) (values []float64, levels []string, err error) {
	column, err := f.table.Column(name)
	if err != nil {
		return nil, nil, err
	}
	return column.Values(), column.Levels(), nil
}

// numbers returns a column that is not text. TRUE and FALSE are 1 and 0.
func (f *frame) numbers(name string) ([]float64, error) {
	values, levels, err := f.Column(name)
	if stored.IsText(levels) && err == nil {
		return nil, fmt.Errorf("column %q holds text, such as %q, where numbers are needed", name, levels[int(values[0])])
	}
	return values, err
}

func (f *frame) Describe(row int, columns []string) string {
	text := "row " + strconv.Itoa(f.source(row)+1)
	var details []string
	if f.ids != nil && f.ids.Label(f.source(row)) != text[len("row "):] {
		details = append(details, strconv.Quote(f.ids.Label(f.source(row))))
	}
	for _, name := range columns {
		if column, err := f.table.Column(name); err == nil && dense.Finite(column.Values()[f.source(row)]) {
			details = append(details, name+" = "+column.Label(f.source(row)))
		}
	}
	if details == nil {
		return text
	}
	return text + " (" + list(details) + ")"
}

// rowLabels names rows by an id column, or else by their number in the table.
type rowLabels struct {
	rows []int // in the table; nil if they are all there
	ids  *table.Column
}

// Append is At without the allocation.
func (l rowLabels) Append(dst []byte, i int) []byte {
	if l.rows != nil {
		i = l.rows[i]
	}
	if l.ids != nil {
		if label := l.ids.Label(i); label != "" {
			return append(dst, label...)
		}
	}
	return strconv.AppendInt(dst, int64(i+1), 10)
}

func (l rowLabels) At(i int) string { return string(l.Append(nil, i)) }
