package chart

import (
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/present"
)

// envelopeReach is how many times the largest value the envelope may be before it would flatten the plot.
const envelopeReach = 5

var measureTitles = map[string]string{"SI": "Second-order influence", "FI": "First-order influence", "C": "Cook's curvature"}

// rankingIndex plots the measure that ranks the components, with the bar that a stand-out passes.
func (b *builder) rankingIndex() (*Chart, error) {
	measure := present.Measure(b.r)
	c := b.newIndex(measure, measureTitles[measure], "The measure that ranks the "+present.Noun(b.c)+"s.")
	if b.c.Envelope != nil {
		return b.index(c, b.influence, b.addEnvelope)
	}
	if _, err := b.index(c, b.influence, nil); err != nil {
		return nil, err
	}
	if b.r.Calibration == nil { // or else the threshold is a p-value
		b.addThreshold(c)
	}
	return c, nil
}

func (b *builder) secondOrderIndex() (*Chart, error) {
	if present.Measure(b.r) != "FI" {
		return nil, nil
	}
	return b.index(b.newIndex("SI", measureTitles["SI"], "How the objective bends, beyond the slope that FI measures."), b.c.SI, nil)
}

func (b *builder) directionIndex() (*Chart, error) {
	if b.c.HMax == nil {
		return nil, nil
	}
	title, caption := "The worst direction", "The joint perturbation with the largest |SI|."
	if b.r.FirstOrder {
		title = "The direction that bends most"
	}
	if b.r.RepeatedEigenvalue {
		title, caption = "One of many equal directions", "The leading eigenvalue repeats, so other directions have as large an |SI| as this one."
	}
	caption += " Large entries of the same sign act together."
	return b.index(b.newIndex("hmax", title, caption), b.c.HMax, nil)
}

func (b *builder) newIndex(measure, title, caption string) *Chart {
	return &Chart{
		Name: strings.ToLower(measure) + "-index", Title: title, Caption: caption,
		X: Axis{Label: present.Noun(b.c) + " index", whole: true},
		Y: Axis{Label: measure, fromZero: true},
	}
}

func (b *builder) index(c *Chart, values []float64, addBehind func(c *Chart, kept []int)) (*Chart, error) {
	kept, err := b.selectComponents(c, b.position, values)
	if err != nil {
		return nil, err
	}
	if len(values) <= crowd {
		stems := make([]Point, len(values))
		for i, v := range values {
			stems[i] = Point{X: b.position[i], Y: v}
		}
		c.add(Stems, paleGrey, stems)
	}
	if addBehind != nil {
		addBehind(c, kept)
	}
	b.addComponents(c, kept, b.position, values)
	return c, nil
}

// addThreshold draws the threshold on each side of zero where the values come near it.
func (b *builder) addThreshold(c *Chart) {
	threshold := b.r.StandOuts.Threshold
	if threshold == 0 || !present.CanStandOut(b.r) {
		return
	}
	drawn := false
	for _, level := range []float64{threshold, -threshold} {
		if slices.ContainsFunc(b.influence, func(v float64) bool { return v/level > 0.5 }) {
			c.add(DashedLine, black, []Point{{X: 1, Y: level}, {X: b.position[len(b.position)-1], Y: level}})
			drawn = true
		}
	}
	if drawn {
		c.Caption += " Those beyond the dashed line stand out."
	}
}

// addEnvelope gives each component its own bar, on its own side of zero.
func (b *builder) addEnvelope(c *Chart, kept []int) {
	largest := 0.0
	for _, i := range kept {
		largest = max(largest, math.Abs(b.influence[i]))
	}
	crowded := len(kept) > crowd
	if crowded { // no dash could be matched with its point
		kept = sortedSet(slices.Concat(b.named, b.r.Top(labelled)))
	}
	var bars, stems []Point
	highest := 0
	for _, i := range kept {
		if b.c.Envelope[i] > envelopeReach*largest {
			continue
		}
		bars = append(bars, Point{X: b.position[i], Y: math.Copysign(b.c.Envelope[i], b.influence[i])})
		stems = append(stems, bars[len(bars)-1])
		if b.c.Envelope[i] > math.Abs(bars[highest].Y) {
			highest = len(bars) - 1
		}
	}
	if len(bars) > 0 {
		bars[highest].Label = "5% envelope"
	}
	if crowded {
		c.add(Stems, paleGrey, stems)
	}
	c.add(Dashes, grey, bars)
	c.Caption += " Grey dashes are the simulated envelope: a point beyond its own dash has an adjusted p of 0.05 or less."
	if crowded {
		c.Caption += " Only the leaders' dashes are drawn."
	}
	if len(bars) < len(kept) {
		c.Caption += " Dashes far off the scale are left out."
	}
}
