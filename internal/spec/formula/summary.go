package formula

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
)

// quantile interpolates between sorted values, as R does by default (Hyndman and Fan's type 7).
func quantile(sorted []float64, p float64) float64 {
	below, share := math.Modf(1 + float64(float64(len(sorted)-1)*p))
	low := sorted[int(below)-1]
	if share == 0 || sorted[int(below)] == low {
		return low
	}
	return float64((1-share)*low) + float64(share*sorted[int(below)])
}

// quantiles reads quantile(x, probs) or range(x).
func (c *coder) quantiles(s *syntax) []float64 {
	parameters, probs := "x probs na.rm", []float64{0, 0.25, 0.5, 0.75, 1}
	if s.calls("range") {
		parameters, probs = "x ... na.rm", []float64{0, 1}
	}
	call, err := match(s, parameters)
	if err != nil {
		c.failAt(s, "%v", err)
		return nil
	}
	if call.has("probs") {
		probs = c.vector(call.named["probs"])
	}
	sorted := c.summarised(call)
	if c.blind() {
		return nil
	}
	for i, p := range probs {
		if p < 0 || p > 1 {
			c.fail("%s: probabilities must lie between 0 and 1", s)
			return nil
		}
		probs[i] = quantile(sorted, p)
	}
	return probs
}

// summarised returns the sorted values of a summary's argument, over the whole table.
func (c *coder) summarised(call arguments) []float64 {
	e := c.number(call.first)
	if call.rest != nil {
		c.failAt(call.syntax, "%s takes one column", call.token.Text)
	}
	if c.blind() {
		return nil
	}
	return c.sample(c.data.Whole, e)
}

// summary codes one number that describes a whole column, such as its mean.
func (c *coder) summary(call arguments) value {
	sorted := c.summarised(call)
	if c.blind() {
		return pending(call.syntax)
	}
	var result float64
	switch call.token.Text {
	case "mean":
		result = stat.Mean(sorted, nil)
	case "sd":
		result = stat.StdDev(sorted, nil)
	case "median":
		result = quantile(sorted, 0.5)
	case "min":
		result = sorted[0]
	case "max":
		result = sorted[len(sorted)-1]
	default:
		found := c.quantiles(call.syntax)
		if len(found) != 1 {
			return c.fail("%s needs one probability here", call.syntax)
		}
		result = found[0]
	}
	return value{kind: number, expr: expr.Const(result)}
}

// scale subtracts the centre, and divides by the root mean square of what is left.
func (c *coder) scale(call arguments) value {
	e := c.number(call.first)
	centre, findCentre := c.switchOrNumber(call, "center", 0)
	spread, findSpread := c.switchOrNumber(call, "scale", 1)
	sorted := c.summarised(call)
	if c.blind() {
		return pending(call.syntax)
	}
	if findCentre {
		centre = stat.Mean(sorted, nil)
	}
	if findSpread {
		if sorted[0] == sorted[len(sorted)-1] {
			return c.fail("%s cannot be scaled: %s has only one value, %v", call.syntax, call.first, sorted[0])
		}
		count := float64(len(sorted))
		spread = math.Sqrt(stat.MomentAbout(2, sorted, centre, nil) * count / (count - 1))
	}
	if spread == 0 || math.IsInf(spread, 0) {
		return c.fail("%s would divide by %v", call.syntax, spread)
	}
	return value{kind: number, expr: e.Sub(expr.Const(centre)).Div(expr.Const(spread))}
}

// switchOrNumber reads an option that is a number, FALSE for the neutral one, or TRUE to find it from
// the data.
func (c *coder) switchOrNumber(call arguments, name string, neutral float64) (given float64, find bool) {
	if s := call.named[name]; s != nil && !s.isSwitch() {
		return c.scalar(s), false
	}
	return neutral, c.flag(call, name, true)
}
