package special

import "math"

// A Side is one of the two tails of a law, and the direction in which it lies.
type Side float64

// The sides.
const (
	Lower Side = -1
	Upper Side = 1
)

// highestTailOrder bounds the total order of a derivative of a log tail. Beyond it the result is NaN.
const highestTailOrder = 30

// A tailLaw has a smooth and concave log-density in a coordinate v on the real line. Raising its shapes
// by (α, β) adds α·s(v) + β·t(v) to that, apart from the normalising constant.
//
// The mass beyond a cut is the density at the cut times the integral of the density's ratio to that.
// Both are taken in Taylor arithmetic, in the shapes and in a shift δ of the cut. The first holds all
// that is large in a far tail and the second stays moderate, so no derivative cancels.
type tailLaw struct {
	// expand sets the Taylor series about v. They have one term, or at least three.
	expand func(v float64, into expansion)
	// logConstant returns derivative (i, j), in the shapes, of what normalises the log-density.
	logConstant func(i, j int) float64
	mode        float64
	spread      float64 // 1/√curvature of the log-density at the mode
	// Outside [bendFrom, bendTo] the log-density tends to a straight line.
	bendFrom, bendTo float64
}

// An expansion holds the Taylor series in v of a log-density, less its constant, and of s and t.
type expansion struct{ logDensity, s, t terms }

func newExpansion(order int) expansion {
	size := 1
	if order > 0 {
		size = max(order+1, 3)
	}
	all := make(terms, 3*size)
	return expansion{all[:size], all[size : 2*size], all[2*size:]}
}

// place writes the log-density as a polynomial of a box. It leaves alone the terms that are always zero.
func (e expansion) place(b box, f terms) {
	width := b.k + 1
	copy(f, e.logDensity[:width])
	if b.m > 0 {
		copy(f[width:], e.t[:width])
	}
	if b.n > 0 {
		copy(f[(b.m+1)*width:], e.s[:width])
	}
}

// Derivatives holds those of every order up to some bounds, with the last order running fastest. They cost
// little more than one. It is nil where the function is not defined.
type Derivatives []float64

// Highest returns the derivative at the bounds, or NaN.
func (d Derivatives) Highest() float64 {
	if d == nil {
		return math.NaN()
	}
	return d[len(d)-1]
}

// logTail returns the derivatives, up to n and m in the shapes and k in the cut, of the logarithm of a tail's mass.
func (law tailLaw) logTail(n, m, k int, side Side, cut float64) Derivatives {
	checkOrder(min(n, m, k))
	if math.IsNaN(cut) || n+m+k > highestTailOrder {
		return nil
	}
	b, taken := newBox(n, m, k), Lower
	if cut > law.mode {
		taken = Upper
	}
	logMass := law.logMass(b, taken, cut)
	// With a very small shape, nearly all the mass can lie on one side of the mode.
	if logMass[0] > -0.1 {
		taken = -taken
		logMass = law.logMass(b, taken, cut)
	}
	if taken != side {
		logMass = b.log1mExp(logMass)
	}
	return b.derivatives(logMass)
}

// logMass expands the logarithm of the mass of a tail along which the density falls, or rises but little.
func (law tailLaw) logMass(b box, side Side, cut float64) terms {
	// So far down, the density is exponential to working precision over the stretch that counts.
	const exponentialBelow = -1e9
	e, result := newExpansion(b.k+1), b.zero()
	law.expand(cut, e)
	if !(e.logDensity[0] > math.Inf(-1)) {
		result[0] = math.Inf(-1)
		return result
	}
	e.place(b, result)
	ratio, sign := b.zero(), 1.0
	if result[0] < exponentialBelow {
		e.differentiate(-float64(side))
		e.place(b, ratio)
		sign = -1
	} else {
		law.integrateRatio(b, ratio, result, side, cut)
	}
	for p, c := range b.log(ratio) {
		result[p] += sign * c
		if i, j, r := b.powers(p); r == 0 {
			result[p] += law.logConstant(i, j) / (factorial(i) * factorial(j))
		}
	}
	return result
}

// differentiate replaces each series by a multiple of its derivative, which has one term fewer.
func (e expansion) differentiate(factor float64) {
	for _, c := range [...]terms{e.logDensity, e.s, e.t} {
		for r := 1; r < len(c); r++ {
			c[r-1] = factor * float64(r) * c[r]
		}
	}
}

// integrateRatio adds to sum the integral of the density over its value at the cut, whose logarithm is
// atCut. It walks in panels until what is left is negligible.
func (law tailLaw) integrateRatio(b box, sum, atCut terms, side Side, cut float64) {
	const (
		maxPanels = 4096 // enough to cross every float64 by growing panels
		firstFall = 16   // of the log-density, across a panel; a later one counts for less and may fall more
		bendWidth = 2.5  // singularities lie π/2 or more off the real axis
	)
	rule, e, end := legendreRule(), newExpansion(b.k), newExpansion(0)
	logRatio, ratio := b.zero(), b.zero()
	negligible := float64(38 + 4*(b.n+b.m+b.k))
	from, fallen, width := cut, 0.0, min(4*law.spread, 8)
	for panel := 0; panel < maxPanels && fallen < negligible; panel++ {
		distance := max(law.bendFrom-from, from-law.bendTo)
		width = min(width, max(bendWidth, 0.6*distance))
		to := from + float64(side)*width
		law.expand(to, end)
		fall := atCut[0] - end.logDensity[0] - fallen
		if !(fall <= firstFall+1.5*fallen) {
			width /= 2
			continue
		}
		for i, node := range rule.nodes {
			law.expand(from+(to-from)*node, e)
			e.place(b, logRatio)
			for p := range logRatio {
				logRatio[p] -= atCut[p]
			}
			b.exp(ratio, logRatio, math.Abs(to-from)*rule.weights[i])
			for p := range sum {
				sum[p] += ratio[p]
			}
		}
		from, fallen, width = to, fallen+fall, 2*width
	}
}
