package special

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"
)

// A shapeLaw is a gamma or beta law in a coordinate v where the density is
// smooth, log-concave and has its mode at 0.
//
// Raising the shapes by (α, β) multiplies the density by exp(α·s + β·t), up to
// a constant. The moments of (s, t) on each side of a cut are thus the Taylor
// coefficients of the two masses, and the distribution function is one mass
// over their sum. Quadrature gives these in a time that hardly depends on the
// shapes, and with none of the cancellation between polygamma functions that
// the series suffer at large shapes.
type shapeLaw struct {
	a, b   float64 // b is 0 for the gamma law
	spread float64 // 1/√curvature of the log-density at the mode

	// Outside [bendFrom, bendTo] the log-density tends to a straight line.
	bendFrom, bendTo float64
}

// at returns the log-density at v, less that at the mode, and the statistics.
func (law shapeLaw) at(v float64) (logDensity, s, t float64) {
	if law.b == 0 {
		return -law.a * expRemainder(v), v, 0
	}
	p, q := law.a/(law.a+law.b), law.b/(law.a+law.b)
	s, t = -logMixture(p, q, -v), -logMixture(q, p, v)
	// This is a·s + b·t without its cancellation, as a·eˢ + b·eᵗ = a + b.
	return -law.a*expRemainder(s) - law.b*expRemainder(t), s, t
}

// logMixture returns log(p + q·eᵛ) for p + q = 1.
func logMixture(p, q, v float64) float64 {
	if v > 700 {
		return v + Log(q+p*math.Exp(-v))
	}
	if excess := q * math.Expm1(v); excess > -0.5 {
		return math.Log1p(excess)
	}
	return Log(p + q*math.Exp(v))
}

// expRemainder returns eˣ − 1 − x.
func expRemainder(x float64) float64 {
	if math.Abs(x) > 0.25 {
		return math.Expm1(x) - x
	}
	sum := 0.0
	for _, c := range &expRemainderSeries {
		sum = sum*x + c
	}
	return sum * x * x
}

// expRemainderSeries holds 1/13!, …, 1/2!.
var expRemainderSeries = [...]float64{
	1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880,
	1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2,
}

// cdfDerivative returns derivative (n, m), in the shapes, of the mass below cut.
func (law shapeLaw) cdfDerivative(n, m int, cut float64) float64 {
	lower, upper := newJet(n, m), newJet(n, m)
	tail, bulk, outward := lower, upper, math.Inf(-1)
	if cut > 0 {
		tail, bulk, outward = upper, lower, math.Inf(1)
	}
	law.integrate(tail, cut, outward)
	law.integrate(bulk, 0, cut)
	law.integrate(bulk, 0, -outward)

	total := lower.plus(upper)
	// The smaller mass keeps its relative accuracy through the division.
	if lower.value() < upper.value() {
		return lower.over(total).highestDerivative()
	}
	return derivativeOfOne(n+m) - upper.over(total).highestDerivative()
}

// integrate adds to mass the integral between from and to, along which the
// density must fall. It walks in panels until what is left is negligible.
func (law shapeLaw) integrate(mass jet, from, to float64) {
	const (
		maxPanels   = 4096 // enough to cross every float64 by growing panels
		maxFall     = 14   // of the log-density, across a panel
		bendWidth   = 2.5  // singularities lie π/2 or more off the real axis
		underflowed = -750
	)
	rule := legendreRule()
	direction := math.Copysign(1, to-from)
	level, _, _ := law.at(from)
	floor := max(level-float64(40+4*mass.order()), underflowed)
	width := 4 * law.spread
	for range maxPanels {
		if from == to || !(level > floor) {
			return
		}
		distance := max(law.bendFrom-from, from-law.bendTo)
		width = min(width, max(bendWidth, 0.6*distance))
		end := from + direction*width
		if width >= math.Abs(to-from) {
			end = to
		}
		endLevel, _, _ := law.at(end)
		if !(level-endLevel <= maxFall) {
			width /= 2
			continue
		}
		for i, node := range rule.nodes {
			logDensity, s, t := law.at(from + (end-from)*node)
			mass.addExponential(math.Abs(end-from)*rule.weights[i]*math.Exp(logDensity), s, t)
		}
		from, level, width = end, endLevel, 2*width
	}
}

type quadratureRule struct{ nodes, weights [20]float64 }

// legendreRule is the Gauss–Legendre rule on [0, 1].
var legendreRule = sync.OnceValue(func() *quadratureRule {
	var rule quadratureRule
	quad.Legendre{}.FixedLocations(rule.nodes[:], rule.weights[:], 0, 1)
	return &rule
})
