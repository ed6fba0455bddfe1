package special

import "math"

const (
	logSqrt2Pi = 0.91893853320467274178032973640561763986139747363778341

	// normalVanishes is where the density underflows to zero.
	normalVanishes = 39
)

// NormCDF returns Φ(x), the standard normal distribution function.
func NormCDF(x float64) float64 {
	const scale, scaleHigh = 1 / math.Sqrt2, 0x1.6a09e667f3bcdp-1
	z := float64(-x * scaleHigh)
	value := 0.5 * math.Erfc(z)
	if x < -1 && x > -normalVanishes {
		// The rounding error of z is magnified by −(log erfc)′ ≈ z + √(z²+3/2).
		lost := math.FMA(-x, scaleHigh, -z) - x*(scale-scaleHigh)
		value -= value * (lost * (z + math.Sqrt(z*z+1.5)))
	}
	return value
}

// normDensity returns φ(x) for finite x, making good the rounding error of x².
func normDensity(x float64) float64 {
	square := float64(x * x)
	lost := math.FMA(x, x, -square)
	return math.Exp(-square/2) * ((1 - lost/2) / (math.Sqrt2 * math.SqrtPi))
}

// LogNormCDF returns derivative n of log Φ(x).
func LogNormCDF(n int, x float64) float64 {
	checkOrder(n)
	switch {
	case math.IsNaN(x):
		return x
	case x > normalVanishes:
		return 0
	case n == 0 && x > 0:
		return math.Log1p(-NormCDF(-x))
	case n == 0 && x > firstMillsNode:
		return math.Log(NormCDF(x))
	case n == 0:
		return -0.5*x*x - (logSqrt2Pi + math.Log(leftMills(0, x)))
	case x < firstMillsNode:
		return leftMills(n-1, x)
	case x > lastMillsNode:
		return rightMills(n-1, x)
	}
	return centralMills(n-1, x)
}
