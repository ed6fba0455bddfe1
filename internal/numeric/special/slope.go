package special

import "math"

// Analytic is a function that is known by its Taylor series about any point.
type Analytic struct {
	// series sets c[k] to f⁽ᵏ⁾(x)·unitᵏ/k!. It needs at least two terms.
	series func(x, unit float64, c terms) terms
	// radius is the distance from x to the nearest singularity or, without one, the scale of the function.
	radius func(x float64) float64
	// quick, if not nil, is a quicker form of the slopes, for ends that are near enough.
	quick func(p, q int, a, b float64) (slope float64, near bool)
}

// Slope returns derivative p in a and q in b of the divided difference (f(b) − f(a))/(b − a), which is
// f′(a) where the two meet.
func (f Analytic) Slope(p, q int, a, b float64) float64 {
	checkOrder(min(p, q))
	if f.quick != nil {
		slope, near := f.quick(p, q, a, b)
		if near {
			return slope
		}
	}
	gap, middle := math.Abs(b-a), a+(b-a)/2
	if gap <= min(nearness(p+q)*f.radius(middle), math.MaxFloat64) {
		return f.near(p, q, middle, (b-a)/2) * factorial(p) * factorial(q)
	}
	// Newton's table, on p + 1 copies of a and q + 1 of b.
	atA, row := f.series(a, 1, make(terms, p+2)), f.series(b, 1, make(terms, q+2))
	for i := range p + 1 {
		before := atA[i]
		for j := range q + 1 {
			row[j] = (row[j] - before) / (b - a)
			before = row[j]
		}
	}
	return row[q] * factorial(p) * factorial(q)
}

// expSlope is ∫₀¹ (1 − t)ᵖ t^q exp(a + t(b − a)) dt = eᵃ B(p + 1, q + 1) ₁F₁(q + 1; p + q + 2; b − a), by
// DLMF 13.4.1. Taken from the lower end, the series has no terms that cancel.
func expSlope(p, q int, a, b float64) (slope float64, near bool) {
	if b < a {
		p, q, a, b = q, p, b, a
	}
	if !(b-a < 8) {
		return 0, false
	}
	sum, term := 1.0, 1.0
	for k := 0; term > 0x1p-55*sum; k++ {
		term *= (b - a) * float64(q+1+k) / float64((p+q+2+k)*(k+1))
		sum += term
	}
	return Exp(a) * sum * factorial(p) * factorial(q) / factorial(p+q+1), true
}

// logSlope is the same integral of derivative n + 1 of the logarithm, for n = p + q. With b the upper end it is
// (−1)ⁿ n! B(p + 1, q + 1) ₂F₁(n + 1, p + 1; n + 2; 1 − a/b)/bⁿ⁺¹, by DLMF 15.6.1, and no terms cancel.
func logSlope(p, q int, a, b float64) (slope float64, near bool) {
	if b < a {
		p, q, a, b = q, p, b, a
	}
	n, z := p+q, (b-a)/b
	if !(a > 0 && z < 0.25) {
		return 0, false
	}
	sum, term := 1.0, 1.0
	for k := 0; term > 0x1p-55*sum; k++ {
		term *= z * float64((n+1+k)*(p+1+k)) / float64((n+2+k)*(k+1))
		sum += term
	}
	return alternating(n) * sum * factorial(p) * factorial(q) / float64(n+1) / power(b, n+1), true
}

// nearness is the gap, in radii, up to which the series is used. The table loses more at a higher order.
func nearness(order int) float64 { return min(0.125*float64(order+1), 1) }

// near divides the series about the middle by (t + half) p + 1 times and by (t − half) q + 1 times.
func (f Analytic) near(p, q int, middle, half float64) float64 {
	unit := f.radius(middle)
	_, exponent := math.Frexp(unit)
	unit = math.Ldexp(0.5, exponent) // a power of two scales exactly
	count := p + q + 2
	if half != 0 {
		count += 2 + int(float64(40+3*(p+q))/math.Log(f.radius(middle)/math.Abs(half)))
	}
	c := f.series(middle, unit, make(terms, count))
	for i := range p + q + 2 {
		node := half / unit
		if i <= p {
			node = -node
		}
		for k := len(c) - 2; k >= i; k-- {
			c[k] += node * c[k+1]
		}
	}
	return c[p+q+1] / power(unit, p+q+1)
}

// terms are the coefficients of a power series.
type terms []float64

// oscillator is the function with f″ = sign × f.
func oscillator(f, slope func(float64) float64, sign float64) Analytic {
	series := func(x, unit float64, c terms) terms {
		c[0], c[1] = f(x), slope(x)*unit
		for k := 2; k < len(c); k++ {
			c[k] = sign * c[k-2] * unit * unit / float64(k*(k-1))
		}
		return c
	}
	return Analytic{series: series, radius: func(float64) float64 { return 4 }}
}

