package cells

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// Grid collects the cells of a table, part by part.
type Grid struct {
	settings *Settings
	layout   *Layout
	marks    Marks
	expected int
	slabs    []slab
	parts    []*Part
	rows     int
	faults   map[int]error
	remarks  map[int][]stored.Warning
	declared map[int]Declaration
}

// slab is room for some rows, column after column.
type slab struct {
	values       []float64
	stride, used int
}

// NewGrid returns an empty grid. If it gets at most the expected rows, they are never copied.
func NewGrid(s *Settings, layout *Layout, marks Marks, expected int) *Grid {
	return &Grid{
		settings: s.forHeader(layout.Names), layout: layout, marks: marks, expected: expected,
		faults: map[int]error{}, remarks: map[int][]stored.Warning{}, declared: map[int]Declaration{},
	}
}

// Refuse makes asking for a column an error.
func (g *Grid) Refuse(column int, err error) { g.faults[column] = err }

// Remark gives warnings to whoever uses a column.
func (g *Grid) Remark(column int, warnings ...stored.Warning) {
	g.remarks[column] = append(g.remarks[column], warnings...)
}

// Declaration is how firmly a file calls a column text.
type Declaration int

// The declarations.
const (
	Text        Declaration = iota + 1 // by its type, or by quotes that other numbers lack
	TextLikeAll                        // as every cell of the file is, which says little
)

// Declare notes that the file itself calls a column text.
func (g *Grid) Declare(column int, d Declaration) { g.declared[column] = d }

// DeclareByCells declares the columns that have numbers, all of them written as text. It takes each
// column's count of numbers that are written as text, and of those that are not.
func (g *Grid) DeclareByCells(asText, bare []int) {
	declaration := TextLikeAll
	for j, name := range g.layout.Names {
		if name != "" && bare[j] > 0 {
			declaration = Text
		}
	}
	for j := range g.layout.Names {
		if asText[j] > 0 && bare[j] == 0 {
			g.Declare(j, declaration)
		}
	}
}

// Reserve returns the next part, with room for so many rows. It must not be called concurrently.
func (g *Grid) Reserve(rows int) (*Part, error) {
	width := len(g.layout.Names)
	if n := len(g.slabs); n == 0 || g.slabs[n-1].used+rows > g.slabs[n-1].stride {
		room := max(rows, g.expected-g.rows, g.rows/4)
		need := 8 * float64(width) * float64(g.rows+room)
		if n > 0 {
			need *= 2 // to join the slabs
		}
		if err := CheckMemory(need); err != nil {
			return nil, err
		}
		g.slabs = append(g.slabs, newSlab(width, room))
	}
	s := &g.slabs[len(g.slabs)-1]
	p := &Part{
		Values: s.values[s.used:], Stride: s.stride,
		grid: g, slab: len(g.slabs) - 1, offset: s.used, room: rows,
		words: make([]*partWords, width), decimals: make([][]uint8, width),
	}
	s.used += rows
	g.rows += rows
	g.parts = append(g.parts, p)
	return p, nil
}

// CheckGrowth refuses a table that will not fit in memory once it is so many times its present size.
func (g *Grid) CheckGrowth(times float64) error {
	return CheckMemory(PackedOverhead * 8 * float64(len(g.layout.Names)) * float64(g.rows) * times)
}

func newSlab(width, rows int) slab {
	// An odd number of cache lines keeps the columns of a row out of each other's cache sets.
	stride := (rows+7)&^7 | 8
	return slab{values: memory.Floats(width * stride), stride: stride}
}

func (g *Grid) isHeader(record [][]byte) bool {
	header := g.layout.Header.Cells
	named := min(len(header), len(g.layout.Names))
	// Above row names the header is one cell short, and a full row is data.
	if len(record) < named || len(header) < len(g.layout.Names) && len(record) > len(header) {
		return false
	}
	for j, name := range header[:named] {
		if string(bytes.TrimPrefix(record[j], []byte("\ufeff"))) != name {
			return false
		}
	}
	// A row of data may happen to match a header of numbers.
	return slices.ContainsFunc(header, func(name string) bool { return g.settings.KindOf(name) == Word })
}

func (g *Grid) isRemark(record [][]byte, filled int) bool {
	width := len(g.layout.Names)
	if width == 1 {
		return bytes.HasPrefix(record[0], []byte("```"))
	}
	if len(record) < width && bytes.HasPrefix(record[0], []byte("# ")) {
		return true
	}
	return filled == 1 && isNote(string(record[0]))
}

