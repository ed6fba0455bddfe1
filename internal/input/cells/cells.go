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
	"sync"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// Settings are the user's answers to what cells leave ambiguous.
type Settings struct {
	Decimal     byte // '.' or ',', or 0 to detect
	DateOrder   Order
	Skip        int
	TextColumns []string
	Missing     []string

	// HasNulls says that the format marks missing values itself, so that a text such as NA is a level.
	HasNulls bool
}

// The limits of the readers, as docs/input.md lists them.
var (
	LineLimit      = limit.Limit{Most: 16, What: "MiB in a line"}
	ColumnLimit    = limit.Limit{Most: 100_000, What: "columns"}
	UnpackedLimit  = limit.Limit{Most: 8192, What: "MiB of unpacked data"}
	WorkbookLimit  = limit.Limit{Most: 2048, What: "MiB in an unpacked workbook"}
	ExpansionLimit = limit.Limit{Most: 100, What: "times its own size in an unpacked workbook of over 32 MiB"}
)

// CheckSize checks a number of bytes against a limit in MiB.
func CheckSize(l limit.Limit, bytes float64) error {
	if bytes > float64(l.Most)*(1<<20) {
		return l.Check(l.Most + 1)
	}
	return nil
}

// PackedOverhead is the most memory that reading takes for each byte of a table that grows as it is
// unpacked: the pieces, the spare room in the last, and the whole that they are joined into.
const PackedOverhead = 2.5

// CheckMemory refuses work that would take more memory than there is, which would otherwise end
// the process without a message.
func CheckMemory(bytes float64) error {
	const surelyThere = 32 << 20
	if bytes > surelyThere && bytes > capacity() {
		return fmt.Errorf("reading the table would take about %.0f MiB, which is past the limit of %.0f MiB of memory that this process may use",
			bytes/(1<<20), capacity()/(1<<20))
	}
	return nil
}

var capacity = sync.OnceValue(memory.Capacity)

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
