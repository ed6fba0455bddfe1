package special

import "math"

// GammaInc returns derivative n, with respect to a, of the regularised lower
// incomplete gamma function P(a, x), for finite a > 0 and x ≥ 0.
func GammaInc(n int, a, x float64) float64 {
	checkOrder(n)
	switch {
	case !positiveFinite(a) || !(x >= 0):
		return math.NaN()
	case x == 0:
		return 0
	case math.IsInf(x, 1):
		return derivativeOfOne(n)
	}
	cut := logRatio(x, a, x-a)
	if moderate(n, a) {
		return gammaByFraction(n, a, x, cut)
	}
	return gammaLaw(a).cdfDerivative(n, 0, cut)
}

// BetaInc returns derivative n in a and m in b of the regularised incomplete
// beta function Iₓ(a, b), for finite a, b > 0 and 0 ≤ x ≤ 1.
func BetaInc(n, m int, a, b, x float64) float64 {
	checkOrder(min(n, m))
	switch {
	case !positiveFinite(min(a, b)) || !positiveFinite(a+b) || !(x >= 0 && x <= 1):
		return math.NaN()
	case x == 0:
		return 0
	case x == 1:
		return derivativeOfOne(n + m)
	}
	// The cut is log(x·b/((1−x)·a)). Near the mode it rests on x·(a+b) − a.
	sum := a + b
	lost := min(a, b) - (sum - max(a, b))
	cut := logRatio(x*b, (1-x)*a, math.FMA(x, sum, -a)+x*lost)
	if x*b < smallestNormal {
		cut = Log(x) - math.Log1p(-x) + logRatio(b, a, b-a)
	}
	if moderate(n+m, a) && moderate(n+m, b) {
		return betaByFraction(n, m, a, b, x, cut)
	}
	if n+m == 0 && min(a, b) > 1e-10 && moderate(0, max(a, b, 1)) {
		// With a small shape, the fraction loses digits only by taking a large tail from 1.
		mass := betaByFraction(0, 0, a, b, x, cut)
		if mass > 0.01 || x < (a+1)/(a+b+2) {
			return mass
		}
	}
	return betaLaw(a, b).cdfDerivative(n, m, cut)
}

func derivativeOfOne(order int) float64 {
	if order == 0 {
		return 1
	}
	return 0
}

// logRatio returns log(x/y), given an accurate x − y.
func logRatio(x, y, difference float64) float64 {
	switch ratio := x / y; {
	case ratio > 0.5 && ratio < 2:
		return math.Log1p(difference / y)
	case ratio >= smallestNormal && ratio <= math.MaxFloat64:
		return math.Log(ratio)
	}
	return Log(x) - Log(y)
}

// gammaLaw is the law of v = log(t/a) for t ~ Gamma(a).
func gammaLaw(a float64) shapeLaw {
	return shapeLaw{
		a:        a,
		spread:   1 / math.Sqrt(a),
		bendFrom: -Log(a),
		bendTo:   math.Inf(1),
	}
}

// betaLaw is the law of v = logit(t) − log(a/b) for t ~ Beta(a, b).
func betaLaw(a, b float64) shapeLaw {
	mode := Log(a) - Log(b)
	return shapeLaw{
		a:        a,
		b:        b,
		spread:   math.Sqrt(1/a + 1/b),
		bendFrom: -math.Log1p(b) - mode,
		bendTo:   math.Log1p(a) - mode,
	}
}
