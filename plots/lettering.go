package plots

import (
	"fmt"
	"strings"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// lettering is plain text that never shows a box for a letter that its font lacks. It borrows the
// letter from another font, or else draws a stand-in for the text, or else spells out the code point.
type lettering struct {
	text.Plain
	typecase *typecase
	standIns map[string]string
}

func (l lettering) own(f font.Font) *sfnt.Font { return l.Fonts.Lookup(f, f.Size).Face }

func (l lettering) drawable(label string, f font.Font) bool {
	own := l.own(f)
	return !strings.ContainsFunc(label, func(r rune) bool { return l.typecase.fontFor(r, own) == nil })
}

func (l lettering) borrows(label string, f font.Font) bool {
	own := l.own(f)
	return strings.ContainsFunc(label, func(r rune) bool { return l.typecase.fontFor(r, own) != own })
}

// Box implements [text.Handler].
func (l lettering) Box(line string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = l.Plain.Box(line, f)
	if !l.borrows(line, f) {
		return width, height, depth
	}
	own := l.own(f)
	width = 0
	for _, r := range line {
		face := font.Face{Font: f, Face: l.typecase.fontFor(r, own)}
		if face.Face == nil { // a guess at the font of whatever shows the SVG
			width += f.Size / 2 * vg.Length(safetext.Width(string(r)))
		} else {
			width += face.Width(string(r))
		}
	}
	return width, height, depth
}

// Draw implements [text.Handler].
func (l lettering) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	if !keepsText(c) && !l.drawable(label, style.Font) {
		label = l.standIn(label, style.Font)
	}
	if l.borrows(label, style.Font) {
		c = borrowingCanvas{c, l, style.XAlign}
	}
	l.Plain.Draw(c, label, style, at)
}

func (l lettering) standIn(label string, f font.Font) string {
	if standIn := l.standIns[label]; standIn != "" {
		return standIn
	}
	var spelled strings.Builder
	for _, r := range label {
		if l.drawable(string(r), f) {
			spelled.WriteRune(r)
		} else {
			fmt.Fprintf(&spelled, "<%U>", r)
		}
	}
	return spelled.String()
}

// keepsText reports whether a canvas leaves the drawing of letters to the viewer.
func keepsText(c vg.Canvas) bool {
	switch c := c.(type) {
	case draw.Canvas:
		return keepsText(c.Canvas)
	case *draw.Canvas:
		return keepsText(c.Canvas)
	case *vgsvg.Canvas:
		return true
	}
	return false
}

// borrowingCanvas draws each letter in a font that has it.
type borrowingCanvas struct {
	vg.Canvas
	lettering lettering
	align     text.XAlignment
}

// FillString implements [vg.Canvas].
func (c borrowingCanvas) FillString(face font.Face, at vg.Point, line string) {
	width, _, _ := c.lettering.Box(line, face.Font)
	at.X += vg.Length(c.align) * (width - face.Width(line)) // it was aligned by the width of the boxes
	if keepsText(c.Canvas) {
		c.Canvas.FillString(face, at, line)
		return
	}
	// The typecase has loaded each of these outlines before, so none can fail.
	path, _ := outline(line, func(r rune) *sfnt.Font { return c.lettering.typecase.fontFor(r, face.Face) }, face.Font.Size, at)
	c.Fill(path)
}
