package main

import "math"

const (
	// ln2High has few enough bits that its product with an exponent is exact.
	// It is rounded down, so that an infinite exponent gives two like infinities.
	ln2High = 0x1.62e42fefp-1
	ln2Low  = math.Ln2 - ln2High

	// Adding rounder leaves the nearest integer in the low bits of the sum.
	rounder = 0x1.8p52

	mantissaBits = 52
	exponentBias = 1023
)

// function returns the kernel of a long formula, which needs more registers.
func function(name string, narrow, wide int, f func(e *emitter, x value) value) kernel {
	return elementwise(name, "a", narrow, wide, func(e *emitter, x []value) value { return f(e, x[0]) })
}

func elementaryKernels() []kernel {
	return []kernel{
		function("exp", 3, 4, exp),
		function("decay", 3, 4, func(e *emitter, x value) value { return exp(e, e.or(x, e.pattern(signBit))) }),
		function("expm1", 2, 4, expm1),
		function("log", 2, 4, logarithm),
		function("log1p", 2, 4, log1p),
	}
}

// reduce returns the integer k nearest x/log 2, and the exact x − k·ln2High.
func reduce(e *emitter, x value) (k, rest value) {
	shift := e.constant(rounder)
	k = e.sub(e.mulAdd(x, e.constant(math.Log2E), shift), shift)
	return k, e.mulSub(k, e.constant(ln2High), x)
}

// powerOfTwo returns 2ᵏ⁺ˢʰⁱᶠᵗ, which must be a normal number.
func powerOfTwo(e *emitter, k value, shift float64) value {
	return e.unary(e.VPSLLQ, e.plus(k, rounder+exponentBias+shift), imm(mantissaBits))
}

// scale returns x·2ᵏ for x near 1, with overflow and gradual underflow.
func scale(e *emitter, x, k value) value {
	if e.wide() {
		return e.binary(e.VSCALEFPD, x, k)
	}
	part := e.clamp(k, -1000, 1000)
	return e.mul(e.mul(x, powerOfTwo(e, e.sub(k, part), 0)), powerOfTwo(e, part, 0))
}

func exp(e *emitter, x value) value {
	k, rest := reduce(e, e.clamp(x, -746, 710))
	r := e.mulSub(k, e.constant(ln2Low), rest)
	return scale(e, e.polynomial(r, append([]float64{1, 1}, expm1Series...)), k)
}

// expm1 sums (2ᵏ − 1) + 2ᵏ·(eʳ − 1). It works in halves, as 2ᵏ may overflow
// when the result does not.
func expm1(e *emitter, x value) value {
	k, rest := reduce(e, e.clamp(x, -40, 710))
	correction := e.times(k, -ln2Low)
	r := e.add(rest, correction)
	series := e.polynomial(r, expm1Series)
	small := e.mulAdd(e.mul(r, r), series, correction)
	half := powerOfTwo(e, k, -1)
	sum := e.mulAdd(half, small, e.mulAdd(half, rest, e.plus(half, -0.5)))
	// Halving would lose a subnormal's last bit, and the sum the sign of zero.
	return e.where(e.abs(x), less, e.constant(0x1p-54), x, e.add(sum, sum))
}

// splitNormal writes a positive normal x as 2ᵏ·m with √½ ≤ m < √2.
func splitNormal(e *emitter, x value) (k, m value) {
	lowest := math.Float64bits(math.Sqrt2 / 2)
	shifted := e.binary(e.VPADDQ, x, e.pattern(math.Float64bits(1)-lowest))
	m = e.binary(e.VPADDQ, e.and(shifted, e.pattern(1<<mantissaBits-1)), e.pattern(lowest))
	biased := e.or(e.unary(e.VPSRLQ, shifted, imm(mantissaBits)), e.constant(rounder))
	return e.plus(biased, -rounder-exponentBias), m
}

// split is splitNormal for any x. Where log x is not finite, k or m makes
// k + log m equal to it.
func split(e *emitter, x value) (k, m value) {
	if e.wide() {
		const positiveOrNaN = 0b1100 // in [1, 2), and NaN for x < 0
		k, m = e.unary(e.VGETEXPPD, x), e.unary(e.VGETMANTPD, x, imm(positiveOrNaN))
		limit, one, half := e.constant(math.Sqrt2), e.constant(1), e.constant(0.5)
		for i := range m {
			high := e.K()
			e.VCMPPD(imm(int(lessEq)), m[i], limit[0], high)
			e.VADDPD(one[0], k[i], high, k[i])
			e.VMULPD(half[0], m[i], high, m[i])
		}
		return k, m
	}
	boost := e.where(x, less, e.constant(0x1p-1022), e.constant(64), e.zeros(1))
	k, m = splitNormal(e, e.mul(x, powerOfTwo(e, boost, 0)))
	k = e.where(x, less, e.constant(math.Inf(1)), e.sub(k, boost), x)
	k = e.where(x, lessEq, e.zeros(1), e.constant(math.Inf(-1)), k)
	return e.where(x, less, e.zeros(1), e.constant(math.NaN()), k), m
}

// joinLog returns k·log 2 + log m + small, where small may be nil. With
// f = m − 1 and s = f/(m+1), log m = 2·atanh s and 2s = f − s·f, so the leading
// term is the exact f.
func joinLog(e *emitter, k, m, small value) value {
	f := e.plus(m, -1)
	s := e.div(f, e.plus(m, 1))
	z := e.mul(s, s)
	bracket := e.mulSub(z, e.polynomial(z, logSeries), f)
	low := e.times(k, ln2Low)
	if small != nil {
		low = e.add(low, small)
	}
	return e.mulAdd(k, e.constant(ln2High), e.add(f, e.mulSub(s, bracket, low)))
}

func logarithm(e *emitter, x value) value {
	k, m := split(e, x)
	return joinLog(e, k, m, nil)
}

// logNormal is log for positive normal x.
func logNormal(e *emitter, x value) value {
	k, m := splitNormal(e, x)
	return joinLog(e, k, m, nil)
}

// log1p is log u + (1+x−u)/u for the rounded sum u = 1 + x.
func log1p(e *emitter, x value) value {
	u := e.plus(x, 1)
	// The quotient is NaN when u is 0 or +Inf, and lesser drops it.
	lost := e.lesser(e.div(e.sub(x, e.plus(u, -1)), u), e.constant(1))
	k, m := split(e, u)
	// The result has the sign of x, even at −0.
	return e.or(joinLog(e, k, m, lost), e.and(x, e.pattern(signBit)))
}
