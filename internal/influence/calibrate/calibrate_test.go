package calibrate_test

import (
	"errors"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/influence/calibrate"
)

// Replicate b gives b + 1 and ten times 19 − b, and the last one fails.
func study(budget int) calibrate.Study {
	replicate := func(b int) ([]float64, error) {
		if b == 19 {
			return nil, errors.New("no fit")
		}
		return []float64{float64(b + 1), 10 * float64(19-b)}, nil
	}
	return calibrate.Study{Observed: []float64{17.5, 175}, Replicates: 20, Level: 0.05, Budget: budget,
		NewWorker: func() calibrate.Replicate { return replicate }, Track: func(int) func(int) { return func(int) {} }}
}

func TestPValuesCountTheReplicatesThatAreAsLarge(t *testing.T) {
	for _, budget := range []int{0, 1000} { // simulated twice, and kept
		o, err := study(budget).Run(t.Context())
		require.NoError(t, err)
		assert.Equal(t, 1, o.Failed)
		assert.InDeltaSlice(t, []float64{3.0 / 20, 3.0 / 20}, o.P, 1e-15)
		assert.InDeltaSlice(t, []float64{5.0 / 20, 5.0 / 20}, o.Adjusted, 1e-15, "either component may be the largest")
		assert.InDeltaSlice(t, []float64{19, 190}, o.Envelope, 1e-9)
	}
}

func TestAFailedReplicateIsLeftOutOfAPValue(t *testing.T) {
	assert.InDelta(t, 2.0/4, calibrate.PValue(2, []float64{1, math.NaN(), 3, 0}), 1e-15)
}
