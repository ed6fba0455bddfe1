package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/floattext"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

// listing is the components that JSON or CSV lists, in the order listed.
type listing struct {
	n       int
	order   []int // nil for all components in their own order
	labels  []labelColumn
	numbers []present.Column
}

type labelColumn struct {
	key    string
	labels autoinfl.Labels // nil where the result has none
}

func list(r *autoinfl.Result, top int) listing {
	c := &r.Components
	l := listing{n: c.Len(), labels: labelColumns(c), numbers: present.Columns(c)}
	if top > 0 {
		l.order = r.Top(top)
		l.n = len(l.order)
	}
	return l
}

func labelColumns(c *autoinfl.Components) []labelColumn {
	return []labelColumn{{"id", c.ID}, {"omega", c.Omega}, {"cluster", c.Cluster}}
}

// component returns the index of the component listed at a position.
func (l *listing) component(position int) int {
	if l.order == nil {
		return position
	}
	return l.order[position]
}

// labelAppender is a set of labels that can be written without making a string of each.
type labelAppender interface {
	Append(dst []byte, i int) []byte
}

// appendDigits appends label i if it is a whole number that needs neither escaping nor allocating.
func appendDigits(dst []byte, labels labelAppender, i int) ([]byte, bool) {
	if labels == nil {
		return dst, false
	}
	start := len(dst)
	dst = labels.Append(dst, i)
	if slices.ContainsFunc(dst[start:], func(c byte) bool { return c-'0' > 9 }) {
		return dst[:start], false
	}
	return dst, true
}

// lastNumber remembers where in a buffer a column's last value was written. Many columns are constant,
// and copying is several times as fast as formatting.
type lastNumber struct {
	bits       uint64
	start, end int
}

func (last *lastNumber) append(dst []byte, v float64) []byte {
	bits := math.Float64bits(v)
	if bits == last.bits && last.end > 0 {
		return append(dst, dst[last.start:last.end]...)
	}
	start := len(dst)
	dst = floattext.Append(dst, v)
	*last = lastNumber{bits, start, len(dst)}
	return dst
}

func finite(v float64) bool { return v-v == 0 }

func notFinite(key string, v float64) error {
	return fmt.Errorf("report: %s holds %v, which is not a finite number", key, v)
}
