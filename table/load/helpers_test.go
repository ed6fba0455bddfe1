package load_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

// contents is a table as text, for comparing: columns as "name: cell|cell", and codes of warnings.
type contents struct {
	Columns  []string
	Warnings string
}

func read(t *testing.T, file string, o load.Options) (*table.Table, error) {
	return load.Read(t.Context(), bytes.NewReader([]byte(file)), o)
}

// readAll reads a file and asks for every column, as a model in all of them would.
func readAll(t *testing.T, file string, o load.Options) (contents, error) {
	data, err := read(t, file, o)
	if err != nil {
		return contents{}, err
	}
	return contentsOf(data)
}

func mustReadAll(t *testing.T, file string, o load.Options) contents {
	t.Helper()
	c, err := readAll(t, file, o)
	require.NoError(t, err)
	return c
}

func contentsOf(data *table.Table) (c contents, err error) {
	warnings := data.Warnings()
	for _, name := range data.Names() {
		column, err := data.Column(name)
		if err != nil {
			return c, err
		}
		c.Columns, warnings = append(c.Columns, name+": "+cellsOf(column)), append(warnings, column.Warnings()...)
	}
	var codes []string
	for _, w := range warnings {
		codes = append(codes, w.Code)
	}
	c.Warnings = strings.Join(slices.Compact(codes), " ")
	return c, nil
}

// cellsOf puts a level in angle brackets, so that it cannot pass for a number.
func cellsOf(column *table.Column) string {
	cells := make([]string, len(column.Values()))
	for row := range cells {
		if cells[row] = column.Label(row); column.Levels() != nil && cells[row] != "" {
			cells[row] = "<" + cells[row] + ">"
		}
	}
	return strings.Join(cells, "|")
}

// withColumn returns a file whose first column x has the given cells, written with | between them.
func withColumn(cells, separator string) string {
	file := "x" + separator + "k\n"
	for cell := range strings.SplitSeq(cells, "|") {
		if strings.Contains(cell, separator) {
			cell = `"` + cell + `"`
		}
		file += cell + separator + "1\n"
	}
	return file
}

// columnCase is the cells of a column, and either their reading or a part of the error.
type columnCase struct {
	cells, separator string
	options          load.Options
	want, warnings   string
	refusal          string
}

func checkColumns(t *testing.T, cases []columnCase) {
	for _, c := range cases {
		t.Run(c.cells, func(t *testing.T) {
			if c.separator == "" {
				c.separator = ","
			}
			got, err := readAll(t, withColumn(c.cells, c.separator), c.options)
			if c.refusal != "" {
				require.ErrorContains(t, err, c.refusal, got)
				return
			}
			require.NoError(t, err)
			require.Equal(t, "x: "+c.want, got.Columns[0])
			require.Equal(t, c.warnings, got.Warnings)
		})
	}
}