// Table returns the table of the rows kept.
func (g *Grid) Table() (*stored.Table, error) {
	g.join()
	if g.rows == 0 {
		return nil, ErrNoRows
	}
	g.blankMissingNumbers()
	contents := stored.Contents{Warnings: slices.Concat(g.layout.Warnings, g.lineWarnings(), g.dropSummary())}
	contents.Rows = g.rows
	positions := map[string]int{}
	for j, name := range g.layout.Names {
		if j == g.layout.RowNames {
			contents.RowNames = sync.OnceValue(g.column(j).labels)
		}
		if name == "" {
			continue
		}
		if i, repeated := positions[name]; repeated {
			contents.Columns[i] = refused(name, fmt.Errorf("the header repeats the name %s, in columns %d and %d; rename one",
				Quote(name), slices.Index(g.layout.Names, name)+1, j+1))
			continue
		}
		positions[name] = len(contents.Columns)
		if fault := g.faults[j]; fault != nil {
			contents.Columns = append(contents.Columns, refused(name, fault))
		} else {
			contents.Columns = append(contents.Columns, g.column(j).stored())
		}
	}
	for _, name := range g.settings.TextColumns {
		if _, found := positions[name]; !found {
			return nil, fmt.Errorf("--text-columns: no column is named %s%s", Quote(name), suggest.Hint(name, g.layout.Names))
		}
	}
	return stored.Seal(contents), nil
}

func refused(name string, err error) stored.Column {
	refuse := func() (*stored.Variable, error) { return nil, err }
	return stored.Column{Name: name, Variable: refuse, Labels: refuse, Categories: refuse}
}

// join leaves the rows in one slab, without the gaps that skipped lines left.
func (g *Grid) join() {
	g.rows = 0
	inPlace := len(g.slabs) == 1
	for _, p := range g.parts {
		p.first, p.Values = g.rows, nil
		inPlace = inPlace && p.offset == p.first
		g.rows += p.Rows
	}
	if inPlace || g.rows == 0 {
		return
	}
	width, target := len(g.layout.Names), g.slabs[0]
	if len(g.slabs) > 1 {
		target = newSlab(width, g.rows)
	}
	parallel.Ranges(width, 1+(1<<16)/g.rows, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			for _, p := range g.parts {
				from := g.slabs[p.slab]
				copy(target.values[j*target.stride+p.first:], from.values[j*from.stride+p.offset:][:p.Rows])
			}
		}
	})
	g.slabs = []slab{target}
}

func (g *Grid) cells(column int) []float64 {
	return g.slabs[0].values[column*g.slabs[0].stride:][:g.rows:g.rows]
}

// blankMissingNumbers applies marks such as -999, which also stand for -999.0.
func (g *Grid) blankMissingNumbers() {
	for _, number := range g.settings.missingNumbers(g.marks.Plain) {
		for j := range g.layout.Names {
			cells := g.cells(j)
			for row, cell := range cells {
				if cell == number {
					cells[row] = math.NaN()
				}
			}
		}
	}
}

func (g *Grid) lineWarnings() (warnings []stored.Warning) {
	if i := slices.IndexFunc(g.parts, func(p *Part) bool { return p.note > 0 }); i >= 0 {
		warnings = append(warnings, Warn("skipped-lines",
			"%s %d holds only a remark; it and any others like it were skipped", g.layout.Unit, g.parts[i].note))
	}
	if i := slices.IndexFunc(g.parts, func(p *Part) bool { return p.overflow > 0 }); i >= 0 {
		warnings = append(warnings, Warn("unnamed-column",
			"%s %d has cells beyond the last column name, which were left out", g.layout.Unit, g.parts[i].overflow))
	}
	return warnings
}

// partOf returns the part that holds a row.
func (g *Grid) partOf(row int) *Part {
	i, _ := slices.BinarySearchFunc(g.parts, row+1, func(p *Part, next int) int { return p.first + p.Rows - next })
	return g.parts[i]
}

// place names a row for a message.
func (g *Grid) place(row int) string {
	p := g.partOf(row)
	if line := p.line(row - p.first); line > 0 {
		return fmt.Sprintf("row %d (%s %d)", row+1, g.layout.Unit, line)
	}
	return fmt.Sprintf("row %d", row+1)
}
