package autoinfl_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// refusal is an analysis that must fail, with a message that has each of the given parts.
type refusal struct {
	data   string
	model  model.Model
	scheme schemes.Scheme
	parts  []string
}

func refused(data string, m model.Model, s schemes.Scheme, parts ...string) refusal {
	return refusal{data, m, s, parts}
}

func assertRefusals(t *testing.T, cases map[string]refusal) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			r, err := autoinfl.Analyze(t.Context(), dataset(t, c.data), c.model, c.scheme)
			require.Error(t, err)
			assert.Nil(t, r)
			for _, part := range c.parts {
				assert.ErrorContains(t, err, part)
			}
		})
	}
}

func TestBadRegressionsNameTheCause(t *testing.T) {
	const counts = "x,y\n1,3\n2,0\n3,4\n4,-2\n5,6\n"
	of := func(formula string, family model.Family) model.Model {
		return model.Regression{Formula: formula, Family: family}
	}
	normal, weights := model.Gaussian(), schemes.CaseWeight()
	assertRefusals(t, map[string]refusal{
		"unknown column":     refused("stackloss", of("stack.loss ~ Air.Flw", normal), weights, `"Air.Flw"`, `"Air.Flow"`),
		"broken formula":     refused("stackloss", of("stack.loss ~ (Air.Flow", normal), weights, "formula", "column 23"),
		"typo in a number":   refused("awkward/typo", stackLoss, weights, `"Water.Temp"`, "row 5", `"2O"`),
		"negative count":     refused(counts, of("y ~ x", model.Poisson()), weights, "response y", "-2", "row 4", "support"),
		"fractional count":   refused("trees", of("Volume ~ Girth", model.Poisson()), weights, "Volume", "10.3", "row 1", "support"),
		"zero for gamma":     refused(counts, of("y ~ x", model.Gamma()), weights, "response y", "is 0", "row 2", "support"),
		"not binary":         refused(counts, of("y ~ x", model.Binomial()), weights, "response y", "is 3", "row 1", "support"),
		"not a proportion":   refused(counts, of("y ~ x", model.Beta()), weights, "response y", "is 3", "row 1", "support"),
		"log of zero":        refused("sleepstudy", of("Reaction ~ log(Days)", normal), weights, "log(Days)", "row 1", "Days = 0"),
		"log of zero in y":   refused("quine", of("log(Days) ~ Age", normal), weights, "log(Days)", "row 61", "Days = 0"),
		"too few rows":       refused("awkward/three-rows", stackLoss, weights, "too few rows: 3", "4 coefficients"),
		"only missing rows":  refused("x,y\n1,NA\nNA,2\n", of("y ~ x", normal), weights, "no rows", "missing"),
		"one level":          refused("awkward/one-level", of("y ~ x + site", normal), weights, "site", "one level", `"north"`),
		"exact fit":          refused("awkward/exact-fit", of("y ~ x", normal), weights, "fits y exactly"),
		"separation":         refused("awkward/separated", of("y ~ x", model.Binomial()), weights, "separation", "x can predict"),
		"group of zeros":     refused("g,y\na,0\na,0\na,0\nb,3\nb,1\nc,2\nc,5\n", of("y ~ g", model.Poisson()), weights, "infinity", "gb"),
		"no overdispersion":  refused("y\n3\n4\n3\n4\n3\n4\n", of("y ~ 1", model.NegativeBinomial()), weights, "dispersion", "Poisson"),
		"no dispersion":      refused("vaso", vaso, schemes.Variance(), "variance", "no dispersion", "case-weight"),
		"shifted binary":     refused("vaso", vaso, schemes.Response(), "support", "predictor"),
		"no clusters":        refused("stackloss", stackLoss, schemes.ClusterShift(), "cluster-shift", "has none"),
		"no CDF":             refused("vaso", vaso, schemes.LogLinear(2), "log-linear", "continuous"),
		"unused covariate":   refused("trees", of("Volume ~ Girth", normal), schemes.Covariate("Height"), `"Height"`, "not a covariate"),
		"factor as a number": refused("quine", of("Days ~ Age", normal), schemes.Covariate("Age"), `"Age"`, "text"),
		"no model":           refused("stackloss", nil, weights, "model.Regression"),
		"no scheme":          refused("stackloss", stackLoss, schemes.Scheme{}, "no ω"),
	})
}

