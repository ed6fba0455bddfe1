package cells

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// SampleSize is how many records a reader should give to [FindLayout].
const SampleSize = 200

// Record is one row of a file, with the line on which it starts.
type Record struct {
	Line  int
	Cells []string
}

// Layout is where the table lies in a file, and what its columns are called.
type Layout struct {
	Header   Record
	Names    []string // one for each cell up to the last named; "" is not a column
	RowNames int      // the cell that holds row names, or −1
	Widest   int      // the most cells that a row is expected to have
	Start    int      // the index in the sample of the first record after the heading
	Unit     string   // what a message calls a record: "line" or "sheet row"
	Warnings []stored.Warning
}

// UsualWidth returns the commonest number of cells among the records that have several.
func UsualWidth(sample []Record) int {
	counts, usual := map[int]int{}, 1
	for _, record := range sample {
		if width := len(record.Cells); width > 1 && !strings.HasPrefix(record.Cells[0], "# ") {
			counts[width]++
			if counts[width] > counts[usual] || counts[width] == counts[usual] && width > usual {
				usual = width
			}
		}
	}
	return usual
}

// survey is a sample with the kind of each cell, and what most rows have in each column.
type survey struct {
	records []Record
	kinds   [][]Kind
	width   int
	used    []bool // most rows fill the column
	valued  []bool // it holds numbers or dates
}

func (s *Settings) survey(sample []Record) *survey {
	v := &survey{records: sample, kinds: make([][]Kind, len(sample)), width: UsualWidth(sample)}
	counts, rows := make([][Word + 1]int, v.width), 0
	for i, record := range sample {
		v.kinds[i] = make([]Kind, len(record.Cells))
		for j, cell := range record.Cells {
			v.kinds[i][j] = s.KindOf(cell)
		}
		if len(record.Cells) == v.width && v.filled(i) > 0 {
			rows++
			for j, kind := range v.kinds[i] {
				counts[j][kind]++
			}
		}
	}
	for _, count := range counts {
		v.used = append(v.used, 2*count[Empty] < rows)
		v.valued = append(v.valued, count[Value] > 0 && 2*count[Value] >= count[Word])
	}
	return v
}

func (v *survey) kind(i, j int) Kind {
	if j >= len(v.kinds[i]) {
		return Empty
	}
	return v.kinds[i][j]
}

func (v *survey) filled(i int) (n int) {
	for _, kind := range v.kinds[i] {
		if kind != Empty {
			n++
		}
	}
	return n
}

// next returns the first record from i on that is not blank, or the length of the sample.
func (v *survey) next(i int) int {
	for i < len(v.records) && v.filled(i) == 0 {
		i++
	}
	return i
}

// isData reports whether a record has values, and no words, where most rows have values.
func (v *survey) isData(i int) bool {
	values := 0
	for j, valued := range v.valued {
		if valued && v.kind(i, j) == Word {
			return false
		} else if valued && v.kind(i, j) == Value {
			values++
		}
	}
	return values > 0 && len(v.kinds[i]) >= v.width
}

// namesAll reports whether a record could name every column in use but the row names.
func (v *survey) namesAll(i int) bool {
	if v.filled(i) == 1 && isNote(v.records[i].Cells[0]) && (v.width > 1 || v.records[i].Cells[0][0] < 'A') {
		return false
	}
	first := slices.Index(v.used, true)
	for j, used := range v.used {
		if used && j != first && v.kind(i, j) == Empty {
			return v.lacksRowNameCell(i)
		}
	}
	return true
}

// lacksRowNameCell reports whether a record is a header as R's write.table writes it: one cell short,
// above rows that each start with a different label.
func (v *survey) lacksRowNameCell(i int) bool {
	if len(v.kinds[i]) != v.width-1 || v.filled(i) != v.width-1 {
		return false
	}
	if first := v.next(i + 1); first == len(v.records) || !v.isData(first) {
		return false
	}
	seen, lastUsed := map[string]bool{}, false
	for k := v.next(i + 1); k < len(v.records); k = v.next(k + 1) {
		if seen[v.records[k].Cells[0]] || len(v.kinds[k]) == v.width-1 && slices.Contains(v.kinds[k], Value) {
			return false
		}
		seen[v.records[k].Cells[0]] = true
		lastUsed = lastUsed || v.kind(k, v.width-1) != Empty
	}
	return len(seen) > 1 && lastUsed
}

