package autoinfl_test

import (
	"crypto/sha256"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/report"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// simulatedRows has a covariate x, clusters g of four rows, a real response y and a binary one, hit.
func simulatedRows(t *testing.T, n int) *table.Table {
	t.Helper()
	x, y, effects := normalDraws(1, n), normalDraws(2, n), normalDraws(3, n)
	g, hit := make([]float64, n), make([]float64, n)
	for i := range n {
		g[i] = float64(i / 4)
		y[i] += 1 + x[i]/2 + effects[i/4]
		hit[i] = math.Ceil(min(max(y[i], 0), 1))
	}
	data, err := table.New(table.Numbers("x", x), table.Numbers("g", g), table.Numbers("y", y), table.Numbers("hit", hit))
	require.NoError(t, err)
	return data
}

func TestThreadCountChangesNoBit(t *testing.T) {
	// Work is split every 4,096 rows, and more finely for clusters and replicates.
	large, medium, small := simulatedRows(t, 50_001), simulatedRows(t, 12_001), simulatedRows(t, 120)
	linear, mixed := model.Regression{Formula: "y ~ x"}, model.Clustered{Formula: "y ~ x + (1 | g)"}
	logistic := model.Regression{Formula: "hit ~ x", Family: model.Binomial()}
	sampling := autoinfl.Integrate(geometry.Integration{Method: geometry.MonteCarlo, Draws: 4096, Seed: 3})
	for _, c := range []struct {
		name   string
		data   *table.Table
		model  model.Model
		scheme schemes.Scheme
		option autoinfl.Option
	}{
		{"rows in a random design", large, logistic, schemes.CaseWeight(), autoinfl.RandomDesign(true)},
		{"rows with a gradient", large, logistic, schemes.Predictor(), objectiveOf("x")},
		{"local and shared", medium, linear, locationScale(model.Shared), objectiveOf("x")},
		{"refits", medium, linear, schemes.Variance(), autoinfl.Confirm(2)},
		{"monte carlo", small, linear, schemes.Covariate("x"), sampling},
		{"clusters", medium, mixed, schemes.Variance(), objectiveOf("x")},
		{"rows of clusters", medium, mixed, schemes.Response(), autoinfl.RandomDesign(false)},
		{"calibrated rows", small, logistic, schemes.CaseWeight(), autoinfl.Calibrate(99, 7)},
		{"calibrated clusters", small, mixed, schemes.Variance(), autoinfl.Calibrate(59, 7)},
		{"calibrated integrals", small, model.Regression{Formula: "hit ~ x + (1 | g)", Family: model.Binomial()}, schemes.CaseWeight(), autoinfl.Calibrate(19, 7)},
		{"calibrated censoring", small, model.Regression{Formula: "Surv(exp(y), x < 1) ~ x", Family: model.Weibull()}, schemes.Variance(), autoinfl.Calibrate(19, 7)},
		{"calibrated risk sets", small, model.Regression{Formula: "Surv(y, x < 1) ~ x", Family: model.Cox()}, schemes.CaseWeight(), autoinfl.Calibrate(19, 7)},
		{"calibrated crossed effects", small, model.Regression{Formula: "y ~ x + (1 | g) + (1 | hit)"}, schemes.CaseWeight(), autoinfl.Calibrate(19, 7)},
		{"groups of risk sets", medium, model.Regression{Formula: "Surv(y, x < 1) ~ x", Family: model.Cox()}, schemes.Predictor(), autoinfl.Unit("g")},
		{"extra zeros", medium, model.Regression{Formula: "I(hit*(1 + 3*(y > 1) + 3*(y > 2))) ~ x", Family: model.Poisson(), Zero: "~ 1"}, schemes.CaseWeight(), autoinfl.Headline()},
	} {
		t.Run(c.name, func(t *testing.T) {
			// JSON holds every number exactly.
			digest := func(threads int) []byte {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
				hash := sha256.New()
				require.NoError(t, report.JSON(hash, report.Options{}, mustAnalyze(t, c.data, c.model, c.scheme, c.option)))
				return hash.Sum(nil)
			}
			want := digest(1)
			assert.Equal(t, want, digest(2))
			assert.Equal(t, want, digest(7))
		})
	}
}
