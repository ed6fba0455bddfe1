package cells

import (
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

const strayAdvice = "correct it, or give --missing to drop it or --text-columns to make the column a factor"

// numbers reads a column of numbers, given its words as parsed.
func (c *column) numbers(parsed []formatted) (*stored.Variable, error) {
	words := c.vocabulary().words
	for i, w := range words {
		if !parsed[i].valid() && !isGap(w.text) {
			return nil, c.fault(w.first, "%s is not a %s; %s", Quote(w.text), numberNoun(w.text), strayAdvice)
		}
	}
	mark, warnings, err := c.decimalMark(parsed)
	if err != nil {
		return nil, err
	}
	if err := c.checkSameUnit(parsed); err != nil {
		return nil, err
	}
	missing := c.settings.missingNumbers(mark)
	meanings := make([]float64, len(words))
	for i, w := range words {
		value, ok := parsed[i].under(mark)
		if !ok && parsed[i].valid() {
			return nil, c.fault(w.first, "%s is not a number if the decimal mark is %q; correct it, or check --decimal", Quote(w.text), string(mark))
		}
		meanings[i] = value
		if !ok || slices.Contains(missing, value) {
			meanings[i] = math.NaN()
		}
	}
	if i := slices.IndexFunc(parsed, func(f formatted) bool { return f.valid() && (f.accounting || f.unit == '%') }); i >= 0 {
		warnings = append(warnings, c.warn("number-format", words[i].first, "%s was read as %v, and others like it likewise", Quote(words[i].text), meanings[i]))
	}
	values := memory.Floats(len(c.cells))
	c.fill(values, meanings)
	return &stored.Variable{Values: values, Warnings: slices.Concat(warnings, c.gapWarnings(), c.numberWarnings(values))}, nil
}

func numberNoun(text string) string {
	switch strings.ToLower(strings.TrimLeft(text, "+-")) {
	case "inf", "infinity", "∞":
		return "finite number"
	}
	return "number"
}

// decimalMark decides how to read the words, from the user, the column and the file in that order.
func (c *column) decimalMark(parsed []formatted) (byte, []stored.Warning, error) {
	words := c.vocabulary().words
	proof := func(mark byte) int {
		return slices.IndexFunc(parsed, func(f formatted) bool { return f.only() == mark })
	}
	point, comma, unclear := proof('.'), proof(','), slices.IndexFunc(parsed, formatted.ambiguous)
	if point < 0 && comma < 0 && unclear < 0 {
		return '.', nil, nil
	}
	fraction, hasFraction := c.plainFraction()
	if given := c.settings.Decimal; given != 0 {
		// A workbook's text "1.234" cannot be told from its number 1.234.
		if i := slices.IndexFunc(words, func(w word) bool { return strings.Contains(w.text, ".") }); given == ',' && c.marks.Plain == '.' && hasFraction && i >= 0 {
			return 0, nil, c.mixedMarks(words[i], fraction)
		}
		return given, nil, nil
	}
	switch {
	case point >= 0 && comma >= 0:
		return 0, nil, c.mixedMarks(words[max(point, comma)], words[min(point, comma)])
	case point >= 0 || comma >= 0:
		w, mark := words[max(point, comma)], parsed[max(point, comma)].only()
		if hasFraction && mark != c.marks.Plain {
			return 0, nil, c.mixedMarks(w, fraction)
		}
		if c.marks.Proven && mark != c.marks.Plain {
			return mark, []stored.Warning{c.assumedMark(w, mark)}, nil
		}
		if unclear < 0 || c.marksAgree(parsed, mark) {
			return mark, nil, nil
		}
	case hasFraction: // among fractions, a lone 1,234 is as likely a slip for 1.234
	case c.marks.Proven:
		return c.marks.Plain, nil, nil
	case c.marks.Usual == '.' && !slices.ContainsFunc(words, func(w word) bool { return strings.Contains(w.text, ",") }):
		return '.', []stored.Warning{c.assumedMark(words[unclear], '.')}, nil
	}
	return 0, nil, c.fault(words[unclear].first, "%s is ambiguous: it is %v with --decimal point and %v with --decimal comma",
		Quote(words[unclear].text), parsed[unclear].point, parsed[unclear].comma)
}

// marksAgree reports whether the numbers like 1,234 are safe under a mark that others prove. They
// are if they use that mark, or if some other number is certainly grouped too.
func (c *column) marksAgree(parsed []formatted, mark byte) bool {
	group := string('.' + ',' - mark)
	doubtful := false
	for i, w := range c.vocabulary().words {
		if parsed[i].valid() && strings.Contains(w.text, group) {
			if !parsed[i].ambiguous() {
				return true
			}
			doubtful = true
		}
	}
	return !doubtful
}

// plainFraction returns the first plain number that is written with a decimal mark.
func (c *column) plainFraction() (found word, ok bool) {
	if c.marks.Plain == NoMark {
		return found, false
	}
	c.eachPlain(func(row int, value float64, padded uint8) bool {
		ok = padded > 0 || value != math.Trunc(value)
		if ok {
			found = word{text: c.spell(value, padded), first: row}
		}
		return !ok
	})
	return found, ok
}

func (c *column) mixedMarks(odd, other word) error {
	return c.fault(odd.first, "%s does not have the decimal mark of %s in %s; correct one, or give --decimal",
		Quote(odd.text), Quote(other.text), c.place(other.first))
}

func (c *column) assumedMark(w word, mark byte) stored.Warning {
	return c.warn("number-format", w.first, "%s was read with %q as the decimal mark; --decimal sets it", Quote(w.text), string(mark))
}

// checkSameUnit refuses two currencies, and percentages among other numbers.
func (c *column) checkSameUnit(parsed []formatted) error {
	v := c.vocabulary()
	first := slices.IndexFunc(parsed, func(f formatted) bool { return f.valid() && f.unit != 0 })
	if first < 0 {
		return nil
	}
	unit := parsed[first].unit
	mixed := slices.ContainsFunc(parsed, func(f formatted) bool {
		return f.valid() && f.unit != unit && (f.unit != 0 || unit == '%')
	})
	if mixed || unit == '%' && v.plain > 0 {
		return c.fault(v.words[first].first, "%s has a unit that other numbers in the column do not; write them all alike", Quote(v.words[first].text))
	}
	return nil
}

// gapWarnings reports a mark that was taken as missing but might mean zero.
func (c *column) gapWarnings() []stored.Warning {
	for _, w := range c.vocabulary().words {
		if isGap(w.text) && (strings.Trim(w.text, "-–—") == "" || strings.EqualFold(w.text, "none")) {
			return []stored.Warning{c.warn("missing-mark", w.first, "%s was read as a missing value; if it means zero, write 0", Quote(w.text))}
		}
	}
	return nil
}

// numberWarnings reports numbers that may not be quantities.
func (c *column) numberWarnings(values []float64) []stored.Warning {
	first := slices.IndexFunc(values, func(x float64) bool { return !math.IsNaN(x) })
	switch {
	case first < 0:
		return nil
	case c.declared[c.index] == Text || c.declared[c.index] == TextLikeAll && areCodes(values):
		return []stored.Warning{c.warn("number-format", first,
			"the file has %s as text, but the column was read as numbers; for a factor, write factor(%s) or give --text-columns",
			Quote(stored.NumberLabel(values[first])), inFormula(c.name))}
	case allPresent(values, isCompactDate) || allPresent(values, isSerialDate) && dateName().MatchString(c.name):
		return []stored.Warning{c.warn("date-format", first,
			"%s was read as a number; if it is a date, write it as 2024-01-31 to have it read as days since 1970", stored.NumberLabel(values[first]))}
	}
	return nil
}

// areCodes reports whether values are a few whole numbers that repeat, and more than the two that give
// the same fit as numbers and as levels.
func areCodes(values []float64) bool {
	const most = 12
	codes := map[float64]bool{}
	few := allPresent(values, func(x float64) bool {
		codes[x] = true
		return x == math.Trunc(x) && len(codes) <= most
	})
	return few && len(codes) > 2 && 2*len(codes) <= len(values)
}

func allPresent(values []float64, are func(float64) bool) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) && !are(x) })
}
