// Package cells turns the cells of a file, whatever its format, into the columns of a table.
//
// A reader finds the header with [FindLayout] and fills a [Grid]. Plain numbers go straight into
// their final arrays. Any other cell is kept as a word, and what the words of a column mean is
// decided only when that column is asked for, with all of them in view.
package cells

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// Settings are the user's answers to what cells leave ambiguous.
type Settings struct {
	Decimal     byte // '.' or ',', or 0 to detect
	DateOrder   Order
	Skip        int
	TextColumns []string
	Missing     []string
}

// The limits of the readers, as docs/input.md lists them.
var (
	LineLimit     = limit.Limit{Most: 16, What: "MiB in a line"}
	ColumnLimit   = limit.Limit{Most: 100_000, What: "columns"}
	UnpackedLimit = limit.Limit{Most: 8192, What: "MiB of unpacked data"}
	WorkbookLimit = limit.Limit{Most: 2048, What: "MiB in an unpacked workbook"}
)

// CheckSize checks a number of bytes against a limit in MiB.
func CheckSize(l limit.Limit, bytes float64) error {
	if bytes > float64(l.Most)*(1<<20) {
		return l.Check(l.Most + 1)
	}
	return nil
}

// The errors for a file without data.
var (
	ErrEmpty  = errors.New("the file is empty: it has no header and no rows")
	ErrNoRows = errors.New("there is a header but no data rows")
)

// Quote makes a user's text safe and short enough for a message.
func Quote(text string) string {
	if short := fmt.Sprintf("%.60s", text); len(short) < len(text) {
		text = short + "…"
	}
	return strconv.Quote(text)
}

// Warn returns a warning with a formatted message.
func Warn(code, format string, args ...any) stored.Warning {
	return stored.Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}
