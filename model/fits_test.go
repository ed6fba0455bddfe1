package model_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table/load"
)

// typed spells out the regression of a column on x, in 12 trials if the family has them. The likelihood
// is an expression of the family.
func typed(f model.Family, link model.Link, column string, likelihood expr.Expr) model.Model {
	params := []model.Param{{Name: "a", Start: 1}, {Name: "b"}}
	if slices.Contains(f.LogPDF.Vars(), "phi") {
		params = append(params, model.Param{Name: "phi", Start: 1}.Positive())
	}
	values := map[string]expr.Expr{"y": expr.Var(column), "mu": link.Mean(expr.MustParse("a + b*x")), "trials": expr.Const(12)}
	return model.Density{LogPDF: likelihood.Subst(values), Responses: []model.Response{{Name: column}}, Params: append(params, f.Params...)}
}

func censored(f model.Family, column string) model.Model {
	// Both branches are computed for every row, and a tail at NaN costs nothing.
	tail := f.LogSurvival.With("y", expr.MustParse("ifelse(seen, log(-1), y)"))
	return typed(f, unbounded(f.Support), column, expr.Call("ifelse", expr.Var("seen"), f.LogPDF, tail))
}

// The estimates are those of testdata/fits.R: by survreg, glm, glmmTMB, and optim for the last three.
func TestEstimatesAreThoseOfR(t *testing.T) {
	data, err := load.File(t.Context(), "testdata/fits.csv", load.Options{})
	require.NoError(t, err)
	for name, c := range map[string]struct {
		model model.Model
		want  []float64
	}{
		"weibull":          {censored(model.Weibull(), "time"), []float64{1.60979, 0.894962, 0.3536499}},
		"lognormal":        {censored(model.LogNormal(), "time"), []float64{1.213141, 1.047849, 0.5804823}},
		"loglogistic":      {censored(model.LogLogistic(), "time"), []float64{1.239054, 1.037024, 0.196095}},
		"exponential":      {censored(model.Exponential(), "time"), []float64{1.67113, 0.8621113}},
		"logistic":         {censored(model.Logistic(), "time"), []float64{3.820842, 6.069932, 6.612655}},
		"gaussian":         {censored(model.Gaussian(), "time"), []float64{4.244408, 5.841033, 19.58202}},
		"inverse-gaussian": {model.Regression{Formula: "time ~ x", Family: model.InverseGaussian()}, []float64{0.06198621, -0.05241721, 0.09305209}},
		"sqrt":             {model.Regression{Formula: "hits ~ x", Family: model.Poisson(), Link: model.Sqrt()}, []float64{2.23375, 0.5226088}},
		"cauchit":          {model.Regression{Formula: "seen ~ x", Family: model.Binomial(), Link: model.Cauchit()}, []float64{0.5212054, 0.2219584}},
		"loglog":           {model.Regression{Formula: "seen ~ x", Family: model.Binomial(), Link: model.LogLog()}, []float64{0.8371935, 0.2223573}},
		"beta-binomial":    {typed(model.BetaBinomial(), model.Logit(), "hits", model.BetaBinomial().LogPDF), []float64{-0.312453, 0.8296791, 0.1399316}},
		"gamma":            {censored(model.Gamma(), "time"), []float64{1.480941, 0.9404382, 0.4296503}},
		"beta":             {censored(model.Beta(), "share"), []float64{-0.02434708, 0.9823772, 0.1594901}},
		"student-t":        {censored(model.StudentTEstimated(), "heavy"), []float64{-0.06125056, 1.705917, 0.6973339, 1.316573}},
	} {
		t.Run(name, func(t *testing.T) {
			fitted, err := autoinfl.Fit(t.Context(), data, c.model)
			require.NoError(t, err)
			estimates := fitted.Summary().Parameters
			require.Len(t, estimates, len(c.want))
			for j, p := range estimates {
				assert.InEpsilon(t, c.want[j], p.Estimate, 1e-5, p.Name)
			}
		})
	}
}
