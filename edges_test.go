package autoinfl_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// With slopeSD 0 every cluster has exactly the same least-squares slope, so the covariance is singular.
func TestABoundaryWarnsAtAnyOrigin(t *testing.T) {
	const clusters, visits = 20, 6
	times, levels, slopes := []float64{0, 1, 2, 3, 4, 5}, normalDraws(1, clusters), normalDraws(2, clusters)
	for _, slopeSD := range []float64{0, 1} {
		var x, y, id []float64
		for c := range clusters {
			noise := normalDraws(uint64(10+c), visits)
			_, own := stat.LinearRegression(times, noise, nil, false)
			for i, time := range times {
				x, id = append(x, time), append(id, float64(c))
				y = append(y, 3*levels[c]+(0.5+slopeSD*slopes[c]-own)*time+noise[i])
			}
		}
		var logLiks []float64
		for _, origin := range []float64{0, 2000, 1e4, 1e5, 1e6} {
			shifted := slices.Clone(x)
			floats.AddConst(origin, shifted)
			fitted := mustFit(t, withColumn(t, tableOfXY(t, shifted, y), "id", id), model.Regression{Formula: "y ~ x + (x | id)"})
			assert.Equal(t, slopeSD == 0, warningOf(fitted.Warnings(), "boundary") != "", "origin %g, slope sd %g", origin, slopeSD)
			logLiks = append(logLiks, fitted.Summary().LogLik)
			assert.InDelta(t, logLiks[0], fitted.Summary().LogLik, 1e-5, "origin %g, slope sd %g", origin, slopeSD)
		}
	}
}

// On the boundary log p = b(x − 5), so the maximum is found by a search in b alone.
func TestALogBinomialFitOnItsBoundaryWarns(t *testing.T) {
	successes, best := []float64{1, 3, 4, 7, 10, 10}, math.Inf(-1)
	for b := 0.01; b < 1; b += 1e-5 {
		sum := 0.0
		for x, k := range successes[:5] {
			sum += distuv.Binomial{N: 10, P: math.Exp(b * float64(x-5))}.LogProb(k)
		}
		best = max(best, sum)
	}
	for _, origin := range []float64{0, 2000, 1e6} {
		x := floats.Span(make([]float64, 6), origin, origin+5)
		r := mustAnalyze(t, tableOfXY(t, x, successes), model.Regression{Formula: "cbind(y, 10 - y) ~ x", Family: model.Binomial(), Link: model.Log()}, schemes.CaseWeight())
		assert.Contains(t, warningOf(r.Warnings, "boundary"), "row 6", "origin %g", origin)
		assert.InDelta(t, best, r.Fit.LogLik, 1e-6, "origin %g", origin)
	}
}

func TestASaturatedModelFitsEveryRow(t *testing.T) {
	data := dataset(t, "g,k,n\na,3,10\nb,7,12\nc,1,9\nd,14,20\n")
	var binomial, poisson float64
	for i, k := range valuesOf(t, data, "k") {
		n := valuesOf(t, data, "n")[i]
		binomial += distuv.Binomial{N: n, P: k / n}.LogProb(k)
		poisson += distuv.Poisson{Lambda: k}.LogProb(k)
	}
	for want, m := range map[float64]model.Regression{
		binomial: {Formula: "cbind(k, n - k) ~ g", Family: model.Binomial()},
		poisson:  {Formula: "k ~ g", Family: model.Poisson()},
	} {
		r := mustAnalyze(t, data, m, schemes.CaseWeight())
		assert.InDelta(t, want, r.Fit.LogLik, 1e-10, m.Formula)
		assert.NotEmpty(t, warningOf(r.Warnings, "saturated"), m.Formula)
		assert.Equal(t, make([]float64, 4), r.Components.C, m.Formula)
		assert.Empty(t, r.StandOuts.Indices, m.Formula)
	}
}

func TestAConstantResponseIsRefusedByName(t *testing.T) {
	for _, c := range []struct {
		family model.Family
		value  float64
	}{
		{model.Gaussian(), 0}, {model.Gaussian(), 3.5}, {model.StudentT(4), 2}, {model.Binomial(), 0}, {model.Binomial(), 1},
		{model.Poisson(), 0}, {model.Poisson(), 4}, {model.NegativeBinomial(), 4}, {model.Gamma(), 2}, {model.Beta(), 0.3},
	} {
		data := tableOfXY(t, normalDraws(1, 20), slices.Repeat([]float64{c.value}, 20))
		_, err := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "y ~ x", Family: c.family})
		assert.ErrorContains(t, err, "response y is constant", "%s at %v", c.family.Name, c.value)
	}
}

// A row that the fit is certain of adds nothing to the likelihood, so all else is as without it.
func TestACertainRowChangesNothing(t *testing.T) {
	random, x, y := rand.New(rand.NewPCG(3, 3)), normalDraws(3, 60), make([]float64, 60)
	for i := range y {
		if random.ExpFloat64() < math.Exp(x[i]) {
			y[i] = 1
		}
	}
	for _, link := range []model.Link{model.CLogLog(), model.LogLog(), model.Probit(), model.Logit()} {
		for k, s := range []schemes.Scheme{schemes.CaseWeight(), schemes.Predictor(), schemes.CaseWeight(), schemes.Predictor()} {
			m := model.Regression{Formula: []string{"y ~ x", "cbind(3*y, 3 - 3*y) ~ x"}[k/2], Family: model.Binomial(), Link: link}
			want := mustAnalyze(t, tableOfXY(t, x, y), m, s, autoinfl.RandomDesign(false))
			for _, far := range []float64{60, 2000} {
				data := tableOfXY(t, slices.Concat(x, []float64{far, -far}), slices.Concat(y, []float64{1, 0}))
				got, err := autoinfl.Analyze(t.Context(), data, m, s, autoinfl.RandomDesign(false))
				if assert.NoError(t, err, "%s, %s, x = %v", link.Name, s.Name, far) && assert.Equal(t, autoinfl.Rescaled, got.Geometry.Verdict, "%s, %s: %v", link.Name, s.Name, got.Geometry.Redundant) {
					assert.InDelta(t, want.Fit.LogLik, got.Fit.LogLik, 1e-9, link.Name)
					assertClose(t, append(want.Components.SI, 0, 0), got.Components.SI, 1e-7, link.Name+" "+s.Name)
				}
			}
		}
	}
}

func TestAMixedModelJudgesALinkByItsExpression(t *testing.T) {
	data := dataset(t, "sleepstudy")
	renamed := model.Link{Name: "mine", Mean: func(eta expr.Expr) expr.Expr { return eta }}
	want := mustFit(t, data, sleep).Summary().LogLik
	assert.InDelta(t, want, mustFit(t, data, model.Regression{Formula: sleep.Formula, Link: renamed}).Summary().LogLik, 1e-8)

	disguised := model.Log()
	disguised.Name = "identity"
	_, wantErr := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "Reaction ~ Days + (1 | Subject)", Link: model.Log()})
	fitted, err := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "Reaction ~ Days + (1 | Subject)", Link: disguised})
	require.Equal(t, wantErr == nil, err == nil)
	if err == nil {
		assert.InDelta(t, math.Log(250), fitted.Summary().Theta()["(Intercept)"], 0.1)
	}
}
