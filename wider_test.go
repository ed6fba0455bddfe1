package autoinfl_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func TestFrequenciesAreRepeatedRows(t *testing.T) {
	data := dataset(t, "housing")
	var rows []int
	for row, count := range valuesOf(t, data, "Freq") {
		rows = append(rows, slices.Repeat([]int{row}, int(count))...)
	}
	for _, family := range []model.Family{model.Ordinal(), model.Multinomial()} {
		m := model.Regression{Formula: "Sat ~ factor(Infl) + factor(Cont)", Family: family}
		weighted := mustAnalyze(t, data, m, schemes.CaseWeight(), autoinfl.Weights("Freq"))
		repeated := mustAnalyze(t, pickRows(t, withColumn(t, data, "cell", normalDraws(1, data.Rows())), rows), m, schemes.CaseWeight(), autoinfl.Unit("cell"))
		assert.True(t, weighted.Geometry.RandomDesign)
		assertClose(t, repeated.Components.G, weighted.Components.G, 1e-9, "g")
		assertClose(t, repeated.Components.SI, weighted.Components.SI, 1e-7, "SI")
	}
}

func TestASharedOmegaIsOneUnitOfAllRows(t *testing.T) {
	data := dataset(t, "quine")
	data = withColumn(t, data, "all", make([]float64, data.Rows()))
	stretch := func(m model.Terms, w expr.Expr) expr.Expr { return m.LogDensity(m.Y, m.Eta.Mul(w), m.Dispersion) }
	fitted := mustFit(t, data, model.Regression{Formula: "Days ~ Eth + Sex", Family: model.Poisson()}, autoinfl.Frequencies("1 + (Lrn == 'SL')"))
	shared, err := fitted.Analyze(t.Context(), schemes.Shared("stretch", 1, stretch))
	require.NoError(t, err)
	grouped, err := fitted.Analyze(t.Context(), schemes.Local("stretch", 1, stretch), autoinfl.Unit("all"))
	require.NoError(t, err)
	assertSameMeasures(t, grouped, shared, 1e-9)
}

func TestASchemeAimsAtAnyPredictor(t *testing.T) {
	data := dataset(t, "trees")
	data = withColumn(t, data, "twin", valuesOf(t, data, "Girth"))
	fitted := mustFit(t, data, model.Regression{Formula: "Volume ~ Girth", Dispersion: "~ Girth"}, autoinfl.Weights("Height"))
	apart := func(column string) []float64 {
		return mustAnalyze(t, data, model.Regression{Formula: "Volume ~ Girth", Dispersion: "~ twin"}, schemes.Covariate(column), autoinfl.Weights("Height")).Components.SI
	}
	si := func(s schemes.Scheme) []float64 {
		r, err := fitted.Analyze(t.Context(), s)
		require.NoError(t, err)
		return r.Components.SI
	}
	assertClose(t, si(schemes.Variance()), si(schemes.PredictorOf("dispersion")), 1e-8, "log φ + ω")
	assertClose(t, apart("twin"), si(schemes.CovariateOf("dispersion", "Girth")), 1e-8, "a covariate of log φ")
	assertClose(t, apart("Girth"), si(schemes.CovariateOf("mean", "Girth")), 1e-8, "a covariate of the mean")
	_, err := fitted.Analyze(t.Context(), schemes.PredictorOf("zero"))
	assert.ErrorContains(t, err, "it has dispersion, mean")
}

// The extra zeros are a spike that is far from the bulk of a large count.
func TestTheGeometryOfExtraZerosBesideLargeCounts(t *testing.T) {
	data := dataset(t, "y\n0\n0\n0\n380\n410\n395\n420\n405\n390\n400\n")
	r := mustAnalyze(t, data, model.Regression{Formula: "y ~ 1", Family: model.Poisson(), Zero: "~ 1"}, schemes.PredictorOf("zero"))
	assert.InDelta(t, 0.3*0.7, r.Components.G[0], 1e-9)
	assert.Empty(t, r.Warnings)
}

