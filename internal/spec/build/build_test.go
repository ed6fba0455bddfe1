package build_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

func TestBadInputNamesTheCause(t *testing.T) {
	const times = "t,end,s,x,k\n4,5,1,0,a\n0,2,0,1,b\n3,1,1,2,a\n6,9,5,3,c\n"
	of := func(formula string, family model.Family) model.Regression {
		return model.Regression{Formula: formula, Family: family}
	}
	plain := of("t ~ x", model.Gaussian())
	for want, c := range map[string]struct {
		model   model.Model
		options build.Options
	}{
		"the weight is -1 in row 1":          {plain, build.Options{Weights: "x - 1"}},
		"every one is of weight 0":           {plain, build.Options{Weights: "0*x"}},
		"the subset x > 9 has no rows":       {plain, build.Options{Subset: "x > 9"}},
		"must be a condition":                {plain, build.Options{Subset: "x"}},
		`"c" in row 4, which is not among`:   {plain, build.Options{Levels: []build.Levels{{Column: "k", Order: []string{"a", "b"}}}}},
		`the category "d" of k is empty`:     {of("k ~ 1", model.Ordinal()), build.Options{Levels: []build.Levels{{Column: "k", Order: []string{"a,b,c,d"}}}}},
		"is 0 in row 2, outside its support": {of("Surv(t, x > 1) ~ 1", model.Weibull()), build.Options{}},
		"the status s is 5 in row 4":         {of("Surv(end, s) ~ 1", model.Weibull()), build.Options{}},
		`the status k is "a" in row 1`:       {of("Surv(end, k) ~ 1", model.Weibull()), build.Options{}},
		"there are no events":                {of("Surv(end, x > 9) ~ x", model.Cox()), build.Options{}},
		"the interval in row 3 is reversed":  {of(`Surv(t, end, type = "interval2") ~ 1`, model.Gaussian()), build.Options{}},
		"row 3 is empty or reversed":         {of("Surv(t, end, x > 0) ~ x", model.Cox()), build.Options{}},
		"needs a continuous response":        {of("Surv(t, x > 0) ~ 1", model.Poisson()), build.Options{}},
		"needs the family cox":               {of("Surv(end) ~ strata(k)", model.Weibull()), build.Options{}},
		"needs the response Surv(time":       {of("end ~ x", model.Cox()), build.Options{}},
		"not a whole number of successes":    {of("t/7 ~ x", model.Binomial()), build.Options{Weights: "end"}},
		"extra zeros need a family":          {model.Regression{Formula: "t ~ x", Zero: "~ 1"}, build.Options{}},
		"is never missing":                   {model.Regression{Formula: "t ~ x", Seen: "~ ."}, build.Options{}},
		"has a single row":                   {of("t ~ 1 + (1 | x)", model.Gaussian()), build.Options{}},
		"has only one cluster":               {of("t ~ 1 + (1 | k)", model.Poisson()), build.Options{Subset: `k == "a"`}},
		`the penalty: there is no parameter`: {plain, build.Options{Penalty: expr.MustParse("z^2")}},
	} {
		_, err := build.New(fixture.Table(t, times), c.model, c.options)
		assert.ErrorContains(t, err, want)
	}
}

func TestIntervalsBecomeStatuses(t *testing.T) {
	data := fixture.Table(t, "a,b\n1,2\nNA,3\n0,4\n5,NA\n6,6\n")
	s, err := build.New(data, model.Regression{Formula: `Surv(a, b, type = "interval2") ~ 1`, Family: model.Weibull()}, build.Options{})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{1, 3, 4, 5, 6}, {spec.Between, spec.Below, spec.Below, spec.Above, spec.Exact}, {2, 3, 4, 5, 6}}, s.Response.Y)
}

func TestParametersHaveTheirNames(t *testing.T) {
	for want, m := range map[string]model.Regression{
		"x low|mid mid|top":                                   {Formula: "grade ~ x", Family: model.Ordinal()},
		"mid:(Intercept) mid:x top:(Intercept) top:x":         {Formula: "grade ~ x", Family: model.Multinomial()},
		"(Intercept) dispersion.u zero.(Intercept)":           {Formula: "count ~ 1", Family: model.NegativeBinomial(), Dispersion: "~ 0 + u", Zero: "~ 1"},
		"(Intercept) sd.g.Intercept sd.h.Intercept sigma":     {Formula: "real ~ (1 | g) + (1 | h)"},
		"(Intercept) x seen.(Intercept) seen.x dispersion df": {Formula: "gappy ~ x", Seen: "~ .", Family: model.StudentTEstimated()},
	} {
		s, err := build.New(fixture.Rows(t, 20), m, build.Options{})
		require.NoError(t, err)
		assert.Equal(t, want, strings.Join(s.Params.Names(), " "))
	}
}

func TestStrataAbsorbWhatIsConstantWithinThem(t *testing.T) {
	m := model.Regression{Formula: "Surv(time, status) ~ x + w + I(x + 3*w) + u + strata(h)", Family: model.Cox()}
	s, err := build.New(fixture.Rows(t, 20), m, build.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"x", "u"}, s.Params.Names())
	assert.Contains(t, s.Warnings[len(s.Warnings)-1].Message, "the strata and the columns before: w")
}
