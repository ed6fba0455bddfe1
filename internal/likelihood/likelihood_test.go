package likelihood_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/likelihood"
)

func TestOmegasReachTheirRowsInTheOrderOfTheFile(t *testing.T) {
	g := likelihood.Grouping{Starts: []int{0, 2, 3}, Labels: []string{"a", "b"}, Order: []int{0, 2, 1}}
	assert.Equal(t, [][]float64{{1, 1, 2}, {10, 10, 20}}, g.Spread([]float64{1, 10, 2, 20}, 2, false))
	assert.Equal(t, [][]float64{{1, 3, 2}}, g.Spread([]float64{1, 2, 3}, 1, true))
	layout := g.Layout(likelihood.Omegas{Local: []float64{0}, Shared: []float64{0}}, true)
	assert.Equal(t, []int{0, 2, 3}, layout.Components(0, nil))
	assert.Equal(t, 0, g.Varying([]float64{4, 5, 5}))
	assert.Equal(t, -1, g.Varying([]float64{4, 4, 5}))
}

func TestAReportWarnsOnlyBeyondItsOwnError(t *testing.T) {
	assert.Empty(t, likelihood.Report{Method: likelihood.MonteCarlo, MetricError: 0.005, Mass: 0.02}.Warnings())
	warnings := likelihood.Report{Method: likelihood.Quadrature, Mass: 0.02}.Warnings()
	if assert.Len(t, warnings, 1) {
		assert.Equal(t, likelihood.NotNormalized, warnings[0].Code)
	}
}

func TestACacheBuildsEachValueOnce(t *testing.T) {
	var cache likelihood.Cache[string, int]
	built := 0
	for i, key := range []string{"a", "b", "a"} {
		value, err := cache.Get(key, func(string) (int, error) {
			built++
			return built, nil
		})
		assert.NoError(t, err)
		assert.Equal(t, 1+i%2, value)
	}
}
