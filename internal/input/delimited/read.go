// Package delimited reads tables from text: separated or aligned, in any common encoding.
//
// Workers take turns to cut a block of whole records from the stream and to reserve its rows in the
// columns. They then parse at the same time, so that only a block for each is ever in memory.
package delimited

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/text/encoding"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// Source is a text to read.
type Source struct {
	Text      io.Reader
	Whole     *io.SectionReader // the same bytes, if they can be sampled to size the columns
	Separator Separator         // 0 to detect
	Encoding  encoding.Encoding // nil to detect
	// Growth, if the text is being unpacked, estimates how many times what has been read the whole is.
	Growth func() float64
}

// blockSize leaves room in a core's own cache for a block and its numbers.
const blockSize = 256 << 10

// Read reads the table in a text.
func Read(ctx context.Context, source Source, settings *cells.Settings) (*stored.Table, error) {
	return read(ctx, source, settings, blockSize, true)
}

// read gives the same table whatever the size of a block, and with or without the quick path.
func read(ctx context.Context, source Source, settings *cells.Settings, size int, quick bool) (*stored.Table, error) {
	text, err := decode(source)
	if err != nil {
		return nil, err
	}
	c := &cutter{reader: text, size: size, line: 1}
	separator, head, err := openText(c, source.Separator, settings)
	if err != nil {
		return nil, err
	}
	first := separator.sample(head, c.line)
	layout, err := separator.findLayout(first, head, settings)
	if err != nil {
		return nil, err
	}
	quoted, bare := separator.countQuoted(head, first, layout, settings)
	c.drop(first.ends[layout.Start-1])
	marks := settings.FindMarks(first.records[layout.Start:], byte(separator))
	width := len(layout.Names)
	c.size = max(size, min(size/blockSize*width<<8, 8<<20)) // a block of wide rows must still hold many
	expected := 0
	if !c.ended {
		expected = estimateRows(source.Whole, width)
	}
	grid := cells.NewGrid(settings, layout, marks, expected)
	grid.DeclareByCells(quoted, bare)
	isValue := func(name string) bool { return settings.KindOf(name) == cells.Value }
	// The quick path would not notice a repeat of a header with a number in it.
	quick = quick && separator != wideGaps && marks.Plain != byte(separator) &&
		(separator != Blanks && separator != none || layout.Widest == width) && !slices.ContainsFunc(layout.Names, isValue)
	newParser := func() *parser {
		p := &parser{separator: separator, width: width}
		if quick {
			p.quick = newQuickParser(separator, marks.Plain, width, layout.Widest-width)
		}
		return p
	}
	if err := parseAll(ctx, c, newParser, grid, source.Growth); err != nil {
		return nil, err
	}
	return grid.Table()
}

// decode returns the text as UTF-8, or as it is if nothing shows its encoding.
func decode(source Source) (io.Reader, error) {
	start := make([]byte, 256)
	n, err := ReadStart(source.Text, start)
	if err != nil {
		return nil, err
	}
	e, mark := detectEncoding(start[:n], source.Encoding)
	text := io.MultiReader(bytes.NewReader(start[mark:n]), source.Text)
	if n < len(start) {
		text = bytes.NewReader(start[mark:n]) // a terminal would wait for a second end of input
	}
	if e != nil {
		text = e.NewDecoder().Reader(text)
	}
	return text, nil
}

// ReadStart fills start unless r ends first. Unlike io.ReadFull it tells a short stream from a
// truncated one.
func ReadStart(r io.Reader, start []byte) (n int, err error) {
	for n < len(start) && err == nil {
		var more int
		more, err = r.Read(start[n:])
		n += more
	}
	if errors.Is(err, io.EOF) {
		return n, nil
	}
	return n, err
}

// openText takes a "sep=" line and the lines to skip, and returns the separator and the next lines.
func openText(c *cutter, given Separator, settings *cells.Settings) (Separator, []byte, error) {
	head, err := c.head()
	if err != nil {
		return 0, nil, err
	}
	if err := checkIsText(head); err != nil {
		return 0, nil, err
	}
	skip := min(settings.Skip, 1<<30)
	if declared, ok := declaredSeparator(head[:bytes.IndexByte(head, '\n')+1]); ok {
		given, skip = cmp.Or(given, declared), max(skip, 1)
	}
	if err := c.skipLines(skip + 1); err != nil {
		return 0, nil, err
	}
	if head, err = c.head(); err != nil {
		return 0, nil, err
	}
	if given == 0 {
		given = sniff(head, settings)
	}
	return given, head, nil
}

// estimateRows returns a little more than the number of lines, from samples spread over the text.
// Room that stays unused is never touched, and so costs no memory.
func estimateRows(whole *io.SectionReader, width int) int {
	const samples, sampleSize = 32, 8 << 10
	if whole == nil {
		return 0
	}
	size := whole.Size()
	buffer := make([]byte, sampleSize)
	var lines, sampled int
	for i := range int64(samples) {
		n, _ := whole.ReadAt(buffer, size/samples*i) // the real read reports any error
		lines += max(bytes.Count(buffer[:n], newline), bytes.Count(buffer[:n], []byte{'\r'}))
		sampled += n
	}
	estimate := 1.1 * float64(size) * float64(lines+samples/4) / float64(sampled+1)
	return int(min(estimate, float64(size/int64(width)))) + 1
}

// parseAll parses every block. Of several faults it returns the first in the text.
func parseAll(ctx context.Context, c *cutter, newParser func() *parser, grid *cells.Grid, growth func() float64) error {
	var (
		turn      sync.Mutex
		fault     error
		faultLine int
	)
	fail := func(line int, err error) {
		if fault == nil || line < faultLine {
			fault, faultLine = err, line
		}
	}
	// take reports the outcome of a worker's last block, and gives it the next or a nil part.
	take := func(p *parser, last block, err error) (block, *cells.Part) {
		turn.Lock()
		defer turn.Unlock()
		if err = cmp.Or(err, ctx.Err()); err != nil {
			fail(last.line, err)
		}
		if fault != nil {
			return block{}, nil
		}
		b, err := c.next(last.text, p.separator)
		if err != nil {
			fail(c.line, err)
		}
		if len(b.text) == 0 {
			return block{}, nil
		}
		// A row takes a byte for each cell at least, which bounds the room that blank lines can claim.
		part, err := grid.Reserve(min(b.lines, len(b.text)/p.width))
		if err == nil && growth != nil {
			err = grid.CheckGrowth(growth())
		}
		if err != nil {
			fail(b.line, err)
			return block{}, nil
		}
		return b, part
	}
	workers := runtime.GOMAXPROCS(0)
	if c.ended {
		workers = 1
	}
	err := parallel.Run(ctx, workers, func(_, _ int) error {
		p := newParser()
		for b, part := take(p, block{}, nil); part != nil; {
			b, part = take(p, b, p.parse(b, part))
		}
		return nil
	})
	return cmp.Or(fault, err)
}
