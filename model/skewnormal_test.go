package model_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// SkewNormal is the family of mu + √phi·e, where e has the density 2φ(e)Φ(shape·e).
func SkewNormal() model.Family {
	e := expr.MustParse("(y - mu)/sqrt(phi)")
	// Only the log-linear scheme needs the distribution function, Φ(e) − 2T(e, shape) with Owen's T.
	nodes, weights := make([]float64, 24), make([]float64, 24)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	cdf := expr.MustParse("normcdf(e)")
	for i, t := range nodes {
		owen := expr.MustParse("atan(shape)/pi*exp(-(e/cos(t*atan(shape)))^2/2)").With("t", expr.Const(t))
		cdf = cdf.Sub(expr.Const(weights[i]).Mul(owen))
	}
	return model.Family{
		Name:   "skew-normal",
		LogPDF: expr.MustParse("log(2/sqrt(2*pi*phi)) - e^2/2 + lognormcdf(shape*e)").With("e", e),
		CDF:    cdf.With("e", e),
		Moment: expr.MustParse("(y - mu)^2"),
		Params: []model.Param{{Name: "shape", Start: 1}},
	}
}

func TestAFamilyOfThreeParametersWorksWithEveryScheme(t *testing.T) {
	data, err := load.File(t.Context(), "../testdata/airquality.csv", load.Options{})
	require.NoError(t, err)
	arguments := schemes.Arguments{Columns: []string{"Wind"}, Degree: 2, K0: 2}
	for _, builtin := range schemes.Builtins() {
		m := model.Regression{Formula: "sqrt(Ozone) ~ Wind", Family: SkewNormal()}
		switch builtin.Name {
		case "cluster-shift":
			continue // it is for normal clusters, and the response scheme with a unit does the same here
		case "effect-variance", "effect-normality":
			m.Formula += " + (1 | Month)"
		case "nonignorable":
			m.Seen = "~ 1"
		}
		r, err := autoinfl.Analyze(t.Context(), data, m, builtin.New(arguments), autoinfl.Subset("Day < 16"))
		require.NoError(t, err, builtin.Name)
		assert.Positive(t, slices.Max(r.Components.SI), builtin.Name)
		assert.Less(t, r.Geometry.Checks.Mass, 1e-6, builtin.Name)
	}
}
