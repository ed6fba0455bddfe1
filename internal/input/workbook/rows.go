package workbook

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// The size of a sheet in Excel.
const (
	mostRows    = 1 << 20
	mostColumns = 1 << 14
)

// cell is a value as text, with what the text does not show.
type cell struct {
	text         string
	isText       bool
	isFormula    bool
	disputedDate bool
}

// row is the cells of a sheet row, up to the last that is not empty.
type row struct {
	line  int
	cells []cell
}

func (r row) record(width int) cells.Record {
	texts := make([]string, width)
	for j, c := range r.cells {
		texts[j] = c.text
	}
	return cells.Record{Line: r.line, Cells: texts}
}

// rowReader streams the rows of a sheet.
type rowReader struct {
	*document
	book *book
	line int
}

// next returns the next row that is not empty, or false at the end.
func (r *rowReader) next() (row, bool, error) {
	for {
		start, found, err := r.nextElement("row")
		if !found {
			return row{}, false, err
		}
		next, err := r.row(start)
		if err != nil {
			return row{}, false, fmt.Errorf("sheet row %d: %w", r.line, r.explain(err))
		}
		if len(next.cells) > 0 {
			return next, true, nil
		}
	}
}

func (r *rowReader) row(start xml.StartElement) (row, error) {
	r.line++
	if stated := attribute(start, "r"); stated != "" {
		line, err := strconv.Atoi(stated)
		if err != nil || line < r.line {
			return row{}, fmt.Errorf("the row numbered %.20s is out of order", stated)
		}
		r.line = line
	}
	if r.line > mostRows {
		return row{}, fmt.Errorf("a sheet has at most %d rows", mostRows)
	}
	out, column := row{line: r.line}, -1
	err := r.children(func(child xml.StartElement) error {
		if child.Name.Local != "c" {
			return r.Skip()
		}
		column = cmp.Or(columnNumber(attribute(child, "r")), column+2) - 1
		if column >= mostColumns {
			return fmt.Errorf("a sheet has at most %d columns", mostColumns)
		}
		c, err := r.cell(child)
		if c.text != "" {
			out.cells = append(out.cells, make([]cell, max(0, column+1-len(out.cells)))...)
			out.cells[column] = c
		}
		return err
	})
	return out, err
}

// columnNumber returns 28 for AB7, and 0 if there are no letters.
func columnNumber(reference string) (number int) {
	for _, letter := range strings.ToUpper(reference) {
		if 'A' <= letter && letter <= 'Z' && number <= mostColumns {
			number = 26*number + int(letter-'A') + 1
		}
	}
	return number
}

func (r *rowReader) cell(start xml.StartElement) (c cell, err error) {
	var value string
	hasValue := false
	err = r.children(func(child xml.StartElement) (err error) {
		switch child.Name.Local {
		case "v":
			hasValue = true
			value, err = r.text()
		case "is":
			hasValue = true
			value, err = r.richText()
		case "f":
			c.isFormula = true
			err = r.Skip()
		default:
			err = r.Skip()
		}
		return err
	})
	if err != nil {
		return c, err
	}
	value = strings.TrimSpace(value)
	switch kind := attribute(start, "t"); {
	case value == "" && c.isFormula && (!hasValue || kind != "str"): // "" can be the result of a text formula
		c.text = cells.Uncalculated
	case value == "":
	case kind == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(r.book.strings) {
			return c, fmt.Errorf("it lacks the shared text %.20s", value)
		}
		c.text, c.isText = strings.TrimSpace(r.book.strings[i]), true
	case kind == "str":
		c.text, c.isText = unescape(value), true
	case kind == "inlineStr":
		c.text, c.isText = value, true
	case kind == "b" && isTrue(value):
		c.text = "TRUE"
	case kind == "b" && isFalse(value):
		c.text = "FALSE"
	case kind == "e":
		c.text = cells.ErrorCell(value)
	default:
		c.text, c.disputedDate = r.book.number(value, attribute(start, "s"))
	}
	return c, nil
}

// number returns a stored number, or the date that its style makes it.
func (b *book) number(value, style string) (text string, disputedDate bool) {
	i, _ := strconv.Atoi(style) // a cell without a style has the first
	if i < 0 || i >= len(b.dateStyles) || !b.dateStyles[i] {
		return value, false
	}
	serial, err := strconv.ParseFloat(value, 64)
	if date, ok := b.calendar.date(serial); ok && err == nil {
		return date, b.calendar.isDisputed(serial)
	}
	return value, false
}