// findHeader returns the index of the record that names the columns.
func (v *survey) findHeader() int {
	fullest := -1
	for i := v.next(0); i < len(v.records); i = v.next(i + 1) {
		if v.isData(i) && fullest >= 0 && !v.namesByNumber(i) && v.filled(fullest) > 1 {
			return fullest
		}
		if (v.namesAll(i) || v.isData(i)) && !v.precedesHeader(i) {
			return i
		}
		if fullest < 0 || v.filled(i) >= v.filled(fullest) {
			fullest = i
		}
	}
	return fullest
}

// precedesHeader reports whether a record as wide as the table is still part of the preamble, as
// "Exported,2024-01-31" is above two columns.
func (v *survey) precedesHeader(i int) bool {
	first := strings.TrimSpace(v.records[i].Cells[0])
	marked := strings.HasPrefix(first, "#") || strings.HasSuffix(first, ":") || slices.Contains(v.kinds[i], Value)
	for k := v.next(i + 1); k < len(v.records) && k <= i+30; k = v.next(k + 1) {
		afterBlank := v.filled(k-1) == 0
		if v.namesAll(k) && v.namesValues(k) && (marked || afterBlank || v.isSecondHeading(i, k)) && !slices.Equal(v.records[k].Cells, v.records[i].Cells) {
			return true
		}
		if v.isData(k) && (!marked || v.width > 2) {
			break
		}
	}
	return false
}

// isSecondHeading reports whether record k, straight after i, has too many distinct words over values
// to be a row with typos, has no level of the rows below, and is no row of units either.
func (v *survey) isSecondHeading(i, k int) bool {
	if k != i+1 || v.isUnits(k) {
		return false
	}
	names := map[string]bool{}
	for j, name := range v.records[k].Cells {
		if v.kinds[k][j] != Word {
			continue
		}
		if slices.ContainsFunc(v.records[k+1:], func(r Record) bool { return j < len(r.Cells) && r.Cells[j] == name }) {
			return false
		}
		if j < v.width && v.valued[j] {
			names[name] = true
		}
	}
	return len(names) > 1
}

// namesValues reports whether a record has no value, and a name over each column of values.
func (v *survey) namesValues(i int) bool {
	for j, valued := range v.valued {
		if valued && j > 0 && (v.kind(i, j) != Word || !isName(v.records[i].Cells[j])) {
			return false
		}
	}
	return slices.Contains(v.valued, true) && !slices.Contains(v.kinds[i], Value)
}

func isName(cell string) bool {
	text, _ := clean(cell)
	return text != "" && !isGap(text) && !isDigit(text[0]) && text[0] != '<' && text[0] != '>'
}

// namesByNumber reports whether the numbers in a record rise by equal steps, as years do in a header.
func (v *survey) namesByNumber(i int) bool {
	var numbers []int
	for j, cell := range v.records[i].Cells {
		if v.kinds[i][j] == Value {
			n, err := strconv.Atoi(cell)
			if k := len(numbers); err != nil || k > 0 && n <= numbers[k-1] || k > 1 && n-numbers[k-1] != numbers[1]-numbers[0] {
				return false
			}
			numbers = append(numbers, n)
		}
	}
	return len(numbers) > 1 && (numbers[0] >= 1800 && numbers[0] <= 2100 || numbers[0] == 0 && numbers[1] == 1 && len(numbers) > 2)
}

// isUnits reports whether a record has words over the values and nothing of its own elsewhere.
func (v *survey) isUnits(i int) bool {
	words := 0
	for j, cell := range v.records[i].Cells {
		switch text, _ := clean(cell); {
		case text == "":
		case v.kinds[i][j] != Word || isDigit(text[0]) && !strings.HasPrefix(text, "1/") || text[0] == '<':
			return false
		case j < v.width && v.valued[j]:
			if !isGap(text) || text == "-" { // the unit of a pure number
				words++
			}
		case !strings.ContainsRune("([-:", rune(text[0])):
			return false
		}
	}
	return words > 0 && v.width > 1
}

