package op

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/special"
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

func logCosh(x float64) float64 {
	if x = math.Abs(x); x > 1 {
		return x - math.Ln2 + math.Log1p(math.Exp(-2*x))
	}
	half := math.Sinh(x / 2)
	return math.Log1p(2 * half * half)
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
		return -polygammaStep(n-1, a, b)
	}
	const stirlingFrom = 15
	small, large := min(a, b), max(a, b)
	if !(small > 0 && large >= stirlingFrom) {
		return special.Lgamma(a) + special.Lgamma(b) - special.Lgamma(a+b)
	}
	if math.IsInf(large, 1) {
		return math.Inf(-1)
	}
	shared := stirlingError(large) - stirlingError(a+b) - (large-0.5)*math.Log1p(small/large)
	if small < stirlingFrom {
		return special.Lgamma(small) + small*(1-math.Log(a+b)) + shared
	}
	return stirlingError(small) + 0.5*math.Log(2*math.Pi/small) - small*math.Log1p(large/small) + shared
}

// stirlingError returns log Γ(x) − (x − ½) log x + x − ½ log 2π, for x ≥ 15.
func stirlingError(x float64) float64 {
	w := 1 / (x * x)
	return (1.0/12 - w*(1.0/360-w*(1.0/1260-w*(1.0/1680-w*(1.0/1188-w*(691.0/360360)))))) / x
}

// polygammaStep returns ψₙ(x + h) − ψₙ(x); for a short step, as the three-point Gauss integral of ψₙ₊₁.
func polygammaStep(n int, x, h float64) float64 {
	if !(math.Abs(h)*float64(n+1) < x/100) {
		return special.Polygamma(n, x+h) - special.Polygamma(n, x)
	}
	middle, reach := x+h/2, h/2*math.Sqrt(0.6)
	sides := special.Polygamma(n+1, middle-reach) + special.Polygamma(n+1, middle+reach)
	return h * (5*sides + 8*special.Polygamma(n+1, middle)) / 18
}
