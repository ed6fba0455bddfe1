package special

import (
	"math"
	"math/big"
	"sync"
)

// This file differentiates the inverse Mills ratio λ = φ/Φ = (log Φ)′. The
// equation λ′ = −λ·(x+λ) gives its Taylor coefficients, but cancels badly
// except in the right tail. The centre therefore runs it in high precision at a
// few nodes, and the left tail uses a continued fraction.

const (
	firstMillsNode = -8
	lastMillsNode  = 4
	millsSpacing   = 0.5
	millsNodes     = int((lastMillsNode-firstMillsNode)/millsSpacing) + 1

	// cachedMillsOrder is the highest derivative that the shared table serves.
	cachedMillsOrder = 15
)

// rightMills returns λ⁽ⁿ⁾(x) for x beyond the last node.
func rightMills(n int, x float64) float64 {
	// The coefficients are divided by λ(x), which may be subnormal.
	ratio := normDensity(x) / NormCDF(x)
	c := append(make([]float64, 0, cachedMillsOrder+1), 1)
	for k := range n {
		square := 0.0
		for j := range c {
			square += c[j] * c[k-j]
		}
		sum := x*c[k] + ratio*square
		if k > 0 {
			sum += c[k-1]
		}
		c = append(c, -sum/float64(k+1))
	}
	return c[n] * factorial(n) * ratio
}

// leftMills returns λ⁽ⁿ⁾(x) for x before the first node. Φ/φ is the integral of
// exp(xu − u²/2) over u > 0, so λ + x is the mean of u under that weight, and
// its derivatives are the higher cumulants. Successive moments have the ratios
// rₖ = k/(rₖ₊₁ − x).
func leftMills(n int, x float64) float64 {
	if n > cachedMillsOrder && !math.IsInf(x, 0) {
		// High cumulants cancel too. Each order of the series costs 2·log₂|x| bits.
		precision := uint(128 + 2*n*(math.Ilogb(x)+1))
		c, _ := millsSeries(x, preciseMills(x, precision), n+1)[n].Float64()
		return c * factorial(n)
	}
	moments := make([]float64, n+2) // moment k over k!
	ratio := 0.0
	for k := 2*n + 24; k > 0; k-- {
		inverse := 1 / (ratio - x)
		ratio = float64(k) * inverse
		if k < len(moments) {
			moments[k] = inverse
		}
	}
	moments[0] = 1
	for k := range n + 1 {
		moments[k+1] *= moments[k]
	}
	c := make([]float64, n+1) // cumulant k+1 over k!
	for k := range c {
		c[k] = float64(k+1) * moments[k+1]
		for j := range k {
			c[k] -= c[j] * moments[k-j]
		}
	}
	switch n {
	case 0:
		return c[0] - x
	case 1:
		return c[1] - 1
	}
	return c[n] * factorial(n)
}

// centralMills returns λ⁽ⁿ⁾(x) from the Taylor series at the nearest node.
func centralMills(n int, x float64) float64 {
	table := sharedMillsTable()
	if n > cachedMillsOrder {
		table = millsTable(millsTerms(n))
	}
	node := math.Round((x - firstMillsNode) / millsSpacing)
	c, h := table[int(node)], x-(firstMillsNode+node*millsSpacing)
	sum := 0.0
	if n < commonMillsOrders {
		for _, coefficient := range &differentiatedMills()[n][int(node)] {
			sum = coefficient + sum*h
		}
		return sum
	}
	for k := millsTerms(n) - 1; k >= n; k-- {
		sum = c[k] + sum*(h*float64(k+1)/float64(k+1-n))
	}
	return sum * factorial(n)
}

// commonMillsOrders is how many of λ and its derivatives a likelihood needs.
const commonMillsOrders = 3

// differentiatedMills holds their Taylor coefficients at each node, highest first.
var differentiatedMills = sync.OnceValue(func() *[commonMillsOrders][millsNodes][20]float64 {
	var table [commonMillsOrders][millsNodes][20]float64
	for n := range table {
		for node, c := range sharedMillsTable() {
			series := &table[n][node]
			for k := range series {
				series[len(series)-1-k] = c[k+n] * (factorial(k+n) / factorial(k))
			}
		}
	}
	return &table
})

// millsTerms is the length of series that derivative n needs. The nearest zero
// of Φ is at least 11 times as far from a node as x is.
func millsTerms(n int) int { return 2*n + 18 }

var sharedMillsTable = sync.OnceValue(func() *[millsNodes][]float64 {
	return millsTable(millsTerms(cachedMillsOrder))
})

// millsTable returns the Taylor coefficients of λ at each node. The series at
// one node gives the value at the next, which is the stable direction.
func millsTable(terms int) *[millsNodes][]float64 {
	value := preciseMills(firstMillsNode, uint(128+3*terms))
	var table [millsNodes][]float64
	for node := range table {
		c := millsSeries(firstMillsNode+float64(node)*millsSpacing, value, terms)
		table[node] = make([]float64, terms)
		value = new(big.Float).SetPrec(value.Prec())
		for k := terms - 1; k >= 0; k-- {
			table[node][k], _ = c[k].Float64()
			value.Add(value.Mul(value, big.NewFloat(millsSpacing)), c[k])
		}
	}
	return &table
}

// preciseMills returns λ(x) for x ≤ firstMillsNode, by the continued fraction.
func preciseMills(x float64, precision uint) *big.Float {
	value, point := new(big.Float).SetPrec(precision), big.NewFloat(x)
	for k := 2 * precision; k > 0; k-- {
		value.Quo(big.NewFloat(float64(k)), value.Sub(value, point))
	}
	return value.Sub(value, point)
}

// millsSeries expands λ about x, where it has the given value.
func millsSeries(x float64, value *big.Float, terms int) []*big.Float {
	c := []*big.Float{value}
	var product big.Float
	for k := range terms - 1 {
		sum := new(big.Float).Mul(c[k], big.NewFloat(x))
		if k > 0 {
			sum.Add(sum, c[k-1])
		}
		for j := range c {
			sum.Add(sum, product.Mul(c[j], c[k-j]))
		}
		c = append(c, sum.Quo(sum, big.NewFloat(-float64(k+1))))
	}
	return c
}
