package plots

import (
	"cmp"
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
	err error
}

// FillString implements [vg.Canvas].
func (c *outlinePDF) FillString(face font.Face, at vg.Point, text string) {
	path, err := outline(text, func(rune) *sfnt.Font { return face.Face }, face.Font.Size, at)
	c.err = cmp.Or(c.err, err)
	if len(path) > 0 {
		c.Fill(path)
	}
}

// WriteTo implements [io.WriterTo].
func (c *outlinePDF) WriteTo(w io.Writer) (int64, error) {
	if c.err != nil {
		return 0, c.err
	}
	return c.Canvas.WriteTo(w)
}

// unitsPerEm is the size at which a font answers in its own units.
func unitsPerEm(f *sfnt.Font) fixed.Int26_6 { return fixed.Int26_6(f.UnitsPerEm()) }

// outline returns the shape of a line of text, with each letter from its own font.
func outline(text string, fontFor func(rune) *sfnt.Font, size vg.Length, at vg.Point) (path vg.Path, err error) {
	var buffer sfnt.Buffer
	for _, r := range text {
		f := fontFor(r)
		index, indexErr := f.GlyphIndex(&buffer, r)
		advance, advanceErr := f.GlyphAdvance(&buffer, index, unitsPerEm(f), imagefont.HintingNone)
		segments, segmentsErr := f.LoadGlyph(&buffer, index, unitsPerEm(f), nil)
		if err := cmp.Or(indexErr, advanceErr, segmentsErr); err != nil {
			return nil, fmt.Errorf("plots: drawing %q: %w", r, err)
		}
		scale := size / vg.Length(unitsPerEm(f))
		path = appendOutline(path, segments, at, scale)
		at.X += scale * vg.Length(advance)
	}
	return path, nil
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
