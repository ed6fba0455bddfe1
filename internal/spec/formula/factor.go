package formula

import (
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// level is a factor's label, and the value that its expression has there.
type level struct {
	label string
	code  float64
}

func indicator(e expr.Expr, value float64) expr.Expr {
	return expr.Call(op.Equal, e, expr.Const(value))
}

func (x value) labels() []string {
	labels := make([]string, len(x.levels))
	for i, l := range x.levels {
		labels[i] = l.label
	}
	return labels
}

// lookUp returns the expression that is number(i) at a factor's level i.
func (x value) lookUp(number func(i int) float64) expr.Expr {
	sum, same := expr.Const(0), true
	for i, l := range x.levels {
		same = same && number(i) == l.code
	}
	if same {
		return x.expr
	}
	for i, l := range x.levels {
		sum = sum.Add(expr.Const(number(i)).Mul(indicator(x.expr, l.code)))
	}
	if _, constant := sum.Number(); constant {
		return expr.Call("!=", x.expr, x.expr) // 0, but still NaN where x is missing
	}
	return sum
}

// position counts a factor's levels from 0.
func (x value) position() expr.Expr { return x.lookUp(func(i int) float64 { return float64(i) }) }

// label returns a constant as R's as.character does.
func (x value) label() string {
	constant, _ := x.expr.Number()
	switch x.kind {
	case text:
		return x.text
	case logical:
		return truthLabel(constant != 0)
	}
	return formatNumber(constant, printedDigits)
}

// find returns the position of the level that a constant names, or −1.
func (x value) find(constant value) int {
	label := constant.label()
	if at := slices.IndexFunc(x.levels, func(l level) bool { return l.label == label }); at >= 0 {
		return at
	}
	wanted, known := truths[label]
	if !known || !x.isTruth() {
		return -1
	}
	return slices.IndexFunc(x.levels, func(l level) bool { return truths[l.label] == wanted })
}

// levelOf is find where the level must exist.
func (c *coder) levelOf(s *syntax, x, constant value) int {
	at := x.find(constant)
	if at < 0 {
		c.fail("%s has no level %q; its levels are %s", s, constant.label(), listed(x.labels()))
	}
	return max(at, 0)
}

func listed(labels []string) string {
	quoted := make([]string, len(labels))
	for i, label := range labels {
		quoted[i] = strconv.Quote(label)
	}
	return suggest.List(quoted, 20)
}

// asFactor codes s as a factor, with a level for each value in the whole table.
func (c *coder) asFactor(s *syntax) value {
	x := c.value(s)
	if x.kind == factor {
		return x
	}
	f := value{expr: c.asNumber(s, x)}
	if c.blind() {
		return f
	}
	f.kind = factor
	codes := distinctValues(c.evaluate(c.data.Whole, f.expr))
	for _, code := range codes {
		f.levels = append(f.levels, level{value{kind: x.kind, expr: expr.Const(code)}.label(), code})
	}
	if len(slices.Compact(f.labels())) < len(codes) {
		for i, code := range codes {
			f.levels[i].label = formatNumber(code, 17) // enough to tell any two numbers apart
		}
	}
	return f
}

// factor codes factor(), ordered() and their as. forms.
func (c *coder) factor(call arguments) value {
	x := c.asFactor(call.first)
	x.ordered = c.flag(call, "ordered", x.ordered || strings.HasSuffix(call.token.Text, "ordered"))
	if call.rest != nil {
		return c.failAt(call.rest[0], "factor takes x, levels, labels and ordered =")
	}
	if c.blind() && len(call.args) == 1 {
		return value{expr: x.expr}
	}
	if c.blind() {
		return pending(call.syntax)
	}
	if call.has("levels") {
		return c.withLevels(call, x)
	}
	if call.has("labels") {
		return c.relabel(call, x, c.list(call.named["labels"]))
	}
	return x
}

// withLevels puts the levels in the order given. One that is not in the data has a code that no row has.
func (c *coder) withLevels(call arguments, x value) value {
	result, absent := x, -1.0
	result.levels = nil
	for _, l := range x.levels {
		absent = min(absent, l.code-1)
	}
	for i, constant := range c.list(call.named["levels"]) {
		l := level{constant.label(), absent - float64(i)}
		if at := x.find(constant); at >= 0 {
			l.code = x.levels[at].code
		}
		result.levels = append(result.levels, l)
	}
	if len(distinct(result.labels())) < len(result.levels) {
		return c.fail("%s lists a level twice", call.syntax)
	}
	for _, l := range c.taken(x) {
		if !slices.ContainsFunc(result.levels, func(kept level) bool { return kept.code == l.code }) {
			return c.fail("%s does not list the level %q; list it, or leave its rows out with a subset", call.syntax, l.label)
		}
	}
	if call.has("labels") {
		return c.relabel(call, result, c.list(call.named["labels"]))
	}
	return result
}

// relabel names the levels afresh. Those that get the same label are merged.
func (c *coder) relabel(call arguments, x value, constants []value) value {
	if len(constants) != len(x.levels) {
		return c.fail("%s has %d labels for %d levels", call.syntax, len(constants), len(x.levels))
	}
	labels := make([]string, len(constants))
	for i, constant := range constants {
		labels[i] = constant.label()
	}
	merged := distinct(slices.Clone(labels))
	result := value{kind: factor, expr: x.expr, ordered: x.ordered}
	if len(merged) == len(labels) {
		for i, l := range x.levels {
			result.levels = append(result.levels, level{labels[i], l.code})
		}
		return result
	}
	result.expr = x.lookUp(func(i int) float64 { return float64(slices.Index(merged, labels[i])) })
	result.levels = counted(merged)
	return result
}

// counted returns levels whose codes are their positions.
func counted(labels []string) []level {
	levels := make([]level, len(labels))
	for i, label := range labels {
		levels[i] = level{label, float64(i)}
	}
	return levels
}

// relevel puts a level first, which is given by its label or its number.
func (c *coder) relevel(call arguments) value {
	x := c.value(call.first)
	if !call.has("ref") {
		return c.failAt(call.syntax, `relevel needs the level to put first, as in relevel(g, ref = "b")`)
	}
	ref := c.list(call.named["ref"])
	switch {
	case c.blind():
		return pending(call.syntax)
	case x.kind != factor || x.ordered || len(ref) != 1:
		return c.fail("%s needs a factor that is not ordered, and one level; factor() makes one from numbers", call.syntax)
	}
	place, _ := ref[0].expr.Number()
	at := int(place) - 1
	if ref[0].kind != number {
		at = c.levelOf(call.first, x, ref[0])
	}
	if at < 0 || at >= len(x.levels) {
		return c.fail("%s: a number counts the levels, from 1 to %d; put a level's label in quotes", call.syntax, len(x.levels))
	}
	x.levels = slices.Concat(x.levels[at:at+1], x.levels[:at], x.levels[at+1:])
	return x
}

func (c *coder) interaction(call arguments) value {
	var parts []value
	for _, arg := range slices.Insert(call.rest, 0, call.first) {
		parts = append(parts, c.asFactor(arg))
	}
	separator := "."
	if call.has("sep") {
		separator = c.value(call.named["sep"]).label()
	}
	lastFastest := c.flag(call, "lex.order", false)
	drop := c.flag(call, "drop", false)
	if c.blind() {
		return pending(call.syntax)
	}
	x := c.cross(parts, separator, lastFastest)
	if drop {
		x.levels = x.among(c.evaluate(c.data.Whole, x.expr))
	}
	return x
}

// cross returns the factor of all combinations of levels.
func (c *coder) cross(parts []value, separator string, lastFastest bool) value {
	const mostCombinations = 1 << 20
	code, labels := parts[0].position(), parts[0].labels()
	for _, part := range parts[1:] {
		if len(labels)*len(part.levels) > mostCombinations {
			return c.fail("%s has so many levels that it takes the model %w", c.term, limit.Parameters.Check(mostCombinations))
		}
		earlier, later := 1, len(labels) // the strides
		if lastFastest {
			earlier, later = len(part.levels), 1
		}
		joined := make([]string, len(labels)*len(part.levels))
		for i, label := range labels {
			for j, l := range part.levels {
				joined[i*earlier+j*later] = label + separator + l.label
			}
		}
		code = code.Mul(expr.Const(float64(earlier))).Add(part.position().Mul(expr.Const(float64(later))))
		labels = joined
	}
	return value{kind: factor, expr: code, levels: counted(labels)}
}

// strata codes strata() in an interaction. As in R, the labels name their columns unless all hold text.
func (c *coder) strata(s *syntax) value {
	var parts []value
	allText := true
	for _, arg := range s.args {
		source := arg
		if arg.isFactor() && len(arg.args) == 1 {
			source = arg.args[0]
		}
		if !source.isColumn() || arg.label != "" {
			return c.failAt(arg, "strata() takes only columns, not %s; add it to the data as a column", arg)
		}
		allText = allText && c.value(arg).kind == factor
		parts = append(parts, c.asFactor(arg))
	}
	if c.blind() {
		return pending(s)
	}
	for i, part := range parts {
		for j := 0; j < len(part.levels) && !allText; j++ {
			part.levels[j].label = s.args[i].String() + "=" + part.levels[j].label
		}
	}
	return c.cross(parts, ", ", true)
}

// among returns the levels that occur in these values.
func (x value) among(values []float64) []level {
	codes := distinctValues(values)
	return slices.DeleteFunc(slices.Clone(x.levels), func(l level) bool {
		_, found := slices.BinarySearch(codes, l.code)
		return !found
	})
}

// taken returns the levels that occur in the rows used.
func (c *coder) taken(x value) []level { return x.among(c.evaluate(c.data.Column, x.expr)) }
