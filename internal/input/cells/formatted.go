package cells

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// formatted is a cell read as a number that is written for people, such as (1 234,50 €).
type formatted struct {
	point, comma     float64 // its value under each decimal mark
	byPoint, byComma bool    // whether it has one
	unit             rune    // a currency sign or '%', or 0
	accounting       bool    // negative by brackets or a trailing minus
}

func (f formatted) valid() bool { return f.byPoint || f.byComma }

// ambiguous reports whether the number is like 1,234.
func (f formatted) ambiguous() bool { return f.byPoint && f.byComma && f.point != f.comma }

// only returns the decimal mark that the number proves, or 0.
func (f formatted) only() byte {
	switch {
	case f.byPoint == f.byComma:
		return 0
	case f.byPoint:
		return '.'
	}
	return ','
}

func (f formatted) under(mark byte) (float64, bool) {
	if mark == ',' {
		return f.comma, f.byComma
	}
	return f.point, f.byPoint
}

func parseFormatted(text string) (f formatted) {
	if len(text) > 400 || !strings.ContainsFunc(text, unicode.IsDigit) {
		return f
	}
	text = strings.Map(typewriter, text)
	text = f.cutUnit(text)
	sign := ""
	switch {
	case len(text) < 2:
	case text[0] == '(' && text[len(text)-1] == ')':
		sign, text, f.accounting = "-", text[1:len(text)-1], true
	case text[0] == '-' || text[0] == '+':
		sign, text = text[:1], text[1:]
	case text[len(text)-1] == '-':
		sign, text, f.accounting = "-", text[:len(text)-1], true
	}
	if f.unit == 0 {
		text = f.cutUnit(text)
	}
	f.point, f.byPoint = f.parse(sign, text, ".", ", '")
	f.comma, f.byComma = f.parse(sign, text, ",", ". '")
	return f
}

// typewriter replaces typographic and full-width characters with those of ASCII.
func typewriter(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case '！' <= r && r <= '～':
		return r - '！' + '!'
	case r == '−' || r == '–':
		return '-'
	case r == '’':
		return '\''
	case unicode.IsSpace(r):
		return ' '
	}
	return r
}

func (f *formatted) cutUnit(text string) string {
	if r, size := utf8.DecodeRuneInString(text); unicode.Is(unicode.Sc, r) {
		f.unit, text = r, text[size:]
	} else if r, size := utf8.DecodeLastRuneInString(text); r == '%' || unicode.Is(unicode.Sc, r) {
		f.unit, text = r, text[:len(text)-size]
	}
	return strings.TrimSpace(text)
}

func (f *formatted) parse(sign, text, mark, groupMarks string) (float64, bool) {
	exponent := ""
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, exponent = text[:i], text[i:]
	}
	whole, fraction, _ := strings.Cut(text, mark)
	if i := strings.IndexAny(whole, groupMarks); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if exponent != "" || !wellGrouped(groups) {
			return 0, false
		}
		whole = strings.Join(groups, "")
	}
	if !allDigits(whole) || !allDigits(fraction) || strings.Contains(exponent, "_") {
		return 0, false
	}
	if f.unit == '%' {
		exponent += "e-2" // exact, where a division would round twice
	}
	value, err := strconv.ParseFloat(sign+whole+"."+fraction+exponent, 64)
	return value, err == nil
}

// wellGrouped accepts thousands, and the Indian 12,34,567.
func wellGrouped(groups []string) bool {
	first, middle, last := groups[0], groups[1:len(groups)-1], groups[len(groups)-1]
	if first == "" || first[0] == '0' || len(first) > 3 || len(last) != 3 {
		return false
	}
	for _, group := range middle {
		if size := len(group); size != len(middle[0]) || size < max(2, len(first)) || size > 3 {
			return false
		}
	}
	return true
}

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}
