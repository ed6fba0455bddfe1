package report

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const pageCellWidth = 48

// page builds HTML. Every method but markup escapes its text.
type page struct {
	bytes.Buffer
}

// markup writes one line of HTML as it is.
func (p *page) markup(format string, arguments ...any) {
	fmt.Fprintf(p, format, arguments...)
	p.WriteByte('\n')
}

func (p *page) element(tag, text string) {
	p.markup("<%s>%s</%[1]s>", tag, safetext.Markup(text))
}

func (p *page) paragraphs(texts ...string) {
	for _, text := range texts {
		if text != "" {
			p.element("p", text)
		}
	}
}

// table writes a table, which can be sorted if its rows can stand out. Printing shows its first rows only.
func (p *page) table(content table) {
	sortable := content.marked != nil
	class := "plain"
	if sortable {
		class = "sortable"
	}
	p.markup(`<div class="scroll %s" tabindex="0"><table><thead><tr>`, class)
	for _, c := range content.columns {
		title := safetext.Markup(safetext.Shorten(c.title, pageCellWidth))
		if sortable {
			title = `<button type="button">` + title + "</button>"
		}
		p.markup(`<th scope="col"%s>%s</th>`, alignment(c), title)
	}
	p.markup("</tr></thead><tbody>")
	padding := make([][]string, len(content.columns))
	for k, c := range content.columns {
		padding[k] = pointPadding(c)
	}
	for row := range content.rows() {
		if sortable && content.marked[row] {
			p.WriteString(`<tr class="stands-out">`)
		} else {
			p.WriteString("<tr>")
		}
		for k, c := range content.columns {
			attributes := alignment(c)
			if c.values != nil {
				attributes += ` data-value="` + strconv.FormatFloat(c.values[row], 'g', 8, 64) + `"`
			}
			fmt.Fprintf(p, "<td%s>%s%s</td>", attributes, safetext.Markup(safetext.Shorten(c.cells[row], pageCellWidth)), padding[k][row])
		}
		p.markup("</tr>")
	}
	p.markup("</tbody></table></div>")
}

// pointPadding lines up decimal points, with the spaces that are as wide as a digit and as a point.
func pointPadding(c column) []string {
	aligned := slices.Clone(c.cells)
	if c.numeric {
		alignPoints(aligned)
	}
	for i, cell := range c.cells {
		aligned[i] = strings.Repeat("\u2007", len(aligned[i])-len(cell))
		if !strings.Contains(cell, ".") {
			aligned[i] = strings.Replace(aligned[i], "\u2007", "\u2008", 1)
		}
	}
	return aligned
}

func alignment(c column) string {
	if c.numeric {
		return ` class="n"`
	}
	return ""
}