// FindLayout finds the header among the first records of a file, and the heading's end. If the user
// has said how many lines to skip, the sample starts after them and its first record is the header.
func (s *Settings) FindLayout(sample []Record, unit string) (*Layout, error) {
	for _, record := range sample {
		if err := ColumnLimit.Check(len(record.Cells)); err != nil {
			return nil, fmt.Errorf("%s %d is %w", unit, record.Line, err)
		}
	}
	if header, extra := findSurveyHeading(sample); extra > 0 {
		return s.surveyLayout(sample, header, extra, unit), nil
	}
	v := s.survey(sample)
	first := v.next(0)
	if first == len(sample) {
		if s.Skip > 0 {
			return nil, fmt.Errorf("there is no header and there are no rows after --skip %d", s.Skip)
		}
		return nil, ErrEmpty
	}
	header := first
	if s.Skip == 0 {
		header = v.findHeader()
	}
	l := &Layout{Header: sample[header], RowNames: -1, Start: header + 1, Unit: unit}
	if s.Skip == 0 && v.isData(header) && !v.namesByNumber(header) {
		return nil, fmt.Errorf("%s %d holds values where the column names should be; add a header above it, give --skip if it is further down, or put letters in names that are numbers",
			unit, l.Header.Line)
	}
	if header > first {
		l.warn("skipped-lines", "the header was found at %s %d, and what is above it was skipped; --skip sets its place", unit, l.Header.Line)
	}
	l.name(v, header)
	if next := v.next(l.Start); next < len(sample) && v.isUnits(next) && !slices.Equal(sample[next].Cells, l.Header.Cells) {
		l.Start = next + 1
		l.warn("skipped-lines", "%s %d holds no values, and was skipped as a row of units", unit, sample[next].Line)
	}
	return l, nil
}

func (l *Layout) name(v *survey, header int) {
	if v.lacksRowNameCell(header) {
		l.Names = []string{""}
		l.warn("row-names", "the header is one cell shorter than the rows, so their first cells, such as %s, were read as row names",
			Quote(v.records[v.next(header+1)].Cells[0]))
	}
	warned := false
	for _, cell := range l.Header.Cells {
		name, guessed := clean(cell)
		if strings.ContainsAny(name, "\r\n") {
			name = strings.Join(strings.Fields(name), " ")
		}
		if guessed && !warned {
			warned = true
			l.warn("encoding", "the column name %s %s", Quote(name), encodingAdvice)
		}
		l.Names = append(l.Names, name)
	}
	l.Widest = max(len(l.Names), v.width)
	for l.Names[len(l.Names)-1] == "" && len(l.Names) > 1 {
		l.Names = l.Names[:len(l.Names)-1]
	}
	hasValues := make([]bool, len(l.Names))
	for _, kinds := range v.kinds[header+1:] {
		for j, kind := range kinds[:min(len(kinds), len(hasValues))] {
			hasValues[j] = hasValues[j] || kind != Empty
		}
	}
	leftmost := true
	for j, name := range l.Names {
		if name == "" && hasValues[j] {
			if leftmost {
				l.RowNames = j
			} else {
				l.warn("unnamed-column", "column %d has no name, and was left out", j+1)
			}
		}
		leftmost = leftmost && name == "" && !hasValues[j]
	}
}

func (l *Layout) warn(code, format string, args ...any) {
	l.Warnings = append(l.Warnings, Warn(code, format, args...))
}

// Marks is how the numbers of a file are written.
type Marks struct {
	Plain  byte // the decimal mark of plain numbers, or NoMark
	Proven bool // whether the sample shows that mark and no other
	Usual  byte // the mark to assume, with a warning, for a column of numbers like 1.234; 0 to refuse
}

// FindMarks looks for the decimal mark in a sample of data rows.
func (s *Settings) FindMarks(sample []Record, separator byte) Marks {
	if s.Decimal != 0 {
		return Marks{Plain: s.Decimal}
	}
	var points, commas int
	for _, record := range sample {
		for _, cell := range record.Cells {
			if !strings.Contains(cell, ",") && (points > 50*(commas+1) || !strings.Contains(cell, ".")) {
				continue
			}
			text, _ := clean(cell)
			switch parseFormatted(text).only() {
			case '.':
				points++
			case ',':
				commas++
			}
		}
	}
	switch {
	case points == 0 && commas > 0 && separator != ',':
		return Marks{Plain: ',', Proven: true}
	case points > 0 && commas == 0:
		return Marks{Plain: '.', Proven: true}
	case separator == ',' && (points > 0 || commas == 0):
		return Marks{Plain: '.'}
	case separator == ';' || commas > 0:
		return Marks{Plain: NoMark}
	}
	return Marks{Plain: NoMark, Usual: '.'}
}
