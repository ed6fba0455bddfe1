package cells

import (
	"encoding/binary"
	"math/bits"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

const eachByte = 0x0101010101010101

// ShortScanner is the quick case of [ScanPlain]: numbers without an exponent that end within eight
// bytes. Which of the eight are digits picks a shape from a table, and the shape's masks do the
// rest, so that no branch depends on a number's sign or length.
type ShortScanner struct {
	shapes  [256]shape
	endings uint64 // the byte after a number, eight times
	mark    byte
}

// shape says how to read eight bytes of text, held in little-endian order.
type shape struct {
	others, want    uint64  // the bytes that are not digits, and what they must be
	leading, final  uint64  // bytes that are zero in 007, and in 1.50
	whole, fraction uint64  // the digits before and after the mark
	divisor         float64 // a power of ten, with the number's sign
	align           uint64  // a power of two that moves the last digit to the top byte
	size, decimals  uint8
}

// NewShortScanner returns a scanner for numbers that are followed by the given ending.
func NewShortScanner(mark, ending byte) *ShortScanner {
	s := &ShortScanner{mark: mark}
	s.endings = uint64(ending) * eachByte
	for pattern := range s.shapes {
		s.shapes[pattern] = newShape(uint8(pattern), mark, ending)
	}
	return s
}

// newShape returns the shape in which each set bit of the pattern is a byte that is not a digit: a
// sign, a decimal mark and the ending, of which only the last is needed.
func newShape(pattern uint8, mark, ending byte) shape {
	span := func(from, to int) uint64 { return 1<<(8*to) - 1<<(8*from) }
	start, end := int(pattern&1), bits.Len8(pattern)-1
	point := bits.TrailingZeros8(pattern &^ 1)
	if end < 1 || point == start || point+1 == end || bits.OnesCount8(pattern&^1) > 2 {
		return shape{want: 1} // matches nothing
	}
	s := shape{
		others: span(0, start) | span(end, end+1), want: uint64(start)*'-' | uint64(ending)<<(8*end),
		leading: span(end, end+1), final: span(end, end+1),
		whole: span(start, point), align: 1 << (8 * (7 - end)), size: uint8(end + 1),
	}
	if point-start > 1 {
		s.leading = span(start, start+1)
	}
	if point < end {
		s.others |= span(point, point+1)
		s.want |= uint64(mark) << (8 * point)
		s.fraction, s.final = span(point+1, end), span(end-1, end)
		s.align, s.decimals = s.align<<8, uint8(end-point-1)
	}
	s.divisor = float64(1-2*start) * powersOfTen[s.decimals]
	return s
}

// Scan reads the cell at each of the positions in text into a column of a part, from the given row
// on, and moves each position past the cell's ending. It stops at the first cell that is not a short
// number, and returns how many it read. Text must go on for eight bytes from each position.
func (s *ShortScanner) Scan(text []byte, positions []int32, part *Part, column, row int) int {
	values := part.Values[column*part.Stride+row:][:len(positions)]
	var padded []uint8
	if decimals := part.decimals[column]; decimals != nil {
		padded = decimals[row:]
	}
	done := kernel.Decimals(values, positions, padded, text, s.mark, byte(s.endings))
	if padded != nil {
		padded = padded[done:]
	}
	return done + s.scan(text, positions[done:], values[done:], padded)
}

func (s *ShortScanner) scan(text []byte, positions []int32, values []float64, padded []uint8) int {
	values = values[:len(positions)]
	for i, position := range positions {
		at := int(uint32(position))
		window := binary.LittleEndian.Uint64(text[at : at+8])
		digits, unlike := window^'0'*eachByte, window^s.endings
		endings := (unlike - eachByte) &^ unlike & (0x80 * eachByte)
		others := (digits + 0x76*eachByte | digits) & (0x80 * eachByte) & (endings ^ (endings - 1))
		shape := &s.shapes[others*0x0002040810204081>>56]
		if window&shape.others != shape.want || digits&shape.leading == 0 {
			return i
		}
		if digits&shape.final == 0 {
			if padded == nil {
				return i
			}
			padded[i] = shape.decimals
		}
		positions[i] = position + int32(shape.size)
		digits = (digits&shape.whole<<8 | digits&shape.fraction) * shape.align
		digits = digits * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
		digits = digits * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
		digits = digits * (10000<<32 + 1) >> 32
		values[i] = float64(int64(digits)) / shape.divisor // both are exact, so it is correctly rounded
	}
	return len(positions)
}
