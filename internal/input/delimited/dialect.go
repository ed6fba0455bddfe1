package delimited

import (
	"bytes"
	"errors"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// Separator is the byte between cells, or one of the values below.
type Separator byte

// The separators that are not one byte.
const (
	Blanks   Separator = ' '  // any run of spaces and tabs
	wideGaps Separator = '\r' // two or more blanks, or a tab, so that cells may hold single spaces
	none     Separator = '\n' // one column
)

var errOpenQuote = errors.New("has a quote that is never closed")

func (s Separator) aligned() bool { return s == Blanks || s == wideGaps }

func (s Separator) isPadding(c byte) bool {
	return c == ' ' || c == '\r' || c == '\t' && s != '\t'
}

// endsCell reports whether a cell that is not in quotes ends before text[i]. The text ends in a newline.
func (s Separator) endsCell(text []byte, i int) bool {
	switch c := text[i]; {
	case c == '\n':
		return true
	case !s.aligned():
		return c == byte(s)
	default:
		return c == '\t' || c == ' ' && (s == Blanks || text[i+1] == ' ' || text[i+1] == '\t')
	}
}

// opensCell reports whether the quote at text[i], which is not within quotes, is the first of a cell.
func (s Separator) opensCell(text []byte, i int) bool {
	for ; i > 0 && s.isPadding(text[i-1]); i-- {
		if s.aligned() && s.endsCell(text, i-1) {
			return true
		}
	}
	return i == 0 || text[i-1] == '\n' || text[i-1] == byte(s)
}

// closingQuote returns the index of the quote that ends the cell opened at text[open], or −1.
func closingQuote(text []byte, open int) int {
	for i := open + 1; ; i += 2 {
		next := bytes.IndexByte(text[i:], '"')
		if next < 0 {
			return -1
		}
		i += next
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
	}
}

// split appends to record the cells of the record at text[at:], without quotes and padding, and
// returns where the next record starts. The text ends in a newline.
func (s Separator) split(record [][]byte, text []byte, at int) ([][]byte, int, error) {
	for ; ; at++ {
		for s.isPadding(text[at]) {
			at++
		}
		if text[at] == '\n' && s.aligned() && len(record) > 0 {
			return record, at + 1, nil
		}
		start, closing := at, -1
		if text[at] == '"' {
			closing = closingQuote(text, at)
			if closing < 0 {
				return nil, 0, errOpenQuote
			}
			at = closing + 1
		}
		for !s.endsCell(text, at) {
			at++
		}
		end := at
		for end > start && s.isPadding(text[end-1]) {
			end--
		}
		cell := text[start:end]
		if closing >= 0 && closing == end-1 {
			cell = unquote(cell)
		} else if closing >= 0 && bytes.IndexByte(cell, '\n') >= 0 {
			return nil, 0, errOpenQuote // it was closed by the opening quote of some later row
		}
		if len(record) <= cells.ColumnLimit.Most { // one too many is enough to be refused
			record = append(record, cell)
		}
		if text[at] == '\n' {
			return record, at + 1, nil
		}
	}
}

func unquote(cell []byte) []byte {
	cell = bytes.Trim(cell[1:len(cell)-1], " \t\r\n")
	if bytes.ContainsAny(cell, "\"\r") {
		cell = bytes.ReplaceAll(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)), []byte("\r\n"), newline)
	}
	return cell
}

// lastRecordEnd returns the length of the whole records that text starts with.
func (s Separator) lastRecordEnd(text []byte) int {
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	// A lone quote straight after a letter or digit cannot open a cell, so what follows it is outside
	// quotes whatever came before. One near the end spares a scan from the start.
	const lookBack = 2048
	for i := len(text) - 2; i > max(0, len(text)-lookBack); i-- {
		if text[i] == '"' && text[i+1] != '"' && text[i-1] >= '0' && text[i-1] != byte(s) {
			if end := s.lastRecordEndAfter(text, i+1); end > 0 {
				return end
			}
			break
		}
	}
	return s.lastRecordEndAfter(text, 0)
}

func (s Separator) lastRecordEndAfter(text []byte, outside int) (end int) {
	for {
		next := bytes.IndexByte(text[outside:], '"')
		if next < 0 {
			return len(text)
		}
		quote := outside + next
		if last := bytes.LastIndexByte(text[outside:quote], '\n'); last >= 0 {
			end = outside + last + 1
		}
		if s.opensCell(text, quote) {
			quote = closingQuote(text, quote)
			if quote < 0 {
				return end
			}
		}
		outside = quote + 1
	}
}
