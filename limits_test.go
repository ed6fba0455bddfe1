package autoinfl_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Theorems 1(i) and 2(i): along a 0-geodesic of length S, (Δf)²/S² → FI and 2(Δf − t∇fᵀh)/S² → SI.
// Each refit is a separate model that reads ω from the column w, so it shares no derivative in ω with
// the measures.
func TestMeasuresAreLimitsAlongTheGeodesic(t *testing.T) {
	typed := func(logPDF, response string, support model.Support, params ...model.Param) model.Density {
		return model.Density{LogPDF: expr.MustParse(logPDF), Responses: []model.Response{{Name: response, Support: support}},
			Params: append([]model.Param{{Name: "a"}, {Name: "b"}}, params...)}
	}
	s := model.Param{Name: "s", Start: 10}.Positive()
	for _, c := range []struct {
		name, data, objective, refitObjective string
		model, refit                          model.Model
		scheme                                schemes.Scheme
		rowsEach                              int
	}{
		{"gaussian variance", "stackloss", "Air.Flow^2/dispersion", "b^2/s", model.Regression{Formula: "stack.loss ~ Air.Flow"},
			typed("-log(s/w)/2 - w*(stack.loss - a - b*Air.Flow)^2/s/2", "stack.loss", model.Real, s), schemes.Variance(), 1},
		{"logistic predictor", "vaso", "Volume", "b", model.Regression{Formula: "Y ~ Volume", Family: model.Binomial()},
			typed("Y*(a + b*Volume + w) - softplus(a + b*Volume + w)", "Y", model.Binary), schemes.Predictor(), 1},
		{"poisson case weights", "ships", "`log(service)`", "b", model.Regression{Formula: "incidents ~ log(service)", Family: model.Poisson()},
			typed("w*(incidents*(a + b*log(service)) - exp(a + b*log(service)))", "incidents", model.Count), schemes.CaseWeight(), 1},
		{"cluster variance", "sleepstudy", "rho", "rho", model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject", Structure: model.AR1},
			model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject", Structure: model.AR1, Variance: expr.MustParse("s^2/w"), Params: []model.Param{s}},
			schemes.Variance(), 10},
	} {
		t.Run(c.name, func(t *testing.T) {
			data := dataset(t, c.data)
			r := mustAnalyze(t, data, c.model, c.scheme, objectiveOf(c.objective))
			f := func(omega []float64) float64 {
				w := make([]float64, data.Rows())
				for i := range w {
					w[i] = omega[i/c.rowsEach]
				}
				value, err := expr.MustParse(c.refitObjective).Eval(mustFit(t, withColumn(t, data, "w", w), c.refit).Summary().Theta())
				require.NoError(t, err)
				return value
			}
			h := r.WorstDirection()
			want, err := r.Along(h)
			require.NoError(t, err)
			assert.InEpsilon(t, r.FIMax, want.FI, 1e-9)

			start := f(r.Manifold().Null())
			misses := func(time float64) (fi, si float64) {
				path, err := r.Manifold().Geodesic(t.Context(), 0, nil, h, time)
				require.NoError(t, err)
				change, squared := f(path.End())-start, path.Length*path.Length
				return math.Abs(change*change/squared/want.FI - 1), math.Abs(2*(change-time*floats.Dot(r.Components.Grad, h))/squared/want.SI - 1)
			}
			// Both remainders are O(t).
			farFI, farSI := misses(0.02)
			nearFI, nearSI := misses(0.002)
			assert.InEpsilon(t, farFI/10, nearFI, 0.2)
			assert.InEpsilon(t, farSI/10, nearSI, 0.2)
			assert.Less(t, nearFI, 0.01)
			assert.Less(t, nearSI, 0.01)
		})
	}
}
