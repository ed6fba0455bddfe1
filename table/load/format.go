package load

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/delimited"
	"github.com/autoinfl/autoinfl/internal/input/parquetfile"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/input/workbook"
)

// read hands a stream to the reader of its format. Whole is the same bytes for random access, or
// nil. Packed is where the stream comes from, if that is gzip.
func (q *request) read(ctx context.Context, stream io.Reader, whole *io.SectionReader, packed *unpacker) (*stored.Table, error) {
	start := make([]byte, signatureSize)
	n, err := delimited.ReadStart(stream, start)
	if err != nil {
		return nil, err
	}
	if n < len(start) {
		stream = bytes.NewReader(nil)
	}
	stream = io.MultiReader(bytes.NewReader(start[:n]), stream)
	if advice := unreadFormat(string(start[:n])); advice != "" {
		return nil, errors.New("the file is " + advice)
	}
	has := func(magic string) bool { return bytes.HasPrefix(start[:n], []byte(magic)) }
	// A header may start with the letters PAR1, but not with those and then a control character.
	isWorkbook := has("PK\x03\x04")
	isParquet := has("PAR1") && n > 4 && start[4] < ' ' && !bytes.ContainsAny(start[4:5], "\t\r\n")
	growth := func() float64 { return 1 }
	source := delimited.Source{Text: stream, Whole: whole, Separator: q.separator, Encoding: q.encoding}
	if packed != nil {
		growth, source.Growth = packed.growth, packed.growth
	}
	switch {
	case has("\x1f\x8b") && packed != nil:
		return nil, errors.New("the file is packed with gzip twice; unpack it first")
	case has("\x1f\x8b"):
		unpacked, err := newUnpacker(ctx, stream, whole)
		if err != nil {
			return nil, err
		}
		return q.read(ctx, unpacked, nil, unpacked)
	case q.sheet != "" && !isWorkbook:
		return nil, errors.New("--sheet is given, but the file is not an Excel workbook")
	case !isWorkbook && !isParquet:
		return delimited.Read(ctx, source, &q.settings)
	}
	if whole == nil {
		whole, err = hold(stream, growth)
		if err != nil {
			return nil, err
		}
	}
	if isWorkbook {
		return workbook.Read(ctx, whole, q.sheet, &q.settings)
	}
	return parquetfile.Read(ctx, whole, &q.settings)
}

// hold reads a stream into memory, if it will fit.
func hold(stream io.Reader, growth func() float64) (*io.SectionReader, error) {
	const step, copies = 1 << 20, 4 // a buffer that doubles has held up to four times its content
	var content bytes.Buffer
	for {
		_, err := io.CopyN(&content, stream, step)
		if errors.Is(err, io.EOF) {
			return unreadPart(bytes.NewReader(content.Bytes())), nil
		} else if err != nil {
			return nil, err
		}
		if err := cells.CheckMemory(copies * float64(content.Len()) * growth()); err != nil {
			return nil, err
		}
	}
}
