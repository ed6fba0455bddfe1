package present

import (
	"math"
	"strconv"
	"strings"
)

// Number rounds v to some significant digits, without trailing zeros.
func Number(v float64, digits int) string {
	text := Significant(v, digits)
	mantissa, exponent, scientific := strings.Cut(text, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if scientific {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Significant rounds v to some significant digits, keeping trailing zeros and all of a whole part.
func Significant(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	if size := math.Abs(v); size >= 1e-4 && size < 1e9 {
		return Fixed(v, decimals(size, digits))
	}
	return strconv.FormatFloat(v, 'e', digits-1, 64)
}

// Fixed rounds v to some decimal places, and never gives a negative zero.
func Fixed(v float64, places int) string {
	text := strconv.FormatFloat(v, 'f', places, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Alike formats values to the same decimal place, the one that gives the largest of them some
// significant digits.
func Alike(values []float64, digits int) []string {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	texts := make([]string, len(values))
	for i, v := range values {
		switch {
		case largest >= 1e-3 && largest < 1e7:
			texts[i] = Fixed(v, decimals(largest, digits))
		case v == 0:
			texts[i] = "0"
		default:
			texts[i] = strconv.FormatFloat(v, 'e', digits-1, 64)
		}
	}
	return texts
}

func decimals(size float64, digits int) int {
	// Rounding first, so that 0.99999 has the decimals of 1.
	_, exponent, _ := strings.Cut(strconv.FormatFloat(size, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent) // size is finite, so there is an exponent
	return max(0, digits-1-power)
}

// Integer writes n with commas between thousands.
func Integer(n int) string {
	text := strconv.Itoa(n)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Count writes n and a noun that agrees with it.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Integer(n) + " " + noun
}
