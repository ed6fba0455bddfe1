package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// arguments is a call whose arguments have been matched to its function's parameters.
type arguments struct {
	*syntax
	first *syntax
	named map[string]*syntax
	rest  []*syntax // those that "..." takes
}

func (a arguments) has(name string) bool { return a.named[name] != nil }

// match follows R: names first, which may be cut short before "...", and then positions. The first
// parameter must be given.
func match(s *syntax, parameters string) (arguments, error) {
	call := arguments{syntax: s, named: map[string]*syntax{}}
	before, after, dots := strings.Cut(parameters, "...")
	positional := strings.Fields(before)
	all := slices.Concat(positional, strings.Fields(after))
	for _, arg := range s.args {
		if arg.label == "" {
			continue
		}
		meant := []string{arg.label}
		if !slices.Contains(all, arg.label) {
			meant = slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !strings.HasPrefix(name, arg.label) })
		}
		switch {
		case len(meant) != 1:
			return call, fmt.Errorf("%s has no argument %q; it takes %s", s.token.Text, arg.label, strings.Join(all, ", "))
		case call.has(meant[0]):
			return call, fmt.Errorf("%s is given %s twice", s.token.Text, meant[0])
		}
		call.named[meant[0]] = arg
	}
	free := slices.DeleteFunc(slices.Clone(positional), call.has)
	for _, arg := range s.args {
		switch {
		case arg.label != "":
		case len(free) > 0:
			call.named[free[0]], free = arg, free[1:]
		case dots:
			call.rest = append(call.rest, arg)
		default:
			return call, fmt.Errorf("%s takes at most %d argument(s), not %d", s.token.Text, len(all), len(s.args))
		}
	}
	call.first = call.named[all[0]]
	if call.first == nil {
		return call, fmt.Errorf("%s needs its argument %s", s.token.Text, all[0])
	}
	return call, nil
}

// flag reads an option that is TRUE or FALSE.
func (c *coder) flag(call arguments, name string, otherwise bool) bool {
	s := call.named[name]
	if s == nil {
		return otherwise
	}
	if !s.isSwitch() {
		c.failAt(s, "%s in %s must be TRUE or FALSE, not %s", name, call.token.Text, s)
	}
	return truths[s.token.Text]
}

func (s *syntax) isSwitch() bool {
	return s.isShortSwitch() || s.isConstant() && (s.token.Text == "TRUE" || s.token.Text == "FALSE")
}

// whole reads an option that is a whole number from least.
func (c *coder) whole(call arguments, name string, least, otherwise int) int {
	s := call.named[name]
	if s == nil {
		return otherwise
	}
	n, constant := c.number(s).Number()
	if !constant || n != math.Floor(n) || n < float64(least) || n > float64(limit.Parameters.Most) {
		c.failAt(s, "%s in %s must be a whole number from %d to %d, not %s", name, call.token.Text, least, limit.Parameters.Most, s)
		return least
	}
	return int(n)
}

// scalar reads one number, which may be a summary of the data. It is NaN while that is unknown.
func (c *coder) scalar(s *syntax) float64 {
	x, constant := c.number(s).Number()
	if constant {
		return x
	}
	if !c.blind() {
		c.fail("%s: %s must be one number, not one for each row", c.term, s)
	}
	return math.NaN()
}

// list reads constants: c(…), 1:3, seq(), range(), quantile(), or a single one.
func (c *coder) list(s *syntax) []value {
	var items []value
	s = s.bare()
	switch {
	case s.calls("c"):
		for _, arg := range s.args {
			items = append(items, c.list(arg)...)
		}
	case s.token.Is(":"):
		from, to := c.scalar(s.args[0]), c.scalar(s.args[1])
		items = constantsOf(c.steps(s, from, to, math.Copysign(1, to-from)))
	case s.calls("seq"):
		items = constantsOf(c.sequence(s))
	case s.calls("quantile") || s.calls("range"):
		items = constantsOf(c.quantiles(s))
	default:
		x := c.value(s)
		if _, constant := x.expr.Number(); !constant && !c.blind() {
			c.fail("%s: %s must be a constant; put text in quotes", c.term, s)
		}
		items = []value{x}
	}
	return items
}

func constantsOf(numbers []float64) []value {
	items := make([]value, len(numbers))
	for i, x := range numbers {
		items[i] = value{kind: number, expr: expr.Const(x)}
	}
	return items
}

func (x value) isMissing() bool {
	constant, ok := x.expr.Number()
	return ok && math.IsNaN(constant)
}

// vector reads a list of numbers, or returns nil for no syntax.
func (c *coder) vector(s *syntax) []float64 {
	if s == nil {
		return nil
	}
	var numbers []float64
	for _, item := range c.list(s) {
		if item.kind == text || item.isMissing() {
			c.failAt(s, "%s must hold only numbers", s)
		}
		x, _ := item.expr.Number()
		numbers = append(numbers, x)
	}
	return numbers
}

func (c *coder) sequence(s *syntax) []float64 {
	call, err := match(s, "from to by length.out")
	if err != nil || !call.has("to") || call.has("by") && call.has("length.out") {
		c.failAt(s, "write seq(from, to, by) or seq(from, to, length.out = n)")
		return nil
	}
	from, to := c.scalar(call.first), c.scalar(call.named["to"])
	switch {
	case call.has("length.out"):
		return evenly(from, to, c.whole(call, "length.out", 2, 2))
	case call.has("by"):
		return c.steps(s, from, to, c.scalar(call.named["by"]))
	}
	return c.steps(s, from, to, math.Copysign(1, to-from))
}

// evenly returns count points from one end to the other.
func evenly(from, to float64, count int) []float64 {
	points := make([]float64, count)
	for i := range points {
		points[i] = from + float64(float64(i)*((to-from)/float64(count-1))) // not fused, to round as R does
	}
	points[count-1] = to
	return points
}

func (c *coder) steps(s *syntax, from, to, by float64) []float64 {
	if c.blind() {
		return nil
	}
	const slack = 1e-10 // so that rounding does not lose the last step
	last := math.Floor((to-from)/by + slack)
	if !(last >= 0 && last < float64(limit.Parameters.Most)) {
		c.fail("%s must give from 1 to %d numbers", s, limit.Parameters.Most)
		return nil
	}
	points := make([]float64, int(last)+1)
	for i := range points {
		points[i] = min(max(from+float64(float64(i)*by), min(from, to)), max(from, to))
	}
	return points
}
