package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// unseen reports whether a component belongs to a row whose response is censored or missing.
func (b *builder) unseen(i int) bool {
	return b.ofRows() && b.seen.Unseen != nil && i < len(b.seen.Unit) && b.seen.Unseen[b.seen.Unit[i]]
}

func (b *builder) unseenKey() string {
	if b.seen.Censored {
		return "hollow: censored"
	}
	return "hollow: response missing"
}

func (b *builder) measureAxis() Axis { return Axis{Label: present.Measure(b.r), fromZero: true} }

func (b *builder) influenceAgainstTime() (*Chart, error) {
	x := b.ofUnits(b.seen.Response)
	if !b.seen.Censored || !b.ofRows() || x == nil {
		return nil, nil
	}
	return b.scatter(&Chart{
		Name: "influence-against-time", Title: "Influence against the response",
		Caption: "Each row at its time, or at the limit where it was censored. The earliest deaths and the longest survivors often lead.",
		X:       Axis{Label: safetext.Shorten(cmp.Or(b.seen.ResponseName, "time"), present.LabelWidth), StandIn: "time"},
		Y:       b.measureAxis(),
	}, x, b.influence[:len(x)])
}

func (b *builder) influenceAgainstSize() (*Chart, error) {
	x := b.ofUnits(b.sizes)
	if b.ofRows() || x == nil || slices.Min(x) == slices.Max(x) {
		return nil, nil
	}
	return b.scatter(&Chart{
		Name: "influence-against-size", Title: "Influence against size",
		Caption: "A " + b.c.Unit + " that lies far from others of its size is influential for more than being large or small.",
		X:       b.sizeAxis(), Y: b.measureAxis(),
	}, x, b.influence[:len(x)])
}

// smooths returns a plot of each smooth term, on which the stand-out rows are marked.
func (b *builder) smooths() (charts []*Chart) {
	const mostVertices = 300
	for k, curve := range b.seen.Curves {
		if k >= len(b.r.Fit.Smooths) || len(curve.Argument) == 0 {
			continue
		}
		smooth := b.r.Fit.Smooths[k]
		c := &Chart{
			Name: "smooth" + suffix(k, len(b.seen.Curves)), Title: "A smooth with " + present.Fixed(smooth.EDF, 2) + " degrees of freedom",
			Caption: "The term's part in the predictor, with a pointwise 95% band that takes the smoothing parameter as known.",
			X:       Axis{Label: safetext.Shorten(curve.ArgumentName, present.LabelWidth), StandIn: "argument"},
			Y:       Axis{Label: safetext.Shorten(smooth.Term, present.LabelWidth), StandIn: "smooth"},
		}
		var line, lowers, uppers []Point
		for _, row := range spaced(curve.Argument, mostVertices) {
			x := curve.Argument[row]
			lower, upper := present.Interval(autoinfl.Removal{Estimate: curve.Value[row], SE: curve.SE[row]})
			line, lowers, uppers = append(line, Point{X: x, Y: curve.Value[row]}), append(lowers, Point{X: x, Y: lower}), append(uppers, Point{X: x, Y: upper})
		}
		c.addBand(lowers, uppers)
		c.add(Line, blue, line)
		b.markOnCurve(c, curve)
		charts = append(charts, c)
	}
	return charts
}

func (b *builder) markOnCurve(c *Chart, curve autoinfl.Curve) {
	var marks []Point
	for _, i := range b.named {
		if b.ofRows() && b.standsOut[i] && i < len(b.seen.Unit) {
			row := b.seen.Unit[i]
			marks = append(marks, Point{X: curve.Argument[row], Y: curve.Value[row], Label: safetext.Shorten(present.Name(b.c, i), labelWidth),
				StandIn: numbered(i), Note: note(b.fullName(i), present.Measure(b.r), b.influence[i])})
		}
	}
	if marks != nil {
		c.Caption += " Diamonds show where along it the leading stand-outs lie."
	}
	c.add(Diamonds, vermillion, marks)
}

// spaced returns, by rising value, one index from each of this many equal stretches of the values' range.
func spaced(values []float64, count int) []int {
	lo, hi := slices.Min(values), slices.Max(values)
	chosen := slices.Repeat([]int{-1}, count+1)
	for i, v := range values {
		stretch := 0
		if share := (v - lo) / (hi - lo); share > 0 {
			stretch = int(math.Min(share, 1) * float64(count))
		}
		if chosen[stretch] < 0 || v < values[chosen[stretch]] {
			chosen[stretch] = i
		}
	}
	return slices.DeleteFunc(chosen, func(i int) bool { return i < 0 })
}
