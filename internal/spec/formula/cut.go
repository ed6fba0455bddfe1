package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// intervals are those of cut().
type intervals struct {
	breaks    []float64 // increasing
	right     bool      // each holds its right end, or else its left
	closedEnd bool      // the outermost one holds both
}

func (c *coder) cut(call arguments) value {
	x := c.number(call.first)
	if !call.has("breaks") {
		return c.failAt(call.syntax, "cut needs its breaks, or a number of intervals")
	}
	in := intervals{right: c.flag(call, "right", true), closedEnd: c.flag(call, "include.lowest", false)}
	digits, ordered := c.whole(call, "dig.lab", 1, 3), c.flag(call, "ordered_result", false)
	in.breaks = c.breaks(call)
	if c.blind() {
		return pending(call.syntax)
	}
	for _, found := range c.evaluate(c.data.Column, x) {
		if !in.hold(found) && !math.IsNaN(found) {
			return c.fail("%s: the value %v is in none of the intervals; widen the breaks, set include.lowest = TRUE, or leave its rows out with a subset", call.syntax, found)
		}
	}
	result := value{kind: factor, expr: in.position(x), levels: counted(in.labels(digits)), ordered: ordered}
	switch labels := call.named["labels"]; {
	case labels == nil:
		return result
	case labels.isSwitch() && !truths[labels.token.Text]:
		return value{kind: number, expr: result.expr.Add(expr.Const(1))}
	default:
		return c.relabel(call, result, c.list(labels))
	}
}

// breaks reads the breaks. One number asks for that many equal intervals, of which R widens the outer
// two by a thousandth of the range.
func (c *coder) breaks(call arguments) []float64 {
	breaks := slices.Sorted(slices.Values(c.vector(call.named["breaks"])))
	if c.blind() {
		return nil
	}
	if len(breaks) > 1 {
		if len(slices.Compact(slices.Clone(breaks))) < len(breaks) {
			c.fail("%s: the breaks, %v, are not all different", call.syntax, breaks)
		}
		return breaks
	}
	count, sorted := math.Floor(breaks[0]), c.summarised(call)
	if count < 2 || count > float64(limit.Parameters.Most) {
		c.fail("%s: the number of intervals must be from 2 to %d", call.syntax, limit.Parameters.Most)
	}
	c.checkBasis(call, sorted, 2)
	if c.blind() {
		return nil
	}
	low, high := sorted[0], sorted[len(sorted)-1]
	breaks = evenly(low, high, int(count)+1)
	breaks[0], breaks[int(count)] = low-(high-low)/1000, high+(high-low)/1000
	return breaks
}

func (in intervals) hold(x float64) bool {
	low, high := in.breaks[0], in.breaks[len(in.breaks)-1]
	return low < x && x < high || x == low && (in.closedEnd || !in.right) || x == high && (in.closedEnd || in.right)
}

// position counts the interior breaks below x.
func (in intervals) position(x expr.Expr) expr.Expr {
	comparison := ">="
	if in.right {
		comparison = ">"
	}
	count := expr.Const(0)
	for _, at := range in.breaks[1 : len(in.breaks)-1] {
		count = count.Add(expr.Call(comparison, x, expr.Const(at)))
	}
	return count
}

// labels follow R, which adds digits until the breaks differ, and numbers the intervals if 12 are too few.
func (in intervals) labels(digits int) []string {
	const mostDigits = 12
	ends := in.ends(digits)
	for ends == nil && digits < mostDigits {
		digits++
		ends = in.ends(digits)
	}
	labels := make([]string, len(in.breaks)-1)
	for i := range labels {
		opening, closing := "(", ")"
		if !in.right || in.closedEnd && i == 0 {
			opening = "["
		}
		if in.right || in.closedEnd && i == len(labels)-1 {
			closing = "]"
		}
		labels[i] = "Range_" + strconv.Itoa(i+1)
		if ends != nil {
			labels[i] = opening + ends[i] + "," + ends[i+1] + closing
		}
	}
	return labels
}

// ends prints the breaks, or returns nil if two would look alike.
func (in intervals) ends(digits int) []string {
	sign := ""
	if math.IsInf(in.breaks[0], -1) {
		sign = " " // R pads Inf to the width of -Inf
	}
	ends := make([]string, len(in.breaks))
	for i, at := range in.breaks {
		ends[i] = strings.Replace(strconv.FormatFloat(at, 'g', digits, 64), "+Inf", sign+"Inf", 1)
		if i > 0 && ends[i] == ends[i-1] {
			return nil
		}
	}
	return ends
}
