package cells

import (
	"cmp"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// reading is the words of a column as days, under one order.
type reading struct {
	order  Order
	days   []float64
	failed int // the first word that is no date in this order, or the number of words
}

// dates reads a column of dates as days since 1970-01-01, in the one order that fits them all.
func (c *column) dates() (*stored.Variable, error) {
	var stray error
	c.eachPlain(func(row int, value float64, padded uint8) bool {
		stray = c.fault(row, "%s is not a date; %s", Quote(c.spell(value, padded)), strayAdvice)
		return false
	})
	if stray != nil {
		return nil, stray
	}
	words := c.vocabulary().words
	parsed := make([]*date, len(words))
	for i, w := range words {
		if d, ok := parseDate(w.text); ok {
			parsed[i] = &d
		} else if !isGap(w.text) {
			return nil, c.fault(w.first, "%s is not a date; %s", Quote(w.text), strayAdvice)
		}
	}
	var best reading
	for k, order := range c.possibleOrders(parsed) {
		r := readDates(parsed, order)
		if k > 0 && r.failed == len(words) && best.failed == len(words) {
			for i, d := range parsed {
				if d != nil && r.days[i] != best.days[i] {
					return nil, c.fault(words[i].first, "the date %s is ambiguous, and no other settles the order of day and month; give --date-order %s or %s",
						Quote(words[i].text), best.order, r.order)
				}
			}
		} else if k == 0 || r.failed > best.failed {
			best = r
		}
	}
	if best.failed < len(words) {
		w := words[best.failed]
		if parsed[best.failed].fixed != "" {
			return nil, c.fault(w.first, "the date %s does not exist", Quote(w.text))
		}
		return nil, c.fault(w.first, "the date %s does not exist in the order %s; correct it, or check --date-order", Quote(w.text), best.order)
	}
	values := memory.Floats(len(c.cells))
	c.fill(values, best.days)
	warnings := c.gapWarnings()
	if i := slices.IndexFunc(parsed, func(d *date) bool { return d != nil && d.shortYear }); i >= 0 {
		warnings = append(warnings, c.warn("date-format", words[i].first,
			"%s was read in the order %s, with its year between 1969 and 2068", Quote(words[i].text), cmp.Or(parsed[i].fixed, best.order)))
	}
	return &stored.Variable{Values: values, Warnings: warnings}, nil
}

// possibleOrders leaves out what nobody writes: the month first with dots, and a short year first
// with anything but dashes.
func (c *column) possibleOrders(parsed []*date) []Order {
	if c.settings.DateOrder != "" {
		return []Order{c.settings.DateOrder}
	}
	all := func(separator byte) bool {
		return !slices.ContainsFunc(parsed, func(d *date) bool { return d != nil && d.fixed == "" && d.separator != separator })
	}
	switch {
	case all('.'):
		return Orders[:1]
	case all('-'):
		return Orders[:]
	}
	return Orders[:2]
}

func readDates(parsed []*date, order Order) reading {
	r := reading{order: order, days: make([]float64, len(parsed))}
	for _, d := range parsed {
		days, ok := math.NaN(), true
		if d != nil {
			days, ok = d.days(order)
		}
		if !ok {
			break
		}
		r.days[r.failed] = days
		r.failed++
	}
	return r
}
