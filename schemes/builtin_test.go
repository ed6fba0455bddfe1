package schemes_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

func TestBuiltInSchemesEqualTypedDensities(t *testing.T) {
	trees := dataset(t, "trees")
	known := map[string]expr.Expr{"y": expr.Var("Volume")}
	for _, name := range []string{"Girth", "Height"} {
		column, err := trees.Column(name)
		require.NoError(t, err)
		known["sd"+name] = expr.Const(stat.StdDev(column.Values(), nil))
	}
	first := make([]float64, trees.Rows())
	first[0] = 1
	trees, err := trees.With(table.Numbers("first", first))
	require.NoError(t, err)

	const formula, eta = "Volume ~ log(Girth) + Height", "(a + b*log(Girth) + c*Height)"
	normal := func(residual, variance string) string {
		return "-log(2*pi*" + variance + ")/2 - (" + residual + ")^2/(2*" + variance + ")"
	}
	gamma := func(eta, shape string) string {
		return shape + "*(log(" + shape + "*y) - " + eta + " - y/exp(" + eta + ")) - log(y) - lgamma(" + shape + ")"
	}
	linear, logLinear := model.Regression{Formula: formula}, model.Regression{Formula: formula, Family: model.Gamma(), Link: model.Log()}
	weight, shift := []model.Omega{{Name: "w", Null: 1}}, []model.Omega{{Name: "w"}}
	for _, c := range []struct {
		model  model.Regression
		scheme schemes.Scheme
		omegas []model.Omega
		logPDF string
	}{
		{linear, schemes.CaseWeight(), weight, "w*(" + normal("y - "+eta, "s") + ")"},
		{linear, schemes.Variance(), weight, normal("y - "+eta, "s/w")},
		{linear, schemes.Scale(), weight, normal("y - "+eta, "s/w^2")},
		{linear, schemes.UnevenVariance(3), weight, normal("y - "+eta, "s*ifelse(first, 3/(2 + w), 1/w)")},
		{linear, schemes.Response(), shift, normal("y + w - "+eta, "s")},
		{linear, schemes.Predictor(), shift, normal("y - w - "+eta, "s")},
		{linear, schemes.Covariate("Girth", "Height"), shift, normal("y - a - b*log(Girth + w*sdGirth) - c*(Height + w*sdHeight)", "s")},
		{linear, schemes.CovariateMatrix("Girth", "Height"), []model.Omega{{Name: "v"}, {Name: "w"}},
			normal("y - a - b*log(Girth + v*sdGirth) - c*(Height + w*sdHeight)", "s")},
		// c(ω) = sinh(ω)/ω, to the order that matters at 0.
		{linear, schemes.LogLinear(1), []model.Omega{{Name: "w", Scope: model.Shared}},
			normal("y - "+eta, "s") + " + w*erf((y - " + eta + ")/sqrt(2*s)) - w^2/6"},
		{logLinear, schemes.CaseWeight(), weight, "w*(" + gamma(eta, "(1/s)") + ")"},
		{logLinear, schemes.Variance(), weight, gamma(eta, "(w/s)")},
		{logLinear, schemes.Predictor(), shift, gamma("("+eta+" + w)", "(1/s)")},
	} {
		t.Run(c.model.Family.Name+" "+c.scheme.Name, func(t *testing.T) {
			d := model.Density{
				LogPDF: expr.MustParse(c.logPDF).Subst(known), Responses: []model.Response{{Name: "Volume", Support: c.model.Family.Support}},
				Params: []model.Param{{Name: "a"}, {Name: "b"}, {Name: "c"}, model.Param{Name: "s", Start: 1}.Positive()}, Omegas: c.omegas,
			}
			for _, pair := range [][2]autoinfl.Option{
				{autoinfl.Objective(measures.Displacement{}), autoinfl.Objective(measures.Displacement{})},
				{objective("`log(Girth)`/sqrt(dispersion)"), objective("b/sqrt(s)")},
			} {
				want, err := autoinfl.Analyze(t.Context(), trees, c.model, c.scheme, pair[0])
				require.NoError(t, err)
				got, err := autoinfl.Analyze(t.Context(), trees, d, schemes.Of(d), pair[1])
				require.NoError(t, err)
				assertSame(t, want, got)
			}
		})
	}
}

