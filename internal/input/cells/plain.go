package cells

import (
	"math"
	"strconv"
)

// NoMark is the decimal mark that leaves every number with a fraction to be judged as a word.
const NoMark = '0'

// mostWholeDigits is how many decimal digits a float64 always keeps.
const mostWholeDigits = 15

var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// ScanPlain reads the plain number that text starts with, to the same bits as strconv.ParseFloat,
// and returns its size in bytes, or 0 if there is none. If its fraction ends in a zero, padded is the
// number of decimals.
//
// A number is plain if nothing is lost by forgetting its spelling. So 007, +5, 2E10 and numbers with
// more than 15 digits before the mark, which may all be labels, are not.
func ScanPlain(text []byte, mark byte) (value float64, size int, padded uint8) {
	start := 0
	if len(text) > 0 && text[0] == '-' {
		start = 1
	}
	mantissa, end := scanDigits(text, start, 0)
	whole, decimals := end-start, 0
	if end+1 < len(text) && text[end] == mark && isDigit(text[end+1]) {
		first := end + 1
		mantissa, end = scanDigits(text, first, mantissa)
		decimals = end - first
	}
	if whole+decimals == 0 || whole > 1 && text[start] == '0' || whole > mostWholeDigits {
		return 0, 0, 0
	}
	if after := skipExponent(text, end, decimals > 0); after > end {
		value, size = parseSlowly(text[:after], mark)
		return value, size, 0
	}
	if text[end-1] == '0' {
		padded = uint8(min(decimals, math.MaxUint8))
	}
	if whole+decimals > 19 || mantissa > 1<<53 {
		value, size = parseSlowly(text[:end], mark)
		return value, size, padded
	}
	value = float64(int64(mantissa)) / powersOfTen[decimals]
	return math.Float64frombits(math.Float64bits(value) | uint64(start)<<63), end, padded
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func scanDigits(text []byte, i int, number uint64) (uint64, int) {
	for ; i < len(text) && isDigit(text[i]); i++ {
		number = 10*number + uint64(text[i]-'0')
	}
	return number, i
}

func skipExponent(text []byte, at int, signOptional bool) int {
	if at+1 >= len(text) || text[at]|0x20 != 'e' {
		return at
	}
	first := at + 1
	if text[first] == '+' || text[first] == '-' {
		first++
	} else if !signOptional {
		return at
	}
	if _, end := scanDigits(text, first, 0); end > first {
		return end
	}
	return at
}

func parseSlowly(text []byte, mark byte) (value float64, size int) {
	if mark == ',' {
		text = append(make([]byte, 0, 32), text...)
		for i, c := range text {
			if c == ',' {
				text[i] = '.'
			}
		}
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return 0, 0
	}
	return value, len(text)
}
