package special

import "math"

// StudentCDF returns the distribution function of Student's t with df > 0
// degrees of freedom, which may be fractional or +Inf.
func StudentCDF(x, df float64) float64 {
	switch {
	case math.IsNaN(x) || !(df > 0):
		return math.NaN()
	case df > 1e25 || math.IsInf(x, 0):
		// The two differ by a factor of about 1 + x⁴/(4·df).
		return NormCDF(x)
	}
	// Each tail is I_u(df/2, 1/2)/2 with u = df/(df+x²) and v = 1 − u.
	a, z := df/2, math.Abs(x)/math.Sqrt(df)
	var u, v, front float64 // front = uᵃ·√v/B(a, 1/2)
	if z < 1 {
		u, v = 1/(1+z*z), z*z/(1+z*z)
		front = math.Exp(-(a+0.5)*math.Log1p(z*z)) * z
	} else {
		r := math.Sqrt(df) / math.Abs(x)
		u, v = r*r/(1+r*r), 1/(1+r*r)
		front = math.Pow(r*math.Sqrt(v), df) * math.Sqrt(v)
	}
	front *= halfStepGammaRatio(a) / math.SqrtPi
	if v*(a+2.5) < 1 {
		return 0.5 + math.Copysign(front/betaFraction(0.5, a, v, u)/2, x)
	}
	tail := front / betaFraction(a, 0.5, u, v) / 2
	if x > 0 {
		return 1 - tail
	}
	return tail
}

// halfStepGammaRatio returns Γ(a+½)/Γ(a).
func halfStepGammaRatio(a float64) float64 {
	above, below := 1.0, 1.0
	for ; a < 20; a++ {
		above *= a
		below *= a + 0.5
	}
	w := 1 / (a * a)
	series := -1.0/8 + w*(1.0/192+w*(-1.0/640+w*(17.0/14336-w*(31.0/18432))))
	return above / below * math.Sqrt(a) * math.Exp(series/a)
}

// betaFraction returns xᵃyᵇ/(B(a,b)·Iₓ(a,b)) for y = 1 − x, with x at most a
// little above the mean. It is the even part of the usual continued fraction,
// written in a·y − b·x so that a large shape does not cancel.
func betaFraction(a, b, x, y float64) float64 {
	const maxTerms = 1000
	excess := a*y - b*x + 1
	term := func(m float64) (numerator, denominator float64) {
		share := x / (a + (2*m - 1))
		inner := m * (b - m) * share
		return (a + (m - 1)) * (a + b + (m - 1)) * share * inner,
			m + inner + (a+m)*(excess+m*(1+y))/(a+2*m+1)
	}
	// A forward pass finds the depth, and a backward pass, which gathers less
	// rounding error, the value.
	first := a * excess / (a + 1)
	depth, change, ratio := 1.0, 1.0, 0.0
	for ; depth < maxTerms && math.Abs(change) > 0x1p-56; depth++ {
		numerator, denominator := term(depth)
		previous := ratio
		ratio = 1 / (denominator + numerator*previous)
		if depth == 1 {
			previous = 1 / first
		}
		change *= numerator * ratio * previous
	}
	rest := 0.0
	for m := depth; m > 0; m-- {
		numerator, denominator := term(m)
		rest = numerator / (denominator + rest)
	}
	return first + rest
}
