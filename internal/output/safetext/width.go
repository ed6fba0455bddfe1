package safetext

import (
	"unicode"

	"golang.org/x/text/width"
)

// Width returns how many terminal columns s takes. It must have no [Hidden] characters.
func Width(s string) int {
	columns := 0
	for _, r := range s {
		columns += runeWidth(r)
	}
	return columns
}

// Split cuts s after as many characters as fit in the given number of columns.
func Split(s string, columns int) (head, tail string) {
	for i, r := range s {
		columns -= runeWidth(r)
		if columns < 0 {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// Shorten escapes s as [Terminal] does and fits it in the given number of columns. It cuts the middle,
// because labels often differ only at the end.
func Shorten(s string, columns int) string {
	s = Terminal(s)
	total := Width(s)
	if total <= columns {
		return s
	}
	head, _ := Split(s, columns/2)
	room := columns - Width(head) - 1
	_, tail := Split(s, total-room)
	if Width(tail) > room { // the cut fell inside a wide character
		_, tail = Split(tail, 2)
	}
	return head + "…" + tail
}

func runeWidth(r rune) int {
	if r < 0x300 {
		return 1
	}
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}
