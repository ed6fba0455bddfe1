// Package frame holds the rows of a table that a model uses, in the engine's order.
package frame

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/table"
)

// Columns that every frame has.
var (
	RowNumber = graph.Private("row")   // among the rows used, in the order of the file
	Visit     = graph.Private("visit") // within the cluster
)

// Frame implements [predictor.Data] and formula.Data. Once a model is built on it, it does not change.
type Frame struct {
	Groups *likelihood.Grouping // nil unless the rows are sorted into clusters

	table   *table.Table
	rows    []int // in the table; nil if they are all there, in order
	count   int
	ids     *table.Column        // may be nil
	clean   []string             // columns that need no check for being finite
	squares map[*float64]float64 // Σx² of the table's columns that have been checked, by their first value
	made    map[string][]float64
	columns likelihood.Cache[string, []float64]
}

// New returns all the rows of a table. The column id, if named, labels them.
func New(t *table.Table, id string) (f *Frame, err error) {
	f = &Frame{table: t, count: t.Rows(), ids: t.RowNames(), squares: map[*float64]float64{}, made: map[string][]float64{}}
	if id != "" {
		f.ids, err = t.Labels(id)
	}
	return f, err
}

// Table returns the table that the rows come from.
func (f *Frame) Table() *table.Table { return f.table }

// Rows returns how many there are.
func (f *Frame) Rows() int { return f.count }

// Source returns a row's position in the table.
func (f *Frame) Source(row int) int {
	if f.rows == nil {
		return row
	}
	return f.rows[row]
}

// Make adds a column of the engine's own, which no scheme moves, and returns its variable.
func (f *Frame) Make(name string, values []float64) expr.Expr {
	f.made[graph.Private(name)] = values
	return expr.Var(graph.Private(name))
}

// Made returns the values of such a variable, or nil if it is undefined.
func (f *Frame) Made(variable expr.Expr) []float64 {
	if !variable.Defined() {
		return nil
	}
	return f.made[variable.Name()]
}

// Values returns a column, which must be finite.
func (f *Frame) Values(name string) ([]float64, error) { return f.columns.Get(name, f.gather) }

func (f *Frame) gather(name string) ([]float64, error) {
	if made, ok := f.made[name]; ok {
		return made, nil
	}
	switch name {
	case RowNumber:
		return counting([]int{0, f.count}), nil
	case Visit:
		return counting(f.Groups.Starts), nil
	}
	values, err := lenient{f}.Values(name)
	if err != nil || slices.Contains(f.clean, name) {
		return values, err
	}
	row := predictor.FirstNotFinite(values)
	switch {
	case row < 0:
		return values, nil
	case math.IsNaN(values[row]):
		return nil, fmt.Errorf("column %q is missing in %s, which the model uses", name, f.Describe(row, nil))
	}
	return nil, fmt.Errorf("column %q is %v in %s", name, values[row], f.Describe(row, nil))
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

// Column returns a column with its levels, if it is text.
func (f *Frame) Column(name string) (values []float64, levels []string, err error) {
	if _, levels, err = f.Whole(name); err != nil {
		return nil, nil, err
	}
	values, err = f.Values(name)
	return values, levels, err
}

// Whole returns a column over all rows of the table, with NaN where it is missing.
func (f *Frame) Whole(name string) (values []float64, levels []string, err error) {
	column, err := f.table.Column(name)
	if err != nil {
		return nil, nil, err
	}
	return column.Values(), column.Levels(), nil
}

// Numbers returns a column that is not text.
func (f *Frame) Numbers(name string) ([]float64, error) {
	if err := f.NeedNumbers(name); err != nil {
		return nil, err
	}
	return f.Values(name)
}

// NeedNumbers returns an error if any of the columns is text.
func (f *Frame) NeedNumbers(names ...string) error {
	for _, name := range names {
		values, levels, err := f.Whole(name)
		if err != nil {
			return err
		}
		if stored.IsText(levels) {
			example := values[f.Source(0)]
			if math.IsNaN(example) {
				example = 0
			}
			return fmt.Errorf("column %q holds text, such as %q, where numbers are needed", name, levels[int(example)])
		}
	}
	return nil
}

// lenient is a frame whose columns may have missing values.
type lenient struct{ *Frame }

func (l lenient) Values(name string) ([]float64, error) {
	values, _, err := l.Column(name)
	return values, err
}

func (l lenient) Column(name string) (values []float64, levels []string, err error) {
	if values, levels, err = l.Whole(name); err != nil {
		return nil, nil, err
	}
	return Pick(values, l.rows), levels, nil
}

// Evaluate returns an expression in the table's columns for each row. Values may be NaN or infinite.
func (f *Frame) Evaluate(e expr.Expr) ([]float64, error) {
	if name := e.Name(); name != "" {
		return lenient{f}.Values(name)
	}
	columns, err := predictor.New(lenient{f}, 0).Evaluate(context.Background(), &predictor.Inputs{}, e)
	if err != nil {
		return nil, err
	}
	return columns[0], nil
}

// Describe names a row and its values in these columns, for a message.
func (f *Frame) Describe(row int, columns []string) string {
	source := f.Source(row)
	number := strconv.Itoa(source + 1)
	var details []string
	if f.ids != nil && f.ids.Label(source) != number {
		details = append(details, strconv.Quote(f.ids.Label(source)))
	}
	for _, name := range columns {
		if column, err := f.table.Column(name); err == nil && dense.Finite(column.Values()[source]) {
			details = append(details, name+" = "+column.Label(source))
		}
	}
	if details == nil {
		return "row " + number
	}
	return "row " + number + " (" + suggest.Few(details) + ")"
}

// Labels names the rows in the order of the file: by the id column, or else by their number in the table.
func (f *Frame) Labels() RowLabels {
	if slices.IsSorted(f.rows) {
		return RowLabels{f.rows, f.ids}
	}
	return RowLabels{slices.Sorted(slices.Values(f.rows)), f.ids}
}

// RowLabels names rows without storing a string for each.
type RowLabels struct {
	rows []int // in the table; nil if they are all there
	ids  *table.Column
}

// Append is At without the allocation.
func (l RowLabels) Append(dst []byte, i int) []byte {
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

// At returns one label.
func (l RowLabels) At(i int) string { return string(l.Append(nil, i)) }
