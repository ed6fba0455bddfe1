package chart

import (
	"fmt"
	"strconv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// Overturnings returns two plots for each search, of the estimate and its interval against the units removed.
func Overturnings(all []autoinfl.Overturning) (charts []*Chart, err error) {
	for k := range all {
		for _, change := range present.Changes(&all[k]) {
			c := overturnPath(&all[k], change)
			c.Name = "overturn-" + change.Key + suffix(k, len(all))
			if err := c.fitAxes(); err != nil {
				return nil, err
			}
			charts = append(charts, c)
		}
	}
	return charts, nil
}

// suffix numbers the files of a kind that has several. A user's name for one might not be safe in a path.
func suffix(k, count int) string {
	if count == 1 {
		return ""
	}
	return "-" + strconv.Itoa(k+1)
}

func overturnPath(o *autoinfl.Overturning, change present.Change) *Chart {
	c := &Chart{
		Title:   "Towards a change of " + change.Key,
		Caption: "The estimate and its 95% interval without the " + o.Unit + "s found to push it furthest that way.",
		X:       Axis{Label: o.Unit + "s removed, of " + present.Integer(o.Units), whole: true},
		Y:       Axis{Label: safetext.Shorten(o.Name, present.LabelWidth), StandIn: "estimate", fromZero: true},
	}
	var estimates, line, lowers, uppers []Point
	for _, step := range change.Path {
		x := float64(step.Count)
		lower, upper := present.Interval(step)
		estimates = append(estimates, Point{X: x, Y: step.Estimate, Note: fmt.Sprintf("without %s: %s (%s to %s)",
			present.Count(step.Count, o.Unit), present.Number(step.Estimate, 4), present.Number(lower, 3), present.Number(upper, 3))})
		line, lowers, uppers = append(line, Point{X: x, Y: step.Estimate}), append(lowers, Point{X: x, Y: lower}), append(uppers, Point{X: x, Y: upper})
	}
	last := len(estimates) - 1
	c.addBand(lowers, uppers)
	c.add(DashedLine, black, []Point{{}, {X: max(estimates[last].X, 1)}})
	c.add(Line, blue, line)
	if change.IDs == nil {
		c.Title += ", which was not reached"
		c.add(Dots, blue, estimates)
		return c
	}
	c.Caption += " The diamond is the smallest set found that makes the change."
	estimates[last].Label = present.Count(len(change.IDs), o.Unit)
	c.add(Dots, blue, estimates[:last])
	c.add(Diamonds, vermillion, estimates[last:])
	return c
}