func TestZeroInflationThatIsNotNeededWarns(t *testing.T) {
	m := model.Regression{Formula: "art ~ fem + ment", Family: model.NegativeBinomial(), Zero: "~ 1"}
	fitted := mustFit(t, dataset(t, "biochemists"), m, autoinfl.Subset("kid5 == 0"))
	assert.Contains(t, warningOf(fitted.Warnings(), "boundary"), "do not need zero inflation")
}

func TestAPenaltyIdentifiesAliasedColumns(t *testing.T) {
	data := dataset(t, "stackloss")
	data = withColumn(t, data, "twin", valuesOf(t, data, "Air.Flow"))
	pair := mustFit(t, data, model.Regression{Formula: "stack.loss ~ Air.Flow + twin"}, autoinfl.Penalty(expr.MustParse("2*(Air.Flow^2 + twin^2)")))
	single := mustFit(t, data, model.Regression{Formula: "stack.loss ~ Air.Flow"}, autoinfl.Penalty(expr.MustParse("Air.Flow^2")))
	assert.InDelta(t, single.Summary().Theta()["Air.Flow"]/2, pair.Summary().Theta()["twin"], 1e-8)
	assert.InDelta(t, single.Summary().LogLik, pair.Summary().LogLik, 1e-8)
}

// The same model is taken by the marginal normal law and by integrals over a typed latent variable.
func TestTheVarianceOfRandomEffectsByTwoRoutes(t *testing.T) {
	data := dataset(t, "sleepstudy")
	typed := model.Density{
		LogPDF: expr.MustParse("-log(2*pi*s^2)/2 - ((Reaction - eta - b)/s)^2/2"), Responses: []model.Response{{Name: "Reaction"}},
		Predictors: []string{"eta ~ Days"}, Cluster: "Subject", Latents: []string{"b"}, LatentLogPDF: expr.MustParse("-log(2*pi*tau^2)/2 - (b/tau)^2/2"),
		Params: []model.Param{model.Param{Name: "s", Start: 100}.Positive(), model.Param{Name: "tau", Start: 100}.Positive()},
	}
	marginal := mustAnalyze(t, data, model.Regression{Formula: "Reaction ~ Days + (1 | Subject)"}, schemes.EffectVariance())
	integrated := mustAnalyze(t, data, typed, schemes.EffectVariance())
	assert.InDelta(t, marginal.Fit.LogLik, integrated.Fit.LogLik, 1e-7)
	assertClose(t, marginal.Components.C, integrated.Components.C, 1e-6, "C")
	assert.InDelta(t, 0.5, integrated.Components.G[0], 1e-8)
}

func TestALatentVariableThatIsNotIdentifiedIsNamed(t *testing.T) {
	typed := model.Density{
		LogPDF: expr.MustParse("-log(2*pi*s^2)/2 - ((precip - m - tau*z)/s)^2/2"), Responses: []model.Response{{Name: "precip"}}, Latents: []string{"z"},
		Params: []model.Param{{Name: "m", Start: 30}, model.Param{Name: "s", Start: 10}.Positive(), model.Param{Name: "tau", Start: 5}.Positive()},
	}
	_, err := autoinfl.Fit(t.Context(), dataset(t, "precip"), typed)
	assert.ErrorContains(t, err, "not identified")
}

func TestATrueModelSimulatesButIsNotAnalysed(t *testing.T) {
	m := model.Regression{Formula: "Surv(time, status) ~ sex", Family: model.Exponential()}
	truth := mustFit(t, dataset(t, "lung"), m, autoinfl.Truth(map[string]float64{"(Intercept)": 6, "sex": -1}))
	_, err := truth.Analyze(t.Context(), schemes.CaseWeight())
	require.ErrorContains(t, err, "true parameters")
	y, err := truth.Simulate(t.Context(), rand.New(rand.NewPCG(1, 1)))
	require.NoError(t, err)
	refit, err := truth.Refit(t.Context(), y...)
	require.NoError(t, err)
	sex := refit.Summary().Parameters[1]
	assert.InDelta(t, -1, sex.Estimate, 3*sex.SE)
}
