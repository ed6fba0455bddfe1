package plots

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/autoinfl/autoinfl/internal/output/chart"
)

// Sizes in points.
const (
	titleSize = 11
	axisSize  = 10
	labelSize = 9
	labelLift = 0.7 // centres digits, which have no descenders
)

var gridStyle = draw.LineStyle{Color: color.Gray{Y: 0xec}, Width: 0.5}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newFigure(c *chart.Chart, fonts *typecase) Figure {
	p := plot.New()
	// A program may have made LaTeX the default, which would interpret users' labels.
	plain := lettering{text.Plain{Fonts: font.DefaultCache}, fonts, map[string]string{c.X.Label: c.X.StandIn, c.Y.Label: c.Y.StandIn}}
	p.Title.Text, p.Title.Padding = c.Heading(), 6
	p.Title.TextStyle.Font, p.Title.TextStyle.Handler = sans(titleSize), plain
	setAxis(&p.X, &c.X, plain)
	setAxis(&p.Y, &c.Y, plain)
	drawable := func(label string) bool { return plain.drawable(label, sans(labelSize)) }
	p.Add(chartPlotter{c, text.Style{Font: sans(labelSize), XAlign: draw.XCenter, YAlign: draw.YCenter, Handler: plain}, drawable})
	return Figure{Name: c.Name, Plot: p, Undrawable: slices.DeleteFunc(c.Names(), drawable)}
}

func setAxis(axis *plot.Axis, from *chart.Axis, handler text.Handler) {
	axis.Min, axis.Max, axis.Padding = from.Min, from.Max, 0
	axis.Label.Text, axis.Label.Padding = from.Label, 4
	axis.Label.TextStyle.Font, axis.Label.TextStyle.Handler = sans(axisSize), handler
	axis.Tick.Label.Font, axis.Tick.Label.Handler = sans(labelSize), handler
	axis.Tick.Length = 3
	ticks := make(plot.ConstantTicks, len(from.Ticks))
	for i, tick := range from.Ticks {
		ticks[i] = plot.Tick{Value: tick.Value, Label: tick.Label}
	}
	axis.Tick.Marker = ticks
}

// chartPlotter draws a chart's layers and labels. It follows the plot's axes, which the caller may change.
type chartPlotter struct {
	chart    *chart.Chart
	label    text.Style
	drawable func(label string) bool
}

// Plot implements [plot.Plotter].
func (cp chartPlotter) Plot(canvas draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&canvas)
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		if level := y(tick.Value); !tick.IsMinor() && canvas.ContainsY(level) {
			canvas.StrokeLine2(gridStyle, canvas.Min.X, level, canvas.Max.X, level)
		}
	}
	for _, layer := range cp.chart.Layers {
		points := make([]vg.Point, len(layer.Points))
		for i, point := range layer.Points {
			points[i] = vg.Point{X: x(point.X), Y: y(point.Y)}
		}
		if layer.Mark == chart.Stems {
			drawStems(canvas, layer.Color, points, y(max(0, p.Y.Min)+min(0, p.Y.Max)))
		} else {
			drawLayer(canvas, layer, points)
		}
	}
	size := canvas.Size()
	frame := chart.Frame{
		Width: float64(size.X), Height: float64(size.Y), TextHeight: labelSize,
		TextWidth: func(label string) float64 { return float64(cp.label.Width(label)) },
		X:         p.X.Norm, Y: p.Y.Norm,
	}
	if !keepsText(canvas) {
		frame.Drawable = cp.drawable
	}
	for _, label := range cp.chart.Labels(frame) {
		style := cp.label
		style.Color = label.Color
		canvas.FillText(style, canvas.Min.Add(vg.Point{X: vg.Length(label.X), Y: vg.Length(label.Y) + labelLift}), label.Text)
	}
}

func drawStems(canvas draw.Canvas, shade color.Color, tips []vg.Point, base vg.Length) {
	for _, tip := range tips {
		canvas.StrokeLines(draw.LineStyle{Color: shade, Width: 0.6}, canvas.ClipLinesXY([]vg.Point{{X: tip.X, Y: base}, tip})...)
	}
}

func drawLayer(canvas draw.Canvas, layer chart.Layer, points []vg.Point) {
	if layer.Mark.Joined() && len(points) > 1 {
		style := draw.LineStyle{Color: layer.Color, Width: 1.2}
		switch layer.Mark {
		case chart.Hairline:
			style.Width = 0.5
		case chart.DashedLine:
			style.Width, style.Dashes = 0.8, []vg.Length{4, 3}
		}
		canvas.StrokeLines(style, canvas.ClipLinesXY(points)...)
		return
	}
	if layer.Mark == chart.Band {
		canvas.FillPolygon(layer.Color, canvas.ClipPolygonXY(points))
		return
	}
	canvas.SetLineStyle(draw.LineStyle{Color: layer.Color, Width: 0.8})
	paint := canvas.Fill
	if layer.Mark == chart.Rings || layer.Mark == chart.HollowDiamonds {
		paint = canvas.Stroke
	}
	for _, at := range points {
		if canvas.Contains(at) {
			paint(glyph(layer.Mark, at))
		}
	}
}

func glyph(mark chart.Mark, at vg.Point) vg.Path {
	var path vg.Path
	switch mark {
	case chart.Diamonds, chart.SmallDiamonds, chart.HollowDiamonds:
		r := vg.Length(3.6)
		if mark == chart.SmallDiamonds {
			r = 2.5
		}
		path.Move(vg.Point{X: at.X + r, Y: at.Y})
		path.Line(vg.Point{X: at.X, Y: at.Y + r})
		path.Line(vg.Point{X: at.X - r, Y: at.Y})
		path.Line(vg.Point{X: at.X, Y: at.Y - r})
		path.Close()
	case chart.Dashes:
		half := vg.Point{X: 2.6, Y: 0.5}
		path = vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}.Path()
	default:
		const r = 1.9
		path.Move(vg.Point{X: at.X + r, Y: at.Y})
		path.Arc(at, r, 0, 2*math.Pi)
		path.Close()
	}
	return path
}
