package load

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/delimited"
)

// Options settle what a file leaves ambiguous. The zero value detects everything. Messages name each
// option by the command's flag for it, such as --date-order for DateOrder.
type Options struct {
	// Sheet is the name of a workbook's sheet, or its position from 1.
	Sheet string
	// Separator is the character between cells, or "comma", "semicolon", "tab", "pipe" or "space". A
	// space stands for any run of blanks.
	Separator string
	// Decimal is the decimal mark: "." or ",", also spelled "point" and "comma".
	Decimal string
	// Encoding is the name of a text encoding, such as "windows-1250" or "shift_jis".
	Encoding string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03.
	DateOrder string
	// Skip is the number of lines above the header.
	Skip int
	// TextColumns names columns that are factors, whatever their cells look like. An entry that is no
	// column's name is read as a list with commas.
	TextColumns []string
	// Missing lists marks of a missing value beyond the usual ones, such as "-999".
	Missing []string
}

// Validate returns an error if an option has a value that no file could be read with. [File] and
// [Read] check the same; it lets a caller tell wrong usage from a bad file.
func (o Options) Validate() error {
	_, err := o.parse()
	return err
}

// request is the options as the readers take them.
type request struct {
	sheet     string
	separator delimited.Separator
	encoding  encoding.Encoding
	settings  cells.Settings
}

func (o Options) parse() (*request, error) {
	q := &request{sheet: o.Sheet, settings: cells.Settings{
		DateOrder:   cells.Order(strings.ToLower(o.DateOrder)),
		Skip:        o.Skip,
		TextColumns: asInCells(o.TextColumns),
		Missing:     asInCells(o.Missing),
	}}
	if separator := character(o.Separator); separator != "" {
		var ok bool
		q.separator, ok = delimited.SeparatorOf(separator[0])
		if !ok || len(separator) > 1 {
			return nil, fmt.Errorf("--separator is %q, but must be comma, semicolon, tab, pipe, space or one other sign", o.Separator)
		}
	}
	switch mark := character(o.Decimal); mark {
	case "":
	case ".", ",":
		q.settings.Decimal = mark[0]
	default:
		return nil, fmt.Errorf("--decimal is %q, but must be point or comma", o.Decimal)
	}
	if order := q.settings.DateOrder; order != "" && !slices.Contains(cells.Orders[:], order) {
		return nil, fmt.Errorf("--date-order is %q, but must be dmy, mdy or ymd", o.DateOrder)
	}
	if o.Skip < 0 {
		return nil, fmt.Errorf("--skip is %d, but cannot be negative", o.Skip)
	}
	var err error
	if q.encoding, err = delimited.EncodingNamed(o.Encoding); err != nil {
		return nil, fmt.Errorf("--encoding: %w", err)
	}
	return q, nil
}

// character returns the character that a name stands for, or else the name.
func character(name string) string {
	switch strings.ToLower(name) {
	case "comma":
		return ","
	case "point", "dot":
		return "."
	case "semicolon":
		return ";"
	case "tab", `\t`:
		return "\t"
	case "pipe":
		return "|"
	case "space":
		return " "
	}
	return name
}

// asInCell returns a text trimmed and composed, as cells are.
func asInCell(text string) string { return norm.NFC.String(strings.TrimSpace(text)) }

func asInCells(texts []string) []string {
	var out []string
	for _, text := range texts {
		out = append(out, asInCell(text))
	}
	return out
}
