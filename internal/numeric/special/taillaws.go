package special

import "math"

// LogGammaTail returns the derivatives, up to n in a and k in v, of the logarithm of a tail of the gamma law with
// finite shape a > 0, beyond eᵛ times its mean.
func LogGammaTail(n, k int, side Side, a, v float64) Derivatives {
	if !positiveFinite(a) {
		return nil
	}
	plain := gammaLaw(a)
	law := tailLaw{spread: plain.spread, bendFrom: plain.bendFrom, bendTo: plain.bendTo}
	law.expand = func(v float64, e expansion) {
		e.s[0] = -expRemainder(v)
		if len(e.s) > 1 {
			e.s[1], e.s[2] = -math.Expm1(v), -math.Exp(v)/2
			for r := 3; r < len(e.s); r++ {
				e.s[r] = e.s[r-1] / float64(r)
			}
		}
		e.scaleStatistic(a)
	}
	law.logConstant = func(i, _ int) float64 { return logRootOver2Pi(i, a) - StirlingError(i, a) }
	return law.logTail(n, 0, k, side, v)
}

// LogInverseGaussianTail returns the derivatives, up to n in a and k in v, of the logarithm of a tail, beyond eᵛ, of
// the inverse Gaussian law with mean 1 and variance 1/a.
func LogInverseGaussianTail(n, k int, side Side, a, v float64) Derivatives {
	if !positiveFinite(a) {
		return nil
	}
	law := tailLaw{mode: -math.Asinh(0.5 / a), spread: 1 / math.Sqrt(math.Hypot(a, 0.5)), bendFrom: math.Inf(-1), bendTo: math.Inf(1)}
	law.expand = func(v float64, e expansion) {
		half := math.Sinh(v / 2)
		e.s[0] = -2 * half * half // 1 − cosh v
		if len(e.s) > 1 {
			e.s[1], e.s[2] = -math.Sinh(v), (e.s[0]-1)/2
			for r := 3; r < len(e.s); r++ {
				e.s[r] = e.s[r-2] / float64(r*(r-1))
			}
		}
		e.scaleStatistic(a)
		e.logDensity[0] -= v / 2
		if len(e.s) > 1 {
			e.logDensity[1] -= 0.5
		}
	}
	law.logConstant = func(i, _ int) float64 { return logRootOver2Pi(i, a) }
	return law.logTail(n, 0, k, side, v)
}

// LogStudentTail returns the derivatives, up to n in df and k in v, of log P(T ≤ √df·sinh v), where T is Student's t
// with finite df > 0.
func LogStudentTail(n, k int, df, v float64) Derivatives {
	if !positiveFinite(df) {
		return nil
	}
	bend := math.Log1p(df) / 2
	tanh := riccati(math.Tanh, sechSquared, 0, -1, nil)
	law := tailLaw{spread: 1 / math.Sqrt(df), bendFrom: -bend, bendTo: bend}
	law.expand = func(v float64, e expansion) {
		e.s[0] = -LogCosh(v)
		if len(e.s) > 1 {
			for r, c := range tanh.series(v, 1, e.s[1:]) {
				e.s[r+1] = -c / float64(r+1)
			}
		}
		e.scaleStatistic(df)
	}
	law.logConstant = func(i, _ int) float64 { // −log B(df/2, ½)
		if i == 0 {
			return Log(halfStepGammaRatio(df/2) / math.SqrtPi)
		}
		return math.Ldexp(LogRising(i, df/2, 0.5), -i)
	}
	return law.logTail(n, 0, k, Lower, v)
}

func sechSquared(x float64) float64 {
	e := math.Exp(-2 * math.Abs(x))
	return 4 * e / ((1 + e) * (1 + e))
}

// LogBetaTail returns the derivatives, up to n in a, m in b and k in v, of log Iₓ(a, b) at x = logistic(v), for
// finite a, b > 0.
func LogBetaTail(n, m, k int, a, b, v float64) Derivatives {
	if !positiveFinite(min(a, b)) || !positiveFinite(a+b) {
		return nil
	}
	plain, centre := betaLaw(a, b), logRatio(a, b, a-b)
	law := tailLaw{spread: plain.spread, bendFrom: plain.bendFrom, bendTo: plain.bendTo}
	law.expand = func(v float64, e expansion) {
		e.logDensity[0], e.s[0], e.t[0] = plain.at(v)
		if len(e.s) == 1 {
			return
		}
		// s′ = 1 − x and t′ = −x.
		for r, c := range logistic.series(centre+v, 1, e.t[1:]) {
			e.t[r+1] = -c / float64(r+1)
		}
		copy(e.s[2:], e.t[2:])
		e.s[1] = Logistic(-centre - v)
		for r := 1; r < len(e.s); r++ {
			e.logDensity[r] = a*e.s[r] + b*e.t[r]
		}
	}
	law.logConstant = func(i, j int) float64 { return logBetaConstant(i, j, a, b) }
	return law.logTail(n, m, k, Lower, v-centre)
}

// logBetaConstant returns derivative (i, j) of a·log p + b·log(1 − p) − log B(a, b), with p held at a/(a + b).
func logBetaConstant(i, j int, a, b float64) float64 {
	switch {
	case j > i:
		return logBetaConstant(j, i, b, a)
	case j > 0:
		return Polygamma(i+j-1, a+b)
	case i > 1:
		return LogRising(i, a, b)
	case i == 1:
		return b/(a+b)/(2*a) + (StirlingError(1, a+b) - StirlingError(1, a))
	}
	return logRootOver2Pi(0, min(a, b)*(max(a, b)/(a+b))) + StirlingError(0, a+b) - StirlingError(0, a) - StirlingError(0, b)
}

// scaleStatistic sets the log-density to shape × s.
func (e expansion) scaleStatistic(shape float64) {
	for r, c := range e.s {
		e.logDensity[r] = shape * c
	}
}

// logRootOver2Pi returns derivative n of log √(x/2π).
func logRootOver2Pi(n int, x float64) float64 {
	if n == 0 {
		return Log(x)/2 - logSqrt2Pi
	}
	return alternating(n-1) * factorial(n-1) / power(x, n) / 2
}
