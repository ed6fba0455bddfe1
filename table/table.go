// Package table holds the data of an analysis in memory: named columns of equal length, each of
// numbers or of text.
//
// Build a table from slices with [New], or read one from a file with package
// [github.com/autoinfl/autoinfl/table/load]. Tables and columns never change, and are safe to share
// between goroutines.
package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// Table is a set of named columns of equal length.
type Table stored.Table

// Warning is something that does not stop an analysis, but that its user should know.
type Warning struct {
	Code    string // a fixed name for the kind of warning, such as "similar-levels"
	Message string
}

// New returns a table of the given columns, which must have equal lengths and distinct names.
func New(columns ...*Column) (*Table, error) {
	return new(Table).With(columns...)
}

// With returns a table that also has the given columns. Each replaces any column of the same name.
func (t *Table) With(columns ...*Column) (*Table, error) {
	contents := *t.contents()
	contents.Columns = slices.Clone(contents.Columns)
	given := make(map[string]bool, len(columns))
	for _, column := range columns {
		if column == nil || column.name == "" {
			return nil, errors.New("a column has no name")
		}
		if given[column.name] {
			return nil, fmt.Errorf("two columns are named %q", column.name)
		}
		given[column.name] = true
		if rows := len(column.Values()); len(contents.Columns) == 0 {
			contents.Rows = rows
		} else if rows != contents.Rows {
			return nil, fmt.Errorf("column %q has %d rows, but the table has %d", column.name, rows, contents.Rows)
		}
		if i := contents.Find(column.name); i >= 0 {
			contents.Columns[i] = stored.Ready(column.name, column.variable)
		} else {
			contents.Columns = append(contents.Columns, stored.Ready(column.name, column.variable))
		}
	}
	return (*Table)(stored.Seal(contents)), nil
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.contents().Rows }

// Names returns the names of the columns in order. Row names are not a column.
func (t *Table) Names() []string {
	names := make([]string, len(t.contents().Columns))
	for i, column := range t.contents().Columns {
		names[i] = column.Name
	}
	return names
}

// Column returns a column for use as a variable. A fault that a file has in one column only, such
// as a typo among numbers, is reported here, so that it does no harm unless the column is used.
func (t *Table) Column(name string) (*Column, error) {
	column, err := t.find(name)
	if err != nil {
		return nil, err
	}
	variable, err := column.Variable()
	if err != nil {
		return nil, err
	}
	return &Column{name, variable}, nil
}

// Labels returns a column for naming or grouping rows: two rows have equal [Column.Values] only if
// they have the same [Column.Label]. Cells that [Table.Column] would refuse or respell, such as 3a,
// 007, a date or a 19-digit number, make it a text column that keeps their spelling. A column of
// plain numbers stays numeric.
func (t *Table) Labels(name string) (*Column, error) {
	column, err := t.find(name)
	if err != nil {
		return nil, err
	}
	variable, err := column.Labels()
	if err != nil {
		return nil, err
	}
	return &Column{name, variable}, nil
}

// RowNames returns the labels in a file's unnamed first column, as R and pandas write it, or nil if
// there is none.
func (t *Table) RowNames() *Column {
	if t.contents().RowNames == nil {
		return nil
	}
	return &Column{"", t.contents().RowNames()}
}

// Warnings returns what the user should know about how the table as a whole was read. See also
// [Column.Warnings].
func (t *Table) Warnings() []Warning { return exported(t.contents().Warnings) }

func (t *Table) contents() *stored.Contents { return (*stored.Table)(t).Open() }

func (t *Table) find(name string) (*stored.Column, error) {
	if i := t.contents().Find(name); i >= 0 {
		return &t.contents().Columns[i], nil
	}
	names := t.Names()
	hint := suggest.Hint(name, names)
	if hint == "" && len(names) > 0 {
		hint = "; the columns are " + list(names)
		if elsewhere := t.contents().Elsewhere; elsewhere != "" {
			hint += "; " + elsewhere
		}
	}
	return nil, fmt.Errorf("no column is named %q%s", name, hint)
}

func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, strconv.Quote(fmt.Sprintf("%.60s", name)))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

func exported(warnings []stored.Warning) []Warning {
	var out []Warning
	for _, w := range warnings {
		out = append(out, Warning(w))
	}
	return out
}
