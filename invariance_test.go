package autoinfl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func objectiveOf(text string) autoinfl.Option {
	return autoinfl.Objective(measures.Function{Theta: expr.MustParse(text)})
}

// locationScale shifts each predictor by one ω and divides the dispersion by another.
func locationScale(scale model.Scope) schemes.Scheme {
	return schemes.Scheme{
		Name:   "location-scale",
		Omegas: []model.Omega{{Name: "shift"}, {Name: "precision", Null: 1, Scope: scale}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			return m.LogDensity(m.Y, m.Eta.Add(w[0]), m.Dispersion.Div(w[1])), nil
		},
	}
}

// bent returns the scheme in coordinates with ω = ω⁰ + 2φ + 3φ², so that h in φ is 2h in ω.
func bent(s schemes.Scheme) schemes.Scheme {
	phi := slices.Clone(s.Omegas)
	for i := range phi {
		phi[i].Null = 0
	}
	return s.Reparametrize(phi, func(phi []expr.Expr) (w []expr.Expr) {
		for i, p := range phi {
			w = append(w, expr.Const(s.Omegas[i].Null).Add(expr.MustParse("2*p + 3*p^2").With("p", p)))
		}
		return w
	})
}

func assertInvariant(t *testing.T, before, after *autoinfl.Result, h, pushed []float64) {
	t.Helper()
	want, err := before.Along(pushed)
	require.NoError(t, err)
	got, err := after.Along(h)
	require.NoError(t, err)
	assert.InEpsilon(t, want.FI, got.FI, 1e-7, "FI")
	assert.InEpsilon(t, want.SI, got.SI, 1e-7, "SI")
	assert.InEpsilon(t, want.SSI, got.SSI, 1e-7, "SSI")
	assert.Greater(t, math.Abs(got.C/want.C-1), 0.01, "C must change")
}

// Theorems 1(ii) and 2(ii). They fail if any of G, Γ and H is wrong.
func TestMeasuresSurviveReparametrization(t *testing.T) {
	student := model.Regression{Formula: stackLoss.Formula, Family: model.StudentT(5)}
	for _, c := range []struct {
		name, data, objective string
		model                 model.Model
		scheme                schemes.Scheme
	}{
		{"gaussian case weights", "stackloss", "Air.Flow/Water.Temp", stackLoss, schemes.CaseWeight()},
		{"t scale", "stackloss", "dispersion", student, schemes.Scale()},
		{"logistic predictor", "vaso", "`log(Rate)`", vaso, schemes.Predictor()},
		{"logistic case weights in a random design", "vaso", "`log(Rate)`", vaso, schemes.CaseWeight()},
		{"gamma covariate", "trees", "`log(Girth)`",
			model.Regression{Formula: "Volume ~ log(Girth)", Family: model.Gamma(), Link: model.Log()}, schemes.Covariate("Girth")},
		{"a vector for each row", "stackloss", "Air.Flow", stackLoss, locationScale(model.PerUnit)},
		{"local and shared", "stackloss", "Air.Flow", stackLoss, locationScale(model.Shared)},
		{"shared", "stackloss", "log(dispersion)", stackLoss, schemes.LogLinear(3)},
		{"cluster variance", "sleepstudy", "Days", sleep, schemes.Variance()},
		{"cluster weights", "sleepstudy", "Days", sleep, schemes.CaseWeight()},
		{"rows of clusters", "sleepstudy", "sigma", sleep, schemes.Response()},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := dataset(t, c.data)
			before := mustAnalyze(t, data, c.model, c.scheme, objectiveOf(c.objective))
			after := mustAnalyze(t, data, c.model, bent(c.scheme), objectiveOf(c.objective))
			require.True(t, before.FirstOrder)
			assert.InEpsilon(t, before.FIMax, after.FIMax, 1e-7)
			assertClose(t, before.Eigenvalues, after.Eigenvalues, 1e-7, "eigenvalues")
			for seed := range uint64(3) {
				h := normalDraws(seed, before.Components.Len())
				assertInvariant(t, before, after, h, h) // the measures ignore a direction's length
			}
		})
	}
}

func TestMeasuresSurviveCoordinatesThatMixComponentsAndColumns(t *testing.T) {
	data, s := dataset(t, "stackloss"), locationScale(model.PerUnit)
	mixed := s.Reparametrize([]model.Omega{{Name: "a"}, {Name: "b"}}, func(phi []expr.Expr) []expr.Expr {
		names := map[string]expr.Expr{"a": phi[0], "b": phi[1]}
		return []expr.Expr{expr.MustParse("sinh(a)*Water.Temp + b + a*b").Subst(names), expr.MustParse("exp(b - a + a^2)").Subst(names)}
	})
	before := mustAnalyze(t, data, stackLoss, s, objectiveOf("Air.Flow"))
	after := mustAnalyze(t, data, stackLoss, mixed, objectiveOf("Air.Flow"))
	h := normalDraws(1, 2*data.Rows())
	var pushed []float64
	for i, temp := range valuesOf(t, data, "Water.Temp") {
		pushed = append(pushed, h[2*i]*temp+h[2*i+1], h[2*i+1]-h[2*i])
	}
	assertInvariant(t, before, after, h, pushed)
}

func TestUnitsOfColumnsChangeNothing(t *testing.T) {
	data := dataset(t, "stackloss")
	rescaled := data
	for name, factor := range map[string]float64{"Air.Flow": 1e9, "Water.Temp": 1e-9} {
		values := slices.Clone(valuesOf(t, data, name))
		for i := range values {
			values[i] *= factor
		}
		rescaled = withColumn(t, rescaled, name, values)
	}
	assertSameMeasures(t, mustAnalyze(t, data, stackLoss, schemes.Variance()), mustAnalyze(t, rescaled, stackLoss, schemes.Variance()), 1e-9)
}

func TestVastAndTinyUnitsChangeNoRanking(t *testing.T) {
	data := dataset(t, "stackloss")
	for _, s := range []schemes.Scheme{schemes.CaseWeight(), schemes.Response()} {
		want := mustAnalyze(t, data, stackLoss, s, objectiveOf("Air.Flow"))
		for _, factor := range []float64{1e-30, 1e30} {
			y := slices.Clone(valuesOf(t, data, "stack.loss"))
			for i := range y {
				y[i] *= factor
			}
			got := mustAnalyze(t, withColumn(t, data, "stack.loss", y), stackLoss, s, objectiveOf("1e50*Air.Flow"))
			assertClose(t, want.Components.SSI, got.Components.SSI, 1e-8, "SSI")
			assert.Equal(t, want.StandOuts.Indices, got.StandOuts.Indices)
		}
	}
}
