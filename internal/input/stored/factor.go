package stored

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// NumberLabel spells a number as a label: a whole number in full, and NaN as "".
func NumberLabel(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return ""
	case x == 0:
		return "0"
	case size < 1e-7:
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// IsTruth reports whether levels are those of a logical column, whose codes are its values in arithmetic.
// A lone F is more likely a sex, and f and t are letters.
func IsTruth(levels []string) bool {
	return slices.EqualFunc(levels, []string{"false", "true"}, strings.EqualFold) || slices.Equal(levels, []string{"F", "T"})
}

// IsText reports whether levels are those of a factor that cannot stand for numbers.
func IsText(levels []string) bool { return levels != nil && !IsTruth(levels) }

// Levels numbers distinct texts in order of arrival. Its zero value is ready for use.
type Levels struct {
	texts []string
	codes map[string]int
}

// Code returns the number of a text, or NaN for "".
func (l *Levels) Code(text string) float64 {
	if text == "" {
		return math.NaN()
	}
	code, known := l.codes[text]
	if !known {
		if l.codes == nil {
			l.codes = map[string]int{}
		}
		code = len(l.texts)
		l.codes[text] = code
		l.texts = append(l.texts, text)
	}
	return float64(code)
}

// Factor sorts the levels and renumbers codes, in place, to match.
func (l *Levels) Factor(codes []float64) *Variable {
	type level struct {
		key  string
		code int
	}
	order := make([]level, len(l.texts))
	for code, text := range l.texts {
		order[code] = level{sortKey(text), code}
	}
	slices.SortFunc(order, func(a, b level) int {
		if c := cmp.Compare(a.key, b.key); c != 0 {
			return c
		}
		return breakTie(l.texts[a.code], l.texts[b.code])
	})
	levels, rank := make([]string, len(order)), make([]float64, len(order))
	for i, o := range order {
		levels[i], rank[o.code] = l.texts[o.code], float64(i)
	}
	for row, code := range codes {
		if !math.IsNaN(code) {
			codes[row] = rank[int(code)]
		}
	}
	return &Variable{Values: codes, Levels: levels}
}

// punctuation is in the order of the Unicode collation algorithm, all before the digits.
const punctuation = " _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$"

// plainLetters spells the letters that English sorts with ASCII ones but Unicode does not decompose.
var plainLetters = strings.NewReplacer("ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d")

// sortKey orders texts by their letters, without regard to case and accents.
func sortKey(text string) string {
	text = strings.ToLower(text)
	if strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		text = plainLetters.Replace(norm.NFD.String(text))
	}
	return strings.Map(func(r rune) rune {
		switch {
		case 'a' <= r && r <= 'z' || '0' <= r && r <= '9':
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return r
		}
		if rank := strings.IndexRune(punctuation, r); rank >= 0 {
			return rune(rank)
		}
		return rune(len(punctuation))
	}, text)
}

// breakTie puts plain letters before accented ones, and then lower case before upper.
func breakTie(a, b string) int {
	return cmp.Or(cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(b, a))
}
