package load

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// unpacker reads gzip, and refuses it as soon as its size can be foreseen to be past a limit. The
// size that gzip itself states is no help: it is modulo 4 GiB, and of the last member only.
type unpacker struct {
	ctx        context.Context
	gzip       *gzip.Reader
	buffered   *bufio.Reader
	source     *counter
	packedSize int64  // at least
	size       int64  // unpacked so far
	ahead      []byte // unpacked, but not yet handed on
}

// enoughToJudge is how much is unpacked before the rest is taken to pack as well.
const enoughToJudge = 32 << 20

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

type counter struct {
	reader io.Reader
	count  int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.reader.Read(p)
	c.count += int64(n)
	return n, err
}

func newUnpacker(ctx context.Context, stream io.Reader, whole *io.SectionReader) (*unpacker, error) {
	// Deflate packs at most 1032 to 1, so this much of a pipe can already be past the limit.
	const lookAhead = 32 << 20
	u := &unpacker{ctx: ctx}
	if whole != nil {
		u.packedSize = whole.Size()
	} else {
		ahead, err := io.ReadAll(io.LimitReader(stream, lookAhead))
		if err != nil {
			return nil, err
		}
		u.packedSize = int64(len(ahead))
		stream = io.MultiReader(bytes.NewReader(ahead), stream)
	}
	u.source = &counter{reader: stream}
	u.buffered = bufio.NewReaderSize(u.source, 64<<10)
	var err error
	u.gzip, err = gzip.NewReader(u.buffered)
	if err != nil {
		return nil, fmt.Errorf("unpacking gzip: %w", err)
	}
	// Unpacking is far quicker than parsing, so the first judgement is made before any is parsed.
	u.ahead, err = io.ReadAll(io.LimitReader(readerFunc(u.unpack), enoughToJudge))
	return u, err
}

// foreseen estimates the size of the whole.
func (u *unpacker) foreseen() float64 {
	if u.size < enoughToJudge {
		return float64(u.size)
	}
	used := u.source.count - int64(u.buffered.Buffered())
	return float64(u.size) * max(1, float64(u.packedSize)/float64(used))
}

// growth estimates how many times what has been handed on the whole is, once that is a fair sample.
func (u *unpacker) growth() float64 {
	handed := u.size - int64(len(u.ahead))
	if handed < 1<<20 {
		return 1
	}
	return u.foreseen() / float64(handed)
}

func (u *unpacker) Read(p []byte) (int, error) {
	if len(u.ahead) == 0 {
		u.ahead = nil
		return u.unpack(p)
	}
	n := copy(p, u.ahead)
	u.ahead = u.ahead[n:]
	return n, u.ctx.Err()
}

func (u *unpacker) unpack(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := u.gzip.Read(p)
	u.size += int64(n)
	foreseen := u.foreseen()
	if err := cells.CheckSize(cells.UnpackedLimit, foreseen); err != nil {
		return 0, fmt.Errorf("the file unpacks to about %.0f MiB, which is %w; a text that is unpacked first has no such limit", foreseen/(1<<20), err)
	}
	if err := cells.CheckMemory(foreseen); err != nil {
		return 0, err
	}
	if err != nil && !errors.Is(err, io.EOF) && u.ctx.Err() == nil {
		err = fmt.Errorf("unpacking gzip, which is damaged or cut short: %w", err)
	}
	return n, err
}
