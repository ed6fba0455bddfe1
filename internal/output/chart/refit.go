package chart

import "github.com/autoinfl/autoinfl/internal/output/present"

// refitCurve sets the refitted objective beside its prediction along the geodesic.
func (b *builder) refitCurve() (*Chart, error) {
	if b.r.Confirmation == nil || len(b.r.Confirmation.Walk) == 0 {
		return nil, nil
	}
	c := &Chart{
		Name: "refit-curve", Title: "Refits along the worst direction",
		Caption: "The local measures can be trusted as far as the refits follow the dashed prediction.",
		X:       Axis{Label: "distance along the geodesic", fromZero: true},
		Y:       Axis{Label: "change in the objective", fromZero: true},
	}
	var predicted, stretch, refits []Point
	failed := 0
	walk := b.r.Confirmation.Walk
	for k, step := range walk {
		if k > 0 && walk[k-1].Distance < 0 && step.Distance > 0 { // both curves pass through the fit itself
			predicted, stretch = append(predicted, Point{}), append(stretch, Point{})
		}
		at := "distance " + present.Number(step.Distance, 3)
		predicted = append(predicted, Point{X: step.Distance, Y: step.Predicted, Note: note(at, "predicted", step.Predicted)})
		if step.Failure != "" {
			c.add(Line, blue, stretch)
			stretch = nil
			failed++
			continue
		}
		stretch = append(stretch, Point{X: step.Distance, Y: step.Actual})
		refits = append(refits, Point{X: step.Distance, Y: step.Actual, Note: note(at, "refitted", step.Actual)})
	}
	if failed > 0 {
		c.Caption += " " + present.Count(failed, "refit") + " failed."
	}
	// The labels go on opposite sides, as the curves may coincide, and one step in, where there is room around.
	predicted[min(1, len(predicted)-1)].Label = "predicted"
	if len(refits) > 0 {
		refits[max(0, len(refits)-2)].Label = "refitted"
	}
	c.add(Line, blue, stretch)
	c.add(DashedLine, vermillion, predicted)
	c.add(Dots, blue, refits)
	return c, nil
}
