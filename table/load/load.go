// Package load reads a table from a file as people save it: separated or aligned text in any common
// encoding, an Excel workbook or Parquet, each also packed with gzip. The format is found from the
// content, never from the name.
//
// What a file leaves truly ambiguous is not guessed silently. It is an error or a warning that names
// the cell and the option that settles it. A fault in one column is reported by
// [table.Table.Column] when that column is asked for. Dates are read as days since 1970-01-01.
//
// The rules and the limits are in docs/input.md.
package load

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/table"
)

// File reads the table in a file.
func File(ctx context.Context, path string, o Options) (*table.Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, not a file", safetext.Terminal(path))
	}
	t, err := Read(ctx, file, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", safetext.Terminal(path), err)
	}
	return t, nil
}

// Read reads a table from a stream, such as standard input. It stops between reads once ctx is done.
func Read(ctx context.Context, r io.Reader, o Options) (*table.Table, error) {
	request, err := o.parse()
	if err != nil {
		return nil, err
	}
	t, err := request.read(ctx, interruptible{ctx, r}, unreadPart(r), nil)
	return (*table.Table)(t), err
}

// unreadPart returns the rest of r for random access, or nil if r is only a stream.
func unreadPart(r io.Reader) *io.SectionReader {
	switch r := r.(type) {
	case *bytes.Reader:
		return io.NewSectionReader(r, r.Size()-int64(r.Len()), int64(r.Len()))
	case *os.File:
		info, err := r.Stat()
		if err != nil || !info.Mode().IsRegular() {
			return nil
		}
		if at, err := r.Seek(0, io.SeekCurrent); err == nil && at < info.Size() {
			return io.NewSectionReader(r, at, info.Size()-at)
		}
	}
	return nil
}

type interruptible struct {
	ctx    context.Context
	reader io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.reader.Read(p)
}
