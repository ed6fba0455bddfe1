package special

import (
	"math"

	"gonum.org/v1/gonum/num/hyperdual"
)

// At moderate shapes, the incomplete gamma and beta functions and their first two derivatives come from
// continued fractions (DLMF 8.7.1, 8.9.2 and 8.17.22), some tens of times faster than by quadrature.
// Each gives the smaller tail as K times a fraction, where K is xᵃe⁻ˣ/Γ(a) or xᵃ(1 − x)ᵇ/B(a, b).

// moderate reports whether the fractions are short and their derivatives do not cancel.
func moderate(order int, shape float64) bool {
	return order <= 2 && shape >= 0.2 && (shape <= 60 || order == 0 && shape <= 300)
}

// dual carries a value, its derivatives in two directions, and the mixed second derivative.
type dual = hyperdual.Number

func plus(x dual, c float64) dual {
	x.Real += c
	return x
}

// seeds returns the two shapes, with their directions set so that pick gives derivative (n, m).
func seeds(n, m int, a, b float64) (first, second dual) {
	first, second = dual{Real: a}, dual{Real: b}
	if n > 0 {
		first.E1mag = 1
	} else {
		second.E1mag = 1
	}
	if m > 0 {
		second.E2mag = 1
	} else {
		first.E2mag = 1
	}
	return first, second
}

func pick(order int, x dual) float64 {
	if order == 1 {
		return x.E1mag
	}
	return x.E1E2mag
}

const mostFractionTerms, fractionTolerance = 2000, 1e-17

// fraction returns 1/(b₀ + a₁/(b₁ + a₂/(b₂ + …))), as a sum of the changes between convergents.
func fraction(b0 float64, term func(k int) (a, b float64)) float64 {
	ratio := 1 / b0
	sum, change := ratio, ratio
	for k := 1; k < mostFractionTerms && math.Abs(change) > fractionTolerance*math.Abs(sum); k++ {
		a, b := term(k)
		carried := a * ratio
		ratio = 1 / (b + carried)
		change *= -carried * ratio
		sum += change
	}
	return sum
}

// dualFraction is fraction with derivatives.
func dualFraction(b0 dual, term func(k int) (a, b dual)) dual {
	ratio := hyperdual.Inv(b0)
	sum, change := ratio, ratio
	for k := 1; k < mostFractionTerms && !negligible(change, sum); k++ {
		a, b := term(k)
		carried := hyperdual.Mul(a, ratio)
		ratio = hyperdual.Inv(hyperdual.Add(b, carried))
		change = hyperdual.Scale(-1, hyperdual.Mul(change, hyperdual.Mul(carried, ratio)))
		sum = hyperdual.Add(sum, change)
	}
	return sum
}

func negligible(change, sum dual) bool {
	size := math.Abs(change.Real) + math.Abs(change.E1mag) + math.Abs(change.E2mag) + math.Abs(change.E1E2mag)
	return size <= fractionTolerance/10*math.Abs(sum.Real)
}

// logGammaChange returns log Γ(x) less its value, which leaves its derivatives.
func logGammaChange(order int, x dual) dual {
	if x.E1mag == 0 && x.E2mag == 0 {
		return dual{}
	}
	slope := Polygamma(0, x.Real)
	change := dual{E1mag: slope * x.E1mag, E2mag: slope * x.E2mag}
	if order == 2 {
		change.E1E2mag = Polygamma(1, x.Real) * x.E1mag * x.E2mag
	}
	return change
}

// withFactor returns derivative order of K·f, given the value of K and the derivatives of log K.
func withFactor(order int, value float64, log, f dual) float64 {
	log.Real = 0
	return value * pick(order, hyperdual.Mul(hyperdual.Exp(log), f))
}

