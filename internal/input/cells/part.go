package cells

import (
	"bytes"
	"fmt"
	"hash/maphash"
	"math"
	"sort"
)

// Part is a run of rows that one goroutine fills. Different goroutines may also set different columns.
type Part struct {
	// Values holds the cell of a column and row at column*Stride + row.
	Values []float64
	Stride int
	// Rows counts the finished rows.
	Rows int

	grid     *Grid
	slab     int
	offset   int // of its first row in the slab
	first    int // the same in the table
	room     int
	words    []*partWords
	decimals [][]uint8 // of the plain numbers that end in a zero
	lines    []lineStart
	note     int // the first line skipped as a remark
	overflow int // the first line with cells beyond the header
}

// lineStart says that rows follow line by line from this one.
type lineStart struct{ row, line int }

// partWords holds the cells of a column that are not plain numbers. A small cache catches most
// repeats at a fraction of the cost of a map; the rest are merged if the column is used.
type partWords struct {
	text   []byte
	ends   []int
	recent *[256]uint32
}

func (w *partWords) word(i int) []byte { return w.text[w.ends[i]:w.ends[i+1]] }

// A cell that holds a word is a NaN with this tag above the word's number.
const wordTag = 0x7ffc_0000

func boxWord(i uint32) float64 { return math.Float64frombits(wordTag<<32 | uint64(i)) }

func unboxWord(cell float64) (int, bool) {
	bits := math.Float64bits(cell)
	return int(uint32(bits)), bits>>32 == wordTag
}

var wordSeed = maphash.MakeSeed()

// Word returns the value that stands for a cell that is not a plain number.
func (p *Part) Word(column int, text []byte) float64 {
	if len(text) == 0 || string(text) == "NA" && !p.grid.settings.HasNulls {
		return math.NaN()
	}
	w := p.words[column]
	if w == nil {
		w = &partWords{ends: []int{0}, recent: new([256]uint32)}
		p.words[column] = w
	}
	slot := &w.recent[byte(maphash.Bytes(wordSeed, text))]
	if *slot == 0 || !bytes.Equal(w.word(int(*slot-1)), text) {
		w.text = append(w.text, text...)
		w.ends = append(w.ends, len(w.text))
		*slot = uint32(len(w.ends) - 1)
	}
	return boxWord(*slot - 1)
}

// Pad records the decimals of a plain number that ends in a zero, so that the label 1.10 is not 1.1.
func (p *Part) Pad(column, row int, decimals uint8) {
	if p.decimals[column] == nil {
		p.decimals[column] = make([]uint8, p.room)
	}
	p.decimals[column][row] = decimals
}

// Set stores a cell from its text.
func (p *Part) Set(column, row int, text []byte) {
	value, size, padded := ScanPlain(text, p.grid.marks.Plain)
	if size == 0 || size < len(text) {
		value, padded = p.Word(column, text), 0
	}
	p.Values[column*p.Stride+row] = value
	if padded > 0 {
		p.Pad(column, row, padded)
	}
}

// Copy gives a cell what another row has in its column.
func (p *Part) Copy(column, row, from int) {
	p.Values[column*p.Stride+row] = p.Values[column*p.Stride+from]
	if decimals := p.decimals[column]; decimals != nil {
		decimals[row] = decimals[from]
	}
}

// Room returns how many more rows the part can take.
func (p *Part) Room() int { return p.room - p.Rows }

// HasNumber reports whether some cell of a row is a plain number.
func (p *Part) HasNumber(row int) bool {
	for column := range p.words {
		if !math.IsNaN(p.Values[column*p.Stride+row]) {
			return true
		}
	}
	return false
}

// Forget undoes what was stored for a range of the unfinished rows.
func (p *Part) Forget(from, to int) {
	for _, decimals := range p.decimals {
		if decimals != nil {
			clear(decimals[p.Rows:][from:to])
		}
	}
}

// Keep finishes so many rows, which stand on consecutive lines from the given one.
func (p *Part) Keep(rows, line int) {
	if n := len(p.lines); n == 0 || line-p.lines[n-1].line != p.Rows-p.lines[n-1].row {
		p.lines = append(p.lines, lineStart{p.Rows, line})
	}
	p.Rows += rows
}

// line returns the line on which a row starts, or 0 if the format has no lines.
func (p *Part) line(row int) int {
	i := sort.Search(len(p.lines), func(i int) bool { return p.lines[i].row > row }) - 1
	if i < 0 {
		return 0
	}
	return p.lines[i].line + row - p.lines[i].row
}

// Add stores a record as the next row, unless it is blank or a remark.
func (p *Part) Add(record [][]byte, line int) error {
	layout := p.grid.layout
	width, filled, last := len(layout.Names), 0, 0
	for j, cell := range record {
		if len(cell) > 0 && (cell[0] > ' ' && cell[0] < 0x80 || p.grid.settings.KindOf(string(cell)) != Empty) {
			filled, last = filled+1, j
		}
	}
	switch {
	case filled == 0:
		return nil
	case p.grid.isHeader(record):
		return fmt.Errorf("%s %d repeats the header, as when files are joined; remove it", layout.Unit, line)
	case p.grid.isRemark(record, filled):
		if p.note == 0 {
			p.note = line
		}
		return nil
	case len(record) < width:
		return fmt.Errorf("line %d has %s, but the header on line %d has %d; mark a missing value with NA, or check --separator and --skip",
			line, countCells(len(record)), layout.Header.Line, width)
	case last >= width && len(record) > layout.Widest || last >= len(layout.Header.Cells) && last >= width:
		return fmt.Errorf("line %d has %s, but the header on line %d has %d; quote a cell that holds the separator, or check --separator and --skip",
			line, countCells(len(record)), layout.Header.Line, width)
	case p.overflow == 0 && (last >= width || len(record) > layout.Widest):
		p.overflow = line
	}
	for j, cell := range record[:width] {
		p.Set(j, p.Rows, cell)
	}
	p.Keep(1, line)
	return nil
}

func countCells(n int) string {
	if n == 1 {
		return "1 cell"
	}
	return fmt.Sprintf("%d cells", n)
}

// Close releases what only filling needs.
func (p *Part) Close() {
	for _, w := range p.words {
		if w != nil {
			w.recent = nil
		}
	}
}
