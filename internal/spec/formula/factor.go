package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// coder turns variables into columns, reading each of the table's columns once.
type coder struct {
	data    Data
	read    map[string]column
	coded   map[string]coding
	factors []string
}

type column struct {
	values []float64
	levels []string
}

// coding is a variable itself, or an indicator for each of its levels.
type coding struct {
	columns []Variable
	factor  bool
}

// load reads a variable's columns, and refuses arithmetic on text.
func (c *coder) load(v *variable) error {
	for _, name := range v.columns {
		if _, known := c.read[name]; !known {
			values, levels, err := c.data.Column(name)
			if err != nil {
				return err
			}
			c.read[name] = column{values, levels}
		}
		if levels := c.read[name].levels; levels != nil && !v.plain {
			return fmt.Errorf("column %q holds text, such as %.60q, but %s needs numbers", name, levels[:min(len(levels), 3)], v.Name)
		}
	}
	return nil
}

func (c *coder) code(v *variable) (coding, error) {
	code, known := c.coded[v.Name]
	if known {
		return code, nil
	}
	if err := c.load(v); err != nil {
		return code, err
	}
	switch {
	case v.factor || v.plain && c.read[v.columns[0]].levels != nil:
		columns, err := c.indicators(v)
		if err != nil {
			return code, err
		}
		code, c.factors = coding{columns, true}, append(c.factors, v.columns...)
	case v.logical:
		code = coding{[]Variable{{v.Name + "FALSE", indicator(v.Expr, 0)}, {v.Name + "TRUE", v.Expr}}, true}
	default:
		code.columns = []Variable{v.Variable}
	}
	c.coded[v.Name] = code
	return code, nil
}

func indicator(e expr.Expr, value float64) expr.Expr {
	return expr.Call(op.Equal, e, expr.Const(value))
}

// indicators returns a column for each level that occurs.
func (c *coder) indicators(v *variable) ([]Variable, error) {
	values, err := c.valuesTaken(v)
	if err != nil {
		return nil, err
	}
	labels, what := c.labels(v, values), v.Name
	if v.plain {
		what = fmt.Sprintf("column %q", v.columns[0])
	}
	switch len(values) {
	case 0:
		return nil, fmt.Errorf("%s has no rows, so it cannot be a factor", what)
	case 1:
		return nil, fmt.Errorf("%s has only one level, %.60q, in the rows used; a factor needs two or more", what, labels[0])
	}
	columns := make([]Variable, len(values))
	for i, value := range values {
		columns[i] = Variable{v.Name + labels[i], indicator(v.Expr, value)}
	}
	return columns, nil
}

func (c *coder) labels(v *variable, values []float64) []string {
	var levels []string
	switch {
	case v.plain:
		levels = c.read[v.columns[0]].levels
	case v.logical:
		levels = []string{"FALSE", "TRUE"}
	}
	label := func(digits int) []string {
		labels := make([]string, len(values))
		for i, value := range values {
			if levels != nil {
				labels[i] = levels[int(value)]
			} else {
				labels[i] = formatNumber(value, digits)
			}
		}
		return labels
	}
	if labels := slices.Compact(label(printedDigits)); len(labels) == len(values) {
		return labels
	}
	return label(17) // enough to tell any two numbers apart
}

// valuesTaken returns the distinct values of a variable, sorted.
func (c *coder) valuesTaken(v *variable) ([]float64, error) {
	if len(v.columns) == 0 {
		value, _ := v.Expr.Number()
		return []float64{value}, nil
	}
	program, err := tape.Compile([]expr.Expr{v.Expr}, v.columns, nil)
	if err != nil {
		return nil, err
	}
	rows := len(c.read[v.columns[0]].values)
	runner, inputs, seen := program.NewRunner(rows), make([][]float64, len(v.columns)), map[float64]bool{}
	for start := 0; start < rows; start += tape.Batch {
		for k, name := range v.columns {
			inputs[k] = c.read[name].values[start:]
		}
		for i, value := range runner.Run(inputs, min(tape.Batch, rows-start))[0] {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return nil, fmt.Errorf("%s is not finite where column %q is %v", v.Name, v.columns[0], inputs[0][i])
			}
			if value == 0 {
				value = 0 // −0 is the same level
			}
			if !seen[value] {
				seen[value] = true
			}
		}
		if err := limit.Parameters.Check(len(seen)); err != nil {
			return nil, fmt.Errorf("%s has so many levels that it takes the model %w", v.Name, err)
		}
	}
	return slices.Sorted(maps.Keys(seen)), nil
}
