package formula

import (
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// truths are the spellings that R's read.csv takes for a logical column.
var truths = map[string]bool{"TRUE": true, "True": true, "true": true, "T": true, "FALSE": false, "False": false, "false": false, "F": false}

// isTruth reports whether x is a column of TRUE and FALSE, which the table holds as text.
func (x value) isTruth() bool {
	seen := map[bool]bool{}
	for _, l := range x.levels {
		truth, known := truths[l.label]
		if !known || seen[truth] {
			return false
		}
		seen[truth] = true
	}
	return x.kind == factor
}

func truthLabel(truth bool) string { return strings.ToUpper(strconv.FormatBool(truth)) }

func (x value) truth() expr.Expr {
	return x.lookUp(func(i int) float64 {
		if truths[x.levels[i].label] {
			return 1
		}
		return 0
	})
}

func (c *coder) logic(s *syntax) value {
	result := value{kind: logical}
	switch {
	case s.token.Is("!"):
		result.expr = indicator(c.number(s.args[0]), 0)
	case s.isBar():
		result.expr = expr.Call(op.Or, c.number(s.args[0]), c.number(s.args[1]))
	case s.binds() == bindsAnd:
		result.expr = expr.Call(op.And, c.number(s.args[0]), c.number(s.args[1]))
	case s.token.Is("%in%"):
		result.expr = c.among(s)
	default:
		result.expr = c.compare(s)
	}
	return result
}

func (c *coder) compare(s *syntax) expr.Expr {
	x, y := c.value(s.args[0]), c.value(s.args[1])
	left, right := c.comparable(s, 0, x, y), c.comparable(s, 1, y, x)
	return expr.Call(s.token.Text, left, right)
}

// comparable returns the side x of a comparison on a scale that it shares with the other side.
func (c *coder) comparable(s *syntax, side int, x, other value) expr.Expr {
	own, others := s.args[side], s.args[1-side]
	_, constant := x.expr.Number()
	switch {
	case x.kind == text && other.kind == unknown:
		return pending(own).expr
	case other.kind == factor && constant && (x.kind == text || !other.isTruth()):
		return expr.Const(float64(c.levelOf(others, other, x)))
	case x.kind == text && other.kind != text:
		return expr.Const(c.numberFor(others, x))
	case x.kind != factor || x.isTruth() && other.kind != text:
		return c.asNumber(own, x)
	case !x.ordered && !s.token.Is("==") && !s.token.Is("!="):
		c.fail("%s: the levels of %s have no order; use %%in%%, or ordered()", c.term, own)
	case other.kind == factor && side == 1:
		labels := other.labels()
		return x.lookUp(func(i int) float64 { return float64(slices.Index(labels, x.levels[i].label)) })
	case other.kind != factor && len(other.expr.Vars()) > 0:
		return c.asNumber(own, x)
	}
	return x.position()
}

// numberFor reads a constant that is compared with numbers.
func (c *coder) numberFor(numbers *syntax, constant value) float64 {
	x, ok := constant.expr.Number()
	if constant.kind == text {
		x, ok = numberIn(constant.text)
	}
	if !ok {
		c.fail("%s holds numbers, which cannot be compared with the text %q", numbers, constant.text)
	}
	return x
}

// among codes x %in% c(…), which is false where x is missing.
func (c *coder) among(s *syntax) expr.Expr {
	x, members := c.value(s.args[0]), c.list(s.args[1])
	if c.blind() {
		return pending(s).expr
	}
	var codes []float64
	if x.kind != factor {
		x.expr = c.asNumber(s.args[0], x)
	}
	for _, member := range members {
		switch {
		case member.isMissing():
		case x.kind != factor:
			codes = append(codes, c.numberFor(s.args[0], member))
		case len(x.levels) > 0:
			codes = append(codes, x.levels[c.levelOf(s.args[0], x, member)].code)
		}
	}
	found, missing := expr.Const(0), expr.Const(0)
	for _, code := range distinctValues(codes) {
		found = found.Add(indicator(x.expr, code))
	}
	if slices.ContainsFunc(members, value.isMissing) {
		missing = expr.Const(1)
	}
	return expr.Call(op.IfElse, expr.Call(op.IsNA, x.expr), missing, found)
}

func (c *coder) isNA(call arguments) value {
	x := c.value(call.first)
	if x.kind != factor {
		x.expr = c.asNumber(call.first, x)
	}
	return value{kind: logical, expr: expr.Call(op.IsNA, x.expr)}
}

// ifElse is logical if both its branches are, as in R.
func (c *coder) ifElse(call arguments) value {
	if !call.has("yes") || !call.has("no") {
		return c.failAt(call.syntax, "ifelse takes 3 argument(s), not %d", len(call.args))
	}
	yes, no := c.value(call.named["yes"]), c.value(call.named["no"])
	result := value{kind: number}
	if yes.kind == logical && no.kind == logical {
		result.kind = logical
	}
	result.expr = expr.Call(op.IfElse, c.number(call.first), c.asNumber(call.named["yes"], yes), c.asNumber(call.named["no"], no))
	return result
}
