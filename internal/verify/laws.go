package verify

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// law is an error density p₀, once as the engine's family and once in plain Go. The paper gives p₀ mean 0
// and variance 1, but no closed form depends on that.
type law struct {
	name   string
	family model.Family

	distribution
	score, curvature func(x float64) float64 // the first and second derivatives of log p₀
}

type distribution interface {
	LogProb(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

func normal() law {
	return law{"normal", model.Gaussian(), distuv.UnitNormal,
		func(x float64) float64 { return -x },
		func(float64) float64 { return -1 }}
}

func laws() []law {
	const df = 5
	gumbel := model.Family{
		Name:   "gumbel",
		LogPDF: expr.MustParse("-log(phi)/2 - (y - mu)/sqrt(phi) - exp(-(y - mu)/sqrt(phi))"),
		CDF:    expr.MustParse("exp(-exp(-(y - mu)/sqrt(phi)))"),
	}
	return []law{
		normal(),
		{"t, 5 df", model.StudentT(df), distuv.StudentsT{Sigma: 1, Nu: df},
			func(x float64) float64 { return -(df + 1) * x / (df + x*x) },
			func(x float64) float64 { return -(df + 1) * (df - x*x) / (df + x*x) / (df + x*x) }},
		{"Gumbel", gumbel, distuv.GumbelRight{Beta: 1},
			func(x float64) float64 { return math.Exp(-x) - 1 },
			func(x float64) float64 { return -math.Exp(-x) }},
	}
}

// measure is a distribution on the nodes of a quadrature rule.
type measure struct {
	x, weight []float64
	mass      float64 // before it was normalised
}

// newMeasure returns the distribution whose density is proportional to exp(u). The rule is
// Gauss–Legendre in asinh x, which reaches far enough for the tails of t.
func newMeasure(u func(x float64) float64) (m measure) {
	const reach, width = 16, 0.5
	nodes, weights := make([]float64, 16), make([]float64, 16)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, width)
	for from := -float64(reach); from < reach; from += width {
		for i, node := range nodes {
			x := math.Sinh(from + node)
			if weight := weights[i] * math.Cosh(from+node) * math.Exp(u(x)); weight > 0 {
				m.x, m.weight, m.mass = append(m.x, x), append(m.weight, weight), m.mass+weight
			}
		}
	}
	return m
}

// mean returns the expectation of the product of the functions.
func (m measure) mean(factors ...func(float64) float64) (sum float64) {
	for i, term := range m.weight {
		for _, f := range factors {
			term *= f(m.x[i])
		}
		sum += term
	}
	return sum / m.mass
}

// central is like mean, with each function less its own mean.
func (m measure) central(factors ...func(float64) float64) float64 {
	var centred []func(float64) float64
	for _, f := range factors {
		mean := m.mean(f)
		centred = append(centred, func(x float64) float64 { return f(x) - mean })
	}
	return m.mean(centred...)
}

// weighted returns the law of the error under a case weight ω, which is proportional to p₀^ω.
func (l law) weighted(omega float64) measure {
	return newMeasure(func(x float64) float64 { return omega * l.LogProb(x) })
}

// rows is the size of the samples of §2 and §3.
const rows = 14

// sample is a regression of y on the columns u and v.
type sample struct {
	x    *mat.Dense // with the intercept first
	y    []float64
	data *table.Table
}

// newSample draws y from its linear predictor and a uniform variable.
func newSample(draw func(eta, uniform float64) float64) sample {
	random := rand.New(rand.NewPCG(2007, 3))
	s := sample{x: mat.NewDense(rows, 3, nil), y: make([]float64, rows)}
	for i := range rows {
		u, v := 4*random.Float64()-2, 3*random.Float64()
		s.x.SetRow(i, list(1, u, v))
		s.y[i] = draw(1+0.8*u-0.5*v, random.Float64())
	}
	s.data = must(table.New(table.Numbers("y", s.y), table.Numbers("u", mat.Col(nil, 1, s.x)), table.Numbers("v", mat.Col(nil, 2, s.x))))
	return s
}

// sample has a scale far from 1, so that a wrong power of σ shows.
func (l law) sample() sample {
	return newSample(func(eta, uniform float64) float64 { return eta + 4*l.Quantile(uniform) })
}
