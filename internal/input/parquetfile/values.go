package parquetfile

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// values gives the values of a page that are not null, by position.
type values func(i int) parquet.Value

// physical is how a column's values are stored.
type physical struct {
	kind  parquet.Kind
	width int // in bytes, if it is fixed
}

func physicalOf(element *format.SchemaElement) physical {
	p := physical{kind: parquet.Kind(element.Type.V)}
	switch p.kind {
	case parquet.Int32, parquet.Float:
		p.width = 4
	case parquet.Int64, parquet.Double:
		p.width = 8
	case parquet.Int96:
		p.width = 12
	case parquet.FixedLenByteArray:
		p.width = max(0, int(element.TypeLength.V))
	}
	return p
}

// decode reads n values in any encoding but a dictionary's.
func (p physical) decode(encoding format.Encoding, data []byte, n int) (values, error) {
	switch {
	case n == 0:
		return nil, nil
	case encoding == format.Plain:
		return p.plain(data, n)
	case encoding == format.RLE && p.kind == parquet.Boolean:
		runs, _, err := cutSized(data)
		if err != nil {
			return nil, err
		}
		bits, err := decodeRuns(runs, 1, n)
		return func(i int) parquet.Value { return parquet.BooleanValue(bits[i] != 0) }, err
	case encoding == format.DeltaBinaryPacked && p.kind == parquet.Int32:
		numbers, _, err := decodeDeltas(data, n)
		return func(i int) parquet.Value { return parquet.Int32Value(int32(numbers[i])) }, err
	case encoding == format.DeltaBinaryPacked && p.kind == parquet.Int64:
		numbers, _, err := decodeDeltas(data, n)
		return func(i int) parquet.Value { return parquet.Int64Value(numbers[i]) }, err
	case encoding == format.ByteStreamSplit && p.width > 0:
		if len(data) != n*p.width {
			return nil, errShortPage
		}
		joined := make([]byte, len(data))
		for at, b := range data {
			joined[at%n*p.width+at/n] = b
		}
		return p.plain(joined, n)
	case encoding == format.DeltaLengthByteArray && p.kind == parquet.ByteArray:
		texts, err := decodeByLengths(data, n)
		return p.fromTexts(texts), err
	case encoding == format.DeltaByteArray && (p.kind == parquet.ByteArray || p.kind == parquet.FixedLenByteArray):
		texts, err := decodeByPrefixes(data, n)
		return p.fromTexts(texts), err
	}
	return nil, unsupportedError("the encoding " + encoding.String() + " of " + p.kind.String())
}

func (p physical) fromTexts(texts [][]byte) values {
	return func(i int) parquet.Value { return p.kind.Value(texts[i]) }
}

func (p physical) plain(data []byte, n int) (values, error) {
	switch {
	case p.kind == parquet.Boolean && n <= 8*len(data):
		return func(i int) parquet.Value { return parquet.BooleanValue(data[i/8]>>(i%8)&1 == 1) }, nil
	case p.width > 0 && n <= len(data)/p.width:
		return func(i int) parquet.Value { return p.kind.Value(data[i*p.width:][:p.width]) }, nil
	case p.kind == parquet.ByteArray && n <= len(data)/4:
		texts := make([][]byte, n)
		for i := range texts {
			text, rest, err := cutSized(data)
			if err != nil {
				return nil, err
			}
			texts[i], data = text, rest
		}
		return p.fromTexts(texts), nil
	}
	return nil, errShortPage
}

// cutSized cuts off some bytes that follow their count.
func cutSized(data []byte) (sized, rest []byte, err error) {
	if len(data) < 4 || uint64(binary.LittleEndian.Uint32(data)) > uint64(len(data)-4) {
		return nil, nil, errShortPage
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}

func decodeByLengths(data []byte, n int) ([][]byte, error) {
	lengths, data, err := decodeDeltas(data, n)
	if err != nil {
		return nil, err
	}
	texts := make([][]byte, n)
	for i, length := range lengths {
		if length < 0 || length > int64(len(data)) {
			return nil, errShortPage
		}
		texts[i], data = data[:length], data[length:]
	}
	return texts, nil
}

// decodeByPrefixes reads texts that each start with so many bytes of the one before.
func decodeByPrefixes(data []byte, n int) ([][]byte, error) {
	prefixes, data, err := decodeDeltas(data, n)
	if err != nil {
		return nil, err
	}
	size := float64(len(data))
	for _, prefix := range prefixes {
		size += float64(prefix)
	}
	if err := checkUnpacked(size, cells.PackedOverhead*size); err != nil {
		return nil, err
	}
	texts, err := decodeByLengths(data, n)
	var last []byte
	for i, suffix := range texts {
		if prefixes[i] < 0 || prefixes[i] > int64(len(last)) {
			return nil, errors.New("a text shares more with the one before than there is")
		}
		last = append(slices.Clip(last[:prefixes[i]]), suffix...)
		texts[i] = last
	}
	return texts, err
}
