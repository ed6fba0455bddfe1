package formula

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

var params = []string{"A", "K", "unused"}

func TestNonlinearMean(t *testing.T) {
	const mean = `y ~ A*x/(K + x) - (b == "v")`
	for _, random := range []string{" + (A + K | a)", " ~ A + K | a", " ~ A + K + (0 + A + K | a)"} {
		f, err := ParseWith(mean+random, nil, params)
		require.NoError(t, err, random)
		design, err := f.Design(sample)
		require.NoError(t, err, random)
		assert.Equal(t, expr.MustParse("A*x/(K + x) - (b == 1)"), f.Nonlinear)
		assert.Equal(t, []string{"y", "x", "b"}, f.Columns())
		assert.Equal(t, []string{"A", "K"}, f.Random[0].Params)
		assert.Equal(t, [][]Variable{{{"A", expr.Const(1)}, {"K", expr.Const(1)}}}, design.Effects)
		assert.Empty(t, design.Fixed)
	}
	f, err := ParseWith("y ~ x", nil, params)
	require.NoError(t, err)
	assert.False(t, f.Nonlinear.Defined())
}

func TestNonlinearErrors(t *testing.T) {
	for text, want := range map[string]string{
		"y ~ A*x + (1 | a)":      "are its parameters, as in (A | g), not 1",
		"y ~ A*x + (unused | a)": `"unused" has a random effect, but is not in the mean`,
		"y ~ A*x | a":            "in parentheses",
		"y/K ~ A*x":              `cannot hold the parameter "K"`,
		"y ~ SSmicmen(x, A)":     "needs its argument K",
		"y ~ A*b":                `column "b" holds text`,
		"y ~ scale(A*x)":         `the parameter "A" stands inside`,
	} {
		f, err := ParseWith(text, nil, params)
		if err == nil {
			_, err = f.Design(sample)
		}
		assert.ErrorContains(t, err, want, text)
	}
}

// The values are R's, at x = 0.5 and 2.
func TestSelfStartingCurves(t *testing.T) {
	for call, want := range map[string][]float64{
		"SSasymp(x, A, 0.7, -1)":        {1.08643230593538, 1.89797406978756},
		"SSasympOff(x, A, 0.7, -1)":     {2.85368841281254, 2.9928643064849},
		"SSasympOrig(x, A, 0.7)":        {1.90392465134793, 2.94654382535389},
		"SSbiexp(x, A, 0.7, -1, 0.2)":   {0.553105440895517, -0.033460488322168},
		"SSfol(4, x, A, 0.7, -1)":       {8.89017827310484, 0.433630325394957},
		"SSfpl(x, A, 0.7, -1, 0.2)":     {0.701271390864924, 0.700000703575122},
		"SSgompertz(x, A, 0.7, 0.2)":    {2.19364111281941, 2.91716510040374},
		"SSlogis(x, A, 0.7, -1)":        {1.64950199193743, 0.642495050872324},
		"SSmicmen(x, K = 0.7, A)":       {1.25, 2.22222222222222},
		"SSweibull(x, A, 0.7, -1, 0.2)": {2.49182662419508, 2.54125347420897},
	} {
		f, err := ParseWith("y ~ "+call, nil, params)
		require.NoError(t, err, call)
		got := valuesOf(t, f.Nonlinear.With("A", expr.Const(3)), frame{"x": {values: []float64{0.5, 2}}})
		assert.InEpsilonSlice(t, want, got, 1e-13, call)
	}
}
