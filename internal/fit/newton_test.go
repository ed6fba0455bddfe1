package fit_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
)

// criterion is an expression in θ = (a, b).
type criterion string

func (c criterion) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	e := expr.MustParse(string(c))
	by := func(names ...string) float64 {
		value, _ := new(diff.Differ).By(e, names...).Eval(map[string]float64{"a": at.Theta[0], "b": at.Theta[1]})
		return value
	}
	into.Value, into.Theta = by(), []float64{by("a"), by("b")}
	into.ThetaTheta = []float64{by("a", "a"), by("a", "b"), by("a", "b"), by("b", "b")}
	return ctx.Err()
}

func problem(c criterion) fit.Problem {
	return fit.Problem{Function: c, Rows: 1, MaxStep: []float64{0, 0}}
}

func TestMaximizeFindsTheTop(t *testing.T) {
	for c, want := range map[criterion][]float64{
		"-100*(b - a^2)^2 - (1 - a)^2":     {1, 1},
		"-(a/1e9 - 2)^2 - (1e9*b - 3)^2":   {2e9, 3e-9},
		"log(a) - 50*a - log1p((b - 9)^2)": {0.02, 9}, // a full step leaves the domain, and the start is not concave
	} {
		e, err := new(fit.Solver).Maximize(t.Context(), problem(c), []float64{3, -1})
		require.NoError(t, err, c)
		assert.InEpsilonSlice(t, want, e.Theta, 1e-9, c)
	}
}

// counted is a criterion whose sample is like it to 2%, and that counts the passes over all its rows.
type counted struct{ passes int }

func (c *counted) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	if at.Thin > 1 {
		return criterion("1e6/32*(a + b - 1.02*exp(a) - 0.99*exp(b))").Expand(ctx, at, into)
	}
	c.passes++
	return criterion("1e6*(a + b - exp(a) - exp(b))").Expand(ctx, at, into)
}

func TestASampleSavesAPass(t *testing.T) {
	for thin, want := range map[int]int{0: 4, 32: 3} {
		c := new(counted)
		e, err := new(fit.Solver).Maximize(t.Context(), fit.Problem{Function: c, Rows: 1e6, Thin: thin}, []float64{0.02, -0.02})
		require.NoError(t, err)
		assert.InDeltaSlice(t, []float64{0, 0}, e.Theta, 1e-14)
		assert.Equal(t, want, c.passes)
	}
}

func TestAHeldParameterKeepsItsStartAndHasNoVariance(t *testing.T) {
	p := problem("-(a - b)^2 - b^2")
	p.Held = []int{1}
	e, err := new(fit.Solver).Maximize(t.Context(), p, []float64{0, 4})
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float64{4, 4}, e.Theta, 1e-12)
	assert.InDeltaSlice(t, []float64{0.5, 0, 0, 0}, e.Covariance(), 1e-12)
}

func TestFailuresHaveTheirKinds(t *testing.T) {
	for c, want := range map[criterion]fit.Kind{"-softplus(-a) - b^2": fit.Runaway, "-(a + b - 1)^2": fit.Flat} {
		_, err := new(fit.Solver).Maximize(t.Context(), problem(c), []float64{0.5, 1})
		var failure *fit.Failure
		require.ErrorAs(t, err, &failure, c)
		assert.Equal(t, want, failure.Kind, c)
	}
	_, err := new(fit.Solver).Maximize(t.Context(), problem("log(a) - b^2"), []float64{-1, 0})
	assert.ErrorAs(t, err, new(*likelihood.NotFinite))
}

func TestASurveyLeavesASaddleOnBothSides(t *testing.T) {
	survey := fit.Survey{Problem: problem("-50*(a^2 - 4)^2 - b^2"), Displaced: []int{0}}
	peaks := survey.Peaks(t.Context(), []float64{0, 0}, false)
	require.Len(t, peaks, 2)
	assert.InDelta(t, 4, math.Abs(peaks[0][0]-peaks[1][0]), 0.01)
}

func TestRemotenessIsInMedianDeviations(t *testing.T) {
	remoteness := make([]float64, 5)
	fit.AddRemoteness(remoteness, []float64{1, 2, 3, 4, 103})
	fit.AddRemoteness(remoteness, []float64{0, 0, 0, 1, 1})
	assert.Equal(t, []float64{4, 1, 0, 1, 10_000}, remoteness)
}
