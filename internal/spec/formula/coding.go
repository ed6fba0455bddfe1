package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/limit"
)

// coding is a variable's columns in a model matrix.
type coding struct {
	columns   []Variable // for a factor, an indicator of each level
	contrasts []Variable // of a factor, for where the model already spans their sum
	smooth    *Smooth
}

func (c coding) factor() bool { return c.contrasts != nil }

func (c *coder) code(v *variable) coding {
	code, known := c.coded[v.Name]
	if known {
		return code
	}
	c.term = v.Name
	switch x := c.termValue(v.syntax); x.kind {
	case factor:
		code, c.factors = c.codeFactor(v, x), append(c.factors, v.columns...)
	case logical:
		code.columns = []Variable{{v.Name + "FALSE", indicator(x.expr, 0)}, {v.Name + "TRUE", x.expr}}
		code.contrasts = code.columns[1:]
	case matrix:
		name := v.Name
		if x.smooth != nil {
			name, code.smooth = x.smooth.Label, x.smooth
		}
		for _, column := range x.columns {
			code.columns = append(code.columns, Variable{name + column.Name, column.Expr})
		}
	default:
		code.columns = []Variable{{v.Name, c.asNumber(v.syntax, x)}}
	}
	c.coded[v.Name] = code
	return code
}

// codeFactor has a column for each level that occurs in the rows used.
func (c *coder) codeFactor(v *variable, x value) coding {
	values := c.evaluate(c.data.Column, x.expr)
	if row := slices.IndexFunc(values, func(code float64) bool { return math.IsNaN(code) || math.IsInf(code, 0) }); row >= 0 {
		where := ""
		if names := x.expr.Vars(); names != nil {
			where = fmt.Sprintf(" where column %q is %v", names[0], c.read(c.data.Column, names[0]).values[row])
		}
		c.fail("%s is not finite%s", v.Name, where)
	}
	x.levels = x.among(values)
	c.checkLevels(v, x)
	if c.err != nil {
		return coding{}
	}
	var code coding
	for _, l := range x.levels {
		code.columns = append(code.columns, Variable{v.Name + l.label, indicator(x.expr, l.code)})
	}
	code.contrasts = code.columns[1:]
	if x.ordered {
		code.contrasts = c.polynomialContrasts(v.Name, x)
	}
	return code
}

func (c *coder) checkLevels(v *variable, x value) {
	what := v.Name
	if name := x.expr.Name(); name != "" && len(v.columns) == 1 {
		what = fmt.Sprintf("column %q", name)
	}
	switch err := limit.Parameters.Check(len(x.levels)); {
	case err != nil:
		c.fail("%s has so many levels that it takes the model %w", v.Name, err)
	case len(x.levels) == 0:
		c.fail("%s has no rows, so it cannot be a factor", what)
	case len(x.levels) == 1:
		c.fail("%s has only one level, %.60q, in the rows used; a factor needs two or more", what, x.levels[0].label)
	}
}
