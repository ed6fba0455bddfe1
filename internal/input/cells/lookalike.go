package cells

import (
	"math"
	"regexp"
	"sync"
)

// What resembles a date but is not read as one must not pass silently for levels or quantities.
var (
	// A month's name in another language, or a time in a named zone.
	unreadDate = pattern(`^([012]?\d|3[01])([-./ ]+| de )\pL{3,10}([-./ ]+| de )((19|20)\d\d\b|\d\d$)` +
		`|^(\d{4}[-./]\d\d?[-./]\d\d?|\d\d?[-./]\d\d?[-./]\d{4})[T, ]+\d\d?[:.h]\d\d`)
	// A date without its day or its year.
	partialDate = pattern(`(?i)^((19|20)\d\d[-/](0?[1-9]|1[012])|(0?[1-9]|1[012])[-/](19|20)\d\d|` +
		monthName + `[-. ]+(\d\d?|\d{4})|\d\d?[-. ]+` + monthName + `)$`)
	dateName = pattern(`(?i:(^|\PL)(date|datum|fecha|dob|day|birthday|born|timestamp)($|\PL))|\p{Ll}Date`)
)

// pattern compiles on first use, to keep start-up short.
func pattern(text string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(text) })
}

const monthName = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}`

// resembling returns the first word that matches, if most of the column's first words do.
func (c *column) resembling(pattern *regexp.Regexp) (first word, ok bool) {
	const enough = 100
	words := c.vocabulary().words
	words = words[:min(len(words), enough)]
	count := 0
	for _, w := range words {
		if pattern.MatchString(w.text) {
			count++
			if count == 1 {
				first = w
			}
		}
	}
	return first, 2*count > len(words)
}

func isCompactDate(x float64) bool {
	if x != math.Trunc(x) || x < 1900_00_00 || x > 2100_00_00 {
		return false
	}
	n := int(x)
	_, ok := date{parts: [3]int{n / 10000, n / 100 % 100, n % 100}, fixed: "ymd"}.days("ymd")
	return ok
}

// isSerialDate reports whether x is a day from about 1970 to 2060, as a spreadsheet counts them.
func isSerialDate(x float64) bool { return 25_000 < x && x < 60_000 }
