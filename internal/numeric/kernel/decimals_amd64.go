//go:build !purego

package kernel

import "math"

// Decimals makes a start on reading numbers such as -123.45 that end within eight
// bytes, and returns how many it read. It takes them eight at a time, and only
// with AVX-512, so the caller must be able to read the rest.
//
// Each position is moved past its number's ending. A number that ends in a zero
// after the mark has its decimals noted in padded; if that is nil, it is not read.
func Decimals(values []float64, positions []int32, padded []uint8, text []byte, mark, ending byte) int {
	const eachByte = 0x0101010101010101
	if active != avx512 || len(text) < 8 || len(text) > math.MaxInt32 {
		return 0
	}
	need(len(positions), len(values))
	if padded != nil {
		need(len(positions), len(padded))
	}
	return decimalsAVX512(values, positions, padded, text, uint64(mark)*eachByte, uint64(ending)*eachByte)
}
