package op

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// withoutOverflow extends sinh or cosh to where eˣ overflows but eˣ/2 does not.
func withoutOverflow(f func(float64) float64) func(float64) float64 {
	return func(x float64) float64 {
		if math.Abs(x) > 700 {
			return f(x/2) * math.Exp(math.Abs(x)/2)
		}
		return f(x)
	}
}

func sech(x float64) float64 {
	e := math.Exp(-math.Abs(x))
	return 2 * e / (1 + e*e)
}

func logisticSlope(x float64) float64 {
	e := math.Exp(-math.Abs(x))
	return e / ((1 + e) * (1 + e))
}

// log1mExp returns log(1 − eˣ).
func log1mExp(x float64) float64 {
	if x > -math.Ln2 {
		return special.Log(-math.Expm1(x))
	}
	return math.Log1p(-math.Exp(x))
}

// logAddExp returns log(eˣ + eʸ).
func logAddExp(a Args) float64 {
	x, y := a[0], a[1]
	if x == y { // infinities too
		return x + math.Ln2
	}
	return max(x, y) + math.Log1p(math.Exp(-math.Abs(x-y)))
}

// logBeta returns derivative n in a of log B(a, b). Where one argument is far larger than the other,
// the terms of lgamma(a) + lgamma(b) − lgamma(a + b) would cancel.
func logBeta(n int, a, b float64) float64 {
	if n > 0 {
		return -special.LogRising(n, a, b)
	}
	const stirlingFrom = 15
	small, large := min(a, b), max(a, b)
	if !(small > 0 && large >= stirlingFrom) {
		return special.Lgamma(a) + special.Lgamma(b) - special.Lgamma(a+b)
	}
	if math.IsInf(large, 1) {
		return math.Inf(-1)
	}
	shared := special.StirlingError(0, large) - special.StirlingError(0, a+b) - (large-0.5)*math.Log1p(small/large)
	if small < stirlingFrom {
		return special.Lgamma(small) + small*(1-math.Log(a+b)) + shared
	}
	return special.StirlingError(0, small) + 0.5*math.Log(2*math.Pi/small) - small*math.Log1p(large/small) + shared
}
