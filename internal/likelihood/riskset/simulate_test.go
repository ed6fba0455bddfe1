package riskset

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
)

func simulator(t *testing.T, m *Model, theta []float64, data conformance.Columns) func() [][]float64 {
	draw, err := m.NewSimulator(t.Context(), &likelihood.State{Theta: theta, Y: response(data)})
	require.NoError(t, err)
	random, y := rand.New(rand.NewPCG(1, 2)), [][]float64{make([]float64, data.Rows()), make([]float64, data.Rows())}
	return func() [][]float64 {
		draw(y, random)
		return y
	}
}

func TestDeathsAreDrawnFromBreslowsHazard(t *testing.T) {
	// The risks are 2, 1, 1 and 2, of which the last enters late. So the hazard is 1/4 at times 1 and 3.
	// The second stratum, with its huge hazard, must stay apart.
	data := conformance.Columns{
		"time": {1, 3, 5, 5, 2}, "status": {1, 1, 0, 0, 1}, "entry": {0, 0, 0, 2, 0}, "g": {0, 0, 0, 0, 1}, "x": {1, 0, 0, 1, -2000},
	}
	next := simulator(t, setup{q: 1, eta: "b0*x", strata: true, entry: true}.model(t, data), []float64{math.Ln2}, data)
	const draws = 30_000
	got := [5]map[[2]float64]float64{{}, {}, {}, {}, {}}
	for range draws {
		y := next()
		for row := range got {
			got[row][[2]float64{y[0][row], y[1][row]}] += 1.0 / draws
		}
	}
	a, b := math.Exp(-0.5), math.Exp(-0.25)
	for row, want := range []map[[2]float64]float64{
		{{1, 1}: 1 - a, {3, 1}: a - a*a, {5, 0}: a * a},
		{{1, 1}: 1 - b, {3, 1}: b - b*b, {5, 0}: b * b},
		{{1, 1}: 1 - b, {3, 1}: b - b*b, {5, 0}: b * b},
		{{3, 1}: 1 - a, {5, 0}: a},
		{{2, 1}: 1 - 1/math.E, {5, 0}: 1 / math.E},
	} {
		assert.InDeltaMapValues(t, want, got[row], 0.01, "row %d", row)
	}
}

func TestReplicatesResembleTheData(t *testing.T) {
	data := sample(400, 0.001)
	m := setup{q: 2, eta: "b0*x + b1*u", strata: true}.model(t, data)
	fitted, err := maximize(t, m, response(data))
	require.NoError(t, err)
	next := simulator(t, m, fitted.Theta, data)
	var slopes, deaths []float64
	for range 200 {
		y := next()
		for row, status := range data["status"] {
			require.True(t, status == 1 || y[0][row] <= data["time"][row], "row %d outlived its censoring", row)
		}
		again, err := maximize(t, m, y)
		require.NoError(t, err)
		slopes, deaths = append(slopes, again.Theta[0]), append(deaths, stat.Mean(y[1], nil))
	}
	mean, deviation := stat.MeanStdDev(slopes, nil)
	standardError := math.Sqrt(fitted.Covariance()[0])
	assert.InDelta(t, fitted.Theta[0], mean, 0.3*standardError)
	assert.InEpsilon(t, standardError, deviation, 0.2)
	assert.InDelta(t, stat.Mean(data["status"], nil), stat.Mean(deaths, nil), 0.02)
}
