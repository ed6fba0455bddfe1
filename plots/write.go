package plots

import (
	"fmt"
	"io"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	width, height = 5 * vg.Inch, 3.25 * vg.Inch
	margin        = 6 // points
	dotsPerInch   = 300
)

// Write draws the figure 5 inches wide and 3.25 high, in the format "svg", "png" (300 dots an inch) or
// "pdf". SVG keeps its labels as text, for the viewer's fonts. PNG and PDF take the letters that their
// own font lacks, such as Chinese and Japanese, from the computer's fonts; see [Figure.Undrawable].
func (f Figure) Write(w io.Writer, format string) error {
	if f.Plot == nil {
		return fmt.Errorf("plots: figure %q has no plot", f.Name)
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case "svg":
		canvas = vgsvg.New(width, height)
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(dotsPerInch))}
	case "pdf":
		canvas = &outlinePDF{Canvas: vgpdf.New(width, height)}
	default:
		return fmt.Errorf("plots: the format %q is not svg, png or pdf", format)
	}
	whole := draw.New(canvas)
	if f.Plot.BackgroundColor != nil {
		whole.SetColor(f.Plot.BackgroundColor)
		whole.Fill(whole.Path())
	}
	f.Plot.Draw(draw.Crop(whole, margin, -margin, margin, -margin))
	_, err := canvas.WriteTo(w)
	return err
}
