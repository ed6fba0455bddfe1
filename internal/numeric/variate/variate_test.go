package variate_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/internal/numeric/variate"
)

// Kolmogorov's statistic exceeds 2.3/√n once in 20,000 samples, and less often for counts.
func TestDrawsFollowTheirDistributionFunctions(t *testing.T) {
	const n = 10_000
	random := rand.New(rand.NewPCG(1, 1))
	check := func(draw func() float64, law interface{ CDF(float64) float64 }) {
		sample, distance := make([]float64, n), 0.0
		for i := range sample {
			sample[i] = draw()
		}
		slices.Sort(sample)
		for i := 0; i < n; i += 10 {
			atOrBelow, _ := slices.BinarySearch(sample, math.Nextafter(sample[i], math.Inf(1)))
			distance = max(distance, math.Abs(law.CDF(sample[i])-float64(atOrBelow)/n))
		}
		assert.Less(t, distance, 2.3/math.Sqrt(n), "%#v", law)
	}
	for _, mean := range []float64{0.1, 10, 24, 300, 1e6} {
		check(func() float64 { return variate.Poisson(random, mean) }, distuv.Poisson{Lambda: mean})
		check(func() float64 { return variate.Gamma(random, mean) }, distuv.Gamma{Alpha: mean, Beta: 1})
		check(func() float64 { return variate.Beta(random, mean, 2) }, distuv.Beta{Alpha: mean, Beta: 2})
	}
	for _, law := range []distuv.Binomial{{N: 5, P: 0.3}, {N: 24, P: 0.5}, {N: 1000, P: 0.002}, {N: 1e5, P: 0.9}} {
		check(func() float64 { return variate.Binomial(random, law.N, law.P) }, law)
	}
}

func TestAPoissonVariableWithMeanTenCanBeZero(t *testing.T) {
	random, zeros := rand.New(rand.NewPCG(2, 2)), 0
	for range 500_000 {
		if variate.Poisson(random, 10) == 0 {
			zeros++
		}
	}
	assert.InDelta(t, 500_000*math.Exp(-10), zeros, 15)
}

func TestABadParameterGivesNaN(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for i, value := range []float64{
		variate.Poisson(r, -1), variate.Poisson(r, math.Inf(1)), variate.Binomial(r, 3, 1.5), variate.Gamma(r, 0),
		variate.Beta(r, -1, 1), variate.InverseGaussian(r, 1, math.NaN()),
	} {
		assert.True(t, math.IsNaN(value), i)
	}
}
