package table_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table"
)

func TestNewRefusesBadColumns(t *testing.T) {
	x := table.Numbers("x", []float64{1, 2})
	for want, other := range map[string]*table.Column{
		"has no name":                 table.Numbers("", []float64{1, 2}),
		"a column has no name":        nil,
		`two columns are named "x"`:   x,
		"3 rows, but the table has 2": table.Text("g", []string{"a", "b", "c"}),
	} {
		_, err := table.New(x, other)
		assert.ErrorContains(t, err, want)
	}
}

func TestWithLeavesTheFirstTableAlone(t *testing.T) {
	first, err := table.New(table.Numbers("x", []float64{1}))
	require.NoError(t, err)
	second, err := first.With(table.Numbers("y", []float64{3}), table.Numbers("x", []float64{2}))
	require.NoError(t, err)
	assert.Equal(t, []string{"x", "y"}, second.Names())
	for want, data := range map[float64]*table.Table{1: first, 2: second} {
		x, err := data.Column("x")
		require.NoError(t, err)
		assert.Equal(t, []float64{want}, x.Values())
	}
	_, err = first.Column("weight")
	assert.EqualError(t, err, `no column is named "weight"; the columns are "x"`)
}

func TestLevelsAreSortedByLettersThenAccentsThenCase(t *testing.T) {
	column := table.Text("g", []string{"b", "Z", "", "é", "A", "f", "a", "10", "9", "e", "B"})
	assert.Equal(t, []string{"10", "9", "a", "A", "b", "B", "e", "é", "f", "Z"}, column.Levels())
	assert.Equal(t, "Z", column.Label(1))
	assert.True(t, math.IsNaN(column.Values()[2]))
}

func TestNumbersAsLabels(t *testing.T) {
	column := table.Numbers("id", []float64{1e6, 0.5, math.Copysign(0, -1), math.NaN()})
	for row, want := range []string{"1000000", "0.5", "0", ""} {
		assert.Equal(t, want, column.Label(row))
	}
}
