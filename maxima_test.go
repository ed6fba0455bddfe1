package autoinfl_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

func tableOfXY(t *testing.T, x, y []float64) *table.Table {
	t.Helper()
	data, err := table.New(table.Numbers("x", x), table.Numbers("y", y))
	require.NoError(t, err)
	return data
}

// studentByEM climbs a Student t line by reweighted least squares, and returns the log-likelihood at its end.
func studentByEM(x, y []float64, df, a, b, variance float64) (logLik float64) {
	weights := make([]float64, len(x))
	for range 5000 {
		sum, before := 0.0, variance
		for i := range x {
			r := y[i] - a - b*x[i]
			weights[i] = (df + 1) / (df + r*r/variance)
			sum += weights[i] * r * r
		}
		a, b = stat.LinearRegression(x, y, weights, false)
		variance = sum / float64(len(x))
		if math.Abs(variance/before-1) < 1e-9 {
			break
		}
	}
	for i := range x {
		logLik += distuv.StudentsT{Mu: a + b*x[i], Sigma: math.Sqrt(variance), Nu: df}.LogProb(y[i])
	}
	return logLik
}

// The search starts from the lines through 60 pairs of rows.
func TestStudentTWithFarRowsReachesTheHighestMaximum(t *testing.T) {
	const df = 3
	several, misled := 0, 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 10))
		n, far := 30+random.IntN(50), 2+random.IntN(5)
		where, level := 6+14*random.Float64(), -15*random.Float64()
		x, y := make([]float64, n), make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
			y[i] = 1 + 2*x[i] + 0.7*random.NormFloat64()
			if i < far {
				x[i], y[i] = where+x[i]/2, level+random.NormFloat64()
			}
		}
		a, b := stat.LinearRegression(x, y, nil, false)
		fromLeastSquares := studentByEM(x, y, df, a, b, stat.Variance(y, nil))
		highest, lowest := fromLeastSquares, fromLeastSquares
		for k := range 60 {
			i := k % n
			j := (i + 1 + random.IntN(n-1)) % n
			slope := (y[j] - y[i]) / (x[j] - x[i])
			end := studentByEM(x, y, df, y[i]-slope*x[i], slope, 0.3)
			highest, lowest = max(highest, end), min(lowest, end)
		}
		fitted := mustFit(t, tableOfXY(t, x, y), model.Regression{Formula: "y ~ x", Family: model.StudentT(df)})
		assert.InDelta(t, highest, fitted.Summary().LogLik, 1e-6, "seed %d", seed)
		assert.Equal(t, highest-lowest > 1e-3, warningOf(fitted.Warnings(), "several-maxima") != "", "the warning, for seed %d", seed)
		if highest-lowest > 1e-3 {
			several++
		}
		if highest-fromLeastSquares > 1e-3 {
			misled++
		}
	}
	assert.GreaterOrEqual(t, several, 20, "data sets with several maxima")
	assert.GreaterOrEqual(t, misled, 10, "data sets on which least squares is a bad start")
}

func TestCleanDataHaveOneMaximum(t *testing.T) {
	x, y := normalDraws(1, 80), normalDraws(2, 80)
	assert.Empty(t, mustFit(t, tableOfXY(t, x, y), model.Regression{Formula: "y ~ x", Family: model.StudentT(3)}).Warnings())
}

// At shape 0 the skew-normal's score is zero whatever the data (Azzalini 1985).
func TestASkewNormalLeavesShapeZero(t *testing.T) {
	for seed, shape := range []float64{5, -5, 2} {
		x, y, folded := normalDraws(uint64(seed), 150), normalDraws(uint64(seed)+10, 150), normalDraws(uint64(seed)+20, 150)
		for i := range y {
			y[i] = 5 + 2*x[i] + 3*(y[i]+shape*math.Abs(folded[i]))/math.Hypot(1, shape)
		}
		from := func(b0, b1, s, a float64) float64 {
			return mustFit(t, tableOfXY(t, x, y), model.Density{
				LogPDF:    expr.MustParse("log(2/(s*sqrt(2*pi))) - z^2/2 + lognormcdf(a*z)").With("z", expr.MustParse("(y - b0 - b1*x)/s")),
				Responses: []model.Response{{Name: "y"}},
				Params:    []model.Param{{Name: "b0", Start: b0}, {Name: "b1", Start: b1}, model.Param{Name: "s", Start: s}.Positive(), {Name: "a", Start: a}},
			}).Summary().LogLik
		}
		normal := mustFit(t, tableOfXY(t, x, y), model.Regression{Formula: "y ~ x"}).Summary()
		best, theta := from(5, 2, 3, shape), normal.Theta()
		assert.Greater(t, best, normal.LogLik+0.1)
		assert.InDelta(t, best, from(0, 0, 1, 0), 1e-7, "shape %v, from zeros", shape)
		assert.InDelta(t, best, from(theta["(Intercept)"], theta["x"], math.Sqrt(theta["dispersion"]), 0), 1e-7, "shape %v, from the normal fit", shape)
	}
}
