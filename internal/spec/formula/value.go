package formula

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

type kind int

const (
	unknown kind = iota // until there are data, or after an error
	number
	logical
	text
	factor
	matrix
)

// value is what a piece of syntax stands for in each row.
type value struct {
	kind    kind
	expr    expr.Expr  // for a factor, the code of its level
	text    string     // of quoted text
	levels  []level    // of a factor, in order
	ordered bool       // of a factor
	columns []Variable // of a matrix, named by what follows the variable's name
	smooth  *Smooth    // of a matrix that is penalised
}

// pending stands for what needs the data. To use it as a column is an error that names it.
func pending(s *syntax) value { return value{expr: expr.Var(s.String())} }

// termValue is value for a whole variable on the right of "~".
func (c *coder) termValue(s *syntax) value {
	switch {
	case s.calls("s"):
		return c.apply(s, "x ... k bs sp fx by", (*coder).smooth)
	case s.calls("strata"):
		return c.strata(s)
	}
	return c.value(s)
}

func (c *coder) value(s *syntax) value {
	s = s.bare()
	switch name := s.token.Text; {
	case s.token.Kind == scan.Number:
		return value{kind: number, expr: expr.Const(s.number())}
	case s.token.Kind == scan.Text:
		return value{kind: text, expr: expr.Const(0), text: name}
	case s.isDot():
		return c.failAt(s, `"." stands for the other columns only as a term on the right of "~"`)
	case s.isConstant() && (name == "TRUE" || name == "FALSE"):
		return value{kind: logical, expr: expr.Const(constants[name])}
	case s.isConstant():
		return value{kind: number, expr: expr.Const(constants[name])}
	case s.isName():
		return c.column(name)
	case s.call:
		return c.call(s)
	case s.isLogic() || s.isBar() || s.token.Is("%in%"):
		return c.logic(s)
	case len(s.args) == 0: // the sum that a random effect has left
		return value{kind: number, expr: expr.Const(0)}
	case len(s.args) == 1 && name == "+":
		return value{kind: number, expr: c.number(s.args[0])}
	case len(s.args) == 1:
		return value{kind: number, expr: c.number(s.args[0]).Neg()}
	case name == ":":
		return c.failAt(s, "%s has no meaning in arithmetic", s.token)
	}
	return value{kind: number, expr: expr.Call(s.token.Text, c.number(s.args[0]), c.number(s.args[1]))}
}

func (c *coder) column(name string) value {
	x := value{expr: expr.Var(name)}
	if c.blind() || slices.Contains(c.params, name) {
		return x
	}
	x.kind = number
	if labels := c.read(c.data.Column, name).levels; labels != nil {
		x.kind = factor
		x.levels = counted(labels)
	}
	return x
}

// numbers codes a variable that must be one number in each row.
func (c *coder) numbers(v *variable) expr.Expr {
	c.term = v.Name
	return c.number(v.syntax)
}

func (c *coder) number(s *syntax) expr.Expr { return c.asNumber(s, c.value(s)) }

func (c *coder) asNumber(s *syntax, x value) expr.Expr {
	s = s.bare()
	switch {
	case x.isTruth():
		return x.truth()
	case x.kind == factor && s.isName():
		c.fail("column %q holds text, such as %.60q, but %s needs numbers", s.token.Text, x.labels()[:min(len(x.levels), 3)], c.term)
	case x.kind == factor:
		c.fail("%s is a factor, but %s needs numbers; as.numeric() counts its levels", s, c.term)
	case x.kind == matrix:
		c.fail("%s has %d columns, but one number for each row is needed there", s, len(x.columns))
	case x.kind == text:
		c.failAt(s, "quoted text, %s, can only be compared with a column; put a column's name in backquotes", s)
	}
	return x.expr
}

// numberIn reads quoted text as a column of numbers would hold it, so a date is in days since 1970.
func numberIn(text string) (float64, bool) {
	if date, err := time.Parse(time.DateOnly, text); err == nil {
		return float64(date.Unix() / (24 * 60 * 60)), true
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

func (c *coder) call(s *syntax) value {
	name := s.token.Text
	if f, known := functions[name]; known && (len(s.args) == 1 || name != "min" && name != "max") {
		return c.apply(s, f.parameters, f.code)
	}
	if _, known := curves[name]; known {
		return c.curve(s)
	}
	row := op.Lookup(name)
	if row == nil || row.Binds != 0 {
		return c.refuse(s)
	}
	args := make([]expr.Expr, len(s.args))
	for i, arg := range s.args {
		if arg.label != "" {
			return c.failAt(arg, "%s takes no named arguments", name)
		}
		args[i] = c.number(arg)
	}
	if err := row.Check(len(args), func(i int) (float64, bool) { return args[i].Number() }); err != nil {
		return c.failAt(s, "%v", err)
	}
	return value{kind: number, expr: expr.Call(name, args...)}
}

func (c *coder) refuse(s *syntax) value {
	switch name := s.token.Text; name {
	case "I":
		return c.failAt(s, "I takes 1 argument, not %d", len(s.args))
	case "cbind":
		return c.failAt(s, "cbind() can only be the whole response, as cbind(successes, failures)")
	case "Surv":
		return c.failAt(s, "Surv() can only be the whole response")
	case "offset", "named", "s", "strata":
		return c.failAt(s, "%s() cannot stand inside another function or arithmetic", name)
	case "c", "seq":
		return c.failAt(s, "%s() can only follow %%in%%, or give knots, breaks, levels or labels", name)
	default:
		known := slices.Concat(op.Functions(), slices.Sorted(maps.Keys(functions)), slices.Sorted(maps.Keys(curves)), []string{"offset", "cbind", "Surv", "strata"})
		return c.failAt(s, "unknown function %q%s", name, suggest.Hint(name, known))
	}
}
