package schemes_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

var (
	stackLoss = model.Regression{Formula: "stack.loss ~ Air.Flow + Water.Temp + Acid.Conc."}
	chicks    = model.Clustered{Formula: "weight ~ Time + (Time | Chick)"}
)

// linearShift adds a + b·Air.Flow to the predictor.
func linearShift(a, b model.Scope) schemes.Scheme {
	return schemes.Scheme{
		Name: "shift", Omegas: []model.Omega{{Name: "a", Scope: a}, {Name: "b", Scope: b}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			return m.LogDensity(m.Y, m.Eta.Add(w[0]).Add(w[1].Mul(expr.Var("Air.Flow"))), m.Dispersion), nil
		},
	}
}

func TestARescaledSchemeIsAppropriate(t *testing.T) {
	// The two ω both move the dispersion, so they are correlated.
	overlapping := func(scope model.Scope) schemes.Scheme {
		return schemes.Scheme{
			Omegas: []model.Omega{{Name: "a"}, {Name: "b", Null: 1, Scope: scope}},
			Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
				return m.LogDensity(m.Y, m.Eta.Add(w[0]), m.Dispersion.Mul(expr.Exp(w[0])).Div(w[1])), nil
			},
		}
	}
	for _, c := range []struct {
		name, data, objective string
		model                 model.Model
		scheme                schemes.Scheme
	}{
		{"uneven variance", "stackloss", "Air.Flow", stackLoss, schemes.UnevenVariance(5)},
		{"logistic", "vaso", "Volume", model.Regression{Formula: "Y ~ Volume + Rate", Family: model.Binomial()}, schemes.Predictor()},
		{"shared", "stackloss", "Air.Flow/dispersion", stackLoss, linearShift(model.Shared, model.Shared)},
		{"a vector for each row", "stackloss", "Air.Flow", stackLoss, overlapping(model.PerUnit)},
		{"local and shared", "stackloss", "Air.Flow", stackLoss, overlapping(model.Shared)},
		{"uneven clusters", "chickweight", "Time", chicks, schemes.Variance()},
		{"rows of clusters", "chickweight", "Time", chicks, schemes.Response()},
	} {
		t.Run(c.name, func(t *testing.T) {
			before := analyze(t, c.data, c.model, c.scheme, objective(c.objective))
			require.Equal(t, autoinfl.Rescaled, before.Geometry.Verdict)
			after := analyze(t, c.data, c.model, c.scheme.Rescaled(), objective(c.objective))
			assert.Equal(t, autoinfl.Appropriate, after.Geometry.Verdict)
			assertClose(t, slices.Repeat([]float64{1}, before.Components.Len()), after.Components.G, "g")
			assertSameInvariants(t, before, after)

			// With G = I and ∇f = 0, Cook's curvature is SI.
			cook := analyze(t, c.data, c.model, c.scheme.Rescaled())
			assertClose(t, analyze(t, c.data, c.model, c.scheme).Components.SI, cook.Components.C, "C")
		})
	}
}

func TestASingularSchemeCanBeReduced(t *testing.T) {
	full := schemes.CovariateMatrix("Air.Flow", "Water.Temp", "Acid.Conc.")
	r := analyze(t, "stackloss", stackLoss, full)
	assert.Equal(t, autoinfl.Singular, r.Geometry.Verdict)
	assert.Equal(t, 21, r.Geometry.Rank)
	assert.Equal(t, []string{"Water.Temp", "Acid.Conc."}, r.Geometry.Redundant)
	require.Len(t, r.Warnings, 1)
	assert.Contains(t, r.Warnings[0].Message, "Water.Temp, Acid.Conc.")
	assert.Len(t, r.Components.C, 63)
	assert.Nil(t, r.Components.SI)
	assert.Nil(t, r.WorstDirection())

	_, err := autoinfl.Analyze(t.Context(), dataset(t, "stackloss"), stackLoss, full.Rescaled())
	require.ErrorContains(t, err, "singular")

	reduced, err := full.Without(r.Geometry.Redundant...)
	require.NoError(t, err)
	assertSame(t, analyze(t, "stackloss", stackLoss, schemes.Covariate("Air.Flow")), analyze(t, "stackloss", stackLoss, reduced))
}

func TestASharedOmegaThatLocalOnesCoverIsRedundant(t *testing.T) {
	full := linearShift(model.PerUnit, model.Shared)
	r := analyze(t, "stackloss", stackLoss, full)
	assert.Equal(t, []string{"b"}, r.Geometry.Redundant)
	reduced, err := full.Without(r.Geometry.Redundant...)
	require.NoError(t, err)
	assertSame(t, analyze(t, "stackloss", stackLoss, schemes.Predictor()), analyze(t, "stackloss", stackLoss, reduced))
}

func TestSingleRedundantRowsAreNamed(t *testing.T) {
	s := schemes.Local("shift", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y, m.Eta.Add(w.Mul(expr.MustParse("Air.Flow - 80"))), m.Dispersion)
	})
	r := analyze(t, "stackloss", stackLoss, s)
	assert.Equal(t, []string{"row 1", "row 2"}, r.Geometry.Redundant)
	_, err := s.Without(r.Geometry.Redundant...)
	assert.ErrorContains(t, err, `no ω named "row 1"`)
}

func TestATinyMetricIsNotMistakenForRedundancy(t *testing.T) {
	r := analyze(t, "stackloss", stackLoss, schemes.UnevenVariance(1e9))
	assert.Equal(t, autoinfl.Rescaled, r.Geometry.Verdict)
	assertSameInvariants(t, analyze(t, "stackloss", stackLoss, schemes.Variance()), r)
}

func TestCoordinatesMustGiveEveryOmega(t *testing.T) {
	s := linearShift(model.Shared, model.Shared).Reparametrize([]model.Omega{{Name: "phi"}}, func(phi []expr.Expr) []expr.Expr { return phi })
	_, err := autoinfl.Analyze(t.Context(), dataset(t, "stackloss"), stackLoss, s)
	assert.ErrorContains(t, err, "1 values for 2 ω")
}
