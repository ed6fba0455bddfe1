package parquetfile

import (
	"encoding/binary"
	"errors"
)

var errShortPage = errors.New("a page has fewer values than it states")

// bitsAt returns number i of those packed from the lowest bit up, each of a width up to 64.
func bitsAt(packed []byte, i, width int) uint64 {
	var padded [9]byte
	rest, shift := packed[i*width/8:], i*width%8
	if len(rest) < len(padded) {
		copy(padded[:], rest)
		rest = padded[:]
	}
	bits := binary.LittleEndian.Uint64(rest)>>shift | uint64(rest[8])<<(64-shift)
	return bits & (1<<width - 1)
}

// decodeRuns reads n numbers in the hybrid of repeats and bit packing that the format calls RLE.
func decodeRuns(data []byte, width, n int) ([]uint32, error) {
	if width > 32 {
		return nil, errors.New("a page has numbers of more than 32 bits where indices should be")
	}
	numbers := make([]uint32, n)
	for rest := numbers; len(rest) > 0 && width > 0; {
		header, size := binary.Uvarint(data)
		if size <= 0 || header > 1<<32 {
			return nil, errShortPage
		}
		data = data[size:]
		isPacked, length := header&1 == 1, header>>1
		if isPacked {
			length *= 8
		}
		run := rest[:min(length, uint64(len(rest)))]
		bits := width
		if isPacked {
			bits *= len(run)
		}
		if bits > 8*len(data) {
			return nil, errShortPage
		}
		if isPacked {
			for i := range run {
				run[i] = uint32(bitsAt(data, i, width))
			}
		} else {
			repeated := uint32(bitsAt(data, 0, (width+7)&^7))
			for i := range run {
				run[i] = repeated
			}
		}
		data, rest = data[(bits+7)/8:], rest[len(run):]
	}
	return numbers, nil
}

// decodeDeltas reads n numbers in DELTA_BINARY_PACKED, and returns what follows them. It sums in 64
// bits. The low 32 are right for a 32-bit column whether its writer let differences wrap around or,
// as DuckDB does, gave them a 33rd bit.
func decodeDeltas(data []byte, n int) (numbers []int64, rest []byte, err error) {
	whole := true
	unsigned := func() uint64 {
		value, size := binary.Uvarint(data)
		whole = whole && size > 0
		data = data[max(size, 0):]
		return value
	}
	zigzag := func() int64 {
		value := unsigned()
		return int64(value>>1) ^ -int64(value&1)
	}
	blockSize, miniblocks, count, first := unsigned(), unsigned(), unsigned(), zigzag()
	if !whole || count != uint64(n) || blockSize > 1<<24 || miniblocks == 0 || miniblocks > blockSize || blockSize%(8*miniblocks) != 0 {
		return nil, nil, errors.New("a page of differences has a malformed header")
	}
	perMiniblock := int(blockSize / miniblocks)
	numbers = append(make([]int64, 0, n), first)
	for len(numbers) < n {
		least := zigzag()
		if !whole || uint64(len(data)) < miniblocks {
			return nil, nil, errShortPage
		}
		widths := data[:miniblocks]
		data = data[miniblocks:]
		for _, bits := range widths {
			width, wanted := int(bits), min(perMiniblock, n-len(numbers))
			if wanted == 0 {
				break
			}
			if width > 64 || wanted*width > 8*len(data) {
				return nil, nil, errShortPage
			}
			for i := range wanted {
				numbers = append(numbers, numbers[len(numbers)-1]+least+int64(bitsAt(data, i, width)))
			}
			data = data[min(perMiniblock/8*width, len(data)):]
		}
	}
	return numbers[:n], data, nil
}
