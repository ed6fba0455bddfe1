// Package safetext keeps users' labels and names as text wherever they are shown: they cannot drive
// a terminal, reorder a line, or become a spreadsheet formula.
package safetext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Hidden reports whether r acts on the display instead of being shown: a control character, a
// bidirectional control, a line or paragraph separator, or a code point that XML forbids.
func Hidden(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return r < 0xa0 || r == 0x2028 || r == 0x2029 || r == 0xfffe || r == 0xffff ||
		unicode.Is(unicode.Bidi_Control, r)
}

// Terminal spells out each [Hidden] character of s, newlines and tabs included, and each byte that is
// not UTF-8, as a Go escape such as \x1b. Escaping twice changes nothing more.
func Terminal(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, Hidden) {
		return s
	}
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case Hidden(r):
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			out.WriteString(s[:size])
		}
		s = s[size:]
	}
	return out.String()
}

var markupEscapes = [...]string{'"': "&quot;", '&': "&amp;", '\'': "&#39;", '<': "&lt;", '>': "&gt;"}

// Markup escapes s as [Terminal] does, and then for the text or a quoted attribute of HTML or SVG.
func Markup(s string) string {
	s = Terminal(s)
	if !strings.ContainsAny(s, `"&'<>`) {
		return s
	}
	var out strings.Builder
	for _, c := range []byte(s) {
		if int(c) < len(markupEscapes) && markupEscapes[c] != "" {
			out.WriteString(markupEscapes[c])
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

// AppendCSV appends s as one CSV cell. As CSV may be printed, it is escaped as [Terminal] does, and
// text that a spreadsheet would evaluate gains a leading apostrophe.
func AppendCSV(dst []byte, s string) []byte {
	if alphanumeric(s) {
		return append(dst, s...)
	}
	s = Terminal(s)
	if startsFormula(s) {
		s = "'" + s
	}
	// Some locales split cells at a semicolon, which would start a new cell inside this one.
	if !strings.ContainsAny(s, `",; `) {
		return append(dst, s...)
	}
	dst = append(dst, '"')
	dst = append(dst, strings.ReplaceAll(s, `"`, `""`)...)
	return append(dst, '"')
}

func startsFormula(s string) bool {
	s = strings.TrimLeftFunc(s, unicode.IsSpace)
	first, _ := utf8.DecodeRuneInString(s)
	if !strings.ContainsRune("=+-@＝＋－＠", first) {
		return false
	}
	// A label such as -3 must still match the user's own column.
	_, err := strconv.ParseFloat(s, 64)
	return err != nil || strings.Trim(s, "+-.0123456789eE") != ""
}

// AppendJSON appends s as a JSON string in which every [Hidden] character is escaped. A byte that is
// not UTF-8 becomes U+FFFD.
func AppendJSON(dst []byte, s string) []byte {
	dst = append(dst, '"')
	if alphanumeric(s) {
		return append(append(dst, s...), '"')
	}
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case Hidden(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return append(dst, '"')
}

func alphanumeric(s string) bool {
	for i := range len(s) {
		if c := s[i]; c-'0' > 9 && (c|0x20)-'a' > 25 {
			return false
		}
	}
	return true
}
