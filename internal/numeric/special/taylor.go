package special

import (
	"math"
	"sync"
)

// A box is the set of monomials αⁱβʲδʳ with i ≤ n, j ≤ m and r ≤ k, on which it does Taylor
// arithmetic. A polynomial is a slice in which r runs fastest, then j.
type box struct {
	n, m, k int
	// splits[p] lists the ways to write monomial p as a product whose first factor is not 1. That
	// whose second factor is 1 comes last.
	splits [][]split
}

type split struct {
	first, second int
	share         float64 // the degree of the first factor over that of the product
}

// smallBoxes holds the boxes that likelihoods use, by n, m and k.
var smallBoxes = sync.OnceValue(func() *[4][4][4]box {
	var boxes [4][4][4]box
	for p := range 64 {
		boxes[p/16][p/4%4][p%4] = makeBox(p/16, p/4%4, p%4)
	}
	return &boxes
})

func newBox(n, m, k int) box {
	if max(n, m, k) < 4 {
		return smallBoxes()[n][m][k]
	}
	return makeBox(n, m, k)
}

func makeBox(n, m, k int) box {
	b := box{n, m, k, make([][]split, (n+1)*(m+1)*(k+1))}
	all := make([]split, 0, len(b.splits)*(n+2)*(m+2)*(k+2)/8)
	for p := range b.splits {
		i, j, r := b.powers(p)
		start := len(all)
		for q := 1; q <= p; q++ {
			if qi, qj, qr := b.powers(q); qi <= i && qj <= j && qr <= r {
				all = append(all, split{q, p - q, float64(qi+qj+qr) / float64(i+j+r)})
			}
		}
		b.splits[p] = all[start:]
	}
	return b
}

func (b box) powers(p int) (i, j, r int) {
	return p / ((b.m + 1) * (b.k + 1)), p / (b.k + 1) % (b.m + 1), p % (b.k + 1)
}

func (b box) zero() terms { return make(terms, len(b.splits)) }

// derivatives overwrites f with its derivatives at the origin.
func (b box) derivatives(f terms) Derivatives {
	for p := range f {
		i, j, r := b.powers(p)
		f[p] *= factorial(i) * factorial(j) * factorial(r)
	}
	return Derivatives(f)
}

// exp sets f to scale·exp(g). It and log both solve Df = f·Dg, where D multiplies each monomial by its degree.
func (b box) exp(f, g terms, scale float64) {
	f[0] = scale * math.Exp(g[0])
	for p := 1; p < len(f); p++ {
		sum := 0.0
		for _, s := range b.splits[p] {
			sum += s.share * g[s.first] * f[s.second]
		}
		f[p] = sum
	}
}

func (b box) log(f terms) terms {
	g := b.zero()
	g[0] = Log(f[0])
	for p := 1; p < len(f); p++ {
		g[p] = f[p] / f[0]
		for _, s := range b.splits[p][:len(b.splits[p])-1] {
			g[p] -= s.share * g[s.first] * (f[s.second] / f[0])
		}
	}
	return g
}

// log1mExp returns log(1 − exp(g)), where exp(g) is not close to 1.
func (b box) log1mExp(g terms) terms {
	f, small := b.zero(), math.Exp(g[0])
	if small == 0 {
		return f
	}
	b.exp(f, g, -1)
	f[0]++
	result := b.log(f)
	result[0] = math.Log1p(-small)
	return result
}
