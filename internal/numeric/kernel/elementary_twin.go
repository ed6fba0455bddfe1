package kernel

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// These loops have no call and no branch that ordinary data take, so successive rows overlap in the
// processor. Extreme arguments go to the standard library.

const (
	ln2High = 0x1.62e42fefp-1 // short enough that its product with an exponent is exact
	ln2Low  = math.Ln2 - ln2High
	rounder = 0x1.8p52 // adding it leaves the nearest integer in the low bits

	mantissaBits = 52
	stepBits     = 7
	steps        = 1 << stepBits
)

// rootsOfTwo[j] is 2^(j/steps), correctly rounded: the powers are taken in twice the precision.
var rootsOfTwo = func() (table [steps]float64) {
	const rootHigh, rootLow = 0x1.0163da9fb3335p+0, 0x1.b61299ab8cdb7p-54
	high, low := 1.0, 0.0
	for j := range table {
		table[j] = high + low
		product := float64(high * rootHigh)
		low = math.FMA(high, rootHigh, -product) + (high*rootLow + low*rootHigh)
		high = product
	}
	return table
}()

func expGo(dst, a []float64)   { expWithSign(dst, a, 0) }
func decayGo(dst, a []float64) { expWithSign(dst, a, 1<<63) }

// expWithSign sets the sign bit of each argument if sign has it. It uses eˣ = 2^(k/steps)·eʳ, where
// |r| ≤ log 2/(2·steps) needs five terms of the series.
func expWithSign(dst, a []float64, sign uint64) {
	a = a[:len(dst)]
	for i, x := range a {
		x = math.Float64frombits(math.Float64bits(x) | sign)
		if !(x > -700 && x < 700) {
			dst[i] = special.Exp(x)
			continue
		}
		shifted := x*(steps/math.Ln2) + rounder
		k, bits := shifted-rounder, math.Float64bits(shifted)
		r := (x - k*(ln2High/steps)) - k*(ln2Low/steps)
		square := r * r
		excess := r + square*((0.5+r*(1.0/6))+square*(1.0/24+r*(1.0/120)))
		scale := math.Float64frombits(math.Float64bits(rootsOfTwo[bits%steps]) + bits>>stepBits<<mantissaBits)
		dst[i] = scale + scale*excess
	}
}

func expm1Go(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Expm1(a[i])
	}
}

// splitNormal writes a positive normal x as 2ᵏ(1 + f), with √½ ≤ 1 + f < √2.
func splitNormal(x float64) (k, f float64) {
	const rootHalf = 0x3fe6a09e667f3bcd
	bits := math.Float64bits(x)
	exponent := int64(bits-rootHalf) >> mantissaBits
	return float64(exponent), math.Float64frombits(bits-uint64(exponent)<<mantissaBits) - 1
}

// atanhExcess returns (2·atanh s − 2s)/s at z = s², by the assembly's interpolant in Estrin's order.
func atanhExcess(z float64) float64 {
	square := z * z
	return z * ((0.666666666666667 + z*0.3999999999989945) + square*((0.28571428626001427+z*0.22222211130560726)+
		square*((0.18182889433757515+z*0.15331711346672997)+square*0.14616576421644387)))
}

// logGo uses log(1 + f) = 2·atanh s with s = f/(2 + f). As 2s = f − s·f, the leading term is the exact f.
func logGo(dst, a []float64) {
	a = a[:len(dst)]
	for i, x := range a {
		if !(x > 1e-300 && x < 1e300) {
			dst[i] = special.Log(x)
			continue
		}
		k, f := splitNormal(x)
		s := f / (2 + f)
		dst[i] = k*ln2High + (f + (k*ln2Low - s*(f-atanhExcess(s*s))))
	}
}

// log1pGo is log u + (1 + x − u)/u, for the rounded sum u = 1 + x. With u = 2ᵏ(1 + f), the second term is
// small enough for 1/(1 + f) to be 1 − 2s + 2s².
func log1pGo(dst, a []float64) {
	a = a[:len(dst)]
	for i, x := range a {
		if !(x > -1 && x < 1e300) || x == 0 {
			dst[i] = math.Log1p(x)
			continue
		}
		u := 1 + x
		k, f := splitNormal(u)
		s, unscale := f/(2+f), math.Float64frombits(uint64(1023-int64(k))<<mantissaBits)
		lost := (x - (u - 1)) * unscale * (1 - 2*(s-s*s))
		dst[i] = k*ln2High + (f + ((k*ln2Low + lost) - s*(f-atanhExcess(s*s))))
	}
}
