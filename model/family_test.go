package model_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

const mu, phi = 0.4, 0.5

type law interface {
	LogProb(y float64) float64
	CDF(y float64) float64
	Variance() float64
}

// sizeTwo is the negative binomial of size 2, with P(y) = (y + 1)(1 − q)²qʸ.
type sizeTwo struct{ law }

func (sizeTwo) LogProb(y float64) float64 {
	const q = mu / (mu + 2)
	return math.Log((y + 1) * (1 - q) * (1 - q) * math.Pow(q, y))
}

func (sizeTwo) Variance() float64 { return mu + mu*mu/2 }

var families = []struct {
	model.Family
	law    law
	points []float64
}{
	{model.Gaussian(), distuv.Normal{Mu: mu, Sigma: math.Sqrt(phi)}, []float64{-1, 2}},
	{model.StudentT(9), distuv.StudentsT{Mu: mu, Sigma: math.Sqrt(phi), Nu: 9}, []float64{-1, 20}},
	{model.Binomial(), distuv.Bernoulli{P: mu}, []float64{0, 1}},
	{model.Poisson(), distuv.Poisson{Lambda: mu}, []float64{0, 7}},
	{model.Gamma(), distuv.Gamma{Alpha: 1 / phi, Beta: 1 / (mu * phi)}, []float64{0.01, 3}},
	{model.NegativeBinomial(), sizeTwo{}, []float64{0, 7}},
	{model.Beta(), distuv.Beta{Alpha: mu / phi, Beta: (1 - mu) / phi}, []float64{0.01, 0.9}},
}

func TestFamiliesAreTheUsualLaws(t *testing.T) {
	for _, f := range families {
		for _, y := range f.points {
			at := map[string]float64{"y": y, "mu": mu, "phi": phi}
			value, err := f.LogPDF.Eval(at)
			require.NoError(t, err)
			assert.InEpsilon(t, f.law.LogProb(y), value, 1e-12, f.Name)
			if f.CDF.Defined() {
				value, err := f.CDF.Eval(at)
				require.NoError(t, err)
				assert.InEpsilon(t, f.law.CDF(y), value, 1e-10, f.Name)
			}
		}
	}
}

// A fit to a family's own draws recovers its parameters, and simulation from the fit has its moments,
// with Draw and by inverting the density.
func TestFamiliesFitAndSimulate(t *testing.T) {
	const n = 5000
	for _, f := range families {
		t.Run(f.Name, func(t *testing.T) {
			random, y := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
			for i := range y {
				y[i] = f.Draw(random, mu, phi)
			}
			assert.InEpsilon(t, f.law.Variance(), stat.Variance(y, nil), 0.12)
			data, err := table.New(table.Numbers("y", y))
			require.NoError(t, err)
			for _, family := range []model.Family{f.Family, {Name: "bare", Support: f.Support, LogPDF: f.LogPDF}} {
				fitted, err := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "y ~ 1", Family: family, Link: model.Identity()})
				require.NoError(t, err)
				for j, p := range fitted.Summary().Parameters {
					assert.InDelta(t, []float64{mu, phi}[j], p.Estimate, 4*p.SE, p.Name)
				}
				again, err := fitted.Simulate(t.Context(), random)
				require.NoError(t, err)
				mean, variance := stat.MeanVariance(again[0], nil)
				assert.InDelta(t, stat.Mean(y, nil), mean, 4*math.Sqrt(variance/n), family.Name)
				assert.InEpsilon(t, stat.Variance(y, nil), variance, 0.12, family.Name)
			}
		})
	}
}

func TestLinksInvertTheirMeans(t *testing.T) {
	for _, link := range model.Links() {
		for _, mean := range []float64{1e-9, 0.3, 0.999} {
			got, err := link.Mean(expr.Const(link.Predictor(mean))).Eval(nil)
			require.NoError(t, err)
			assert.InEpsilon(t, mean, got, 1e-12, link.Name)
		}
	}
}

func TestTheSquareRootLinkHasNoMeanBelowZero(t *testing.T) {
	got, err := model.Sqrt().Mean(expr.Var("eta")).Eval(map[string]float64{"eta": -2})
	require.NoError(t, err)
	assert.True(t, math.IsNaN(got), got)
}

func TestStudentTNeedsPositiveFiniteDegreesOfFreedom(t *testing.T) {
	for _, df := range []float64{0, -1, math.Inf(1), math.NaN()} {
		assert.Panics(t, func() { model.StudentT(df) })
	}
}
