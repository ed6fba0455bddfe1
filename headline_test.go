package autoinfl_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

func TestTheHeadlineHasTheRowsThatActTogether(t *testing.T) {
	assert.Equal(t, []string{"4", "18"}, mustAnalyze(t, dataset(t, "vaso"), vaso, schemes.CaseWeight(), autoinfl.Headline()).Headline.IDs)
	assert.Equal(t, []string{"21"}, mustAnalyze(t, dataset(t, "stackloss"), stackLoss, schemes.CaseWeight(), autoinfl.Headline()).Headline.IDs)
}

func TestTheHeadlineTellsMaskedOutliersFromCleanData(t *testing.T) {
	x, y := normalDraws(5, 100), normalDraws(6, 100)
	for i := range y {
		y[i] += x[i]
	}
	analyze := func() *autoinfl.Result {
		data, err := table.New(table.Numbers("x", x), table.Numbers("y", y))
		require.NoError(t, err)
		return mustAnalyze(t, data, model.Regression{Formula: "y ~ x"}, schemes.CaseWeight(), autoinfl.Headline(), autoinfl.Calibrate(99, 1))
	}
	clean := analyze()
	assert.Less(t, math.Abs(clean.Headline.Shifts[1]), 1.0)
	assert.Greater(t, clean.Calibration.PLeading, 0.05)

	for i := range 5 {
		x[i], y[i] = 4+x[i]/10, -2+y[i]/10
	}
	masked := analyze()
	assert.Equal(t, []string{"1", "2", "3", "4", "5"}, masked.Headline.IDs)
	assert.Greater(t, masked.Headline.Shifts[1], 4.0)
	assert.LessOrEqual(t, masked.Calibration.PLeading, 0.05)
}

func TestASmoothsCoefficientsNeverFlip(t *testing.T) {
	r := mustAnalyze(t, dataset(t, "trees"), model.Regression{Formula: "Height ~ s(Girth, sp = 1)"}, schemes.CaseWeight(), autoinfl.Confirm(8))
	joint, changed := r.Confirmation.Joint, false
	for j, p := range r.Fit.Parameters {
		changed = changed || p.Estimate*joint.Estimates[j] < 0
	}
	require.True(t, changed)
	assert.Empty(t, joint.Flips)
}

// Rows 85 and 89 together displace the likelihood more, but change no conclusion.
func TestTheHeadlinePrefersARefitThatChangesAConclusion(t *testing.T) {
	cox := model.Regression{Formula: "Surv(time, status) ~ age + sex", Family: model.Cox()}
	r := mustAnalyze(t, dataset(t, "lung"), cox, schemes.CaseWeight(), autoinfl.Headline())
	assert.Contains(t, r.Headline.IDs, "6")
	assert.NotEmpty(t, r.Headline.Flips)
}
