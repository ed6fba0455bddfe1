package special

import "math"

// Polygamma returns ψₙ(x), derivative n+1 of log Γ; n = 0 is the digamma
// function. At ±0 it is the limit from that side. At a negative integer it is
// +Inf for odd n and NaN for even n, where the two sides disagree.
func Polygamma(n int, x float64) float64 {
	checkOrder(n)
	switch {
	case x > 0 && n == 0:
		return digamma(x)
	case x > 0 && n == 1:
		return trigamma(x)
	case x > 0:
		return positivePolygamma(n, x)
	case math.IsNaN(x) || math.IsInf(x, -1):
		return math.NaN()
	case x == math.Floor(x) && n%2 == 1:
		return math.Inf(1)
	case x == 0:
		return -1 / x
	case x == math.Floor(x):
		return math.NaN()
	}
	// Reflection, with the derivative of π·cot(πx) written as the poles to the
	// left of x plus those to the right.
	left, right := Polygamma(n, x-math.Floor(x)), Polygamma(n, math.Ceil(x)-x)
	sign := alternating(n)
	return (left - sign*right) + sign*Polygamma(n, 1-x)
}

// bernoulliOverIndex holds B₂ⱼ/(2j) for j = 1, 2, ….
var bernoulliOverIndex = [...]float64{
	1.0 / 12, -1.0 / 120, 1.0 / 252, -1.0 / 240, 1.0 / 132,
	-691.0 / 32760, 1.0 / 12, -3617.0 / 8160, 43867.0 / 14364,
}

// asymptoticFrom is where the Bernoulli series of ψ reaches double precision.
const asymptoticFrom = 10

// digamma needs x > 0.
func digamma(x float64) float64 {
	if x < asymptoticFrom {
		return digammaFromRoot(x)
	}
	w, series := 1/(x*x), 0.0
	for j := len(bernoulliOverIndex) - 1; j >= 0; j-- {
		series = series*w + bernoulliOverIndex[j]
	}
	return math.Log(x) - (0.5/x + series*w)
}

// digammaFromRoot evaluates ψ(x) − ψ(root) with x − root factored out of every
// term, so that the result keeps its relative accuracy at the root.
func digammaFromRoot(x float64) float64 {
	const (
		root     = 1.46163214496836234126265954232572132846819620400644635
		rootHigh = 0x1.762d86356be3fp0
		far      = root + asymptoticFrom
		farW     = 1 / (far * far)
	)
	gap := (x - rootHigh) - (root - rootHigh)
	y := x + asymptoticFrom
	w := 1 / (y * y)
	// slope is the divided difference of the Bernoulli series between w and farW.
	series, slope := 0.0, 0.0
	for j := len(bernoulliOverIndex) - 1; j >= 0; j-- {
		series = series*farW + bernoulliOverIndex[j]
		slope = slope*w + series
	}
	sum := slope*(y+far)*w*farW + 0.5/(y*far)
	for k := asymptoticFrom - 1.0; k > 0; k-- {
		sum += 1 / ((x + k) * (root + k))
	}
	return gap/root/x + (gap*sum + math.Log1p(gap/far))
}

// trigamma is positivePolygamma for n = 1, which needs no guard against overflow.
func trigamma(x float64) float64 {
	shift := max(0, math.Ceil(asymptoticFrom-x))
	r, series := 1/(x+shift), 0.0
	for j := len(bernoulliOverIndex) - 1; j >= 0; j-- {
		series = series*(r*r) + float64(2*j+2)*bernoulliOverIndex[j]
	}
	sum := r + r*r*(0.5+r*series)
	for k := shift - 1; k >= 0; k-- {
		sum += 1 / ((x + k) * (x + k))
	}
	return sum
}

// positivePolygamma evaluates (-1)ⁿ⁺¹·n!/xⁿ⁺¹·Σₖ (x/(x+k))ⁿ⁺¹ for n ≥ 1 and
// x > 0, closing the sum by the Euler–Maclaurin formula.
func positivePolygamma(n int, x float64) float64 {
	sign := -alternating(n)
	if math.IsInf(x, 1) {
		return sign * 0
	}
	order := float64(n)
	shift := max(0, math.Ceil(asymptoticFrom+2*order-x))
	y := x + shift
	w, weight, series := 1/(y*y), (order+1)/y, 0.0
	for j, b := range bernoulliOverIndex {
		series += b * weight
		k := float64(2*j + 2)
		weight *= (order + k) * (order + k + 1) / (k * (k + 1)) * w
	}
	sum := power(x/y, n+1) * (y/order + (0.5 + series))
	for k := shift - 1; k >= 0; k-- {
		sum += power(x/(x+k), n+1)
	}
	// The exponent is kept apart, since n! and xⁿ⁺¹ overflow before their ratio.
	base, baseExponent := math.Frexp(x)
	value, exponent := math.Frexp(sum)
	value /= base
	for k := 1; k <= n; k++ {
		value *= float64(k) / base
		if value > 0x1p512 {
			value *= 0x1p-512
			exponent += 512
		}
	}
	return sign * math.Ldexp(value, exponent-(n+1)*baseExponent)
}

// power returns xⁿ for n ≥ 0.
func power(x float64, n int) float64 {
	product := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			product *= x
		}
		x *= x
	}
	return product
}
