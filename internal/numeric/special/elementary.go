// Package special evaluates scalar special functions, and the derivatives of
// them that automatic differentiation needs, accurately at the extremes.
//
// An argument outside a function's domain gives NaN. A negative order of
// differentiation is misuse, and panics.
package special

import "math"

const smallestNormal = 0x1p-1022

// Exp returns eˣ. Unlike math.Exp on amd64, it is finite up to log(MaxFloat64).
func Exp(x float64) float64 {
	if x > 709 {
		return math.Exp(x-1) * math.E
	}
	return math.Exp(x)
}

// Expm1 returns eˣ − 1. Unlike math.Expm1, it is finite wherever Exp is.
func Expm1(x float64) float64 {
	if x > 709 {
		return Exp(x)
	}
	return math.Expm1(x)
}

// Log returns log x. Unlike math.Log on amd64, it is right for subnormal x.
func Log(x float64) float64 {
	if x < smallestNormal {
		return math.Log(x*0x1p64) - 64*math.Ln2
	}
	return math.Log(x)
}

// Logistic returns 1/(1+e⁻ˣ).
func Logistic(x float64) float64 {
	e := math.Exp(-math.Abs(x))
	if x < 0 {
		return e / (1 + e)
	}
	return 1 / (1 + e)
}

// Softplus returns log(1+eˣ).
func Softplus(x float64) float64 {
	return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x)))
}

// LogCosh returns log cosh x.
func LogCosh(x float64) float64 {
	x = math.Abs(x)
	if x > 1 {
		return x - math.Ln2 + math.Log1p(math.Exp(-2*x))
	}
	half := math.Sinh(x / 2)
	return math.Log1p(2 * half * half)
}

func checkOrder(n int) {
	if n < 0 {
		panic("special: negative order of differentiation")
	}
}

func factorial(n int) float64 {
	product := 1.0
	for k := 2; k <= n; k++ {
		product *= float64(k)
	}
	return product
}

// alternating returns (-1)ⁿ.
func alternating(n int) float64 { return float64(1 - 2*(n&1)) }

func positiveFinite(x float64) bool { return x > 0 && x <= math.MaxFloat64 }
