package cells

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// spelled returns the factor of the cells as they are written.
func (c *column) spelled() *stored.Variable {
	v := c.vocabulary()
	var levels stored.Levels
	meanings, codes := make([]float64, len(v.words)), memory.Floats(len(c.cells))
	for i, w := range v.words {
		meanings[i] = levels.Code(w.text)
	}
	c.fill(codes, meanings)
	if v.plain > 0 {
		c.eachPlain(func(row int, value float64, padded uint8) bool {
			codes[row] = levels.Code(c.spell(value, padded))
			return true
		})
	}
	factor := levels.Factor(codes)
	factor.Warnings = slices.Concat(v.warnings, c.similarLevels())
	return factor
}

// factor reads the column as levels. Mixed says that some of them look like numbers or dates.
func (c *column) factor(mixed bool) *stored.Variable {
	if answers := c.answers(); answers != nil {
		return answers
	}
	f := c.spelled()
	if slices.Contains(c.settings.TextColumns, c.name) {
		return f
	}
	if i := slices.IndexFunc(f.Levels, isUsualMark); i >= 0 {
		f.Warnings = append(f.Warnings, Warn("missing-mark", "column %s has %s as text and not as null, so it is a level; to drop such rows, give --missing '%s'",
			Quote(c.name), Quote(f.Levels[i]), f.Levels[i]))
	}
	name, present := Quote(c.name), len(c.cells)-c.vocabulary().missing
	if mixed {
		f.Warnings = append(f.Warnings, Warn("mixed-column", "column %s mixes text with numbers or dates, and was read as a factor of %d levels", name, len(f.Levels)))
	} else if w, ok := c.resembling(partialDate()); ok {
		f.Warnings = append(f.Warnings, c.warn("date-format", w.first, "%s is only part of a date, so the column was read as a factor; write it as 2024-01-31 to have it read as days", Quote(w.text)))
	} else if len(f.Levels) > 20 && (2*len(f.Levels) > present || isDigit(f.Levels[len(f.Levels)/2][0])) {
		f.Warnings = append(f.Warnings, Warn("many-levels", "column %s is text, such as %s, and was read as a factor of %d levels", name, Quote(f.Levels[0]), len(f.Levels)))
	}
	isCode := func(level string) bool { return len(level) == 2 && level == strings.ToUpper(level) }
	if !c.settings.HasNulls && present < len(c.cells) && len(f.Levels) > 2 && !slices.ContainsFunc(f.Levels, func(l string) bool { return !isCode(l) }) {
		f.Warnings = append(f.Warnings, Warn("missing-mark", "column %s holds two-letter codes and has missing values; a code NA is read as missing, so respell it", name))
	}
	return f
}

// answerPairs lists the spellings of no and yes.
var answerPairs = [...][2]string{
	{"no", "yes"}, {"false", "true"}, {"f", "t"}, {"n", "y"},
	{"nein", "ja"}, {"nee", "ja"}, {"nej", "ja"}, {"falsch", "wahr"}, {"non", "oui"}, {"faux", "vrai"},
}

// answers returns a column of yes and no as two levels in that order whatever their case, or nil.
func (c *column) answers() *stored.Variable {
	v := c.vocabulary()
	if v.plain > 0 || len(v.words) > 16 {
		return nil
	}
	for _, pair := range answerPairs {
		levels, meanings := make([]string, 2), make([]float64, 0, len(v.words))
		for _, w := range v.words {
			answer := slices.Index(pair[:], strings.ToLower(w.text))
			if answer < 0 {
				break
			}
			meanings = append(meanings, float64(answer))
			if levels[answer] == "" {
				levels[answer] = w.text
			}
		}
		if len(meanings) < len(v.words) {
			continue
		}
		if pair[0] == "false" && len(meanings) > 0 { // a logical column has both levels, even if it shows one
			levels[0], levels[1] = cmp.Or(levels[0], "FALSE"), cmp.Or(levels[1], "TRUE")
		}
		if !slices.Contains(levels, "") {
			codes := memory.Floats(len(c.cells))
			c.fill(codes, meanings)
			return &stored.Variable{Values: codes, Levels: levels}
		}
	}
	return nil
}

// similarLevels warns of the first two levels that differ only in case, spacing or a final stop.
func (c *column) similarLevels() []stored.Warning {
	const mostLevels = 100_000 // beyond that they are ids, and comparing them is slow
	words := c.vocabulary().words
	if len(words) > mostLevels {
		return nil
	}
	seen := make(map[string]word, len(words))
	for _, w := range words {
		key := strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
				return -1
			}
			return unicode.ToLower(r)
		}, strings.TrimSuffix(norm.NFKC.String(w.text), "."))
		if other, ok := seen[key]; ok {
			if other.count < w.count {
				w, other = other, w
			}
			return []stored.Warning{c.warn("similar-levels", w.first,
				"%s differs from %s only in case, spacing or punctuation, but is a level of its own", Quote(w.text), Quote(other.text))}
		}
		seen[key] = w
	}
	return nil
}
