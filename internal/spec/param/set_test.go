package param_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/spec/param"
	"github.com/autoinfl/autoinfl/model"
)

func TestReportedValuesComeBackFromTheWorkingOnes(t *testing.T) {
	s := new(param.Set)
	s.Coefficient("b", "")
	for _, p := range []model.Param{{Name: "up", Start: 1, Lower: -2, Upper: math.Inf(1)}, {Name: "down", Start: 1, Lower: math.Inf(-1), Upper: 3}, {Name: "both", Start: 1, Upper: 4}} {
		_, err := s.Declare(p, false, false)
		require.NoError(t, err)
	}
	_, err := s.AddBlock("", []string{"(Intercept)", "x"}, [][]float64{{1, 1, 1}, {2001, 2002, 2004}})
	require.NoError(t, err)
	want := map[string]float64{"b": -7, "up": -1.5, "down": 2.5, "both": 3.9, "sd.Intercept": 2, "cor.Intercept.x": -0.4, "sd.x": 0.01}
	theta, held, err := s.Working(want)
	require.NoError(t, err)
	assert.Empty(t, held)
	for j, p := range s.List {
		value, _ := s.Value(j, theta, nil)
		assert.InEpsilon(t, want[p.Name], value, 1e-7, p.Name)
	}
	want["both"] = 4
	_, _, err = s.Working(want)
	assert.ErrorContains(t, err, `"both" is outside its range`)
}
