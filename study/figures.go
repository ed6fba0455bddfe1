package study

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/autoinfl/autoinfl/internal/output/chart"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/plots"
)

const (
	mostLines  = 14 // rows of the table in a plot without curves
	labelWidth = 44 // columns
)

// styles tell curves apart, by Okabe and Ito's colours and by shape. A plot has no more curves than styles.
var styles = []draw.GlyphStyle{
	{Color: color.RGBA{0x00, 0x72, 0xb2, 0xff}, Radius: 2.4, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{0xd5, 0x5e, 0x00, 0xff}, Radius: 2.4, Shape: draw.BoxGlyph{}},
	{Color: color.RGBA{0x00, 0x9e, 0x73, 0xff}, Radius: 3.0, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{0xcc, 0x79, 0xa7, 0xff}, Radius: 2.6, Shape: draw.RingGlyph{}},
	{Color: color.RGBA{0x22, 0x22, 0x22, 0xff}, Radius: 2.6, Shape: draw.SquareGlyph{}},
	{Color: color.RGBA{0xe6, 0x9f, 0x00, 0xff}, Radius: 3.0, Shape: draw.TriangleGlyph{}},
}

// Figures plots each quantity of the table, with bars of two standard errors. If the last name in a
// design's grid takes numbers, the design gets curves against it. Other rows are listed one below another.
// A figure is named after its quantity, such as "power", with a number if the quantity needs several.
func (r *Result) Figures() []plots.Figure {
	var figures []plots.Figure
	for _, q := range quantities {
		pages := q.pages(r.Rows)
		for k, page := range pages {
			name := strings.ReplaceAll(q.name, "_", "-")
			if len(pages) > 1 {
				name += "-" + strconv.Itoa(k+1)
			}
			figures = append(figures, plots.Figure{Name: name, Plot: page})
		}
	}
	return figures
}

func (q quantity) pages(all []Row) (pages []*plot.Plot) {
	var listed []Row
	for _, rows := range byDesign(all) {
		if !slices.ContainsFunc(shown(rows), func(other quantity) bool { return other.name == q.name }) {
			continue
		}
		rows = slices.DeleteFunc(rows, func(r Row) bool { return q.of(r) == nil })
		across, numeric := abscissa(rows)
		if !numeric {
			listed = append(listed, rows...)
			continue
		}
		others := slices.DeleteFunc(varying(rows), func(k key) bool { return k.inGrid && k.name == across.name })
		for curves := range slices.Chunk(split(rows, func(r Row) string { return label(r, others) }), len(styles)) {
			pages = append(pages, q.curves(curves, across, others))
		}
	}
	by := varying(listed)
	for rows := range slices.Chunk(listed, mostLines) {
		pages = append(pages, q.list(rows, by))
	}
	return pages
}

// abscissa returns the last of the grid's names that varies, and whether its values are all numbers.
func abscissa(rows []Row) (across key, numeric bool) {
	for _, k := range slices.Backward(varying(rows)) {
		if k.inGrid {
			return k, !slices.ContainsFunc(rows, func(r Row) bool { return math.IsNaN(position(k, r)) })
		}
	}
	return key{}, false
}

func position(across key, row Row) float64 {
	x, err := strconv.ParseFloat(across.of(row), 64)
	if err != nil || math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

// interval returns the estimate and two standard errors on either side, within the range of a share.
func (q quantity) interval(row Row) (value, low, high float64) {
	e := q.of(row)
	low, high = max(0, e.Value-2*e.SE), e.Value+2*e.SE
	if q.share {
		high = min(1, high)
	}
	return q.scale() * e.Value, q.scale() * low, q.scale() * high
}

func (q quantity) curves(curves [][]Row, across key, others []key) *plot.Plot {
	p := q.newPlot(curves[0][0].Design)
	p.X.Label.Text, p.Y.Label.Text = across.name, q.heading()
	p.Add(&plotter.Grid{Horizontal: gridLine})
	for k, rows := range curves {
		slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(position(across, a), position(across, b)) })
		var points plotter.XYs
		for _, row := range rows {
			x := position(across, row)
			value, low, high := q.interval(row)
			points = append(points, plotter.XY{X: x, Y: value})
			p.Add(stroke(styles[k], plotter.XYs{{X: x, Y: low}, {X: x, Y: high}}))
		}
		line, dots := stroke(styles[k], points), &plotter.Scatter{XYs: points, GlyphStyle: styles[k]}
		p.Add(line, dots)
		if len(others) > 0 {
			p.Legend.Add(shortLabel(label(rows[0], others)), line, dots)
		}
	}
	fromZero(&p.Y)
	setTicks(&p.X)
	if len(others) > 0 { // the legend gets a band of its own above the curves
		p.Y.Max /= 1 - 0.075*float64(len(curves))
	}
	return p
}

func (q quantity) list(rows []Row, by []key) *plot.Plot {
	design := rows[0].Design
	if slices.ContainsFunc(by, func(k key) bool { return k.name == "design" && !k.inGrid }) {
		design = "" // the labels have it
	}
	p := q.newPlot(design)
	p.X.Label.Text = q.heading()
	p.Add(&plotter.Grid{Vertical: gridLine})
	var ticks plot.ConstantTicks
	for k, row := range rows {
		y := -float64(k)
		value, low, high := q.interval(row)
		p.Add(stroke(styles[0], plotter.XYs{{X: low, Y: y}, {X: high, Y: y}}))
		p.Add(&plotter.Scatter{XYs: plotter.XYs{{X: value, Y: y}}, GlyphStyle: styles[0]})
		ticks = append(ticks, plot.Tick{Value: y, Label: shortLabel(cmp.Or(label(row, by), row.Scheme))})
	}
	fromZero(&p.X)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(len(rows)), 0.5, ticks
	return p
}

// fromZero starts an axis at zero, and leaves room above its data.
func fromZero(axis *plot.Axis) {
	axis.Min, axis.Max = 0, 1.05*cmp.Or(axis.Max, 1)
	setTicks(axis)
}

func setTicks(axis *plot.Axis) {
	if axis.Max-axis.Min <= 1e-9*math.Abs(axis.Max) { // as with the values 1 and 1.0
		return
	}
	var ticks plot.ConstantTicks
	for _, tick := range chart.Ticks(axis.Min, axis.Max) {
		ticks = append(ticks, plot.Tick(tick))
	}
	axis.Tick.Marker = ticks
}

var gridLine = draw.LineStyle{Color: color.Gray{Y: 0xec}, Width: 0.5}

func stroke(style draw.GlyphStyle, points plotter.XYs) *plotter.Line {
	return &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: style.Color, Width: 1}}
}

func shortLabel(text string) string { return safetext.Shorten(safetext.Terminal(text), labelWidth) }

func (q quantity) newPlot(design string) *plot.Plot {
	p := plot.New()
	meaning, _, _ := strings.Cut(q.meaning, ";")
	p.Title.Text, p.Title.Padding = strings.ToUpper(meaning[:1])+meaning[1:], 6
	if design != "" {
		p.Title.Text = fmt.Sprintf("%s\n%s", shortLabel(design), p.Title.Text)
	}
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, 4
	setText := func(size vg.Length, styles ...*text.Style) {
		for _, style := range styles {
			style.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
			style.Handler = text.Plain{Fonts: font.DefaultCache} // LaTeX, if it is the default, would interpret users' labels
		}
	}
	setText(11, &p.Title.TextStyle)
	setText(10, &p.X.Label.TextStyle, &p.Y.Label.TextStyle)
	setText(9, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle)
	p.X.Tick.Length, p.Y.Tick.Length = 3, 3
	return p
}