func TestBadDensitiesNameTheCause(t *testing.T) {
	typed := func(logPDF string, start float64, parts ...string) refusal {
		d := model.Density{LogPDF: expr.MustParse(logPDF), Responses: []model.Response{{Name: "precip"}},
			Params: []model.Param{{Name: "m", Start: start}}, Omegas: []model.Omega{{Name: "w"}}}
		return refused("precip", d, schemes.Of(d), parts...)
	}
	own := func(change string, parts ...string) refusal {
		return refused("stackloss", stackLoss, schemes.Local("own", 0, func(m model.Terms, w expr.Expr) expr.Expr {
			return m.LogPDF.Add(expr.MustParse(change).Subst(map[string]expr.Expr{"w": w, "y": m.Y}))
		}), parts...)
	}
	assertRefusals(t, map[string]refusal{
		"unused ω":         typed("-(precip - m)^2", 30, `does not use the ω "w"`),
		"unused parameter": typed("-(precip - w)^2", 30, `does not use the parameter "m"`),
		"unknown name":     typed("-(precip - m - w*precp)^2", 30, `"precp" is neither a column nor a parameter`, `"precip"`),
		"infinite moment":  typed("-log1p((precip - m)^2/100) + w*precip", 30, "moment", "infinite"),
		"infinite mass":    typed("-log1p((precip - m - w)^2/100)/4", 30, "finite integral"),
		"moving support":   typed("log(precip - w) - (precip - w)/m - 2*log(m)", 30, "support", "moves with ω"),
		"bad start":        typed("-log(m) - (precip - 30 - w)^2/m^2/2", -1, "not finite where the fit starts", "row 1"),
		"no maximum":       typed("m - (precip - w)^2", 0, "did not converge", "m kept moving"),
		"kink in θ":        typed("-abs(precip - m)*exp(w) + w", 30, "kink in m"),

		"own scheme without ω":        own("0", `does not use the ω "own"`),
		"own scheme with a typo":      own("w*y*Air.Flw", `"Air.Flw"`, `"Air.Flow"`),
		"own scheme with a wrong ω⁰":  own("(w + 1)*y", "changes the model at the null value"),
		"own scheme not finite at ω⁰": own("y*log(w)", "not finite at its null value"),
	})
}

func TestBadClusteredModelsNameTheCause(t *testing.T) {
	of := func(formula string) model.Model { return model.Clustered{Formula: formula} }
	variance := schemes.Variance()
	assertRefusals(t, map[string]refusal{
		"crossed with the clusters": refused("chickweight", model.Clustered{Formula: "weight ~ Time + (1 | Time)", Cluster: "Chick"}, variance, "not supported"),
		"no grouping":               refused("chickweight", of("weight ~ Time"), variance, "grouping column"),
		"one cluster":               refused("awkward/one-level", of("y ~ x + (1 | site)"), variance, `"site"`, "only one cluster"),
		"lone rows":                 refused("awkward/one-level", of("y ~ 1 + (1 | x)"), variance, `"x"`, "single row"),
		"not positive definite": refused("sleepstudy", model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject",
			Correlation: expr.Var("r"), Params: []model.Param{{Name: "r", Start: -0.5}}}, variance, `cluster "308"`, "not positive definite"),
		"tied times": refused("g,t,y\na,1,2\na,2,3\nb,1,5\nb,1,4\nc,1,1\nc,2,3\n",
			model.Clustered{Formula: "y ~ 1", Cluster: "g", Time: "t", Structure: model.AR1}, variance, `cluster "b"`, "not positive definite"),
		"scheme for rows": refused("sleepstudy", model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject", Structure: model.AR1}, schemes.LogLinear(2), "independent rows"),
	})
}

func TestMissingRowsAreDroppedAndTheRestKeepTheirNumbers(t *testing.T) {
	data := dataset(t, "airquality")
	m := model.Regression{Formula: "log(Ozone) ~ Wind + Temp"}
	var kept []int
	for row, ozone := range valuesOf(t, data, "Ozone") {
		if !math.IsNaN(ozone) {
			kept = append(kept, row)
		}
	}
	r := mustAnalyze(t, data, m, schemes.CaseWeight())
	assert.Equal(t, 116, r.Fit.Rows, "gaps in the unused Solar.R do not count")
	assert.Contains(t, warningOf(r.Warnings, "missing-values"), "37 rows")
	assert.Contains(t, warningOf(r.Warnings, "missing-values"), "Ozone")
	assert.Equal(t, "6", r.Components.ID.At(4))
	assertSameMeasures(t, mustAnalyze(t, pickRows(t, data, kept), m, schemes.CaseWeight()), r, 1e-12)
}

func TestAnAliasedColumnIsDropped(t *testing.T) {
	data := dataset(t, "stackloss")
	r := mustAnalyze(t, data, model.Regression{Formula: stackLoss.Formula + " + I(Air.Flow - 2*Water.Temp)"}, schemes.CaseWeight())
	assert.Contains(t, warningOf(r.Warnings, "aliased"), "I(Air.Flow - 2 * Water.Temp)")
	assertSameMeasures(t, mustAnalyze(t, data, stackLoss, schemes.CaseWeight()), r, 1e-9)
}

func TestAVanishingMetricPointsToTheRandomDesign(t *testing.T) {
	data := dataset(t, "vaso")
	fixed := mustAnalyze(t, data, vaso, schemes.CaseWeight(), autoinfl.RandomDesign(false))
	assert.Contains(t, warningOf(fixed.Warnings, "vanishing-metric"), "row 8")

	random := mustAnalyze(t, data, vaso, schemes.CaseWeight())
	assert.True(t, random.Geometry.RandomDesign)
	assert.Empty(t, random.Warnings)
	assert.Equal(t, []int{3, 17}, random.Top(2))
}

func TestASchemeForAnotherKindOfModelIsAnError(t *testing.T) {
	spread := schemes.Local("spread", 1, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y, m.Eta, m.Dispersion.Mul(w))
	})
	shift := schemes.Local("shift", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y.Add(w), m.Eta, m.Dispersion)
	})
	typed := model.Density{LogPDF: expr.MustParse("-(precip - m)^2"), Responses: []model.Response{{Name: "precip"}}, Params: []model.Param{{Name: "m"}}}
	assertRefusals(t, map[string]refusal{
		"no dispersion": refused("vaso", &vaso, spread, "spread", "Dispersion"),
		"no family":     refused("precip", typed, shift, "shift", "lack a term"),
	})
}
