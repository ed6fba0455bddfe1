package cells

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// column decides what the cells of one column mean.
type column struct {
	*Grid
	index      int
	name       string
	cells      []float64
	vocabulary func() *vocabulary
}

// vocabulary is the distinct words of a column.
type vocabulary struct {
	words    []word    // in order of first appearance, without the missing
	numbers  [][]int32 // for each part, the index in words of each of its own, or a negative
	plain    int       // how many cells are plain numbers
	missing  int
	warnings []stored.Warning
}

type word struct {
	text         string
	first, count int
}

func (g *Grid) column(index int) *column {
	c := &column{Grid: g, index: index, name: g.layout.Names[index], cells: g.cells(index)}
	c.vocabulary = sync.OnceValue(c.gather)
	return c
}

func (c *column) stored() stored.Column {
	variable := sync.OnceValues(func() (*stored.Variable, error) { return c.checked(c.variable) })
	labels := func() (*stored.Variable, error) { return c.labels(), nil } //nolint:unparam // the shape of every reading
	return stored.Column{
		Name:     c.name,
		Variable: variable,
		Labels:   sync.OnceValues(func() (*stored.Variable, error) { return c.checked(labels) }),
		Categories: sync.OnceValues(func() (*stored.Variable, error) {
			own, err := variable()
			if err != nil {
				return nil, err
			}
			return c.categories(own), nil
		}),
	}
}

// checked adds to a reading what holds however the column is read.
func (c *column) checked(read func() (*stored.Variable, error)) (*stored.Variable, error) {
	if err := c.checkErrorCells(); err != nil {
		return nil, err
	}
	v, err := read()
	if err != nil {
		return nil, err
	}
	v.Warnings = slices.Concat(c.remarks[c.index], v.Warnings)
	return v, nil
}

// checkErrorCells refuses what a spreadsheet shows for a failed formula, which is neither a level nor
// known to be missing.
func (c *column) checkErrorCells() error {
	if !c.hasWords() {
		return nil
	}
	const most = 8
	var first word
	var flags []string
	for _, w := range c.vocabulary().words {
		if isErrorCell(w.text) && len(flags) < most {
			if flags == nil {
				first = w
			}
			flags = append(flags, "--missing '"+w.text+"'")
		}
	}
	if flags == nil {
		return nil
	}
	if first.text == Uncalculated {
		return c.fault(first.first, "the formula was never calculated; %s, or drop such rows with %s", RecalculateAdvice, strings.Join(flags, " "))
	}
	return c.fault(first.first, "%s is not a number or a level, but a spreadsheet's error; correct it, or drop such rows with %s",
		Quote(first.text), strings.Join(flags, " "))
}

// span returns the rows of the table that a part holds.
func (c *column) span(p *Part) (lo, hi int) {
	return min(p.first, len(c.cells)), min(p.first+p.Rows, len(c.cells))
}

func (c *column) hasWords() bool {
	return slices.ContainsFunc(c.parts, func(p *Part) bool { return p.words[c.index] != nil })
}

func (c *column) gather() *vocabulary {
	const unseen, missing = -2, -1
	v := &vocabulary{numbers: make([][]int32, len(c.parts))}
	known := map[string]int32{}
	learn := func(raw []byte, row int) int32 {
		if number, ok := known[string(raw)]; ok {
			return number
		}
		text, guessed := clean(string(raw))
		if c.settings.isMissing(text) {
			return missing
		}
		if guessed && v.warnings == nil {
			v.warnings = append(v.warnings, c.warn("encoding", row, "%s %s", Quote(text), encodingAdvice))
		}
		number, ok := known[text]
		if !ok {
			number = int32(len(v.words))
			known[text] = number
			v.words = append(v.words, word{text: text, first: row})
		}
		return number
	}
	for k, p := range c.parts {
		own := p.words[c.index]
		if own != nil {
			v.numbers[k] = slices.Repeat([]int32{unseen}, len(own.ends))
		}
		for row, hi := c.span(p); row < hi; row++ {
			i, isWord := unboxWord(c.cells[row])
			if isWord && v.numbers[k][i] == unseen {
				v.numbers[k][i] = learn(own.word(i), row)
			}
			switch {
			case isWord && v.numbers[k][i] >= 0:
				v.words[v.numbers[k][i]].count++
			case math.IsNaN(c.cells[row]):
				v.missing++
			default:
				v.plain++
			}
		}
	}
	return v
}

