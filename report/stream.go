package report

import (
	"context"
	"io"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// chunkValues keeps the text of one chunk small enough to stay in a core's cache.
const chunkValues = 8192

// stream writes long output in order while formatting it on all cores. It keeps its first error.
type stream struct {
	w       io.Writer
	pending []byte   // short text that waits for the next flush
	buffers [][]byte // one for each worker
	err     error
}

func (s *stream) text(text string) { s.pending = append(s.pending, text...) }

func (s *stream) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *stream) flush() error {
	if s.err == nil && len(s.pending) > 0 {
		_, s.err = s.w.Write(s.pending)
	}
	s.pending = s.pending[:0]
	return s.err
}

// formatter appends the text of the items from lo up to hi.
type formatter func(dst []byte, lo, hi int) ([]byte, error)

// items writes n items, formatting size of them at a time.
func (s *stream) items(n, size int, format formatter) {
	if n <= size {
		var err error
		s.pending, err = format(s.pending, 0, n)
		s.fail(err)
		return
	}
	if s.flush() != nil {
		return
	}
	split := parallel.Split{Items: n, Size: size}
	for len(s.buffers) < parallel.Workers(split.Count()) {
		s.buffers = append(s.buffers, nil)
	}
	// Chunks are handed out in order and each waits its turn, so a worker holds one chunk at most.
	turn, moved := 0, sync.NewCond(new(sync.Mutex))
	s.fail(parallel.InOrder(context.Background(), split.Count(), func(worker, chunk int) error {
		lo, hi := split.Bounds(chunk)
		text, err := format(s.buffers[worker][:0], lo, hi)
		s.buffers[worker] = text
		moved.L.Lock()
		defer moved.L.Unlock()
		for turn != chunk {
			moved.Wait()
		}
		s.fail(err)
		if s.err == nil {
			_, s.err = s.w.Write(text)
		}
		turn++
		moved.Broadcast()
		return s.err
	}))
}
