package op

import "math"

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// unlessMissing is NaN if either of two arguments is.
func unlessMissing(a Args, holds bool) float64 {
	if math.IsNaN(a[0]) || math.IsNaN(a[1]) {
		return math.NaN()
	}
	return truth(holds)
}

func past(a Args) float64 { return unlessMissing(a, a[0] >= a[1]) }

// and is false if one argument is, even where the other is missing.
func and(a Args) float64 {
	if a[0] == 0 || a[1] == 0 {
		return 0
	}
	return unlessMissing(a, true)
}

// or is true if one argument is, even where the other is missing.
func or(a Args) float64 {
	if math.Abs(a[0]) > 0 || math.Abs(a[1]) > 0 {
		return 1
	}
	return unlessMissing(a, false)
}
