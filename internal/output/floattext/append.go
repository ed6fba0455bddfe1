// Package floattext writes a float64 as the shortest text that reads back exactly. The text is that of
// strconv, which takes most of the time of a large JSON or CSV file and is about a third as fast.
package floattext

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"sync"
)

const (
	zeros = 0x3030303030303030 // eight ASCII zeros
	room  = 32                 // digits are stored eight at a time, which may run past the number's end
)

// Append appends what strconv.AppendFloat(dst, v, 'g', -1, 64) would. It may also overwrite spare
// capacity of dst.
func Append(dst []byte, v float64) []byte {
	raw := math.Float64bits(v)
	fraction, exponent := raw&(1<<52-1), int(raw>>52&0x7ff)
	if fraction == 0 || exponent == 0 || exponent == 0x7ff {
		return strconv.AppendFloat(dst, v, 'g', -1, 64)
	}
	tables.Do(fillTables)
	digits, power := shortest(fraction|1<<52, exponent-1075)
	_, short := bits.Sub64(digits, 1e16, 0)
	digits *= 1 + 9*short
	power += 16 - int(short) // now that of the first of 17 digits

	head := uint32(digits / 1e8)
	first := byte(head/1e8) + '0'
	middle, last := spread(head%1e8), spread(uint32(digits%1e8))
	rest := 16 - bits.LeadingZeros64(last)/8 // significant digits after the first
	if last == 0 {
		rest = 8 - bits.LeadingZeros64(middle)/8
	}

	dst = slices.Grow(dst, 1+room)
	start := len(dst)
	dst = dst[:start+1+room]
	dst[start] = '-'
	start += int(raw >> 63)
	out := (*[room]byte)(dst[start:])

	if -4 <= power && power < 0 {
		binary.LittleEndian.PutUint64(out[:], zeros)
		at := 1 - power
		out[1], out[at] = '.', first
		binary.LittleEndian.PutUint64(out[at+1:], middle|zeros)
		binary.LittleEndian.PutUint64(out[at+9:], last|zeros)
		return dst[:start+at+1+rest]
	}
	out[0], out[1] = first, '.'
	binary.LittleEndian.PutUint64(out[2:], middle|zeros)
	binary.LittleEndian.PutUint64(out[10:], last|zeros)
	if 0 <= power && power < 6 {
		for i := 1; i <= power; i++ {
			out[i], out[i+1] = out[i+1], '.'
		}
		if rest <= power {
			return dst[:start+power+1]
		}
		return dst[:start+rest+2]
	}
	dst = dst[:start+1+min(rest, 1)+rest]
	sign, size := byte('+'), uint(power)
	if power < 0 {
		sign, size = '-', uint(-power)
	}
	if size >= 100 {
		return append(dst, 'e', sign, byte(size/100)+'0', byte(size/10%10)+'0', byte(size%10)+'0')
	}
	return append(dst, 'e', sign, byte(size/10)+'0', byte(size%10)+'0')
}

// spread returns the eight digits of n, one in each byte and the first in the lowest.
func spread(n uint32) uint64 { return uint64(fourDigits[n/1e4]) | uint64(fourDigits[n%1e4])<<32 }

// fourDigits holds the digits of each number below 10,000 as spread gives them.
var fourDigits [1e4]uint32

func fillDigits() {
	for n := range uint32(len(fourDigits)) {
		fourDigits[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
}

// The tables are filled on first use, to keep start-up short.
var tables sync.Once

func fillTables() {
	fillPowers()
	fillDigits()
}
