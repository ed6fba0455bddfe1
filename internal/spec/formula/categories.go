package formula

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/table"
)

// ReadFactors returns the table as the formula's factor() terms need it. Where numbers would merge
// labels, such as 1.1 and 1.10, the term is pointed at a new column of text that bears its name.
// Numeric names the columns that the model reads as numbers outside the formula.
//
// Call it after [Formula.ExpandDot] and before [Formula.Columns].
func (f *Formula) ReadFactors(t *table.Table, numeric ...string) *table.Table {
	var factors []*variable
	numeric = slices.Clone(numeric)
	for _, v := range f.variables() {
		if v.syntax.isFactor() && v.syntax.args[0].bare().isColumn() && len(v.columns) == 1 && !slices.Contains(f.responses, v) {
			factors = append(factors, v)
		} else {
			numeric = append(numeric, v.columns...)
		}
	}
	if factors == nil {
		return t
	}
	contents := *(*stored.Table)(t).Open()
	contents.Columns = slices.Clone(contents.Columns)
	for _, v := range factors {
		i := contents.Find(v.columns[0])
		if i < 0 {
			continue
		}
		column := &contents.Columns[i]
		own, ownErr := column.Variable()
		categories, err := column.Categories()
		switch {
		case ownErr != nil || err != nil: // reported when the column is opened
		case categories.Levels != nil && own.Levels == nil:
			v.readFrom(v.Name)
			contents.Columns = slices.Insert(contents.Columns, 0, stored.Ready(v.Name, categories))
		case !slices.Contains(numeric, column.Name):
			column.Variable = column.Categories
		}
	}
	return (*table.Table)(stored.Seal(contents))
}
