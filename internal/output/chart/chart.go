// Package chart describes the plots of a result, apart from any way of drawing them, so that the HTML
// page and the figures for a paper show the same thing. All its text is free of control characters, and
// all its coordinates are finite and lie within their axes.
package chart

import (
	"image/color"
	"slices"
)

// Chart is one plot.
type Chart struct {
	Name    string // a file stem
	Title   string
	Caption string // how to read it
	Key     string // what a figure without its caption must still say; may be empty
	X, Y    Axis
	Layers  []Layer // from back to front
}

// Layer is a set of points drawn alike.
type Layer struct {
	Mark   Mark
	Color  color.RGBA
	Points []Point
}

// Mark is how a layer's points are drawn. Meaning never rests on colour alone.
type Mark int

// The marks.
const (
	Dots Mark = iota
	Diamonds
	SmallDiamonds
	Rings // hollow dots
	HollowDiamonds
	Band   // the inside of a polygon
	Dashes // a short level stroke at each point
	Stems  // a stroke from zero to each point
	Hairline
	Line
	DashedLine
)

// Joined reports whether the mark is a line through the points.
func (m Mark) Joined() bool { return m >= Hairline }

// Point is a position in the data's own units.
type Point struct {
	X, Y    float64
	Label   string // drawn beside the point
	StandIn string // drawn in place of a label whose letters cannot be
	Note    string // shown on hovering
}

// Apart from the greys, these are from Okabe and Ito's palette for colour-blind readers.
var (
	blue       = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	vermillion = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
	green      = color.RGBA{0x00, 0x9e, 0x73, 0xff}
	purple     = color.RGBA{0xcc, 0x79, 0xa7, 0xff}
	black      = color.RGBA{0x22, 0x22, 0x22, 0xff}
	grey       = color.RGBA{0x70, 0x70, 0x70, 0xff}
	paleBlue   = color.RGBA{0xd4, 0xe7, 0xf3, 0xff}
	paleGrey   = color.RGBA{0xc4, 0xc8, 0xcc, 0xff}
)

func (c *Chart) add(mark Mark, shade color.RGBA, points []Point) {
	if len(points) > 0 {
		c.Layers = append(c.Layers, Layer{mark, shade, points})
	}
}

// addBand shades the area between two curves.
func (c *Chart) addBand(lower, upper []Point) {
	back := slices.Clone(upper)
	slices.Reverse(back)
	c.add(Band, paleBlue, slices.Concat(lower, back))
}

// Heading returns the title with any key.
func (c *Chart) Heading() string {
	if c.Key == "" {
		return c.Title
	}
	return c.Title + " (" + c.Key + ")"
}
