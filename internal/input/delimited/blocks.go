package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// slack is the spare capacity after a block, so that eight bytes can be loaded anywhere in it.
const slack = 16

var newline = []byte{'\n'}

// cutter cuts a stream into blocks of whole records.
type cutter struct {
	reader  io.Reader
	size    int    // the usual length of a block
	pending []byte // read, but not yet in a block
	line    int    // on which pending starts
	ended   bool
}

// fill reads until text has the wanted length or the stream ends. It makes each line end in "\n",
// the last one included.
func (c *cutter) fill(text []byte, want int) ([]byte, error) {
	for len(text) < want && !c.ended {
		if cap(text)-len(text) <= slack {
			text = slices.Grow(text, min(want-len(text), max(3*len(text), 4096))+slack)
		}
		n, err := c.reader.Read(text[len(text):min(want, cap(text)-slack)])
		text = text[:len(text)+n]
		c.ended = errors.Is(err, io.EOF)
		if c.ended {
			text = bytes.TrimSuffix(text, []byte{0x1a}) // the end-of-file mark of DOS
		} else if err != nil {
			return nil, err
		}
	}
	if c.ended && len(text) > 0 && text[len(text)-1] != '\n' {
		text = append(text, '\n')
	}
	replaceLoneReturns(text)
	return slices.Grow(text, slack), nil
}

// replaceLoneReturns makes old Mac line ends newlines. It leaves the last two bytes, whose
// successors are unknown, for the next call.
func replaceLoneReturns(text []byte) {
	for i := 0; ; i++ {
		next := bytes.IndexByte(text[i:], '\r')
		i += next
		if next < 0 || i+1 == len(text) || i+2 == len(text) && text[i+1] == '\r' {
			return
		}
		switch {
		case text[i+1] == '\n':
		case text[i+1] == '\r' && text[i+2] == '\n': // a "\r\n" that Windows translated again
			text[i] = ' '
		default:
			text[i] = '\n'
		}
	}
}

// head returns the next whole lines, enough to find the layout in, without taking them.
func (c *cutter) head() ([]byte, error) {
	const enoughLines, enoughBytes = 2 * cells.SampleSize, 1 << 20
	for want := max(1<<15, len(c.pending)); ; want *= 2 {
		var err error
		if c.pending, err = c.fill(c.pending, want); err != nil {
			return nil, err
		}
		head := c.pending[:bytes.LastIndexByte(c.pending, '\n')+1]
		lines := bytes.Count(head, newline)
		if err := c.checkLines(); err != nil {
			return nil, err
		}
		if c.ended || lines >= enoughLines || lines >= 8 && len(head) >= enoughBytes {
			return head, nil
		}
	}
}

// checkLines refuses a pending line that is too long, whether or not its end has been read.
func (c *cutter) checkLines() error {
	number := c.line
	for line := range bytes.Lines(c.pending) {
		if err := cells.CheckSize(cells.LineLimit, float64(len(line))); err != nil {
			return fmt.Errorf("line %d is %w", number, err)
		}
		number++
	}
	return nil
}

// drop takes so many bytes of what head returned.
func (c *cutter) drop(n int) {
	c.line += bytes.Count(c.pending[:n], newline)
	c.pending = c.pending[n:]
}

// skipLines takes lines until the given one is next.
func (c *cutter) skipLines(until int) error {
	for c.line < until {
		head, err := c.head()
		if len(head) == 0 {
			return err
		}
		for line := range bytes.Lines(head) {
			if c.line < until {
				c.drop(len(line))
			}
		}
	}
	return nil
}

// block is some whole records.
type block struct {
	text        []byte
	line, lines int
}

// next returns the next block, in buffer if it fits. At the end its text is empty.
func (c *cutter) next(buffer []byte, separator Separator) (block, error) {
	text := append(buffer[:0], c.pending...)
	for want := c.size; ; want = min(2*max(want, len(text)), cells.LineLimit.Most<<20+1) {
		var err error
		if text, err = c.fill(text, want); err != nil {
			return block{}, err
		}
		end := len(text)
		if !c.ended {
			end = separator.lastRecordEnd(text)
		}
		if end > 0 || c.ended {
			c.pending = append(c.pending[:0], text[end:]...)
			b := block{text[:end], c.line, bytes.Count(text[:end], newline)}
			c.line += b.lines
			return b, nil
		}
		if err := cells.CheckSize(cells.LineLimit, float64(len(text))); err != nil {
			if bytes.Contains(text, newline) {
				return block{}, fmt.Errorf("line %d has a quote that stays open %w", c.line, err)
			}
			return block{}, fmt.Errorf("line %d is %w", c.line, err)
		}
	}
}
