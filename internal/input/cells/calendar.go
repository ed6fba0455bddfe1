package cells

import (
	"cmp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Order is the order of day, month and year in a date, such as "dmy".
type Order string

// Orders lists the orders in use.
var Orders = [...]Order{"dmy", "mdy", "ymd"}

const secondsPerDay = 86400

// date is a cell in the shape of a date, not yet given an order.
type date struct {
	parts     [3]int
	fixed     Order // set if the shape allows only one
	separator byte
	shortYear bool
	clock     float64 // seconds after midnight UTC
}

// days returns the days since 1970-01-01, if the date exists in the given order.
func (d date) days(order Order) (float64, bool) {
	if d.fixed == "" && order == "ymd" && !d.shortYear {
		return 0, false
	}
	order = cmp.Or(d.fixed, order)
	part := func(letter byte) int { return d.parts[strings.IndexByte(string(order), letter)] }
	year, month, day := part('y'), part('m'), part('d')
	if d.shortYear {
		year += 1900
		if year < 1969 { // as POSIX and R do
			year += 100
		}
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(t.Unix()/secondsPerDay) + d.clock/secondsPerDay, t.Day() == day && int(t.Month()) == month
}

func parseDate(text string) (d date, ok bool) {
	if len(text) < 6 || len(text) > 60 {
		return d, false
	}
	text = cutWeekday(text)
	if strings.ContainsAny(text, "年년") {
		text = eastAsian.Replace(text)
	}
	var fields [3]string
	for i := range fields {
		if i > 0 {
			rest := strings.TrimLeft(text, "-/., ")
			if i == 1 && rest != text {
				d.separator = text[0]
			}
			text = rest
		}
		fields[i], text = cutRun(text)
		if fields[i] == "" {
			return d, false
		}
		if suffix, rest := cutRun(text); suffix == "st" || suffix == "nd" || suffix == "rd" || suffix == "th" {
			text = rest
		}
	}
	if d.separator == '.' {
		text = strings.TrimPrefix(text, ".")
	}
	d.clock, ok = parseClock(text)
	if !ok {
		return d, false
	}
	named := -1
	for i, field := range fields {
		if isDigit(field[0]) {
			d.parts[i], _ = strconv.Atoi(field) // its length is checked below
			continue
		}
		d.parts[i] = monthNumber(field)
		if d.parts[i] <= 0 || named >= 0 || i >= 2 {
			return d, false
		}
		named, fields[i] = i, "00"
	}
	first, middle, last := len(fields[0]), len(fields[1]), len(fields[2])
	switch {
	case middle > 2 || named < 0 && !strings.ContainsRune("-/.", rune(d.separator)):
		return d, false
	case first == 4 && last <= 2:
		d.fixed = "ymd"
		return d, true
	case first > 2 || last != 2 && last != 4:
		return d, false
	case named >= 0:
		d.fixed = [...]Order{"mdy", "dmy"}[named]
	}
	d.shortYear = last == 2
	isVersion := d.shortYear && d.separator == '.' && first+middle < 4 // such as 1.2.10
	return d, !isVersion
}

var eastAsian = strings.NewReplacer("年", "-", "月", "-", "日", "", "년", "-", "월", "-", "일", "")

func cutWeekday(text string) string {
	name, rest := cutRun(text)
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(name, day.String()) {
			return strings.TrimLeft(rest, "., ")
		}
	}
	return text
}

func abbreviates(name, full string) bool {
	return len(name) >= 3 && strings.EqualFold(name, full[:min(len(name), len(full))])
}

// cutRun cuts a run of digits or of ASCII letters from the start of text.
func cutRun(text string) (run, rest string) {
	rest = strings.TrimLeft(text, "0123456789")
	if rest == text {
		rest = strings.TrimLeftFunc(text, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) })
	}
	return text[:len(text)-len(rest)], rest
}

func monthNumber(name string) int {
	for month := time.January; month <= time.December; month++ {
		if abbreviates(name, month.String()) {
			return int(month)
		}
	}
	return 0
}

var clockLayouts = [...]string{
	"15:04:05", "15:04:05Z07:00", "15:04", "15:04Z07:00", "15:04:05Z0700", "15:04:05Z07", "3:04:05PM", "3:04PM",
}

// parseClock reads what follows a date: nothing, or a time of day.
func parseClock(text string) (seconds float64, ok bool) {
	if text == "" {
		return 0, true
	}
	if !strings.ContainsRune("T ,:", rune(text[0])) {
		return 0, false
	}
	text = strings.TrimSuffix(strings.ToUpper(strings.ReplaceAll(text[1:], " ", "")), "UTC")
	for _, layout := range clockLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds(), true
		}
	}
	return 0, false
}

// AppendTime spells a moment as a cell that is read back as a date.
func AppendTime(dst []byte, t time.Time) []byte {
	t = t.UTC()
	if t.Unix()%secondsPerDay == 0 && t.Nanosecond() == 0 {
		return t.AppendFormat(dst, time.DateOnly)
	}
	return t.AppendFormat(dst, "2006-01-02 15:04:05.999999999")
}
