package chart

import (
	"image/color"
	"math"
	"slices"
	"strconv"
)

// Frame is the area within a chart's axes, in the units of whatever draws it. Its y runs upwards.
type Frame struct {
	Width, Height float64
	TextHeight    float64
	TextWidth     func(text string) float64
	X, Y          func(v float64) float64 // how far along its axis a value lies, from 0 to 1
	Drawable      func(text string) bool  // nil if every label is
}

// Label is text with its place in a Frame.
type Label struct {
	Text  string
	X, Y  float64 // of its centre
	Color color.RGBA
}

type box struct{ x, y, halfWidth, halfHeight float64 }

func (b box) overlaps(other box) bool {
	dx, dy := b.x-other.x, b.y-other.y
	return max(dx, -dx) < b.halfWidth+other.halfWidth && max(dy, -dy) < b.halfHeight+other.halfHeight
}

// obstacle is something that a label should not cover.
type obstacle struct {
	box
	cost float64
}

// What it costs a label to cover something. A label that costs too much everywhere is left out.
const (
	lineCost      = 0.5
	dotCost       = 1
	prominentCost = 12
	tooCostly     = 30
)

// sides are where a label may go, best first.
var sides = [][2]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}

// Labels puts each label beside its point where it hides least, the front layer's first.
func (c *Chart) Labels(f Frame) []Label {
	obstacles := c.obstacles(f)
	var labels []Label
	for _, layer := range slices.Backward(c.Layers) {
		for _, p := range layer.Points {
			// A figure's owner may have narrowed its axes.
			if x, y := f.X(p.X), f.Y(p.Y); p.Label == "" || min(x, y) < 0 || max(x, y) > 1 {
				continue
			}
			if f.Drawable != nil && !f.Drawable(p.Label) {
				p.Label = p.StandIn
			}
			place, cost := bestPlace(f.marker(p), f.TextWidth(p.Label)+f.TextHeight/4, f, obstacles)
			if cost < tooCostly {
				obstacles = append(obstacles, obstacle{place, tooCostly})
				labels = append(labels, Label{p.Label, place.x, place.y, ink(layer.Color)})
			}
		}
	}
	return labels
}

// Names returns the labels of the axes and the points, each once.
func (c *Chart) Names() []string {
	names := []string{c.X.Label, c.Y.Label}
	for _, layer := range slices.Backward(c.Layers) {
		for _, p := range layer.Points {
			if p.Label != "" && !slices.Contains(names, p.Label) {
				names = append(names, p.Label)
			}
		}
	}
	return names
}

// numbered is the stand-in for the label of the component or cluster with this index.
func numbered(index int) string { return "#" + strconv.Itoa(index+1) }

func (f Frame) marker(p Point) box {
	return box{f.X(p.X) * f.Width, f.Y(p.Y) * f.Height, f.TextHeight / 4, f.TextHeight / 4}
}

func (c *Chart) obstacles(f Frame) []obstacle {
	var all []obstacle
	for _, layer := range c.Layers {
		if layer.Mark == Hairline || layer.Mark == Band {
			continue
		}
		for i, p := range layer.Points {
			here := obstacle{f.marker(p), dotCost}
			if layer.Mark == Stems {
				foot := f.marker(Point{X: p.X}).y
				here = obstacle{box{x: here.x, y: (here.y + foot) / 2, halfHeight: math.Abs(here.y-foot) / 2}, lineCost}
			}
			if layer.Mark == Diamonds || layer.Mark == HollowDiamonds || p.Label != "" {
				here.cost = prominentCost
			} else if layer.Mark == SmallDiamonds { // they have the label's colour, and would spoil its digits
				here.cost = tooCostly / 2
			}
			all = append(all, here)
			if !layer.Mark.Joined() || i == 0 {
				continue
			}
			from := f.marker(layer.Points[i-1])
			dx, dy := here.x-from.x, here.y-from.y
			steps := int(2 * min(max(dx, -dx, dy, -dy), f.Width) / f.TextHeight)
			for step := 1; step < steps; step++ {
				t := float64(step) / float64(steps)
				all = append(all, obstacle{box{x: from.x + t*dx, y: from.y + t*dy}, lineCost})
			}
		}
	}
	return all
}

func bestPlace(marker box, width float64, f Frame, obstacles []obstacle) (best box, lowest float64) {
	lowest = tooCostly
	// A label may jut out of the top a little, where there is no axis.
	ceiling := f.Height + f.TextHeight/2
	for rank, side := range sides {
		gap := f.TextHeight / 2.5
		if side[0] != 0 && side[1] != 0 {
			gap = f.TextHeight / 3.5
		}
		b := box{marker.x + side[0]*(gap+width/2), marker.y + side[1]*(gap+f.TextHeight/2), width / 2, f.TextHeight / 2}
		if b.x < b.halfWidth || b.x+b.halfWidth > f.Width || b.y < b.halfHeight || b.y+b.halfHeight > ceiling {
			continue
		}
		cost := float64(rank) / 100
		for _, o := range obstacles {
			if b.overlaps(o.box) {
				cost += o.cost
			}
		}
		if cost < lowest {
			best, lowest = b, cost
		}
	}
	return best, lowest
}

// ink darkens a mark's colour enough to read as small text on white.
func ink(c color.RGBA) color.RGBA {
	return color.RGBA{c.R - c.R/4, c.G - c.G/4, c.B - c.B/4, c.A}
}
