package autoinfl_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// awkwardlyNamed has a column "pi" and the same values as "p".
func awkwardlyNamed(t *testing.T) *table.Table {
	text := "y,x,pi,p,soil type,dose,group,outcome\n"
	noise := normalDraws(4, 144)
	for i := range 72 {
		p, soil := 1+float64(i%7), []string{"a", "a b", "ab"}[i%3]
		y := noise[i] + noise[72+i]/p + 2*noise[i/9]*float64(1+i%3) + noise[20+i/9]*float64(i%3%2)
		text += fmt.Sprintf("%v,%v,%v,%v,%s,%d,g%d,%s\n", y, noise[72+i], p, p, soil, i%4, i/9, []string{"lived", "died"}[i%5%2])
	}
	return dataset(t, text)
}

func TestAColumnHidesTheConstantPi(t *testing.T) {
	data := awkwardlyNamed(t)
	for _, formula := range []string{"y ~ I(x/pi)", "log(pi) ~ x", "y ~ x + offset(2*pi)", "y ~ I(pi > 3)", "y ~ x + (0 + log(pi) | group)"} {
		want := mustFit(t, data, model.Regression{Formula: strings.ReplaceAll(formula, "pi", "p")}).Summary()
		assert.InEpsilon(t, want.LogLik, mustFit(t, data, model.Regression{Formula: formula}).Summary().LogLik, 1e-12, formula)
	}
	without := mustFit(t, dataset(t, "y,x\n1,1\n2,2\n4,3\n"), model.Regression{Formula: "y ~ I(x/pi)"})
	assert.InEpsilon(t, 1.5*math.Pi, without.Summary().Theta()["I(x/pi)"], 1e-12)
}

func TestATermStandsForItsCoefficients(t *testing.T) {
	fitted := mustFit(t, awkwardlyNamed(t), model.Regression{Formula: "y ~ x*`soil type` + factor(dose)"})
	influenceOn := func(names ...string) []float64 {
		r, err := fitted.Analyze(t.Context(), schemes.CaseWeight(), autoinfl.Objective(measures.Displacement{Params: names}))
		require.NoError(t, err)
		return r.Components.SI
	}
	soil, doses := []string{"`soil type`a b", "`soil type`ab"}, []string{"factor(dose)1", "factor(dose)2", "factor(dose)3"}
	slopes := []string{"x:" + soil[0], "x:" + soil[1]}
	for term, coefficients := range map[string][]string{
		"soil type": soil, "`soil type`": soil, "factor(dose)": doses, "dose": doses, "x:`soil type`": slopes, "`soil type`:x": slopes,
	} {
		assert.Equal(t, influenceOn(coefficients...), influenceOn(term), term)
	}
	assert.NotEqual(t, influenceOn(soil[0]), influenceOn(soil[1]), "levels that differ by a space")
	_, err := fitted.Analyze(t.Context(), schemes.CaseWeight(), autoinfl.Objective(measures.Displacement{Params: []string{"soiltypeab"}}))
	assert.ErrorContains(t, err, "could be any of")
}

func TestAFactorBeforeTwoBarsWarnsOfLme4(t *testing.T) {
	data := awkwardlyNamed(t)
	warnings := mustFit(t, data, model.Regression{Formula: "y ~ x + (`soil type` || group)"}).Warnings()
	assert.Contains(t, warningOf(warnings, "differs-from-lme4"), "soil type")
	assert.Empty(t, warningOf(mustFit(t, data, model.Regression{Formula: "y ~ x + (x || group)"}).Warnings(), "differs-from-lme4"))
}

func TestTheSummaryNamesTheSuccess(t *testing.T) {
	summary := mustFit(t, awkwardlyNamed(t), model.Regression{Formula: "outcome ~ 1", Family: model.Binomial()}).Summary()
	assert.Equal(t, map[string]string{"outcome": "lived"}, summary.Success)
	assert.InEpsilon(t, math.Log(43.0/29), summary.Parameters[0].Estimate, 1e-9)
	assert.Nil(t, mustFit(t, dataset(t, "vaso"), vaso).Summary().Success)
}
