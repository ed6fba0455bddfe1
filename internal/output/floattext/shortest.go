package floattext

import (
	"encoding/binary"
	"math/big"
	"math/bits"
)

// The powers of ten that bring any normal float64 to 16 or 17 digits.
const lowestPower, highestPower = -292, 324

// powers holds the leading 128 bits of each power of ten, rounded up.
var powers [highestPower - lowestPower + 1]struct{ hi, lo uint64 }

func fillPowers() {
	one, ten := big.NewInt(1), big.NewInt(10)
	var numerator, denominator big.Int
	var raw [16]byte
	for k, size := 0, big.NewInt(1); k <= highestPower; k, size = k+1, size.Mul(size, ten) {
		for _, power := range [2]int{k, -k} {
			if power < lowestPower {
				continue
			}
			numerator.Set(size)
			denominator.Set(one)
			if power < 0 {
				numerator.Set(one)
				denominator.Set(size)
			}
			if shift := 127 - log2Pow10(power); shift >= 0 {
				numerator.Lsh(&numerator, uint(shift))
			} else {
				denominator.Lsh(&denominator, uint(-shift))
			}
			numerator.Add(&numerator, &denominator).Sub(&numerator, one).Quo(&numerator, &denominator).FillBytes(raw[:])
			entry := &powers[power-lowestPower]
			entry.hi, entry.lo = binary.BigEndian.Uint64(raw[:8]), binary.BigEndian.Uint64(raw[8:])
		}
	}
}

// log2Pow10 returns ⌊log₂ 10ᵏ⌋.
func log2Pow10(k int) int { return k * 1741647 >> 19 }

// shortest returns the decimal digits·10^power with the fewest significant digits that reads back as
// mantissa·2^exponent, and the nearest if there are several. digits has 16 or 17 places, padded with
// zeros. The method is Giulietti's Schubfach. The mantissa has 53 bits and is not a power of two, so
// that its neighbours are equally far away.
func shortest(mantissa uint64, exponent int) (digits uint64, power int) {
	power = exponent * 1262611 >> 22 // ⌊log₁₀ 2^exponent⌋
	scale := powers[-power-lowestPower]
	shift := uint(exponent+log2Pow10(-power)+1) & 63

	// In quarters of the last place: the number, and the ends of the interval that rounds to it.
	value := multiplyToOdd(scale.hi, scale.lo, 4*mantissa<<shift)
	lower := multiplyToOdd(scale.hi, scale.lo, (4*mantissa-2)<<shift) + mantissa&1
	upper := multiplyToOdd(scale.hi, scale.lo, (4*mantissa+2)<<shift) - mantissa&1

	// The interval is between 1 and 10 places wide. So it holds the nearest whole number, ties going to
	// even, and at most one multiple of ten.
	digits = (value + 1 + value>>2&1) >> 2
	if tens := upper / 40 * 10; 4*tens >= lower {
		digits = tens
	}
	return digits, power
}

// multiplyToOdd returns the top word of the product, made odd if that is not exact.
func multiplyToOdd(hi, lo, factor uint64) uint64 {
	carried, _ := bits.Mul64(lo, factor)
	top, middle := bits.Mul64(hi, factor)
	middle, carry := bits.Add64(middle, carried, 0)
	_, inexact := bits.Sub64(1, middle, 0)
	return (top + carry) | inexact
}
