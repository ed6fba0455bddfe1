package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var page = bytes.Repeat([]byte("0123456789"), 100)

func TestEveryFramingOfLZ4(t *testing.T) {
	block := func(content []byte) []byte {
		packed, err := parquet.Lz4Raw.Encode(nil, content)
		require.NoError(t, err)
		return packed
	}
	size := func(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }
	sized := func(content []byte) []byte { return append(size(len(block(content))), block(content)...) }
	var frame bytes.Buffer
	w := lz4.NewWriter(&frame)
	_, err := w.Write(page)
	require.NoError(t, errors.Join(err, w.Close()))
	for name, packed := range map[string][]byte{
		"a block":    block(page),
		"a frame":    frame.Bytes(),
		"two runs":   slices.Concat(size(333), sized(page[:333]), size(667), sized(page[333:])),
		"two blocks": slices.Concat(size(1000), sized(page[:333]), sized(page[333:])),
	} {
		got, err := unpack(format.Lz4, packed, len(page))
		require.NoError(t, err, name)
		assert.Equal(t, page, got, name)
	}
}

func TestAPageMustHaveItsStatedSize(t *testing.T) {
	for _, codec := range []compress.Codec{&parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		packed, err := codec.Encode(nil, page)
		require.NoError(t, err)
		for _, size := range []int{1, len(page) - 1, len(page) + 1} {
			_, err := unpack(codec.CompressionCodec(), packed, size)
			assert.Error(t, err, "%v as %d bytes", codec, size)
		}
	}
}
