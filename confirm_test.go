package autoinfl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func TestDeletionsEqualFitsWithoutTheUnits(t *testing.T) {
	for _, c := range []struct {
		name, data string
		model      model.Model
		scheme     schemes.Scheme
		rowsEach   int
	}{
		{"rows", "stackloss", stackLoss, schemes.CaseWeight(), 1},
		{"clusters", "sleepstudy", sleep, schemes.Variance(), 10},
		{"rows of clusters", "sleepstudy", sleepAR1, schemes.Response(), 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := dataset(t, c.data)
			r := mustAnalyze(t, data, c.model, c.scheme, autoinfl.Confirm(2))
			check := func(d autoinfl.Deletion, units ...int) {
				var kept []int
				for row := range data.Rows() {
					if !slices.Contains(units, row/c.rowsEach) {
						kept = append(kept, row)
					}
				}
				require.Empty(t, d.Failure)
				assert.Equal(t, r.Components.ID.At(units[0]), d.IDs[0])
				for j, p := range mustFit(t, pickRows(t, data, kept), c.model).Summary().Parameters {
					assert.InDelta(t, p.Estimate, d.Estimates[j], 1e-6*p.SE, p.Name)
				}
			}
			top := r.Top(2)
			check(r.Confirmation.Deletions[0], top[0])
			check(r.Confirmation.Deletions[1], top[1])
			check(*r.Confirmation.Joint, top...)
		})
	}
}

// A shift of the response moves a coefficient linearly, and its geodesics are straight.
func TestTheWalkIsExactForALinearObjective(t *testing.T) {
	r := mustAnalyze(t, dataset(t, "stackloss"), stackLoss, schemes.Response(), objectiveOf("Air.Flow"), autoinfl.Confirm(1))
	walk, se := r.Confirmation.Walk, r.Fit.Parameters[1].SE
	require.NotEmpty(t, walk)
	for _, step := range walk {
		assert.InDelta(t, step.Predicted, step.Actual, 1e-8)
		assert.InDelta(t, math.Abs(step.Distance)*se, math.Abs(step.Actual), 1e-8, "a length of 1 is one standard error")
	}
	assert.InDelta(t, walk[len(walk)-1].Distance, r.Confirmation.Reach, 0)
}

func TestALinearObjectiveHasNoCurvature(t *testing.T) {
	r := mustAnalyze(t, dataset(t, "stackloss"), stackLoss, schemes.Response(), objectiveOf("Air.Flow"))
	c := r.Components
	assert.Positive(t, r.FIMax)
	assert.Empty(t, r.Eigenvalues)
	for _, values := range [][]float64{c.SI, c.SSI, c.C, c.B} {
		assert.Equal(t, make([]float64, c.Len()), values)
	}
}
