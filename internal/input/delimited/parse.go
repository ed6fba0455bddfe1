package delimited

import (
	"bytes"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// parser turns blocks into rows. Each goroutine has its own.
type parser struct {
	separator Separator
	width     int
	record    [][]byte
	quick     *quickParser // nil if the layout needs the general path throughout
}

func (p *parser) parse(b block, part *cells.Part) error {
	defer part.Close()
	for at, line := 0, b.line; at < len(b.text); {
		if p.quick != nil {
			if rows, next := p.quick.rows(b.text, at, part); rows > 0 {
				part.Keep(rows, line)
				at, line = next, line+rows
				continue
			}
		}
		record, next, err := p.separator.split(p.record[:0], b.text, at)
		if err != nil {
			return fmt.Errorf("line %d %w", line, err)
		}
		lines := bytes.Count(b.text[at:next], newline)
		if lines > 1 && p.swallowsRows(record) {
			return fmt.Errorf("line %d has a quote that is not closed until line %d, with whole rows between; remove it or double it", line, line+lines-1)
		}
		if err := cells.CheckSize(cells.LineLimit, float64(next-at)); err != nil {
			return fmt.Errorf("line %d is %w", line, err)
		}
		if err := part.Add(record, line); err != nil {
			return err
		}
		p.record, at, line = record, next, line+lines
	}
	return nil
}

// swallowsRows tells two stray quotes in one column, such as ditto marks, from a cell of several
// lines: between them each line has just the separators of a row.
func (p *parser) swallowsRows(record [][]byte) bool {
	if p.width < 2 || p.separator.aligned() {
		return false
	}
	separator := []byte{byte(p.separator)}
	for j, cell := range record {
		breaks := bytes.Count(cell, newline)
		if breaks == 0 || bytes.Count(cell, separator) != breaks*(p.width-1) {
			continue
		}
		first, _, _ := bytes.Cut(cell, newline)
		if bytes.Count(first, separator) == p.width-1-j && !bytes.Contains(cell, append(separator, ' ')) {
			return true
		}
	}
	return false
}
