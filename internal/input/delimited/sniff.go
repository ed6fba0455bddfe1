package delimited

import (
	"bytes"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// sample is the first records of a text under one separator.
type sample struct {
	records []cells.Record
	ends    []int
	failed  int // the line of a record that could not be split, or 0
}

func (s Separator) sample(head []byte, line int) (v sample) {
	var record [][]byte
	for at := 0; at < len(head) && len(v.records) < cells.SampleSize; {
		var next int
		var err error
		if record, next, err = s.split(record[:0], head, at); err != nil {
			v.failed = line
			break
		}
		texts := make([]string, len(record))
		for j := range texts {
			texts[j] = string(record[j])
		}
		// One blank record stands for a run of them.
		if n := len(v.records); n == 0 || !isBlank(texts) || !isBlank(v.records[n-1].Cells) {
			v.records, v.ends = append(v.records, cells.Record{Line: line, Cells: texts}), append(v.ends, next)
		}
		line, at = line+bytes.Count(head[at:next], newline), next
	}
	return v
}

func isBlank(record []string) bool {
	for _, cell := range record {
		if cell != "" {
			return false
		}
	}
	return true
}

// sniff returns the separator under which the most records are equally wide and have sensible cells.
func sniff(head []byte, settings *cells.Settings) Separator {
	var candidates []Separator
	for _, c := range [...]struct {
		separator Separator
		sign      string
	}{{'\t', "\t"}, {';', ";"}, {',', ","}, {'|', "|"}, {Blanks, " "}, {Blanks, "\t\t"}, {wideGaps, "  "}} {
		if bytes.Contains(head, []byte(c.sign)) && !slices.Contains(candidates, c.separator) {
			candidates = append(candidates, c.separator)
		}
	}
	best, bestScore, headed := none, 0.0, false
	for _, separator := range append(candidates, none) {
		records := separator.sample(head, 1).records
		if len(records) == 1 && isBlank(records[0].Cells) {
			return separator
		}
		width, score := cells.UsualWidth(records), 0.0
		for i, record := range records {
			// A first record that is one cell short may be a header above row names.
			fits := len(record.Cells) == width || i == 0 && len(record.Cells) == width-1 && width > 2
			if fits && (width > 1 || separator == none) && !isBlank(record.Cells) {
				score += sense(record.Cells, settings)
			}
		}
		// Only the header shows that "Site 1,5" is cut at its comma and not at its space.
		switch {
		case separator.aligned() && headed, separator == none && listsNames(records):
			score /= 2
		case separator == '\t' && bytes.Contains(head, []byte("\t\t")) && endsRagged(records, width): // tabs may only align
		case !separator.aligned() && width > 1:
			headed = headed || hasHeader(records, width, settings)
		}
		if score > bestScore+1e-9 {
			best, bestScore = separator, score
		}
	}
	return best
}

// hasHeader reports whether the last record above the numbers is as wide as they are.
func hasHeader(records []cells.Record, width int, settings *cells.Settings) (has bool) {
	isValue := func(cell string) bool { return settings.KindOf(cell) == cells.Value }
	for _, record := range records {
		if len(record.Cells) == width && slices.ContainsFunc(record.Cells, isValue) {
			break
		}
		if !isBlank(record.Cells) {
			has = len(record.Cells) == width
		}
	}
	return has
}

// endsRagged reports whether the records from the first of the usual width on are not all as wide.
func endsRagged(records []cells.Record, width int) bool {
	first := slices.IndexFunc(records, func(r cells.Record) bool { return len(r.Cells) == width })
	return slices.ContainsFunc(records[first+1:], func(r cells.Record) bool { return len(r.Cells) > 1 && len(r.Cells) != width })
}

// listsNames reports whether a lone column is headed like "x,y,z", so that 1,2 is a short row and no number.
func listsNames(records []cells.Record) bool {
	return len(records) > 0 && strings.Count(records[0].Cells[0], ",") > 1
}

// sense scores a record from 0 to 1. A wrong separator leaves the right one inside cells.
func sense(record []string, settings *cells.Settings) (score float64) {
	const enough = 50
	record = record[:min(len(record), enough)]
	for _, cell := range record {
		switch {
		case settings.KindOf(cell) != cells.Word:
			score++
		case strings.ContainsAny(cell, "\t;,|\"") || strings.Contains(cell, "  "):
			score += 0.05
		case strings.Contains(cell, " ") && strings.ContainsAny(cell, "0123456789"):
			score += 0.3
		default:
			score += 0.7
		}
	}
	return score / float64(len(record))
}

// declaredSeparator reads a first line such as "sep=;", which tells Excel the separator.
func declaredSeparator(line []byte) (Separator, bool) {
	line = bytes.Trim(line, "\"\r\n")
	if len(line) < 5 || !bytes.EqualFold(line[:4], []byte("sep=")) {
		return 0, false
	}
	separator, ok := SeparatorOf(line[4])
	return separator, ok && len(bytes.Trim(line[5:], ",;\t ")) == 0
}

// SeparatorOf returns c as a separator, if it can be one.
func SeparatorOf(c byte) (Separator, bool) {
	return Separator(c), strings.IndexByte(",;\t |:~^!#$%&*/=@\\\x01\x1f", c) >= 0
}
