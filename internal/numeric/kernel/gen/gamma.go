package main

// These kernels take positive arguments far from overflow and underflow. Below
// asymptoticFrom, lgamma and digamma recur to 1 + frac(x), where a polynomial
// with the function's zeros factored out keeps the relative error small.

const (
	asymptoticFrom = 8
	logSqrt2Pi     = 0.91893853320467274178032973640561763986139747363778341

	// digammaRoot − 1 is split into a float64 and the rest.
	digammaRoot     = 1.46163214496836234126265954232572132846819620400644635
	digammaRootHigh = 0x1.d8b618d5af8fep-2
	digammaRootLow  = digammaRoot - 1 - digammaRootHigh
)

func gammaKernels() []kernel {
	return []kernel{
		function("lgamma", 2, 3, lgamma),
		function("digamma", 2, 3, digamma),
		function("trigamma", 2, 4, trigamma),
	}
}

// whereSmall returns small where x is below asymptoticFrom, and otherwise large.
func whereSmall(e *emitter, x, small, large value) value {
	return e.where(x, less, e.constant(asymptoticFrom), small, large)
}

func fraction(e *emitter, x value) value { return e.sub(x, e.floor(x)) }

func lgamma(e *emitter, x value) value {
	// Γ(x)/Γ(1+t) is the product of the x−j that are at least 1, or 1/x if x < 1.
	// One logarithm serves that and Stirling's series.
	one := e.constant(1)
	product := e.lesser(x, one)
	for j := 1; j < asymptoticFrom-1; j++ {
		product = e.mul(product, e.greater(e.plus(x, -float64(j)), one))
	}
	logged := logNormal(e, whereSmall(e, x, product, x))

	t := fraction(e, x)
	centre := e.longPolynomial(e.plus(t, -0.5), lgammaCentre)
	recurrence := e.where(x, less, e.constant(1), e.neg(logged), logged)
	small := e.mulAdd(e.mulAdd(t, t, e.neg(t)), centre, recurrence)

	r := e.div(e.constant(1), x)
	series := e.mulAdd(r, e.polynomial(e.mul(r, r), lgammaLarge), e.constant(logSqrt2Pi-0.5))
	return whereSmall(e, x, small, e.mulAdd(e.plus(x, -0.5), e.plus(logged, -1), series))
}

func digamma(e *emitter, x value) value {
	// ψ(x) − ψ(1+t) is the sum of 1/(x−j) over the x−j that are at least 1, or
	// −1/x if x < 1. One division serves that and the asymptotic series.
	one := e.constant(1)
	above, below := e.where(x, less, one, e.constant(-1), e.zeros(1)), e.lesser(x, one)
	for j := 1; j < asymptoticFrom-1; j++ {
		factor := e.plus(x, -float64(j))
		above = e.where(factor, less, one, above, e.mulAdd(above, factor, below))
		below = e.mul(below, e.greater(factor, one))
	}
	r := e.div(whereSmall(e, x, above, one), whereSmall(e, x, below, x))

	// Taking the fraction twice frees registers for the polynomial.
	centre := e.longPolynomial(e.plus(fraction(e, x), -0.5), digammaCentre)
	t := fraction(e, x)
	small := e.mulAdd(e.plus(e.plus(t, -digammaRootHigh), -digammaRootLow), centre, r)

	series := e.mulAdd(r, e.polynomial(e.mul(r, r), digammaLarge), e.constant(0.5))
	rest := whereSmall(e, x, small, e.neg(e.mul(r, series)))
	return e.add(rest, logNormal(e, whereSmall(e, x, e.constant(1), x)))
}

// trigamma recurs upward, which adds only positive terms, two to a division:
// 1/y² + 1/(y+1)² = (2p+1)/p² for p = y·(y+1).
func trigamma(e *emitter, x value) value {
	r := e.div(e.constant(1), e.plus(x, asymptoticFrom))
	w := e.mul(r, r)
	sum := e.mulAdd(w, e.mulAdd(r, e.polynomial(w, trigammaLarge), e.constant(0.5)), r)
	for j := asymptoticFrom - 2; j >= 0; j -= 2 {
		y := x
		if j > 0 {
			y = e.plus(x, float64(j))
		}
		p := e.mulAdd(y, y, y)
		sum = e.add(sum, e.div(e.mulAdd(p, e.constant(2), e.constant(1)), e.mul(p, p)))
	}
	return sum
}
