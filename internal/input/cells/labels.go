package cells

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// labels reads the column as names for rows or groups, which keep their spelling.
func (c *column) labels() *stored.Variable {
	if slices.Contains(c.settings.TextColumns, c.name) || c.hasWords() && len(c.vocabulary().words) > 0 || c.paddingMatters() {
		return c.spelled()
	}
	if !c.hasWords() {
		return &stored.Variable{Values: c.cells}
	}
	values := memory.Floats(len(c.cells))
	c.fill(values, nil)
	return &stored.Variable{Values: values}
}

func (c *column) isPadded() bool {
	return slices.ContainsFunc(c.parts, func(p *Part) bool { return p.decimals[c.index] != nil })
}

// paddingMatters finds a label like 1.10, or 1 beside 1.0. On its own, 1.0 is just how pandas writes 1.
func (c *column) paddingMatters() (found bool) {
	if !c.isPadded() {
		return false
	}
	paddings := map[uint8]bool{}
	c.eachPlain(func(_ int, value float64, padded uint8) bool {
		if value == math.Trunc(value) {
			paddings[padded] = true
		} else {
			found = padded > 0
		}
		return !found
	})
	if found || len(paddings) < 2 {
		return found
	}
	seen := map[float64]uint8{}
	c.eachPlain(func(_ int, value float64, padded uint8) bool {
		before, ok := seen[value]
		seen[value], found = padded, ok && before != padded
		return !found
	})
	return found
}

// categories reads the column for factor(), given its reading as a variable. Numbers stay numbers,
// and so get R's names, unless that would merge two labels or misspell one.
func (c *column) categories(own *stored.Variable) *stored.Variable {
	if own.Levels != nil {
		return own
	}
	warnings := slices.DeleteFunc(slices.Clone(own.Warnings), func(w stored.Warning) bool {
		return slices.Contains(c.numberWarnings(own.Values), w)
	})
	numbers := &stored.Variable{Values: own.Values, Warnings: warnings}
	if !c.hasWords() && !c.isPadded() || slices.ContainsFunc(c.vocabulary().words, isDate) {
		return numbers
	}
	spelled := c.spelled()
	values := slices.Repeat([]float64{math.NaN()}, len(spelled.Levels))
	var order []int
	for row, value := range own.Values {
		if code := spelled.Values[row]; !math.IsNaN(value) && math.IsNaN(values[int(code)]) {
			values[int(code)], order = value, append(order, int(code))
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(values[a], values[b]), cmp.Compare(a, b)) })
	levels, ranks := make([]string, len(order)), make([]float64, len(values))
	var long, merged bool
	for rank, code := range order {
		levels[rank], ranks[code] = spelled.Levels[code], float64(rank)
		if isLongID(levels[rank]) {
			long = true
		} else if rank > 0 && values[code] == values[order[rank-1]] && !merged {
			merged = true
			warnings = append(warnings, Warn("similar-levels", "column %s: %s and %s are the same number, but each is a level of its own; to merge them, write factor(%s + 0)",
				Quote(c.name), Quote(levels[rank-1]), Quote(levels[rank]), inFormula(c.name)))
		}
	}
	if !long && !merged {
		return numbers
	}
	for row, value := range own.Values {
		if math.IsNaN(value) {
			spelled.Values[row] = value
		} else {
			spelled.Values[row] = ranks[int(spelled.Values[row])]
		}
	}
	return &stored.Variable{Values: spelled.Values, Levels: levels, Warnings: warnings}
}

func isDate(w word) bool {
	_, ok := parseDate(w.text)
	return ok && !parseFormatted(w.text).valid()
}

// isLongID reports whether a number has more digits before its decimal point than a float64 is sure to keep.
func isLongID(text string) bool {
	whole, _, _ := strings.Cut(text, ".")
	digits := 0
	for i := range len(whole) {
		if isDigit(whole[i]) {
			digits++
		}
	}
	return digits > mostWholeDigits
}

var bareName = pattern(`^\pL[\pL\pN._]*$`)

// inFormula spells a column's name as a formula needs it.
func inFormula(name string) string {
	if bareName().MatchString(name) {
		return name
	}
	return "`" + name + "`"
}
