package delimited

import (
	"bytes"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/cells"
)

// parser turns blocks into rows. Each goroutine has its own.
type parser struct {
	separator Separator
	mark      byte
	width     int
	quick     bool // whether quickRow applies to this layout
	record    [][]byte
}

func (p *parser) parse(b block, part *cells.Part) error {
	defer part.Close()
	roomy := b.text[:len(b.text)+slack/2]
	for at, line := 0, b.line; at < len(b.text); {
		if p.quick && !part.Full() {
			if next := p.quickRow(roomy, at, part); next > 0 {
				part.Keep(line)
				at, line = next, line+1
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

// quickRow stores the row at text[at:] and returns where the next one starts. It takes one line that
// has the right number of cells and a number among them, and returns 0 for anything else.
func (p *parser) quickRow(text []byte, at int, part *cells.Part) int {
	separator, last, numbered := byte(p.separator), p.width-1, false
	values, index := part.Values, part.Rows
	for column := 0; ; column++ {
		if column == last {
			separator = '\n'
		}
		value, size, padded := cells.ScanShort(cells.Window(text[at:]), p.mark)
		if size > 0 && text[at+size] == separator {
			at += size + 1
		} else if value, at, padded = p.quickCell(text, at, separator, column, part); at == 0 {
			return 0
		}
		numbered = numbered || !math.IsNaN(value)
		values[index] = value
		if padded > 0 {
			part.Pad(column, part.Rows, padded)
		}
		if column == last {
			break
		}
		index += part.Stride
	}
	if !numbered {
		return 0
	}
	return at
}

// quickCell reads a cell that is padded, quoted, long or text, and ends at the given byte. It returns
// where the next cell starts, or 0 if the row needs the general path.
func (p *parser) quickCell(text []byte, at int, ending byte, column int, part *cells.Part) (value float64, next int, padded uint8) {
	for text[at] == ' ' {
		at++
	}
	stop := byte(p.separator)
	quoted := text[at] == '"'
	if quoted {
		at, stop = at+1, '"'
	}
	value, size, padded := cells.ScanShort(cells.Window(text[at:]), p.mark)
	if size == 0 || text[at+size]|0x20 == 'e' {
		value, size, padded = cells.ScanPlain(text[at:], p.mark)
	}
	end := at + size
	for text[end] != stop && text[end] >= ' ' {
		end++
	}
	cell := text[at:end]
	if quoted {
		if text[end] != '"' || text[at] == ' ' {
			return 0, 0, 0
		}
		end++
	}
	if ending == '\n' && p.separator == Blanks {
		for text[end] == ' ' {
			end++
		}
	}
	if ending == '\n' && text[end] == '\r' {
		end++
	}
	for len(cell) > 0 && cell[len(cell)-1] == ' ' {
		cell = cell[:len(cell)-1]
	}
	if text[end] != ending || len(cell) == 0 && p.separator == Blanks {
		return 0, 0, 0
	}
	if size == 0 || size < len(cell) {
		value, padded = part.Word(column, cell), 0
	}
	return value, end + 1, padded
}