// fill writes the cells to values, with each word replaced by its meaning.
func (c *column) fill(values, meanings []float64) {
	numbers := c.vocabulary().numbers
	for k, p := range c.parts {
		for row, hi := c.span(p); row < hi; row++ {
			cell := c.cells[row]
			if i, isWord := unboxWord(cell); isWord {
				cell = math.NaN()
				if numbers[k][i] >= 0 {
					cell = meanings[numbers[k][i]]
				}
			}
			values[row] = cell
		}
	}
}

// eachPlain visits the plain numbers until told to stop. Padded is as from [ScanPlain].
func (c *column) eachPlain(visit func(row int, value float64, padded uint8) bool) {
	for _, p := range c.parts {
		decimals := p.decimals[c.index]
		for row, hi := c.span(p); row < hi; row++ {
			var padded uint8
			if decimals != nil {
				padded = decimals[row-p.first]
			}
			if value := c.cells[row]; !math.IsNaN(value) && !visit(row, value, padded) {
				return
			}
		}
	}
}

// spell returns a plain number as the file has it.
func (c *column) spell(value float64, padded uint8) string {
	text := stored.NumberLabel(value)
	if padded > 0 {
		text = strconv.FormatFloat(value, 'f', int(padded), 64)
	}
	if c.marks.Plain == ',' {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

func (c *column) fault(row int, format string, args ...any) error {
	return fmt.Errorf("column %s, %s: %s", Quote(c.name), c.place(row), fmt.Sprintf(format, args...))
}

func (c *column) warn(code string, row int, format string, args ...any) stored.Warning {
	return stored.Warning{Code: code, Message: c.fault(row, format, args...).Error()}
}

// variable reads the column as what most of its cells are: numbers, dates or levels.
func (c *column) variable() (*stored.Variable, error) {
	if slices.Contains(c.settings.TextColumns, c.name) {
		return c.factor(false), nil
	}
	if !c.hasWords() && slices.ContainsFunc(c.cells, func(x float64) bool { return !math.IsNaN(x) }) {
		return &stored.Variable{Values: c.cells, Warnings: c.numberWarnings(c.cells)}, nil
	}
	v := c.vocabulary()
	if v.missing == len(c.cells) {
		return nil, fmt.Errorf("column %s has no values: all of its cells are missing", Quote(c.name))
	}
	numbers, dates, others := c.countPlain(), census{}, census{}
	parsed := make([]formatted, len(v.words))
	for i, w := range v.words {
		parsed[i] = parseFormatted(w.text)
		if parsed[i].valid() {
			numbers.add(w)
		} else if _, ok := parseDate(w.text); ok {
			dates.add(w)
		} else if !isGap(w.text) {
			others.add(w)
		}
	}
	switch {
	case dates.cells > numbers.cells && dates.outweighs(others):
		return c.dates()
	case numbers.outweighs(others):
		return c.numbers(parsed)
	}
	if w, ok := c.resembling(unreadDate()); ok {
		return nil, c.fault(w.first, "%s looks like a date, in a form that is not read; write it as 2024-01-31, or give --text-columns to make the column a factor", Quote(w.text))
	}
	if err := c.checkUnits(); err != nil {
		return nil, err
	}
	return c.factor(numbers.cells+dates.cells > 0), nil
}

// census counts the cells of one kind, and their distinct values.
type census struct{ cells, distinct int }

func (n *census) add(w word) { n.cells, n.distinct = n.cells+w.count, n.distinct+1 }

// outweighs also holds for measurements of which most are one word, such as "<LOD".
func (n census) outweighs(others census) bool {
	return n.cells > 0 && n.cells >= others.cells || n.distinct >= 5 && n.distinct > others.distinct
}

func (c *column) countPlain() census {
	const enough = 1000
	distinct := map[float64]bool{}
	if c.vocabulary().plain > 0 {
		c.eachPlain(func(_ int, value float64, _ uint8) bool {
			distinct[value] = true
			return len(distinct) < enough
		})
	}
	return census{c.vocabulary().plain, len(distinct)}
}

// checkUnits refuses measurements such as "12.5 kg", which would make a factor of many levels.
func (c *column) checkUnits() error {
	const mostDoses = 12
	words := c.vocabulary().words
	unitOf := func(w word) string { return strings.TrimLeft(w.text, "0123456789.,+- ") }
	count := 0
	for _, w := range words {
		if unit := unitOf(w); unit != w.text && unit != "" && unit == unitOf(words[0]) {
			count++
		}
	}
	if count <= mostDoses || 2*count < len(words) {
		return nil
	}
	return c.fault(words[0].first, "%s is a number with a unit; remove the units, or give --text-columns to make the column a factor",
		Quote(words[0].text))
}