func exponential() Analytic {
	f := oscillator(Exp, Exp, 1)
	f.quick = expSlope
	return f
}

// riccati is the function with f′ = a constant + linear × f + square × f².
func riccati(f, slope func(float64) float64, linear, square float64, radius func(float64) float64) Analytic {
	series := func(x, unit float64, c terms) terms {
		c[0], c[1] = f(x), slope(x)*unit
		for k := 1; k+1 < len(c); k++ {
			sum := (linear + 2*square*c[0]) * c[k]
			for j := 1; j < k; j++ {
				sum += square * c[j] * c[k-j]
			}
			c[k+1] = sum * unit / float64(k+1)
		}
		return c
	}
	return Analytic{series: series, radius: radius}
}

// arc is the function with f′ = (1 + x²)^exponent.
func arc(f func(float64) float64, exponent float64) Analytic {
	series := func(x, unit float64, c terms) terms {
		c[0] = f(x)
		before, now := 0.0, math.Pow(1+x*x, exponent)
		for k := 1; k < len(c); k++ {
			n := float64(k)
			c[k] = now * unit / n
			before, now = now, unit*(2*x*(exponent-n+1)*now+unit*(2*exponent-n+2)*before)/(n*(1+x*x))
		}
		return c
	}
	return Analytic{series: series, radius: func(x float64) float64 { return math.Hypot(1, x) }}
}

// bell is the function with f′ = height × exp(−rate × x²/2).
func bell(f func(float64) float64, height, rate float64) Analytic {
	series := func(x, unit float64, c terms) terms {
		c[0] = f(x)
		before, now := 0.0, height*math.Exp(-rate*x*x/2)
		for k := 1; k < len(c); k++ {
			c[k] = now * unit / float64(k)
			before, now = now, -rate*unit*(x*now+unit*before)/float64(k)
		}
		return c
	}
	return Analytic{series: series, radius: func(x float64) float64 { return 4 / (2 + rate*math.Abs(x)) }}
}

// logSeries has c[k] = −(−unit/x)ᵏ/k.
func logSeries(x, unit float64, c terms) terms {
	c[0] = Log(x)
	term := -1.0
	if x < 0 {
		term = math.NaN()
	}
	for k := 1; k < len(c); k++ {
		term *= -unit / x
		c[k] = term / float64(k)
	}
	return c
}

// lgammaSeries has c[k] = ψ⁽ᵏ⁻¹⁾(x)·unitᵏ/k!.
func lgammaSeries(x, unit float64, c terms) terms {
	c[0] = Lgamma(x)
	weight := 1.0
	for k := 1; k < len(c); k++ {
		weight *= unit / float64(k)
		c[k] = Polygamma(k-1, x) * weight
	}
	return c
}

// lgammaRadius is capped so that its powers do not overflow.
func lgammaRadius(x float64) float64 { return min(math.Abs(x-min(math.Round(x), 0)), 1000) }

var logistic = riccati(Logistic, func(x float64) float64 { return Logistic(x) * Logistic(-x) }, 1, -1, logisticRadius)

func logisticRadius(x float64) float64 { return min(math.Hypot(x, math.Pi), 4) }

// softplusSeries integrates the series of the logistic function.
func softplusSeries(x, unit float64, c terms) terms {
	logistic.series(x, unit, c)
	for k := len(c) - 1; k > 0; k-- {
		c[k] = c[k-1] * unit / float64(k)
	}
	c[0] = Softplus(x)
	return c
}

// Analytics holds the functions whose slopes are known, by their names in the expression language.
var Analytics = map[string]Analytic{
	"exp":      exponential(),
	"sinh":     oscillator(math.Sinh, math.Cosh, 1),
	"cosh":     oscillator(math.Cosh, math.Sinh, 1),
	"sin":      oscillator(math.Sin, math.Cos, -1),
	"cos":      oscillator(math.Cos, func(x float64) float64 { return -math.Sin(x) }, -1),
	"log":      {series: logSeries, radius: func(x float64) float64 { return x }, quick: logSlope},
	"lgamma":   {series: lgammaSeries, radius: lgammaRadius},
	"logistic": logistic,
	"softplus": {series: softplusSeries, radius: logisticRadius},
	"atan":     arc(math.Atan, -1),
	"asinh":    arc(math.Asinh, -0.5),
	"erf":      bell(math.Erf, 2/math.SqrtPi, 2),
	"normcdf":  bell(NormCDF, 1/(math.Sqrt2*math.SqrtPi), 1),
	"tan": riccati(math.Tan, func(x float64) float64 { return math.Pow(math.Cos(x), -2) }, 0, 1,
		func(x float64) float64 { return math.Pi/2 - math.Abs(math.Remainder(x, math.Pi)) }),
	"tanh": riccati(math.Tanh, func(x float64) float64 { return math.Pow(math.Cosh(x), -2) }, 0, -1,
		func(x float64) float64 { return logisticRadius(2*x) / 2 }),
}
