package geometry_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
)

func TestQuadratureFindsTheMass(t *testing.T) {
	const zeta3 = 1.2020569031595942
	// The tilt exp(ay) has g and T equal to the second and third central moments of y.
	for name, c := range map[string]struct {
		logPDF   string
		support  model.Support
		at, g, t float64
	}{
		"far from zero":      {"-(y - 1e6)^2/2*a", model.Real, 1, 0.5, -1},
		"narrow":             {"-((y - a)/1e-6)^2/2", model.Real, 0.25, 1e12, 0},
		"far and narrow":     {"-((y - a)/0.01)^2/2", model.Real, -5000, 1e4, 0},
		"wide":               {"-log(a) - (y/a)^2/2", model.Real, 1e9, 2e-18, 8e-27},
		"gumbel":             {"a - y - exp(a - y)", model.Real, 40, 1, -2},
		"lognormal":          {"-log(y) - (log(y) - a)^2/50", model.Positive, 10, 0.04, 0},
		"gamma":              {"(a - 1)*log(y) - y", model.Positive, 1, math.Pi * math.Pi / 6, -2 * zeta3},
		"pole at zero":       {"-0.9*log(y) - a*y", model.Positive, 2, 0.1 / 4, -0.2 / 8},
		"poles at both ends": {"a*y - log(y)/2 - log(1 - y)/2", model.Unit, 0, 0.125, 0},
		"cauchy location":    {"-log1p((y - a)^2)", model.Real, 300, 0.5, 0},
		"t with half a df":   {"-0.75*log1p(2*(y - a)^2)", model.Real, 0, 1.5 / 3.5, 0},
		"a jump":             {"-3*log1p(y^2/5) + a*(y > 0)", model.Real, 0, 0.25, 0},
		"pareto":             {"-(a + 1)*log1p(y)", model.Positive, 0.5, 4, -16},
		"two peaks":          {"log(0.75*exp(-y^2/2) + 0.25*exp(-(y - 8)^2/2)) + a*y", model.Real, 0, 13, 48},
		"two distant peaks":  {"logaddexp(log(1 - a) - y^2/2, log(a) - (y - 200)^2/2)", model.Real, 0.2, 1 / 0.16, 0.6 / 0.0256},
		"peak and spike":     {"logaddexp(-y^2/2, log(20) - ((y - 3)*20)^2/2) + a*y", model.Real, 0, 2.25 + 1.0025/2, 2.25 * (0.0025 - 1)},
		"contamination":      {"log((1 - a)*exp(-y^2/2) + a/sqrt(1.2)*exp(-y^2/2.4))", model.Real, 0, 1/math.Sqrt(0.96) - 1, 1/(1.2*math.Sqrt(0.6)) - 3/math.Sqrt(0.96) + 2},
		"truncated normal":   {"-(y - a)^2/2", model.Positive, 0, 1 - 2/math.Pi, math.Sqrt(2/math.Pi) * (4/math.Pi - 1)},
		"laplace location":   {"-abs(y - a)/2", model.Real, 7.3, 0.25, 0},
		"laplace scale":      {"-abs(y - 7.3)/a", model.Real, 2, 0.25, 0.25},
		"asymmetric kink":    {"-max(y - a, 3*(a - y))", model.Real, -1.7, 3, -6},
		"rare count":         {"a*y - lgamma(y + 1)", model.Count, math.Log(1e-6), 1e-6, 1e-6},
		"large count":        {"a*y - lgamma(y + 1)", model.Count, math.Log(1e4), 1e4, 1e4},
		"geometric":          {"a*y", model.Count, math.Log(0.99), 0.99 / 1e-4, 0.99 * 1.99 / 1e-6},
	} {
		t.Run(name, func(t *testing.T) {
			p := pointAt(t, family(t, c.logPDF, c.support, c.at), nil)
			g, skewness, _ := p.Diagonals(0)
			assert.InEpsilon(t, c.g, g[0], 1e-9, "g")
			assert.InDelta(t, c.t, skewness[0], 1e-9*max(math.Pow(c.g, 1.5), math.Abs(c.t)), "T")
			assert.LessOrEqual(t, p.MetricError, 1e-9)
		})
	}
}

func TestStepOneIsChecked(t *testing.T) {
	p := pointAt(t, family(t, normalLogPDF, model.Real, 3, 2), nil)
	assert.Equal(t, geometry.Quadrature, p.Method)
	assert.Empty(t, p.Warnings)
	assert.Less(t, max(p.Checks.Mass, p.Checks.MeanScore, p.Checks.Information), 1e-9)

	// Each term is log c(a), which spoils one more derivative of the mass.
	for term, want := range map[string]geometry.Checks{"2": {Mass: 2}, "3*a": {MeanScore: 3}, "2*a^2": {Information: 4}} {
		p := pointAt(t, family(t, "-log(2*pi)/2 - (y - a)^2/2 + "+term, model.Real, 0), nil)
		assert.InDeltaSlice(t, []float64{want.Mass, want.MeanScore, want.Information},
			[]float64{p.Checks.Mass, p.Checks.MeanScore, p.Checks.Information}, 1e-9, term)
		require.Len(t, p.Warnings, 1)
		assert.Equal(t, "not-normalised", p.Warnings[0].Code)
		g, _, _ := p.Diagonals(0)
		assert.InEpsilon(t, 1, g[0], 1e-9)
	}
}

func TestExpectationsThatDoNotExistAreErrors(t *testing.T) {
	for _, c := range []struct {
		logPDF, message string
		support         model.Support
	}{
		{"-log1p(y^2) + (a - 1)*y", "infinite", model.Real},
		{"-2*log1p(y^2) + (a - 1)*y", "infinite", model.Real}, // g exists, but T does not
		{"-2*log1p(y) + (a - 1)*y", "infinite", model.Count},
		// Contamination with a variance v times as large has a finite g only if v < 2, and T only if v < 1.5.
		{"log((2 - a)*exp(-y^2/2) + (a - 1)/3*exp(-y^2/18))", "infinite", model.Real},
		{"log((2 - a)*exp(-y^2/2) + (a - 1)/sqrt(1.7)*exp(-y^2/3.4))", "infinite", model.Real},
		{"log((2 - a)*exp(-y^2/2) + (a - 1)/(1 + y^2))", "infinite", model.Real},
		{"a*y^2", "finite integral", model.Real},
		{"ifelse(y < a, -log(a), log(0))", "moves with ω", model.Positive},
		{"ifelse(y > a, a - y, log(0))", "moves with ω", model.Real},
		{"log(y - a) - (y - a)", "moves with ω", model.Real},
	} {
		m, err := geometry.New(density(c.logPDF, c.support, 1), geometry.Integration{})
		if err == nil {
			_, err = m.At(t.Context(), nil)
		}
		assert.ErrorContains(t, err, c.message, c.logPDF)
	}
}
