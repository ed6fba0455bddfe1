package geometry_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mathext"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
)

func sampled(t *testing.T, d model.Density, how geometry.Integration) *geometry.Point {
	t.Helper()
	m, err := geometry.New(d, how)
	require.NoError(t, err)
	return pointAt(t, m, nil)
}

func TestIntervalsCoverTheQuadratureValue(t *testing.T) {
	const seeds = 400
	logistic := density("a - y - 2*softplus(a - y)", model.Real, 2)
	withSampler := logistic
	withSampler.Sampler = &model.Sampler{Uniforms: 1, Draw: func(y, u []float64, value func(string) float64) {
		y[0] = value("a") + math.Log(u[0]/(1-u[0]))
	}}
	for name, d := range map[string]model.Density{
		"sampler": withSampler, "importance": logistic, "skewed and unnormalized": density("2*log(y) - a*y", model.Positive, 2),
	} {
		exact, _, _ := sampled(t, d, geometry.Integration{}).Diagonals(0)
		for _, method := range []geometry.Method{geometry.MonteCarlo, geometry.QuasiMonteCarlo} {
			t.Run(name+" "+string(method), func(t *testing.T) {
				covered := 0.0
				for seed := range uint64(seeds) {
					p := sampled(t, d, geometry.Integration{Method: method, Draws: 1024, Seed: seed})
					require.Equal(t, method, p.Method)
					if g, _, _ := p.Diagonals(0); math.Abs(g[0]-exact[0]) <= 1.96*p.MetricError*g[0] {
						covered++
					}
				}
				assert.InDelta(t, 0.95, covered/seeds, 3.5*math.Sqrt(0.95*0.05/seeds))
			})
		}
	}
}

func TestTheSeedDecidesTheDraws(t *testing.T) {
	g := func(seed uint64) []float64 {
		g, _, _ := sampled(t, density(normalLogPDF, model.Real, 0, 1), geometry.Integration{Method: geometry.MonteCarlo, Seed: seed}).Diagonals(0)
		return g
	}
	first := g(1)
	assert.Equal(t, first, g(1))
	assert.NotEqual(t, first, g(2))
}

// correlated is a standard bivariate normal with correlation a, for which g = (1 + a²)/(1 − a²)².
func correlated() model.Density {
	d := density("-log(2*pi) - log(1 - a^2)/2 - (y^2 - 2*a*y*z + z^2)/(1 - a^2)/2", model.Real, 0.6)
	d.Responses = append(d.Responses, model.Response{Name: "z"})
	return d
}

func TestTwoDimensionsAreSampled(t *testing.T) {
	withSampler := correlated()
	withSampler.Sampler = &model.Sampler{Uniforms: 2, Draw: func(y, u []float64, value func(string) float64) {
		a := value("a")
		y[0] = mathext.NormalQuantile(u[0])
		y[1] = a*y[0] + math.Sqrt(1-a*a)*mathext.NormalQuantile(u[1])
	}}
	for _, d := range []model.Density{correlated(), withSampler} {
		p := sampled(t, d, geometry.Integration{})
		assert.Equal(t, geometry.QuasiMonteCarlo, p.Method)
		assert.Less(t, p.MetricError, 0.01)
		g, _, _ := p.Diagonals(0)
		assert.InEpsilon(t, 1.36/0.64/0.64, g[0], 4*p.MetricError)
	}
}

func TestSamplingThatCannotWorkIsAnError(t *testing.T) {
	outside := density(gammaLogPDF, model.Positive, 2, 1)
	outside.Sampler = &model.Sampler{Uniforms: 1, Draw: func(y, u []float64, _ func(string) float64) { y[0] = -u[0] }}
	for _, c := range []struct {
		density model.Density
		method  geometry.Method
		message string
	}{
		{correlated(), geometry.Quadrature, "one dimension"},
		{correlated(), "simpson", `"simpson"`},
		{outside, geometry.MonteCarlo, "the sampler drew"},
		{density("a*y - lgamma(y + 1)", model.Count, 0), geometry.MonteCarlo, "needs a sampler"},
		{density("-log1p(y^2) + a*y", model.Real, 0), geometry.MonteCarlo, "infinite"},
	} {
		m, err := geometry.New(c.density, geometry.Integration{Method: c.method})
		if err == nil {
			_, err = m.At(t.Context(), nil)
		}
		assert.ErrorContains(t, err, c.message)
	}
}
