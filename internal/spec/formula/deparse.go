package formula

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// String returns the text that R's deparse gives.
func (s *syntax) String() string {
	var text strings.Builder
	s.deparse(&text)
	return text.String()
}

func (s *syntax) deparse(text *strings.Builder) {
	symbol := s.token.Text
	switch {
	case s.token.Kind == scan.Number:
		text.WriteString(formatNumber(s.number(), printedDigits))
	case s.token.Kind == scan.Text:
		text.WriteString(strconv.Quote(symbol))
	case s.isConstant():
		text.WriteString(symbol)
	case s.isName():
		text.WriteString(quote(symbol))
	case s.call || s.token.Is("("):
		text.WriteString(s.from + strings.TrimSuffix(symbol, "(") + "(")
		for i, arg := range s.args {
			if i > 0 {
				text.WriteString(", ")
			}
			if arg.label != "" {
				text.WriteString(quote(arg.label) + " = ")
			}
			arg.deparse(text)
		}
		text.WriteString(")")
	case len(s.args) == 1:
		text.WriteString(symbol)
		s.args[0].deparse(text)
	case len(s.args) == 2:
		if symbol != "/" && symbol != "^" && symbol != ":" {
			symbol = " " + symbol + " "
		}
		s.args[0].deparse(text)
		text.WriteString(symbol)
		s.args[1].deparse(text)
	}
}

var reserved = strings.Fields("if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA")

// quote puts a name in backquotes unless R takes it without.
func quote(name string) string {
	if name == "pi" || scan.Quote(name) == name && name[0] != '_' && !slices.Contains(reserved, name) {
		return name
	}
	return "`" + name + "`"
}

// R prints this many significant digits.
const printedDigits = 15

// formatNumber follows R: the fewest digits that give the rounded value, with an exponent only if that
// is shorter.
func formatNumber(value float64, digits int) string {
	if rounded, err := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64); err == nil {
		value = rounded
	}
	if math.IsInf(value, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(value, 'f', -1, 64), "+")
	}
	fixed, scientific := strconv.FormatFloat(value, 'f', -1, 64), strconv.FormatFloat(value, 'e', -1, 64)
	if len(scientific) < len(fixed) {
		return scientific
	}
	return fixed
}
