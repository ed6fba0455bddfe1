package report

import (
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	lineWidth = 100
	indent    = "   "
	gutter    = "  "
	cellWidth = present.LabelWidth + 12 // two such cells still fit on a line
)

// terminal lays out plain text. Everything passes through it, and it escapes all of it.
type terminal struct {
	strings.Builder
}

func (t *terminal) line(text string) {
	t.WriteString(strings.TrimRight(text, " "))
	t.WriteByte('\n')
}

// gap leaves one blank line, except at the start.
func (t *terminal) gap() {
	if t.Len() > 0 && !strings.HasSuffix(t.String(), "\n\n") {
		t.line("")
	}
}

func (t *terminal) heading(text string) {
	t.gap()
	t.wrap("", text)
}

func (t *terminal) paragraphs(texts ...string) {
	for _, text := range texts {
		t.wrap(indent, text)
	}
}

func (t *terminal) wrap(margin, text string) {
	line, empty := margin, true
	for word := range strings.FieldsSeq(safetext.Terminal(text)) {
		if !empty {
			line += " "
			if safetext.Width(line)+safetext.Width(word) > lineWidth {
				t.line(line)
				line = indent
			}
		}
		line, empty = line+word, false
		for head, tail := safetext.Split(line, lineWidth); tail != ""; head, tail = safetext.Split(line, lineWidth) {
			t.line(head)
			line = indent + tail
		}
	}
	if !empty {
		t.line(line)
	}
}

// table prints columns that do not fit in further bands, each led by the first column again.
func (t *terminal) table(content table) {
	padded := make([][]string, len(content.columns))
	for k, c := range content.columns {
		padded[k] = pad(c)
	}
	for next := 1; next < len(padded); {
		band := [][]string{padded[0]}
		used := len(indent) + safetext.Width(padded[0][0])
		for ; next < len(padded); next++ {
			used += len(gutter) + safetext.Width(padded[next][0])
			if used > lineWidth && len(band) > 1 {
				break
			}
			band = append(band, padded[next])
		}
		t.gap()
		for row := range padded[0] {
			margin := indent
			if row > 0 && content.marked != nil && content.marked[row-1] {
				margin = " * "
			}
			t.line(margin + strings.Join(cells(len(band), func(k int) string { return band[k][row] }), gutter))
		}
	}
}

// pad returns a column's title and cells, all equally wide.
func pad(c column) []string {
	texts := append([]string{c.title}, c.cells...)
	if c.numeric {
		alignPoints(texts[1:])
	}
	widest := 0
	for i, text := range texts {
		texts[i] = safetext.Shorten(text, cellWidth)
		widest = max(widest, safetext.Width(texts[i]))
	}
	for i, text := range texts {
		space := strings.Repeat(" ", widest-safetext.Width(text))
		if c.numeric {
			texts[i] = space + text
		} else {
			texts[i] = text + space
		}
	}
	return texts
}

// alignPoints pads numbers on the right so that their decimal points line up. It leaves words alone.
func alignPoints(numbers []string) {
	fraction := func(number string) int { return len(strings.TrimLeft(number, "+-0123456789")) }
	longest := 0
	for _, number := range numbers {
		if fraction(number) < len(number) {
			longest = max(longest, fraction(number))
		}
	}
	for i, number := range numbers {
		if fraction(number) < len(number) {
			numbers[i] += strings.Repeat(" ", longest-fraction(number))
		}
	}
}
