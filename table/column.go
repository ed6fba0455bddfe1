package table

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// Column is a named column of numbers, or of text, which a model takes as a factor.
type Column struct {
	name     string
	variable *stored.Variable
}

// Numbers returns a numeric column in which NaN is a missing value. The values are not copied, and
// must not change afterwards.
func Numbers(name string, values []float64) *Column {
	return &Column{name, &stored.Variable{Values: values}}
}

// Text returns a factor in which "" is a missing value. Its levels are sorted as by R's factor in an
// English locale: by their letters first, and only then by accents and case.
func Text(name string, values []string) *Column {
	var levels stored.Levels
	codes := memory.Floats(len(values))
	for row, value := range values {
		codes[row] = levels.Code(value)
	}
	return &Column{name, levels.Factor(codes)}
}

// Name returns the column's name.
func (c *Column) Name() string { return c.name }

// Values returns the numbers or, for text, each row's index in [Column.Levels]. NaN is a missing
// value. The slice must not be changed.
func (c *Column) Values() []float64 { return c.variable.Values }

// Levels returns the distinct values of a text column in order, and nil for a numeric one. The slice
// must not be changed.
func (c *Column) Levels() []string { return c.variable.Levels }

// Label returns the value in a row, counted from 0, as text. A whole number is spelled in full, and
// a missing value is "".
func (c *Column) Label(row int) string {
	value := c.variable.Values[row]
	if c.variable.Levels == nil || math.IsNaN(value) {
		return stored.NumberLabel(value)
	}
	return c.variable.Levels[int(value)]
}

// Warnings returns what the user of this column should know about how it was read.
func (c *Column) Warnings() []Warning { return exported(c.variable.Warnings) }
