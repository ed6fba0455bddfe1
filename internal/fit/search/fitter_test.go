package search_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

func TestAFitThatCannotEndNamesTheCause(t *testing.T) {
	const rows = "t,s,x,k\n1,1,6,0\n2,1,5,0\n3,0,4,1\n4,1,3,0\n5,1,2,0\n6,0,1,1\n"
	for want, description := range map[string]model.Regression{
		"x orders the deaths perfectly, starting with row 1":          {Formula: "Surv(t, s) ~ x", Family: model.Cox()},
		"k picks out rows that are all censored, starting with row 3": {Formula: "Surv(t, s) ~ k", Family: model.Exponential()},
		"is NaN in row 3": {Formula: "t ~ log(x - a)", Params: []model.Param{{Name: "a", Start: 4.5}}},
	} {
		m := fixture.Model(t, fixture.Table(t, rows), description, build.Options{})
		_, err := search.New(m).Fit(t.Context(), m.Response.Y)
		assert.ErrorContains(t, err, want)
	}
}

// At each limit the model is a simpler one, whose likelihood the fit must reach with the parameter held.
func TestALimitOfTheModelIsHeld(t *testing.T) {
	const rows = "y,x,g\n2,1,a\n3,2,b\n0,0,c\n2,3,c\n3,4,a\n4,5,b\n1,1,b\n3,6,c\n2,2,a\n"
	poisson := model.Regression{Formula: "y ~ x", Family: model.Poisson()}
	for name, pair := range map[string][2]model.Regression{
		"zero.(Intercept)": {poisson, {Formula: "y ~ x", Family: model.Poisson(), Zero: "~ 1"}},
		"sd.Intercept":     {poisson, {Formula: "y ~ x + (1 | g)", Family: model.Poisson()}},
		"df":               {{Formula: "y ~ 1"}, {Formula: "y ~ 1", Family: model.StudentTEstimated()}},
	} {
		var values [2]float64
		for i, description := range pair {
			m := fixture.Model(t, fixture.Table(t, rows), description, build.Options{})
			e, err := search.New(m).Fit(t.Context(), m.Response.Y)
			require.NoError(t, err, name)
			values[i] = e.Value
			assert.Equal(t, i == 1, slices.Contains(e.Held(), m.Params.Index(name)), name)
		}
		assert.InDelta(t, values[0], values[1], 1e-7, name)
	}
}

func TestASmoothOfAStraightLineHasOneDegreeOfFreedom(t *testing.T) {
	m := fixture.Model(t, fixture.Rows(t, 60), model.Regression{Formula: "I(2*u + w) ~ s(u, k = 5)"}, build.Options{})
	fitter := search.New(m)
	e, err := fitter.Fit(t.Context(), m.Response.Y)
	require.NoError(t, err)
	assert.InDelta(t, 1, fitter.EDF(fitter.Penalty.Smooths[0], e), 1e-3)
}

func TestCrossedVariancesStartNearTheirEstimates(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var subjects, items [200]float64
	for k := range subjects {
		subjects[k], items[k] = 2*random.NormFloat64(), 0.2*random.NormFloat64()
	}
	var text strings.Builder
	text.WriteString("y,x,subject,item\n")
	for range 20000 {
		subject, item, x := random.IntN(len(subjects)), random.IntN(len(items)), 3*random.NormFloat64()
		fmt.Fprintf(&text, "%g,%g,s%d,i%d\n", subjects[subject]+items[item]*x+random.NormFloat64(), x, subject, item)
	}
	description := model.Regression{Formula: "y ~ x + (0 + x | item) + (1 | subject)"}
	m := fixture.Model(t, fixture.Table(t, text.String()), description, build.Options{})
	fitter := search.New(m)
	_, err := fitter.Fit(t.Context(), m.Response.Y)
	require.NoError(t, err)
	assert.LessOrEqual(t, fitter.Passes(), 5)
}
