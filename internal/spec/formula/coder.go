package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// coder turns syntax into expressions in the table's columns. It keeps its first error, and after it
// returns placeholders. Without data it checks what it can while a formula is parsed.
type coder struct {
	data   Data   // nil while parsing
	parser parser // takes the errors while parsing
	params []string
	term   string // the variable being coded, for messages
	err    error

	coded   map[string]coding
	factors []string
}

func newCoder(data Data, params []string) *coder {
	return &coder{data: data, params: params, coded: map[string]coding{}}
}

func (p parser) checker() *coder { return &coder{parser: p} }

// blind reports whether there are no data to look at, or no reason to.
func (c *coder) blind() bool { return c.data == nil || c.err != nil }

func (c *coder) fail(format string, args ...any) value {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
	return value{expr: expr.Const(0)}
}

// failAt is fail for a fault that can be seen while parsing, when its place in the text is given.
func (c *coder) failAt(s *syntax, format string, args ...any) value {
	if c.data == nil {
		c.parser.Fail(s.token, format, args...)
	}
	return c.fail(format, args...)
}

// column is a column of the table, as [Data] gives it.
type column struct {
	values []float64
	levels []string
}

// reader is one of the methods of [Data].
type reader func(name string) ([]float64, []string, error)

func (c *coder) read(from reader, name string) column {
	values, levels, err := from(name)
	if err != nil {
		c.fail("%w", err)
	}
	return column{values, levels}
}

// evaluate returns an expression's value in each row, or one value if it reads no column. The result
// must not be written to.
func (c *coder) evaluate(from reader, e expr.Expr) []float64 {
	names := e.Vars()
	if at := slices.IndexFunc(names, func(name string) bool { return slices.Contains(c.params, name) }); at >= 0 {
		c.fail("%s: the parameter %q stands inside a function that needs the data alone", c.term, names[at])
		return nil
	}
	if constant, ok := e.Number(); ok {
		return []float64{constant}
	}
	columns := make([][]float64, len(names))
	for k, name := range names {
		columns[k] = c.read(from, name).values
	}
	if c.err != nil {
		return nil
	}
	if e.Name() != "" {
		return columns[0]
	}
	program, err := tape.Compile([]expr.Expr{e}, names, nil)
	if err != nil {
		c.fail("%w", err)
		return nil
	}
	rows := len(columns[0])
	runner, inputs, values := program.NewRunner(rows), make([][]float64, len(names)), make([]float64, 0, rows)
	for start := 0; start < rows; start += tape.Batch {
		for k := range names {
			inputs[k] = columns[k][start:]
		}
		values = append(values, runner.Run(inputs, min(tape.Batch, rows-start))[0]...)
	}
	return values
}

// sample returns the sorted values of an expression, without the missing ones. There is at least one,
// unless the coder has failed.
func (c *coder) sample(from reader, e expr.Expr) []float64 {
	values := slices.DeleteFunc(slices.Clone(c.evaluate(from, e)), math.IsNaN)
	slices.Sort(values)
	switch {
	case len(values) == 0:
		c.fail("%s has no values that are not missing", c.term)
	case math.IsInf(values[0], 0) || math.IsInf(values[len(values)-1], 0):
		c.fail("%s needs finite values, but %s is infinite in some row of the table", c.term, e)
	}
	return values
}

// distinctValues returns each value but NaN once, sorted.
func distinctValues(values []float64) []float64 {
	var found []float64
	seen := map[float64]bool{}
	for _, x := range values {
		if !seen[x] && !math.IsNaN(x) {
			seen[x], found = true, append(found, x+0) // −0 + 0 is 0
		}
	}
	slices.Sort(found)
	return found
}
