package report

import (
	"io"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// CSV writes a header and a line for each component. The columns are the arrays under "components" in
// [JSON], and then stands_out, which is true or false. Several results gain a leading scheme column,
// and a cell is empty where only other schemes have that column.
//
// A label that a spreadsheet would take for a formula gains a leading apostrophe.
func CSV(w io.Writer, o Options, results ...*autoinfl.Result) error {
	if err := check(o, results); err != nil {
		return err
	}
	s := &stream{w: w}
	listings := make([]listing, len(results))
	for i, r := range results {
		listings[i] = list(r, o.Top)
	}
	dropUnusedColumns(listings)
	if len(results) > 1 {
		s.text("scheme,")
	}
	for _, column := range listings[0].labels {
		s.text(column.key + ",")
	}
	for _, column := range listings[0].numbers {
		s.text(column.Key + ",")
	}
	s.text("stands_out\n")
	for i, r := range results {
		lines := csvLines{listing: listings[i], standsOut: present.StandsOut(r)}
		if len(results) > 1 {
			lines.prefix = append(safetext.AppendCSV(nil, r.Scheme), ',')
		}
		s.items(lines.n, chunkValues/4, lines.append)
	}
	return s.flush()
}

func dropUnusedColumns(listings []listing) {
	used := map[string]bool{}
	for _, l := range listings {
		for _, column := range l.labels {
			used[column.key] = used[column.key] || column.labels != nil
		}
		for _, column := range l.numbers {
			used[column.Key] = used[column.Key] || column.Values != nil
		}
	}
	for i := range listings {
		l := &listings[i]
		l.labels = slices.DeleteFunc(l.labels, func(c labelColumn) bool { return !used[c.key] })
		l.numbers = slices.DeleteFunc(l.numbers, func(c present.Column) bool { return !used[c.Key] })
	}
}

type csvLines struct {
	listing
	prefix    []byte
	standsOut []bool
}

func (l *csvLines) append(dst []byte, lo, hi int) ([]byte, error) {
	last := make([]*lastNumber, len(l.numbers))
	for k, column := range l.numbers { // equal columns often share their memory, and can then share their text
		twin := slices.IndexFunc(l.numbers[:k], func(c present.Column) bool {
			return c.Values != nil && column.Values != nil && &c.Values[0] == &column.Values[0]
		})
		last[k] = new(lastNumber)
		if twin >= 0 {
			last[k] = last[twin]
		}
	}
	appenders := make([]labelAppender, len(l.labels))
	for k, column := range l.labels {
		appenders[k], _ = column.labels.(labelAppender)
	}
	for position := lo; position < hi; position++ {
		i := l.component(position)
		dst = append(dst, l.prefix...)
		for k, column := range l.labels {
			var done bool
			dst, done = appendDigits(dst, appenders[k], i)
			if !done && column.labels != nil {
				dst = safetext.AppendCSV(dst, column.labels.At(i))
			}
			dst = append(dst, ',')
		}
		for k := range l.numbers {
			if values := l.numbers[k].Values; values != nil {
				if !finite(values[i]) {
					return dst, notFinite(l.numbers[k].Key, values[i])
				}
				dst = last[k].append(dst, values[i])
			}
			dst = append(dst, ',')
		}
		dst = append(strconv.AppendBool(dst, l.standsOut[i]), '\n')
	}
	return dst, nil
}
