package chart

import (
	"fmt"
	"math"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/present"
)

// Axis is a linear scale. Min is below Max.
type Axis struct {
	StandIn  string // drawn in place of a label whose letters cannot be
	Label    string
	Min, Max float64
	Ticks    []Tick

	whole    bool // ticks fall on whole numbers
	fromZero bool // the range includes zero
}

// Tick is a labelled value on an axis.
type Tick struct {
	Value float64
	Label string
}

// Fraction returns how far along the axis v lies, from 0 to 1.
func (a *Axis) Fraction(v float64) float64 { return (v - a.Min) / (a.Max - a.Min) }

// fitAxes sets both axes to hold every point.
func (c *Chart) fitAxes() error {
	var xs, ys []*float64
	for _, layer := range c.Layers {
		for i := range layer.Points {
			xs, ys = append(xs, &layer.Points[i].X), append(ys, &layer.Points[i].Y)
		}
	}
	if err := c.X.fit(xs); err != nil {
		return err
	}
	return c.Y.fit(ys)
}

func (a *Axis) fit(values []*float64) error {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if math.IsNaN(*v) || math.IsInf(*v, 0) {
			return notFinite(a.Label, *v)
		}
		lo, hi = min(lo, *v), max(hi, *v)
	}
	level := hi-lo < 1e-6*max(-lo, hi) // only rounding error, which must not look like a pattern
	if a.fromZero {
		lo, hi = min(lo, 0), max(hi, 0)
	}
	size := max(-lo, hi)
	if size > 1e200 || size < 1e-200 && size > 0 {
		// Differences would overflow or vanish, so the values change units.
		unit := 1e200
		if size < 1 {
			unit = 1e-200
		}
		for _, v := range values {
			*v /= unit
		}
		a.Label += fmt.Sprintf(" / %g", unit)
		return a.fit(values)
	}
	switch {
	case size == 0:
		lo, hi = -1, 1
	case level && a.fromZero: // leave room for labels on both sides
		lo, hi = 1.25*lo, 1.25*hi
	case level:
		lo, hi = lo-size/2, hi+size/2
	}
	margin := (hi - lo) / 20
	a.Min, a.Max = lo-margin, hi+margin
	a.setTicks()
	return nil
}

// Ticks returns round values for an axis from low to high, which must differ.
func Ticks(low, high float64) []Tick {
	a := Axis{Min: low, Max: high}
	a.setTicks()
	return a.Ticks
}

func (a *Axis) setTicks() {
	const most = 6
	rough := (a.Max - a.Min) / most
	power := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(power)
	switch ratio := rough / step; {
	case ratio > 5:
		step, power = 10*step, power+1
	case ratio > 2:
		step *= 5
	case ratio > 1:
		step *= 2
	}
	if a.whole && step < 1 {
		step, power = 1, 0
	}
	size := max(-a.Min, a.Max)
	for k := math.Ceil(a.Min / step); k*step <= a.Max; k++ {
		v := k * step
		label := present.Fixed(v, max(0, -power))
		switch {
		case size >= 1e8 || size < 1e-3:
			label = scientific(v)
		case size >= 1e4 && power >= 0:
			label = present.Integer(int(math.Round(v)))
		}
		a.Ticks = append(a.Ticks, Tick{v, label})
	}
}

// scientific writes a round number with no more digits than it has.
func scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	mantissa, exponent, _ := strings.Cut(fmt.Sprintf("%.9e", v), "e")
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + exponent
}

func notFinite(what string, v float64) error {
	return fmt.Errorf("%s holds %v, which cannot be plotted", what, v)
}
