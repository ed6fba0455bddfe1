package parquetfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errPageSize = errors.New("a page does not unpack to the size it states")

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderConcurrency(0))
})

// unpack returns the content of a page, and never takes more memory than its stated size.
func unpack(codec format.CompressionCodec, packed []byte, size int) ([]byte, error) {
	if codec == format.Uncompressed {
		return packed, nil
	}
	page := make([]byte, size)
	if size == 0 {
		return page, nil
	}
	switch codec {
	case format.Snappy:
		if stated, err := snappy.DecodedLen(packed); err != nil || stated != size {
			return nil, errPageSize
		}
		return snappy.Decode(page, packed)
	case format.Gzip:
		stream, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return page, fillExactly(page, stream)
	case format.Brotli:
		return page, fillExactly(page, brotli.NewReader(bytes.NewReader(packed)))
	case format.Zstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, err
		}
		page, err = decoder.DecodeAll(packed, page[:0])
		if err == nil && len(page) != size {
			err = errPageSize
		}
		return page, err
	case format.Lz4Raw, format.Lz4:
		// Under the older name, writers have used Hadoop's framing, a bare block and LZ4's own frames.
		if codec == format.Lz4 && fillFromHadoop(page, packed) || fillFromBlock(page, packed) {
			return page, nil
		}
		return page, fillExactly(page, lz4.NewReader(bytes.NewReader(packed)))
	}
	return nil, unsupportedError("the compression " + codec.String())
}

// fillExactly reads on to the end of the stream, where its checksum is.
func fillExactly(page []byte, stream io.Reader) error {
	if _, err := io.ReadFull(stream, page); err != nil {
		return err
	}
	if _, err := io.ReadFull(stream, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return errors.Join(errPageSize, err)
	}
	return nil
}

func fillFromBlock(page, block []byte) bool {
	n, err := lz4.UncompressBlock(block, page)
	return err == nil && n == len(page)
}

// fillFromHadoop reads runs that each state their unpacked size, and then blocks that each state
// their packed size.
func fillFromHadoop(page, packed []byte) bool {
	takeSize := func() uint64 {
		size := binary.BigEndian.Uint32(packed)
		packed = packed[4:]
		return uint64(size)
	}
	for len(packed) >= 4 {
		size := takeSize()
		if size > uint64(len(page)) {
			return false
		}
		run := page[:size]
		page = page[size:]
		for len(run) > 0 {
			if len(packed) < 4 {
				return false
			}
			size := takeSize()
			if size > uint64(len(packed)) {
				return false
			}
			n, err := lz4.UncompressBlock(packed[:size], run)
			if err != nil {
				return false
			}
			run, packed = run[n:], packed[size:]
		}
	}
	return len(page) == 0 && len(packed) == 0
}
