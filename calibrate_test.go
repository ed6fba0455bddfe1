package autoinfl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func TestCalibrationSinglesOutAPlantedOutlier(t *testing.T) {
	data, linear := simulatedRows(t, 200), model.Regression{Formula: "y ~ x"}
	y := normalDraws(9, 200)
	clean := mustAnalyze(t, withColumn(t, data, "y", y), linear, schemes.Variance(), autoinfl.Calibrate(199, 1))
	assert.Empty(t, clean.StandOuts.Indices)
	assert.InDelta(t, 0.5, stat.Mean(clean.Components.P, nil), 3*math.Sqrt(1.0/12/200), "p-values are uniform under the model")

	y = slices.Clone(y)
	y[17] = 7
	r := mustAnalyze(t, withColumn(t, data, "y", y), linear, schemes.Variance(), autoinfl.Calibrate(199, 1))
	assert.Equal(t, []int{17}, r.StandOuts.Indices)
	c := r.Components
	assert.InEpsilon(t, 1.0/200, c.P[17], 1e-12)
	for i := range c.Len() {
		assert.LessOrEqual(t, c.P[i], c.PAdjusted[i])
		assert.Equal(t, c.PAdjusted[i] <= 0.05, math.Abs(c.SI[i]) > c.Envelope[i])
	}
}
