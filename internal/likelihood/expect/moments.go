package expect

import (
	"context"
	"errors"
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// shape says where each moment of a unit with d components stands in a flat vector: first the log of
// the mass, then E ∂u, E ∂∂u, G, T and E, each in row-major order.
// The last gives the connection, Γ^α = E + (1 − α)T/2.
type shape int

func (d shape) mean() int   { return 1 }
func (d shape) second() int { return 1 + int(d) }
func (d shape) g() int      { return d.second() + int(d*d) }
func (d shape) t() int      { return d.g() + int(d*d) }
func (d shape) e() int      { return d.t() + int(d*d*d) }
func (d shape) width() int  { return d.e() + int(d*d*d) }

// sizes sets the size against which the error of each moment counts: its own, or if that is smaller,
// the product of the scores' standard deviations.
func (d shape) sizes(sizes, moments []float64) {
	n := int(d)
	sizes[0] = 1
	sd := sizes[d.mean():d.second()]
	for a := range sd {
		sd[a] = math.Sqrt(moments[d.g()+a*n+a])
	}
	for ab := range n * n {
		pair := sd[ab/n] * sd[ab%n]
		sizes[d.second()+ab], sizes[d.g()+ab] = pair, pair
		for c := range n {
			sizes[d.t()+ab*n+c], sizes[d.e()+ab*n+c] = pair*sd[c], pair*sd[c]
		}
	}
	for i, moment := range moments {
		sizes[i] = max(sizes[i], math.Abs(moment))
	}
}

// accuracy is what is known of the error of one expectation.
type accuracy struct {
	metric, third float64 // relative errors: of G, and of T and E
	edge          bool    // the density is not finite on a part of its support
}

var (
	errInfinite = errors.New("a moment of the score is infinite, or lies too far out in a tail to be computed")
	errNoMass   = errors.New("the log-density is not finite anywhere on its support")
	errScore    = errors.New("the derivative of the log-density in ω is not finite where the density is positive")
)

// ErrImproper is the error for an expression that cannot be normalised.
var ErrImproper = errors.New("the density does not have a finite integral")

// farTail is the log-density, below its peak, past which nothing should matter.
const farTail = 300

// Out there a statistic above overflowing is dropped, as its cube cannot be held. That is sound only if
// the nodes where it is above nearlyOverflowing do not matter either.
const overflowing, nearlyOverflowing = 1e100, 1e70

// nodes holds the integrand at the points of a rule.
type nodes struct {
	ctx    context.Context // of the expectation being taken
	d      shape
	weight []float64
	raw    [][]float64 // the log-density, the d scores and the d² second derivatives

	peak    float64
	huge    []int       // nodes at which a statistic nearly overflows
	p       []float64   // the density over its peak; 0 where it is not finite
	centred [][]float64 // the statistics less their means; 0 where p is
	work    [3][]float64
}

func (n *nodes) resize(count int) {
	grow := func(v []float64) []float64 {
		if cap(v) < count {
			return append(make([]float64, 0, 2*count), v...)[:count]
		}
		return v[:count]
	}
	if n.raw == nil {
		n.raw, n.centred = make([][]float64, n.d.g()), make([][]float64, n.d.g())
	}
	n.weight, n.p = grow(n.weight), grow(n.p)
	for i := range n.raw {
		n.raw[i], n.centred[i] = grow(n.raw[i]), grow(n.centred[i])
	}
	for i := range n.work {
		n.work[i] = grow(n.work[i])
	}
}

// prepare sets p = exp(u − max u), and takes the log-density u to be −∞ where it is NaN.
func (n *nodes) prepare() error {
	if err := n.ctx.Err(); err != nil {
		return err
	}
	log := n.raw[0]
	n.peak, n.huge = math.Inf(-1), n.huge[:0]
	for i, h := range log {
		if math.IsNaN(h) || n.weight[i] == 0 {
			log[i] = math.Inf(-1)
		} else if h > n.peak {
			n.peak = h
		}
	}
	switch {
	case math.IsInf(n.peak, -1):
		return errNoMass
	case math.IsInf(n.peak, 1):
		return ErrImproper
	}
	for i, h := range log {
		n.p[i] = h - n.peak
		if n.p[i] < -2*farTail {
			n.p[i] = math.Inf(-1) // arithmetic on subnormal numbers is a hundred times as slow
		}
	}
	kernel.Exp(n.p, n.p)
	for _, statistic := range n.raw[1:] {
		if kernel.MaxAbs(statistic) < nearlyOverflowing {
			continue
		}
		for i, value := range statistic {
			switch size := math.Abs(value); {
			case !(size < overflowing) && log[i] < n.peak-farTail:
				statistic[i] = 0
			case !dense.Finite(value):
				return errScore
			case size > nearlyOverflowing && log[i] < n.peak-farTail/3:
				n.huge = append(n.huge, i)
			}
		}
	}
	return nil
}

// measure sets the moments from nodes lo to hi. With E f = Σ weight·p·f / Σ weight·p, and s_a = ∂_a u − E ∂_a u
// the score of the normalised density, they are the metric [4] and the tensors that follow [7]:
//
//	G[a·d + b]         = E[s_a s_b]
//	T[(a·d + b)·d + c] = E[s_a s_b s_c]
//	E[(a·d + b)·d + c] = E[(∂_a∂_b u − E ∂_a∂_b u) s_c]
//
// If inspect is not nil, it gets the integrand of each distinct moment, and the size against which an
// error in its integral counts.
func (n *nodes) measure(moments []float64, lo, hi int, inspect func(at int, integrand []float64, size float64)) {
	d, count := int(n.d), hi-lo
	weight, p := n.weight[lo:hi], n.p[lo:hi]
	one, two, three := n.work[0][:count], n.work[1][:count], n.work[2][:count]
	mass := kernel.Dot(weight, p)
	moments[0] = n.peak + math.Log(mass)
	kernel.Mul(one, weight, p)
	for k := 1; k < n.d.g(); k++ {
		moments[k] = kernel.Dot(one, n.raw[k][lo:]) / mass
		kernel.AddScalar(n.centred[k][lo:hi], n.raw[k][lo:], -moments[k])
	}
	score := func(a int) []float64 { return n.centred[n.d.mean()+a][lo:hi] }
	var spread [mostComponents]float64
	for a := range d {
		kernel.Mul(two, one, score(a))
		// A score that does not depend on y leaves only the rounding error of its mean.
		spread[a] = math.Sqrt(kernel.Dot(two, score(a)) / mass)
		if spread[a] <= 1e-13*math.Abs(moments[n.d.mean()+a]) {
			spread[a] = 0
			clear(score(a))
		}
	}
	integrate := func(at int, integrand []float64, natural float64) float64 {
		value := kernel.Dot(weight, integrand) / mass
		if inspect != nil {
			inspect(at, integrand, max(natural, math.Abs(value))*mass)
		}
		if math.Abs(value) < 1e-13*natural {
			return 0 // as symmetry makes it
		}
		return value
	}
	integrate(0, p, 1)
	g, t, e := moments[n.d.g():], moments[n.d.t():], moments[n.d.e():]
	for a := 0; a < d && n.ctx.Err() == nil; a++ {
		kernel.Mul(one, p, score(a))
		integrate(n.d.mean()+a, one, spread[a])
		for b := range a + 1 {
			kernel.Mul(two, one, score(b))
			pair := spread[a] * spread[b]
			g[a*d+b] = integrate(n.d.g()+a*d+b, two, pair)
			g[b*d+a] = g[a*d+b]
			for c := range b + 1 {
				kernel.Mul(three, two, score(c))
				value := integrate(n.d.t(), three, pair*spread[c])
				for _, i := range [...][3]int{{a, b, c}, {a, c, b}, {b, a, c}, {b, c, a}, {c, a, b}, {c, b, a}} {
					t[(i[0]*d+i[1])*d+i[2]] = value
				}
			}
			curve := n.centred[n.d.second()+a*d+b][lo:hi]
			kernel.Mul(two, p, curve)
			kernel.Mul(three, two, curve)
			pair = max(pair, math.Abs(moments[n.d.second()+a*d+b]), min(math.Sqrt(kernel.Dot(weight, three)/mass), 100*pair))
			for c := range d {
				kernel.Mul(three, two, score(c))
				e[(a*d+b)*d+c] = integrate(n.d.e(), three, pair*spread[c])
				e[(b*d+a)*d+c] = e[(a*d+b)*d+c]
			}
		}
	}
	for i, skew := range t[:d*d*d] {
		if math.Abs(e[i]+skew/2) < 1e-12*math.Abs(skew) {
			e[i] = -skew / 2 // Γ⁰ is zero, as in any location family, and not the rounding error of E + T/2
		}
	}
}
