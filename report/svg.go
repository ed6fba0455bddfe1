package report

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/chart"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// A plot is about as wide as half a desktop page, and its text stays legible on a phone.
const (
	svgWidth, svgHeight = 440, 290
	svgTop, svgBottom   = 10, 42
	svgRight            = 14
	svgTextHeight       = 13
	svgColumnWidth      = 7.4 // of an average character
)

// markShapes gives each mark's class in the style sheet, and what its path draws at each point.
var markShapes = map[chart.Mark]struct{ class, shape string }{
	chart.Dots:           {"dots", "h0"},
	chart.Diamonds:       {"diamonds", "m0-5l5 5-5 5-5-5z"},
	chart.SmallDiamonds:  {"diamonds", "m0-3.5l3.5 3.5-3.5 3.5-3.5-3.5z"},
	chart.Rings:          {"hollow", "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0"},
	chart.HollowDiamonds: {"hollow", "m0-4.5l4.5 4.5-4.5 4.5-4.5-4.5z"},
	chart.Band:           {"band", ""},
	chart.Dashes:         {"dashes", "m-3 0h6"},
	chart.Stems:          {"hairline", ""},
	chart.Hairline:       {"hairline", ""},
	chart.Line:           {"line", ""},
	chart.DashedLine:     {"dashed", ""},
}

// svgPlot draws a chart as inline SVG.
type svgPlot struct {
	*page
	chart *chart.Chart
	left  float64
	frame chart.Frame
}

func svgTextWidth(text string) float64 { return svgColumnWidth * float64(safetext.Width(text)) }

func (p *page) plot(c *chart.Chart) {
	left := 0.0
	for _, tick := range c.Y.Ticks {
		left = max(left, svgTextWidth(tick.Label))
	}
	left += 2*svgTextHeight + 4
	s := svgPlot{p, c, left, chart.Frame{
		Width: svgWidth - left - svgRight, Height: svgHeight - svgTop - svgBottom,
		TextHeight: svgTextHeight, TextWidth: svgTextWidth, X: c.X.Fraction, Y: c.Y.Fraction,
	}}
	p.markup(`<figure data-plot="%s">`, c.Name)
	p.element("h3", c.Heading())
	p.markup(`<svg viewBox="0 0 %d %d" role="img" aria-label="%s">`, svgWidth, svgHeight,
		safetext.Markup(c.Title+": "+c.Y.Label+" against "+c.X.Label))
	s.axes()
	for _, layer := range c.Layers {
		s.layer(layer)
	}
	for _, label := range c.Labels(s.frame) {
		p.markup(`<text class="label" x="%.1f" y="%.1f" fill="%s">%s</text>`,
			left+label.X, svgHeight-svgBottom-label.Y, hexColor(label.Color), safetext.Markup(label.Text))
	}
	p.markup("</svg>")
	p.element("figcaption", c.Caption)
	p.markup("</figure>")
}

func (s *svgPlot) x(v float64) float64 { return s.left + s.chart.X.Fraction(v)*s.frame.Width }
func (s *svgPlot) y(v float64) float64 {
	return svgHeight - svgBottom - s.chart.Y.Fraction(v)*s.frame.Height
}

func (s *svgPlot) axes() {
	const floor = svgHeight - svgBottom
	for _, tick := range s.chart.Y.Ticks {
		s.markup(`<path class="grid" d="M%.1f %.1fh%.1f"/>`, s.left, s.y(tick.Value), s.frame.Width)
		s.markup(`<text class="tick end" x="%.1f" y="%.1f">%s</text>`, s.left-6, s.y(tick.Value), tick.Label)
	}
	for _, tick := range s.chart.X.Ticks {
		x := s.x(tick.Value)
		s.markup(`<path class="axis" d="M%.1f %dv4"/>`, x, floor)
		s.markup(`<text class="tick" x="%.1f" y="%d">%s</text>`, min(x, svgWidth-svgTextWidth(tick.Label)/2), floor+14, tick.Label)
	}
	s.markup(`<path class="axis" d="M%.1f %dV%dh%.1f"/>`, s.left, svgTop, floor, s.frame.Width)
	s.markup(`<text x="%.1f" y="%d">%s</text>`, s.left+s.frame.Width/2, svgHeight-9, safetext.Markup(s.chart.X.Label))
	s.markup(`<text transform="translate(9 %d) rotate(-90)">%s</text>`, (svgTop+floor)/2, safetext.Markup(s.chart.Y.Label))
}

// layer draws all its points as one path, far smaller than an element for each. The page's script finds
// the points again in the path's capital M and L commands, and their notes in the lines of data-notes.
func (s *svgPlot) layer(layer chart.Layer) {
	mark := markShapes[layer.Mark]
	if layer.Mark == chart.Stems {
		mark.shape = fmt.Sprintf("V%.1f", s.y(0))
	}
	if layer.Mark.Joined() && len(layer.Points) == 1 {
		mark = markShapes[chart.Dots]
	}
	var path strings.Builder
	for i, p := range layer.Points {
		command := 'M'
		if (layer.Mark.Joined() || layer.Mark == chart.Band) && i > 0 {
			command = 'L'
		}
		fmt.Fprintf(&path, "%c%.1f %.1f%s", command, s.x(p.X), s.y(p.Y), mark.shape)
	}
	notes := ""
	if slices.ContainsFunc(layer.Points, func(p chart.Point) bool { return p.Note != "" }) {
		lines := cells(len(layer.Points), func(i int) string { return safetext.Markup(layer.Points[i].Note) })
		notes = ` data-notes="` + strings.Join(lines, "\n") + `"`
	}
	s.markup(`<path class="%s" color="%s" d="%s"%s/>`, mark.class, hexColor(layer.Color), path.String(), notes)
}

func hexColor(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
