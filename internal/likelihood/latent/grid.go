package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/combin"
)

// grid is a rule for ∫ f(x) dx, where f is near the standard normal density.
type grid struct {
	x         [][]float64 // a column for each dimension
	logWeight []float64
	signs     []float64 // of the weights; nil if all are positive
	// The products of these with √(weight·f) are the last coefficients of √f, in Hermite functions, that the
	// rule can see. It would be exact if all later ones were zero.
	probes [][]float64
}

func (g *grid) add(point []float64, logWeight float64) {
	for a, x := range point {
		g.x[a] = append(g.x[a], x)
	}
	g.logWeight = append(g.logWeight, logWeight)
}

// hermite returns the Gauss–Hermite rule with n nodes, for the mean of a standard normal variable.
// The nodes are the zeros of hₙ, and the weights 1/(n·hₙ₋₁(x)²), where h is [hermitePolynomial].
func hermite(n int) (x, weight []float64) {
	x, weight = make([]float64, n), make([]float64, n)
	quad.Hermite{}.FixedLocations(x, weight, math.Inf(-1), math.Inf(1))
	for i := range x {
		x[i] *= math.Sqrt2
		if n%2 == 1 && i == n/2 {
			x[i] = 0
		}
		last := hermitePolynomial(n-1, x[i])
		weight[i] = 1 / (float64(n) * last * last) // to full relative accuracy, however small
	}
	return x, weight
}

// hermitePolynomial is orthonormal under the standard normal law.
// It follows √(k+1)·hₖ₊₁ = x·hₖ − √k·hₖ₋₁, from h₀ = 1.
func hermitePolynomial(degree int, x float64) float64 {
	older, h := 0.0, 1.0
	for k := range degree {
		older, h = h, (x*h-math.Sqrt(float64(k))*older)/math.Sqrt(float64(k+1))
	}
	return h
}

func minusLogNormal(x float64) float64 { return (x*x + math.Log(2*math.Pi)) / 2 }

// product returns the product of a rule with itself, without the corners beyond this radius.
func product(dim int, x, logWeight []float64, radius float64) *grid {
	g := &grid{x: make([][]float64, dim)}
	point := make([]float64, dim)
	for _, index := range combin.Cartesian(slices.Repeat([]int{len(x)}, dim)) {
		total, square := 0.0, 0.0
		for a, i := range index {
			point[a], total, square = x[i], total+logWeight[i], square+x[i]*x[i]
		}
		if square <= radius*radius {
			g.add(point, total)
		}
	}
	return g
}

// hermiteGrid is the product of Gauss–Hermite rules with n nodes. A weight w becomes w/φ(x), for the standard
// normal density φ. The probes are √w·hₖ(xₐ), for each axis a and k = n − 2, n − 1.
func hermiteGrid(dim, n int) *grid {
	x, weight := hermite(n)
	for i := range x {
		weight[i] = math.Log(weight[i]) + minusLogNormal(x[i])
	}
	g := product(dim, x, weight, max(slices.Max(x)+1, 9))
	roots := slices.Clone(g.logWeight)
	for k := range roots {
		for _, column := range g.x {
			roots[k] -= minusLogNormal(column[k])
		}
		roots[k] = math.Exp(roots[k] / 2)
	}
	for _, column := range g.x {
		for degree := n - 2; degree < n; degree++ {
			probe := make([]float64, len(column))
			for k, x := range column {
				probe[k] = roots[k] * hermitePolynomial(degree, x)
			}
			g.probes = append(g.probes, probe)
		}
	}
	return g
}

// stretchedGrid is the trapezoidal rule in t, where x = 2 sinh t, with n nodes on each side of zero. It
// is for heavy tails, which no Gauss–Hermite rule reaches.
func stretchedGrid(dim, n int) *grid {
	step := math.Pow(float64(n), -0.6) * 1.1
	var x, logWeight []float64
	for i := -n; i <= n; i++ {
		t := float64(i) * step
		x, logWeight = append(x, 2*math.Sinh(t)), append(logWeight, math.Log(2*step*math.Cosh(t)))
	}
	return product(dim, x, logWeight, math.Inf(1))
}

// sparseGrid is Smolyak's sum of small Gauss–Hermite products, which is exact for polynomials of degree
// 2·excess + 1 (Heiss and Winschel 2008). A product counts if its sizes exceed 1 by at most excess in all.
// One that falls short of that by j has the coefficient (−1)ʲ·C(dim − 1, j), which is 0 from j = dim on.
func sparseGrid(dim, excess int) *grid {
	xs, weights := make([][]float64, excess+1), make([][]float64, excess+1)
	for extra := range xs {
		xs[extra], weights[extra] = hermite(extra + 1)
	}
	g := &grid{x: make([][]float64, dim)}
	point, key, found := make([]float64, dim), make([]byte, 2*dim), map[string]int{}
	var visit func(axis, left int, weight float64)
	visit = func(axis, left int, weight float64) {
		if axis == dim {
			if left >= dim {
				return
			}
			if _, ok := found[string(key)]; !ok {
				found[string(key)] = len(g.logWeight)
				g.add(point, 0)
			}
			g.logWeight[found[string(key)]] += weight * float64((1-left%2*2)*combin.Binomial(dim-1, left))
			return
		}
		for extra := range left + 1 {
			for i, x := range xs[extra] {
				point[axis], key[2*axis], key[2*axis+1] = x, byte(extra), byte(i)
				if x == 0 {
					key[2*axis], key[2*axis+1] = 0, 0
				}
				visit(axis+1, left-extra, weight*weights[extra][i])
			}
		}
	}
	visit(0, excess, 1)
	for k, weight := range g.logWeight {
		g.signs, g.logWeight[k] = append(g.signs, math.Copysign(1, weight)), math.Log(math.Abs(weight))
		for _, column := range g.x {
			g.logWeight[k] += minusLogNormal(column[k])
		}
	}
	return g
}