// gammaByFraction is [GammaInc] at a moderate shape. The cut is log(x/a).
func gammaByFraction(n int, a, x, cut float64) float64 {
	height := -a * expRemainder(cut)
	factor := math.Sqrt(a/(2*math.Pi)) * math.Exp(height-StirlingError(0, a))
	lower := x < a+1
	if factor == 0 {
		return tail(n, lower, 0)
	}
	if n == 0 && lower { // Σ xᵏ/(a(a + 1)…(a + k))
		sum, term := 1/a, 1/a
		for k := 1.0; term > fractionTolerance*sum; k++ {
			term *= x / (a + k)
			sum += term
		}
		return factor * sum
	}
	if n == 0 {
		return 1 - factor*fraction(x+1-a, func(j int) (float64, float64) {
			k := float64(j)
			return k * (a - k), x + 2*k + 1 - a
		})
	}
	shape, _ := seeds(n, 0, a, 0)
	var f dual
	if lower {
		f = hyperdual.Inv(shape)
		for k, term := 1.0, f; !negligible(term, f); k++ {
			term = hyperdual.Scale(x, hyperdual.Mul(term, hyperdual.Inv(plus(shape, k))))
			f = hyperdual.Add(f, term)
		}
	} else {
		b0 := plus(hyperdual.Scale(-1, shape), x+1)
		f = dualFraction(b0, func(j int) (dual, dual) {
			k := float64(j)
			return hyperdual.Scale(k, plus(shape, -k)), plus(b0, 2*k)
		})
	}
	log := hyperdual.Sub(hyperdual.Scale(Log(x), shape), logGammaChange(n, shape))
	return tail(n, lower, withFactor(n, factor, log, f))
}

// tail returns a derivative of the lower tail, given that of one of the two.
func tail(order int, lower bool, derivative float64) float64 {
	if lower {
		return derivative
	}
	return derivativeOfOne(order) - derivative
}

// betaByFraction is [BetaInc] at moderate shapes. The cut is log(x·b/((1 − x)·a)).
func betaByFraction(n, m int, a, b, x, cut float64) float64 {
	height, _, _ := shapeLaw{a: a, b: b}.at(cut)
	factor := math.Sqrt(a*b/(2*math.Pi*(a+b))) * math.Exp(height+StirlingError(0, a+b)-StirlingError(0, a)-StirlingError(0, b))
	lower := x < (a+1)/(a+b+2)
	if n+m == 0 && lower {
		return factor * betaRatio(a, b, x)
	}
	if n+m == 0 {
		return 1 - factor*betaRatio(b, a, 1-x)
	}
	first, second := seeds(n, m, a, b)
	log := hyperdual.Add(hyperdual.Scale(Log(x), first), hyperdual.Scale(math.Log1p(-x), second))
	log = hyperdual.Add(log, logGammaChange(n+m, hyperdual.Add(first, second)))
	log = hyperdual.Sub(log, hyperdual.Add(logGammaChange(n+m, first), logGammaChange(n+m, second)))
	if !lower {
		first, second, x = second, first, 1-x
	}
	return tail(n+m, lower, withFactor(n+m, factor, log, dualBetaRatio(first, second, x)))
}

// betaRatio returns Iₓ(a, b)/K. Term k has the denominator a + k, and a numerator that is
// −(a + j)(a + b + j)x for k = 2j + 1, and j(b − j)x for k = 2j.
func betaRatio(a, b, x float64) float64 {
	return fraction(a, func(k int) (float64, float64) {
		j := float64(k / 2)
		if k%2 == 0 {
			return j * (b - j) * x, a + float64(k)
		}
		return -(a + j) * (a + b + j) * x, a + float64(k)
	})
}

func dualBetaRatio(a, b dual, x float64) dual {
	sum := hyperdual.Add(a, b)
	return dualFraction(a, func(k int) (dual, dual) {
		j := float64(k / 2)
		if k%2 == 0 {
			return hyperdual.Scale(j*x, plus(b, -j)), plus(a, float64(k))
		}
		return hyperdual.Scale(-x, hyperdual.Mul(plus(a, j), plus(sum, j))), plus(a, float64(k))
	})
}
