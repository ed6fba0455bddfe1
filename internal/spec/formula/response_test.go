package formula

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

func named(text string) Variable { return Variable{text, expr.MustParse(text)} }

func TestSurv(t *testing.T) {
	x, y, z := named("x"), named("y"), named("z")
	for text, want := range map[string]Surv{
		"Surv(x)":                             {Kind: Right, Time: x, Status: named("1")},
		"survival::Surv(x, a)":                {Kind: Right, Time: x, Status: named("a")},
		"Surv(event = y, x)":                  {Kind: Right, Time: x, Status: y},
		`Surv(x, a == "C")`:                   {Kind: Right, Time: x, Status: Variable{`a == "C"`, expr.MustParse("a == 2")}},
		"Surv(x, !flag)":                      {Kind: Right, Time: x, Status: Variable{"!flag", expr.MustParse("flag == 0")}},
		"Surv(x, x > 3, type = 'left')":       {Kind: Left, Time: x, Status: named("x > 3")},
		"Surv(z, x, y)":                       {Kind: Counting, Entry: z, Time: x, Status: y},
		`Surv(x, z, y, type = "interval")`:    {Kind: Interval, Time: x, Upper: z, Status: y},
		`Surv(log(x), z, type = "interval2")`: {Kind: Interval2, Time: named("log(x)"), Upper: z},
	} {
		f, err := Parse(text + " ~ b")
		require.NoError(t, err, text)
		require.NoError(t, f.CodeResponse(sample), text)
		assert.Equal(t, want, f.Surv, text)
		assert.Equal(t, want.Time, f.Response, text)
	}
}

func TestOptional(t *testing.T) {
	for text, want := range map[string][]string{
		`Surv(x, z, type = "interval2") ~ a`:      {"x", "z"},
		`Surv(x, z, type = "interval2") ~ log(z)`: {"x"},
		`Surv(x, z, y, type = "interval") ~ a`:    {"z"},
		"y ~ is.na(x) + ifelse(is.na(x), z, x)":   {"x"},
		"y ~ is.na(x) + x + poly(z, 2, raw = T)":  {},
	} {
		f, err := Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, f.Optional(), text)
	}
}

func TestResponseMadeAFactor(t *testing.T) {
	f, err := Parse("ordered(year, levels = c(70, 65, 60)) ~ x")
	require.NoError(t, err)
	require.NoError(t, f.CodeResponse(sample))
	assert.Equal(t, []string{"70", "65", "60"}, f.Levels)
	assert.Equal(t, []float64{0, 1, 2}, valuesOf(t, f.Response.Expr, frame{"year": {values: []float64{70, 65, 60}}}))
}

// The names are those of coxph's coefficients.
func TestStrataWithoutIntercept(t *testing.T) {
	for text, want := range map[string]struct {
		strata []string
		names  string
	}{
		"x*strata(b)":            {[]string{"b"}, "x; x:strata(b)v"},
		"x:strata(year)":         {[]string{"year"}, "x:strata(year)year=60; x:strata(year)year=65; x:strata(year)year=70"},
		"a*strata(b)":            {[]string{"b"}, "aB; aC; aB:strata(b)v; aC:strata(b)v"},
		"0 + a + strata(b,year)": {[]string{"b", "year"}, "aB; aC"},
		"x:strata(b, c)":         {[]string{"b", "c"}, "x:strata(b, c)u, p; x:strata(b, c)u, q; x:strata(b, c)v, p; x:strata(b, c)v, q"},
		"1":                      {nil, ""},
	} {
		f, err := Parse("Surv(y) ~ " + text)
		require.NoError(t, err, text)
		design, err := f.DesignWithoutIntercept(sample)
		require.NoError(t, err, text)
		assert.Equal(t, want.strata, f.Strata, text)
		assert.Equal(t, want.names, namesOf(design.Fixed), text)
	}
}

func TestGroupings(t *testing.T) {
	f, err := Parse("y ~ . + (1 | a/b/c) + (0 + x | a:factor(year))")
	require.NoError(t, err)
	var labels []string
	var columns [][]string
	for _, r := range f.Random {
		labels, columns = append(labels, r.Group), append(columns, r.Columns)
	}
	assert.Equal(t, []string{"c:(b:a)", "b:a", "a", "a:year"}, labels)
	assert.Equal(t, [][]string{{"c", "b", "a"}, {"b", "a"}, {"a"}, {"a", "year"}}, columns)
	require.NoError(t, f.ExpandDot(sampleNames))
	assert.Equal(t, []string{"y", "x", "z", "air flow"}, f.Columns())
}

func TestParsePredictor(t *testing.T) {
	for text, want := range map[string]string{"~ x + b + (1 | a)": "", "eta ~ x + b + (1 | a)": "eta"} {
		name, f, err := ParsePredictor(text)
		require.NoError(t, err, text)
		design, err := f.Design(sample)
		require.NoError(t, err, text)
		assert.Equal(t, want, name)
		assert.Equal(t, "(Intercept); x; bv", namesOf(design.Fixed))
		assert.Len(t, design.Effects, 1)
	}
	for _, text := range []string{"x + z", "log(eta) ~ x", ""} {
		_, _, err := ParsePredictor(text)
		assert.ErrorContains(t, err, `expected "~"`, text)
	}
}
