package parquetfile

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	compact "github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// columnReader stores the pages of a flat column in a grid. The page reader of parquet-go is not
// used: it misreads differences of 33 bits, lacks the older LZ4, and allocates whatever a page claims.
type columnReader struct {
	physical
	optional bool
	convert  converter
	part     *cells.Part
	index    int
	row, end int // the next row, and the end of the row group
	text     []byte

	codec      format.CompressionCodec
	dictionary values
	storedAt   []int // for each entry of the dictionary, a row that has it, or −1
}

// readChunk reads the column's share of a row group.
func (r *columnReader) readChunk(ctx context.Context, source *io.SectionReader, chunk *format.ColumnChunk, rows int) error {
	if chunk.FilePath != "" {
		return unsupportedError("another file")
	}
	meta := &chunk.MetaData
	start := meta.DataPageOffset
	if meta.DictionaryPageOffset > 0 && (meta.DictionaryPageOffset < start || start == 0) {
		start = meta.DictionaryPageOffset
	}
	if start < 0 || meta.TotalCompressedSize < 0 || meta.TotalCompressedSize > source.Size()-start {
		return errors.New("a column lies outside the file")
	}
	data := make([]byte, meta.TotalCompressedSize)
	if _, err := source.ReadAt(data, start); err != nil {
		return err
	}
	r.end, r.codec, r.dictionary, r.storedAt = r.row+rows, meta.Codec, nil, nil
	for r.row < r.end {
		header, packed, rest, err := cutPage(data)
		if err != nil {
			return err
		}
		if err := r.readPage(ctx, header, packed); err != nil {
			return err
		}
		data = rest
	}
	return nil
}

func cutPage(data []byte) (header *format.PageHeader, packed, rest []byte, err error) {
	after := thrift(data)
	if !after.skip(thriftStruct, 0) {
		return nil, nil, nil, errors.New("a page is missing, or its header is malformed")
	}
	header = new(format.PageHeader)
	if err := compact.Unmarshal(new(compact.CompactProtocol), data[:len(data)-len(after)], header); err != nil {
		return nil, nil, nil, err
	}
	size := int(header.CompressedPageSize)
	if size < 0 || size > len(after) || header.UncompressedPageSize < 0 {
		return nil, nil, nil, errors.New("a page does not fit in its column")
	}
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(after[:size]) {
		return nil, nil, nil, errors.New("a page fails its checksum")
	}
	return header, after[:size], after[size:], nil
}

func (r *columnReader) readPage(ctx context.Context, header *format.PageHeader, packed []byte) error {
	size := int(header.UncompressedPageSize)
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := checkUnpacked(float64(size), cells.PackedOverhead*float64(size)); err != nil {
		return err
	}
	switch {
	case header.Type == format.DictionaryPage && header.DictionaryPageHeader.Valid:
		return r.readDictionary(int(header.DictionaryPageHeader.V.NumValues), packed, size)
	case header.Type == format.DataPage && header.DataPageHeader.Valid:
		page, err := r.openFirstVersion(&header.DataPageHeader.V, packed, size)
		if err != nil {
			return err
		}
		return r.store(ctx, page)
	case header.Type == format.DataPageV2 && header.DataPageHeaderV2.Valid:
		page, err := r.openSecondVersion(&header.DataPageHeaderV2.V, packed, size)
		if err != nil {
			return err
		}
		return r.store(ctx, page)
	case header.Type == format.IndexPage:
		return nil
	}
	return errors.New("a page is of no known kind")
}

func (r *columnReader) readDictionary(n int, packed []byte, size int) error {
	data, err := unpack(r.codec, packed, size)
	if err != nil {
		return err
	}
	if n < 0 {
		return errShortPage
	}
	dictionary, err := r.decode(format.Plain, data, n)
	if err != nil {
		return err
	}
	r.dictionary, r.storedAt = dictionary, slices.Repeat([]int{-1}, n)
	return nil
}

// dataPage is an unpacked page. Its levels are runs of 1 for a value and 0 for null.
type dataPage struct {
	rows           int
	encoding       format.Encoding
	levels, values []byte
}

func (r *columnReader) openFirstVersion(header *format.DataPageHeader, packed []byte, size int) (page dataPage, err error) {
	page = dataPage{rows: int(header.NumValues), encoding: header.Encoding}
	page.values, err = unpack(r.codec, packed, size)
	if err != nil || !r.optional {
		return page, err
	}
	if header.DefinitionLevelEncoding != format.RLE {
		return page, unsupportedError("the encoding " + header.DefinitionLevelEncoding.String() + " of nulls")
	}
	page.levels, page.values, err = cutSized(page.values)
	return page, err
}

func (r *columnReader) openSecondVersion(header *format.DataPageHeaderV2, packed []byte, size int) (page dataPage, err error) {
	start := int(header.RepetitionLevelsByteLength)
	end := start + int(header.DefinitionLevelsByteLength)
	if start < 0 || end < start || end > min(len(packed), size) {
		return page, errShortPage
	}
	page = dataPage{rows: int(header.NumValues), encoding: header.Encoding, levels: packed[start:end], values: packed[end:]}
	if header.IsCompressed.V || !header.IsCompressed.Valid {
		page.values, err = unpack(r.codec, page.values, size-end)
	}
	return page, err
}

func (r *columnReader) store(ctx context.Context, page dataPage) error {
	if page.rows < 0 || page.rows > r.end-r.row {
		return errors.New("a column has too many values")
	}
	var levels []uint32
	present := page.rows
	if r.optional {
		var err error
		levels, err = decodeRuns(page.levels, 1, page.rows)
		if err != nil {
			return err
		}
		for _, level := range levels {
			if level == 0 {
				present--
			}
		}
	}
	storeValue, err := r.valueStorer(page, present)
	if err != nil {
		return err
	}
	next := 0
	for i := range page.rows {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if r.optional && levels[i] == 0 {
			r.part.Values[r.index*r.part.Stride+r.row] = math.NaN()
		} else {
			storeValue(next)
			next++
		}
		r.row++
	}
	return nil
}

// valueStorer returns a function that stores one of the n values of a page in the present row.
func (r *columnReader) valueStorer(page dataPage, n int) (func(i int), error) {
	const olderDictionary = format.PlainDictionary //nolint:staticcheck // deprecated for writers, but still written
	if n == 0 || page.encoding != format.RLEDictionary && page.encoding != olderDictionary {
		at, err := r.decode(page.encoding, page.values, n)
		return func(i int) { r.storeValue(at(i)) }, err
	}
	if len(page.values) == 0 {
		return nil, errShortPage
	}
	entries, err := decodeRuns(page.values[1:], int(page.values[0]), n)
	if err != nil {
		return nil, err
	}
	if uint64(slices.Max(entries)) >= uint64(len(r.storedAt)) {
		return nil, errors.New("a value is not in its dictionary")
	}
	return func(i int) {
		entry := int(entries[i])
		if from := r.storedAt[entry]; from >= 0 {
			r.part.Copy(r.index, r.row, from)
			return
		}
		r.storeValue(r.dictionary(entry))
		r.storedAt[entry] = r.row
	}, nil
}

func (r *columnReader) storeValue(value parquet.Value) {
	number, spelled := r.convert(value, r.text)
	if spelled == nil {
		r.part.Values[r.index*r.part.Stride+r.row] = number
	} else {
		r.part.Set(r.index, r.row, spelled)
	}
}
