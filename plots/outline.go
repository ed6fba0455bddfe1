package plots

import (
	"fmt"
	"io"

	imagefont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// outlinePDF draws text as outlines. vgpdf's own text garbles everything beyond ASCII, and panics
// where it cannot write temporary files.
type outlinePDF struct {
	*vgpdf.Canvas
	buffer sfnt.Buffer
	err    error
}

// FillString implements [vg.Canvas].
func (c *outlinePDF) FillString(face font.Face, at vg.Point, text string) {
	unitsPerEm := fixed.Int26_6(face.Face.UnitsPerEm()) // asking for this size gives the font's own units
	scale := face.Font.Size / vg.Length(unitsPerEm)
	var path vg.Path
	for _, r := range text {
		index, err := face.Face.GlyphIndex(&c.buffer, r)
		if c.failed(r, err) {
			return
		}
		advance, err := face.Face.GlyphAdvance(&c.buffer, index, unitsPerEm, imagefont.HintingNone)
		if c.failed(r, err) {
			return
		}
		segments, err := face.Face.LoadGlyph(&c.buffer, index, unitsPerEm, nil)
		if c.failed(r, err) {
			return
		}
		path = appendOutline(path, segments, at, scale)
		at.X += scale * vg.Length(advance)
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

func (c *outlinePDF) failed(r rune, err error) bool {
	if err != nil && c.err == nil {
		c.err = fmt.Errorf("plots: drawing %q: %w", r, err)
	}
	return err != nil
}

// WriteTo implements [io.WriterTo].
func (c *outlinePDF) WriteTo(w io.Writer) (int64, error) {
	if c.err != nil {
		return 0, c.err
	}
	return c.Canvas.WriteTo(w)
}

func appendOutline(path vg.Path, segments sfnt.Segments, origin vg.Point, scale vg.Length) vg.Path {
	for _, segment := range segments {
		var p [3]vg.Point
		for i, arg := range segment.Args {
			p[i] = vg.Point{X: origin.X + scale*vg.Length(arg.X), Y: origin.Y - scale*vg.Length(arg.Y)}
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
			from, pull := path[len(path)-1].Pos, p[0].Scale(2)
			path.CubeTo(from.Add(pull).Scale(1.0/3), p[1].Add(pull).Scale(1.0/3), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}
