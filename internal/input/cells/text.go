package cells

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// clean returns a cell as its writer saw it: composed, and without padding. Bytes that are not UTF-8
// are taken as Windows-1252, which it reports as a guess, as it does characters that were lost.
func clean(raw string) (text string, guessed bool) {
	if !utf8.ValidString(raw) {
		raw, guessed = fromWindows1252(raw), true
	}
	text = strings.TrimFunc(norm.NFC.String(raw), func(r rune) bool {
		return r == 0 || r == '\ufeff' || r == '\u200b' || unicode.IsSpace(r)
	})
	if len(text) > 2 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`) {
		text = text[2 : len(text)-1] // how exports keep a spreadsheet from respelling 007
	}
	return text, guessed || strings.ContainsRune(text, utf8.RuneError)
}

func fromWindows1252(raw string) string {
	var out strings.Builder
	for len(raw) > 0 {
		r, size := utf8.DecodeRuneInString(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
			if r == utf8.RuneError {
				r = rune(raw[0]) // unassigned bytes must stay distinct
			}
		}
		out.WriteRune(r)
		raw = raw[size:]
	}
	return out.String()
}

const encodingAdvice = "is not clean UTF-8, and stray bytes were read as Windows-1252; if it looks wrong, give --encoding"

// isMissing reports whether text marks a missing value in any column.
func (s *Settings) isMissing(text string) bool {
	return text == "" || !s.HasNulls && isUsualMark(text) || slices.Contains(s.Missing, text)
}

// isUsualMark reports whether text is how some program writes a missing value in a text file.
func isUsualMark(text string) bool {
	switch text {
	case "NA", "NaN", "N/A", "#N/A", "NULL", ".", "n/a", "nan", "null", "<NA>", "NaT", `\N`:
		return true
	}
	return false
}

// missingNumbers returns the user's marks that are numbers. One may be typed with either decimal mark;
// the file's own decides for those like 1,234.
func (s *Settings) missingNumbers(mark byte) (numbers []float64) {
	for _, text := range s.Missing {
		if f := parseFormatted(text); f.valid() {
			number, _ := f.under(cmp.Or(f.only(), mark))
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// isGap reports whether text marks a missing value among numbers or dates. Elsewhere it may be a level.
func isGap(text string) bool {
	switch strings.ToLower(text) {
	case "na", "nan", "-nan", "n/a", "n.a.", "null", "none", "missing", "-", "--", "–", "—", "?", "..", "#nv":
		return true
	}
	return isUsualMark(text)
}

var errorCell = pattern(`^(#[¡¿]?\p{Lu}[\p{Lu}/0_.]+[!?]|#GETTING_DATA|Err:5\d\d)$`)

// isErrorCell reports whether text is like #REF! or #DIV/0!, in any language.
func isErrorCell(text string) bool {
	return (strings.HasPrefix(text, "#") || strings.HasPrefix(text, "Err:")) && errorCell().MatchString(text)
}

// ErrorCell returns the text for a cell that a workbook marks as an error.
func ErrorCell(text string) string {
	if text == "#N/A" || isErrorCell(text) {
		return text
	}
	return "#VALUE!"
}

// Uncalculated stands for a formula that was saved without a result.
const Uncalculated = "#UNCALCULATED!"

// RecalculateAdvice says how to get the results of formulas.
const RecalculateAdvice = "open the workbook in a spreadsheet, recalculate it and save it"

// isNote reports whether text, alone in its row, is a remark or a rule and not the start of a row.
func isNote(text string) bool {
	return strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "#N/A") && !isErrorCell(text) ||
		strings.HasPrefix(text, "```") || strings.HasPrefix(text, "*") ||
		strings.Contains(text, ": ") || strings.HasSuffix(text, " rows)") ||
		len(text) >= 3 && strings.Trim(text, "-=+|_: ") == "" ||
		strings.Count(text, " ") >= 4
}

// Kind is what a cell looks like on its own.
type Kind int

// The kinds of cell.
const (
	Empty Kind = iota
	Missing
	Value // a number or a date
	Word
)

// KindOf returns what a cell looks like.
func (s *Settings) KindOf(cell string) Kind {
	if _, size, _ := ScanPlain([]byte(cell), '.'); size > 0 && size == len(cell) {
		return Value
	}
	text, _ := clean(cell)
	switch {
	case text == "":
		return Empty
	case s.isMissing(text) || isErrorCell(text):
		return Missing
	case parseFormatted(text).valid():
		return Value
	}
	if _, ok := parseDate(text); ok {
		return Value
	}
	return Word
}