func TestBinaryCaseWeightsEqualTheTypedDensityInEitherDesign(t *testing.T) {
	d := model.Density{
		LogPDF: expr.MustParse("w*(Y*(a + b*Volume) - log(1 + exp(a + b*Volume)))"), Responses: []model.Response{{Name: "Y", Support: model.Binary}},
		Params: []model.Param{{Name: "a"}, {Name: "b"}}, Omegas: []model.Omega{{Name: "w", Null: 1}},
	}
	for _, random := range []bool{false, true} {
		design := autoinfl.RandomDesign(random)
		assertSame(t, analyze(t, "vaso", model.Regression{Formula: "Y ~ Volume", Family: model.Binomial()}, schemes.CaseWeight(), design),
			analyze(t, "vaso", d, schemes.Of(d), design))
	}
}

// A clustered model without dependence is a regression, though its moments are exact and not integrated.
func TestSchemesForRowsOfIndependentClustersEqualThoseOfARegression(t *testing.T) {
	const formula = "Reaction ~ Days + I(Days^2)"
	for _, s := range []schemes.Scheme{schemes.Response(), schemes.Predictor(), schemes.Covariate("Days")} {
		t.Run(s.Name, func(t *testing.T) {
			assertSame(t, analyze(t, "sleepstudy", model.Regression{Formula: formula}, s, objective("Days/sqrt(dispersion)")),
				analyze(t, "sleepstudy", model.Clustered{Formula: formula, Cluster: "Subject"}, s, objective("Days/sigma")))
		})
	}
}

// With two rows to a cluster, a cluster scheme can be typed as a density with two responses.
func TestClusterSchemesEqualTypedBivariateDensities(t *testing.T) {
	trees := dataset(t, "trees")
	girth, err := trees.Column("Girth")
	require.NoError(t, err)
	y := girth.Values()[:30]
	long, err := table.New(table.Numbers("y", y), table.Text("pair", slices.Repeat([]string{"a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o"}, 2)))
	require.NoError(t, err)
	wide, err := table.New(table.Numbers("y1", y[:15]), table.Numbers("y2", y[15:]))
	require.NoError(t, err)

	pair := expr.MustParse("-log(2*pi*v) - log(1 - rho^2)/2 - ((y1 - m)^2 - 2*rho*(y1 - m)*(y2 - m) + (y2 - m)^2)/(2*v*(1 - rho^2))")
	for _, c := range []struct {
		scheme schemes.Scheme
		logPDF expr.Expr
	}{
		{schemes.CaseWeight(), pair.Mul(expr.Var("w"))},
		{schemes.Variance(), pair.With("v", expr.MustParse("v/w"))},
		{schemes.Scale(), pair.With("v", expr.MustParse("v/w^2"))},
		{schemes.ClusterShift(), pair.With("m", expr.MustParse("m - w"))},
	} {
		t.Run(c.scheme.Name, func(t *testing.T) {
			d := model.Density{
				LogPDF: c.logPDF, Responses: []model.Response{{Name: "y1"}, {Name: "y2"}}, Omegas: []model.Omega{{Name: "w", Null: c.scheme.Omegas[0].Null}},
				Params: []model.Param{{Name: "m", Start: 10}, model.Param{Name: "v", Start: 10}.Positive(), {Name: "rho", Lower: -1, Upper: 1}},
			}
			want, err := autoinfl.Analyze(t.Context(), long, model.Clustered{Formula: "y ~ 1", Cluster: "pair", Structure: model.CompoundSymmetry}, c.scheme, objective("rho"))
			require.NoError(t, err)
			got, err := autoinfl.Analyze(t.Context(), wide, d, schemes.Of(d), objective("rho"))
			require.NoError(t, err)
			assertClose(t, want.Components.Grad, got.Components.Grad, "∇f")
			assertClose(t, want.Components.C, got.Components.C, "C")
			require.Less(t, got.Geometry.Error, 0.05)
			assert.InEpsilonSlice(t, want.Components.G, got.Components.G, 4*got.Geometry.Error)
			assert.InDeltaSlice(t, want.Components.Gamma0, got.Components.Gamma0, 4*got.Geometry.Error*math.Pow(want.Components.G[0], 1.5))
			assert.Equal(t, autoinfl.Appropriate, got.Geometry.Verdict)
		})
	}
}
