package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/table"
)

// WithLevels returns the table in which a column is a factor with these levels, in this order. A lone entry
// is a list with commas, which only the column can tell from those in its levels.
func WithLevels(t *table.Table, name string, levels []string) (*table.Table, error) {
	column, err := t.Labels(name)
	if err != nil {
		return nil, err
	}
	if len(levels) == 1 {
		levels = namelist.Split(column.Levels(), levels[0])
	}
	for i, level := range levels {
		if slices.Contains(levels[:i], level) {
			return nil, fmt.Errorf("the levels of %q list %q twice", name, level)
		}
	}
	codes, known := slices.Clone(column.Values()), map[float64]float64{}
	for row, value := range codes {
		if _, ok := known[value]; !ok && !math.IsNaN(value) {
			at := slices.IndexFunc(levels, func(level string) bool { return spells(level, column, row) })
			if at < 0 {
				return nil, fmt.Errorf("column %q is %q in row %d, which is not among its listed levels: %s", name, column.Label(row), row+1, suggest.Few(levels))
			}
			known[value] = float64(at)
		}
		if !math.IsNaN(value) {
			codes[row] = known[value]
		}
	}
	contents := *(*stored.Table)(t).Open()
	contents.Columns = slices.Clone(contents.Columns)
	contents.Columns[contents.Find(name)] = stored.Ready(name, &stored.Variable{Values: codes, Levels: slices.Clone(levels)})
	return (*table.Table)(stored.Seal(contents)), nil
}

// spells reports whether a level is the value in a row. A number may be written in any way.
func spells(level string, column *table.Column, row int) bool {
	number, err := strconv.ParseFloat(level, 64)
	return level == column.Label(row) || err == nil && column.Levels() == nil && number == column.Values()[row]
}
