package delimited

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// findLayout finds the heading in a sample of head, allowing for the habits of writers of text.
func (s Separator) findLayout(first sample, head []byte, settings *cells.Settings) (*cells.Layout, error) {
	if len(first.records) == 0 && first.failed > 0 {
		return nil, fmt.Errorf("line %d %w", first.failed, errOpenQuote)
	}
	layout, err := settings.FindLayout(first.records, "line")
	if err != nil {
		return nil, err
	}
	if s.aligned() && layout.Names[0] == "#" && len(layout.Names) == cells.UsualWidth(first.records[layout.Start:])+1 {
		// So NumPy and gnuplot write a header.
		layout.Names, layout.Header.Cells, layout.Widest = layout.Names[1:], layout.Header.Cells[1:], len(layout.Names)-1
		layout.Warnings = append(layout.Warnings, cells.Warn("skipped-lines", "the # that starts line %d was skipped, and the rest read as the header", layout.Header.Line))
	}
	if bytes.HasPrefix(head[first.ends[layout.Start-1]:], []byte{'"'}) || s.aligned() && areNumbered(first.records[layout.Start:]) {
		// So R writes and prints row names, and so a stray separator cannot be the cause.
		layout.Warnings = slices.DeleteFunc(layout.Warnings, func(w stored.Warning) bool { return w.Code == "row-names" })
	}
	if s == none && holdsWholeRows(layout.Header.Cells[0], first.records[layout.Start:], settings) {
		return nil, fmt.Errorf("line %d is one cell that holds a whole row, as when a spreadsheet opens a file with the wrong separator and saves it; "+
			"remove the quotes around each line, or give --separator if there is only one column", layout.Header.Line)
	}
	return layout, nil
}

// countQuoted counts, in each column of the sampled rows, the numbers in quotes and those without.
// Quotes that a separator inside makes necessary count as neither.
func (s Separator) countQuoted(head []byte, first sample, layout *cells.Layout, settings *cells.Settings) (quoted, bare []int) {
	width := len(layout.Names)
	quoted, bare = make([]int, width), make([]int, width)
	if bytes.IndexByte(head[first.ends[layout.Start-1]:], '"') < 0 {
		return quoted, bare
	}
	for i := layout.Start; i < len(first.records); i++ {
		rest := string(head[first.ends[i-1]:first.ends[i]])
		for j, cell := range first.records[i].Cells {
			if cell == "" {
				continue
			}
			// Cells come in order, each with its inner quotes doubled if it is in quotes.
			at := strings.Index(rest, cell)
			if strings.ContainsAny(cell, "\"\n") {
				cell = strings.ReplaceAll(cell, `"`, `""`)
				at = strings.Index(rest, cell)
			}
			if at < 0 || j >= width {
				break
			}
			inQuotes := at > 0 && rest[at-1] == '"'
			rest = rest[at+len(cell):]
			switch {
			case settings.KindOf(cell) != cells.Value:
			case !inQuotes:
				bare[j]++
			case strings.IndexByte(cell, byte(s)) < 0:
				quoted[j]++
			}
		}
	}
	return quoted, bare
}

// areNumbered reports whether the rows start with 1, 2, 3 or with 0, 1, 2, and so on.
func areNumbered(rows []cells.Record) bool {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r cells.Record) bool { return isBlank(r.Cells) })
	if len(rows) < 3 {
		return false
	}
	from := 1
	if rows[0].Cells[0] == "0" {
		from = 0
	}
	for i, row := range rows {
		if row.Cells[0] != strconv.Itoa(from+i) {
			return false
		}
	}
	return true
}

// holdsWholeRows reports whether a lone column has equally many separators in its name and its cells.
func holdsWholeRows(name string, rows []cells.Record, settings *cells.Settings) bool {
	for _, sign := range [...]string{",", ";", "\t"} {
		count := strings.Count(name, sign)
		differs := func(r cells.Record) bool { return !isBlank(r.Cells) && strings.Count(r.Cells[0], sign) != count }
		isText := func(r cells.Record) bool { return settings.KindOf(r.Cells[0]) == cells.Word }
		if count > 0 && !slices.ContainsFunc(rows, differs) && slices.ContainsFunc(rows, isText) {
			return true
		}
	}
	return false
}
