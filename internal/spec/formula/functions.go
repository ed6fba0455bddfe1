package formula

import (
	"github.com/autoinfl/autoinfl/expr"
)

// function is one of R's that the expression language does not have, or has without its options.
type function struct {
	parameters string // as match takes them
	code       func(*coder, arguments) value
}

var functions map[string]function

// The table is filled here because its functions refer back to it.
func init() {
	functions = map[string]function{
		"log":        {"x base", (*coder).logarithm},
		"pmin":       {"x ...", (*coder).extreme},
		"pmax":       {"x ...", (*coder).extreme},
		"ifelse":     {"test yes no", (*coder).ifElse},
		"is.na":      {"x", (*coder).isNA},
		"as.numeric": {"x", (*coder).asNumeric},

		"mean":     {"x ... na.rm", (*coder).summary},
		"median":   {"x na.rm", (*coder).summary},
		"sd":       {"x na.rm", (*coder).summary},
		"min":      {"x", (*coder).summary},
		"max":      {"x", (*coder).summary},
		"quantile": {"x probs na.rm", (*coder).summary},
		"scale":    {"x center scale", (*coder).scale},

		"poly": {"x ... degree raw simple", (*coder).poly},
		"ns":   {"x df knots intercept Boundary.knots", (*coder).spline},
		"bs":   {"x df knots degree intercept Boundary.knots", (*coder).spline},

		"cut":         {"x breaks labels include.lowest right dig.lab ordered_result", (*coder).cut},
		"factor":      {"x levels labels ... ordered", (*coder).factor},
		"ordered":     {"x levels labels", (*coder).factor},
		"as.factor":   {"x", (*coder).factor},
		"as.ordered":  {"x", (*coder).factor},
		"relevel":     {"x ref", (*coder).relevel},
		"interaction": {"x ... drop sep lex.order", (*coder).interaction},
	}
}

func (c *coder) apply(s *syntax, parameters string, code func(*coder, arguments) value) value {
	call, err := match(s, parameters)
	if err != nil {
		return c.failAt(s, "%v", err)
	}
	return code(c, call)
}

func (c *coder) logarithm(call arguments) value {
	e := expr.Log(c.number(call.first))
	if call.has("base") {
		e = e.Div(expr.Log(c.number(call.named["base"])))
	}
	return value{kind: number, expr: e}
}

// extreme codes pmin and pmax.
func (c *coder) extreme(call arguments) value {
	e := c.number(call.first)
	for _, arg := range call.rest {
		e = expr.Call(call.token.Text[1:], e, c.number(arg))
	}
	return value{kind: number, expr: e}
}

// asNumeric counts a factor's levels from 1.
func (c *coder) asNumeric(call arguments) value {
	x := c.value(call.first)
	switch {
	case c.blind():
		return pending(call.syntax)
	case x.kind == factor && (!x.isTruth() || !call.first.bare().isColumn()):
		return value{kind: number, expr: x.position().Add(expr.Const(1))}
	}
	return value{kind: number, expr: c.asNumber(call.first, x)}
}
