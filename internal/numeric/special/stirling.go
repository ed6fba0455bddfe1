package special

import "math"

// StirlingError returns derivative n of log Γ(x) − (x − ½) log x + x − ½ log 2π, for x > 0.
func StirlingError(n int, x float64) float64 {
	checkOrder(n)
	switch {
	case !(x > 0):
		return math.NaN()
	case x >= asymptoticFrom+2*float64(n):
		return stirlingSeries(n, x)
	case n == 0:
		return Lgamma(x) - (x-0.5)*Log(x) + x - math.Log(2*math.Pi)/2
	case n == 1:
		return Polygamma(0, x) - Log(x) + 0.5/x
	}
	return Polygamma(n-1, x) - alternating(n)*factorial(n-2)/power(x, n-1)*(1+float64(n-1)/(2*x))
}

// stirlingSeries differentiates Σ B₂ⱼ/(2j(2j − 1)x²ʲ⁻¹) term by term.
func stirlingSeries(n int, x float64) float64 {
	sum, weight := 0.0, factorial(n)
	for j, b := range bernoulliOverIndex {
		k := float64(2*j + 1)
		sum += b / k * weight
		weight *= (k + float64(n)) * (k + float64(n) + 1) / (k * (k + 1) * x * x)
	}
	return alternating(n) * sum * power(1/x, n+1)
}

// LogRising returns derivative n in x of log|Γ(x + h)/Γ(x)|, without the cancellation of the two terms
// at a large x.
func LogRising(n int, x, h float64) float64 {
	checkOrder(n)
	switch {
	case n > 0:
		return polygammaStep(n-1, x, h)
	case min(x, x+h) >= asymptoticFrom:
		return (x-0.5)*math.Log1p(h/x) + h*(math.Log(x+h)-1) + (stirlingSeries(0, x+h) - stirlingSeries(0, x))
	case math.Abs(h) < x/100:
		return polygammaStep(-1, x, h)
	}
	return Lgamma(x+h) - Lgamma(x)
}

// polygammaStep returns ψₙ(x + h) − ψₙ(x); for a short step, as the three-point Gauss integral of ψₙ₊₁.
func polygammaStep(n int, x, h float64) float64 {
	if !(math.Abs(h)*float64(n+1) < x/100) {
		return Polygamma(n, x+h) - Polygamma(n, x)
	}
	middle, offset := x+h/2, h/2*math.Sqrt(0.6)
	sides := Polygamma(n+1, middle-offset) + Polygamma(n+1, middle+offset)
	return h * (5*sides + 8*Polygamma(n+1, middle)) / 18
}
