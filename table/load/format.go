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
	"github.com/autoinfl/autoinfl/internal/input/delimited"
	"github.com/autoinfl/autoinfl/internal/input/parquetfile"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/input/workbook"
)

// unread lists formats that are recognised only to say what to do about them.
var unread = [...]struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"},
	{"\xfd7zXZ\x00", "packed with xz; unpack it first"},
	{"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"},
	{"BZh91AY", "packed with bzip2; unpack it first"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"X\n\x00\x00", "R data; save the table with write.csv"},
	{"RDX3\n", "R data; save the table with write.csv"},
	{"ARROW1\x00", "in the Arrow format; save the table as Parquet or CSV"},
	{"$FL2@", "SPSS data; save the table as CSV"},
	{"<stata_d", "Stata data; save the table as CSV"},
	{"%PDF-", "a PDF document; save the table as CSV"},
}

// read hands a stream to the reader of its format. Whole is the same bytes for random access, or nil.
func (q *request) read(ctx context.Context, stream io.Reader, whole *io.SectionReader, unpacked bool) (*stored.Table, error) {
	start := make([]byte, 8)
	n, err := delimited.ReadStart(stream, start)
	if err != nil {
		return nil, err
	}
	if n < len(start) {
		stream = bytes.NewReader(nil)
	}
	stream = io.MultiReader(bytes.NewReader(start[:n]), stream)
	has := func(magic string) bool { return bytes.HasPrefix(start[:n], []byte(magic)) }
	for _, format := range unread {
		if has(format.magic) {
			return nil, errors.New("the file is " + format.advice)
		}
	}
	// A header may start with the letters PAR1, but not with those and then a control character.
	isWorkbook := has("PK\x03\x04")
	isParquet := has("PAR1") && n > 4 && start[4] < ' ' && !bytes.ContainsAny(start[4:5], "\t\r\n")
	switch {
	case has("\x1f\x8b") && unpacked:
		return nil, errors.New("the file is packed with gzip twice; unpack it first")
	case has("\x1f\x8b"):
		packed, err := gzip.NewReader(bufio.NewReaderSize(stream, 64<<10))
		if err != nil {
			return nil, fmt.Errorf("unpacking gzip: %w", err)
		}
		return q.read(ctx, &unpacker{packed: packed}, nil, true)
	case q.sheet != "" && !isWorkbook:
		return nil, errors.New("--sheet is given, but the file is not an Excel workbook")
	case !isWorkbook && !isParquet:
		return delimited.Read(ctx, delimited.Source{Text: stream, Whole: whole, Separator: q.separator, Encoding: q.encoding}, &q.settings)
	}
	if whole == nil {
		content, err := io.ReadAll(stream)
		if err != nil {
			return nil, err
		}
		whole = unreadPart(bytes.NewReader(content))
	}
	if isWorkbook {
		return workbook.Read(ctx, whole, q.sheet, &q.settings)
	}
	return parquetfile.Read(ctx, whole, &q.settings)
}

// unpacker reads gzip up to the limit on unpacked data.
type unpacker struct {
	packed *gzip.Reader
	size   int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.packed.Read(p)
	u.size += int64(n)
	if err := cells.CheckSize(cells.UnpackedLimit, float64(u.size)); err != nil {
		return 0, fmt.Errorf("the file is %w", err)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("unpacking gzip, which is damaged or cut short: %w", err)
	}
	return n, err
}
