package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/floattext"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// encoder writes indented JSON with its keys in the order given, and each array of numbers or strings
// on one line. encoding/json would hold the whole text in memory and format it on one core.
type encoder struct {
	stream
	depth   int
	started bool   // whether the open object or list has an entry
	field   string // the last key, for errors
}

func (e *encoder) newEntry() {
	if e.started {
		e.text(",")
	}
	e.started = true
	e.text("\n" + strings.Repeat("  ", e.depth))
}

// key starts a field. The next call writes its value.
func (e *encoder) key(name string) *encoder {
	e.newEntry()
	e.field = name
	e.string(name)
	e.text(": ")
	return e
}

func (e *encoder) nest(open, end string, entries func()) {
	e.text(open)
	e.depth++
	e.started = false
	entries()
	e.depth--
	if e.started {
		e.text("\n" + strings.Repeat("  ", e.depth))
	}
	e.text(end)
	e.started = true
}

func (e *encoder) object(fields func()) { e.nest("{", "}", fields) }

// objects writes an array of n objects.
func (e *encoder) objects(n int, fields func(i int)) {
	e.nest("[", "]", func() {
		for i := range n {
			e.newEntry()
			e.object(func() { fields(i) })
		}
	})
}

// array writes a short array.
func (e *encoder) array(n int, value func(i int)) {
	e.text("[")
	for i := range n {
		if i > 0 {
			e.text(",")
		}
		value(i)
	}
	e.text("]")
}

func (e *encoder) string(s string) { e.pending = safetext.AppendJSON(e.pending, s) }
func (e *encoder) int(n int)       { e.text(strconv.Itoa(n)) }
func (e *encoder) bool(b bool)     { e.text(strconv.FormatBool(b)) }

func (e *encoder) strings(values []string) {
	e.array(len(values), func(i int) { e.string(values[i]) })
}

func (e *encoder) number(v float64) {
	if !finite(v) {
		e.fail(notFinite(e.field, v))
		return
	}
	e.pending = new(lastNumber).append(e.pending, v)
}

// unless writes null if there was a failure, and otherwise the value.
func (e *encoder) unless(failure string, value func()) {
	if failure != "" {
		e.text("null")
		return
	}
	value()
}

func (e *encoder) stringOrNull(s string) {
	if s == "" {
		e.text("null")
		return
	}
	e.string(s)
}

// numbers writes the listed entries of values as an array, however many.
func (e *encoder) numbers(l *listing, values []float64) {
	e.text("[")
	e.items(l.n, chunkValues, func(dst []byte, lo, hi int) ([]byte, error) {
		if l.order == nil && lo > 0 && constant(values[lo:hi]) {
			return repeatTail(floattext.Append(append(dst, ','), values[lo]), len(dst), hi-lo), nil
		}
		var last lastNumber
		for position := lo; position < hi; position++ {
			v := values[l.component(position)]
			if !finite(v) {
				return dst, notFinite(e.field, v)
			}
			if position > 0 {
				dst = append(dst, ',')
			}
			dst = last.append(dst, v)
		}
		return dst, nil
	})
	e.text("]")
}

// constant reports whether the values are all the same finite number.
func constant(values []float64) bool {
	first := math.Float64bits(values[0])
	return finite(values[0]) && !slices.ContainsFunc(values, func(v float64) bool { return math.Float64bits(v) != first })
}

// repeatTail makes text[start:] occur this many times.
func repeatTail(text []byte, start, times int) []byte {
	for end := start + times*(len(text)-start); len(text) < end; {
		text = append(text, text[start:min(len(text), start+end-len(text))]...)
	}
	return text
}

// labels writes the listed labels as an array, however many.
func (e *encoder) labels(l *listing, labels autoinfl.Labels) {
	appender, _ := labels.(labelAppender)
	e.text("[")
	e.items(l.n, chunkValues, func(dst []byte, lo, hi int) ([]byte, error) {
		for position := lo; position < hi; position++ {
			if position > 0 {
				dst = append(dst, ',')
			}
			i := l.component(position)
			if quoted, done := appendDigits(append(dst, '"'), appender, i); done {
				dst = append(quoted, '"')
			} else {
				dst = safetext.AppendJSON(dst, labels.At(i))
			}
		}
		return dst, nil
	})
	e.text("]")
}
