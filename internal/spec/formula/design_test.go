package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

type frame map[string]column

func (f frame) Column(name string) ([]float64, []string, error) {
	c, ok := f[name]
	if !ok {
		return nil, nil, fmt.Errorf("unknown column %q", name)
	}
	return c.values, c.levels, nil
}

func (f frame) Whole(name string) ([]float64, []string, error) { return f.Column(name) }

const rows = 24

func generate(count int, value func(i int) float64, levels ...string) column {
	c := column{make([]float64, count), levels}
	for i := range c.values {
		c.values[i] = value(i)
	}
	return c
}

var (
	sampleNames = []string{"y", "x", "z", "a", "b", "c", "year", "air flow"}
	sample      = frame{
		"y":        generate(rows, func(i int) float64 { return float64(i % 5) }),
		"x":        generate(rows, func(i int) float64 { return float64(i + 1) }),
		"z":        generate(rows, func(i int) float64 { return float64(i*7%11) + 0.5 }),
		"a":        generate(rows, func(i int) float64 { return float64(i % 3) }, "A", "B", "C"),
		"b":        generate(rows, func(i int) float64 { return float64(i / 3 % 2) }, "u", "v"),
		"c":        generate(rows, func(i int) float64 { return float64(1 + i/6%2*2) }, "none", "p", "unused", "q"),
		"year":     generate(rows, func(i int) float64 { return float64(70 - i/8*5) }),
		"air flow": generate(rows, func(i int) float64 { return float64(i * i % 13) }),
		"one":      generate(rows, func(int) float64 { return 1 }, "other", "only"),
		"flag":     generate(rows, func(i int) float64 { return math.Floor(float64((i+2)%4) / 3) }, "FALSE", "TRUE"),
		"gap": generate(rows, func(i int) float64 {
			if i%7 == 3 {
				return math.NaN()
			}
			return math.Sqrt(float64(i))
		}),
		"aB": generate(rows, func(i int) float64 { return float64(i) }),
	}
)

func designOf(text string, data frame) (*Design, error) {
	f, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if err := f.ExpandDot(sampleNames); err != nil {
		return nil, err
	}
	return f.Design(data)
}

func namesOf(columns []Variable) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return strings.Join(names, "; ")
}

// checksum returns Σ √(j + 1) log(i + 2) X[i, j], which any wrong or misplaced entry changes.
func checksum(t *testing.T, columns []Variable) (sum float64) {
	for i := range rows {
		at := map[string]float64{}
		for name, c := range sample {
			at[name] = c.values[i]
		}
		for j, column := range columns {
			value, err := column.Expr.Eval(at)
			require.NoError(t, err)
			sum += math.Sqrt(float64(j+1)) * math.Log(float64(i+2)) * value
		}
	}
	return sum
}

func TestMatchesModelMatrix(t *testing.T) {
	for _, want := range slices.Concat(modelMatrices, dataTerms) {
		design, err := designOf(want.formula, sample)
		if assert.NoError(t, err, want.formula) && assert.Equal(t, want.names, namesOf(design.Fixed), want.formula) {
			assert.InDelta(t, want.checksum, checksum(t, design.Fixed), 1e-12*math.Abs(want.checksum), want.formula)
		}
	}
}

func TestIndicatorShape(t *testing.T) {
	design, err := designOf("y ~ c + factor(year) + x:c", sample)
	require.NoError(t, err)
	is := func(name string, value float64) expr.Expr { return expr.Call("==", expr.Var(name), expr.Const(value)) }
	assert.Equal(t, []Variable{
		{"(Intercept)", expr.Const(1)}, {"cq", is("c", 3)}, {"factor(year)65", is("year", 65)}, {"factor(year)70", is("year", 70)},
		{"cp:x", is("c", 1).Mul(expr.Var("x"))}, {"cq:x", is("c", 3).Mul(expr.Var("x"))},
	}, design.Fixed)
	assert.Equal(t, []string{"c", "year"}, design.Factors)
	assert.Equal(t, expr.Const(0), design.Offset)
}

func TestOffsetsAdd(t *testing.T) {
	design, err := designOf("y ~ offset(log(x)) + b + offset(z)", sample)
	require.NoError(t, err)
	assert.Equal(t, expr.MustParse("log(x) + z"), design.Offset)
	assert.Equal(t, "(Intercept); bv", namesOf(design.Fixed))
}

func TestRandomEffects(t *testing.T) {
	for text, want := range map[string][]string{ // the fixed effects, then each term's
		"y ~ (1 | a)":                       {"(Intercept)", "(Intercept)"},
		"y ~ x + (x | a) - 1":               {"x", "(Intercept); x"},
		"y ~ 0 + (1 | a) + x":               {"x", "(Intercept)"},
		"y ~ (1 | a) + (0 + x | factor(a))": {"(Intercept)", "(Intercept)", "x"},
		"y ~ z + (x*b || a)":                {"(Intercept); z", "(Intercept); x; bv; x:bv"},
		"y ~ (x | a) + (1 | b)":             {"(Intercept)", "(Intercept); x", "(Intercept)"},
		"y ~ (b - 1 | a)":                   {"(Intercept)", "bu; bv"},
	} {
		design, err := designOf(text, sample)
		require.NoError(t, err, text)
		got := []string{namesOf(design.Fixed)}
		for _, effects := range design.Effects {
			got = append(got, namesOf(effects))
		}
		assert.Equal(t, want, got, text)
	}
}

func TestManyLevels(t *testing.T) {
	const count = 6000
	data := frame{
		"y":  generate(count, func(int) float64 { return 0 }),
		"g":  generate(count, func(i int) float64 { return float64(i % 1000) }),
		"h":  generate(count, func(i int) float64 { return float64(i % 999) }),
		"id": generate(count, func(i int) float64 { return float64(i) }),
	}
	design, err := designOf("y ~ factor(g)", data)
	require.NoError(t, err)
	assert.Len(t, design.Fixed, 1000)
	assert.Equal(t, "factor(g)999", design.Fixed[999].Name)
	for text, want := range map[string]string{
		"y ~ factor(g):factor(h)":  "factor(h) takes the model past the limit of 5000 parameters",
		"y ~ factor(id)":           "factor(id) has so many levels",
		"y ~ 1 + (factor(g) | id)": "limit of 20 random effects",
	} {
		_, err := designOf(text, data)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestCloseLevelsKeepDistinctNames(t *testing.T) {
	values := []float64{0.3, math.Nextafter(0.3, 1), math.Copysign(0, -1), 0}
	design, err := designOf("y ~ 0 + factor(x)", frame{"y": {values: slices.Clone(values)}, "x": {values: values}})
	require.NoError(t, err)
	assert.Equal(t, "factor(x)0; factor(x)0.3; factor(x)0.30000000000000004", namesOf(design.Fixed))
}

func TestDesignErrors(t *testing.T) {
	for text, want := range map[string]string{
		"y ~ one":                                `column "one" has only one level, "only"`,
		"y ~ factor(x > 0)":                      `factor(x > 0) has only one level, "TRUE"`,
		"y ~ factor(2)":                          `only one level, "2"`,
		"y ~ log(a)":                             `column "a" holds text, such as ["A" "B" "C"], but log(a) needs numbers`,
		"y ~ I(a*1)":                             `column "a" holds text`,
		"y ~ offset(a)":                          `column "a" holds text`,
		"log(b) ~ x":                             `column "b" holds text`,
		"cbind(y, b) ~ x":                        `column "b" holds text`,
		"y ~ factor(log(x - 2))":                 `factor(log(x - 2)) is not finite where column "x" is 1`,
		"y ~ log(factor(x))":                     "factor(x) is a factor",
		"y ~ exp(poly(x, 2))":                    "poly(x, 2) has 2 columns",
		"y ~ ns(a, 2)":                           `column "a" holds text`,
		"y ~ poly(year, 3)":                      "year has too few distinct values for poly(year, 3): it has 3, and 4 are needed",
		"y ~ bs(year)":                           "it has 3, and 4 are needed",
		"x ~ s(y)":                               "it has 5, and 10 are needed",
		"y ~ ns(pos(x - 15), 3)":                 "ties put more than one knot at 0",
		"y ~ ns(x, knots = 30)":                  "the knot 30 is not strictly between",
		"y ~ bs(x, knots = c(5, 5), degree = 1)": "more often than the degree",
		"y ~ ns(x, knots = z)":                   "z must be a constant",
		"y ~ ns(x, Boundary.knots = 3)":          "two different finite numbers",
		"y ~ ns(x, 2, Boundary.knots = 30:31)":   "no value of x lies between",
		"y ~ poly(log(x - 1), 2)":                "needs finite values",
		"y ~ scale(x > 0)":                       "has only one value",
		"y ~ cut(x, 1)":                          "number of intervals",
		"y ~ cut(x, c(1, 9, 24))":                "the value 1 is in none of the intervals",
		"y ~ cut(x, c(0, 9, 9, 24))":             "not all different",
		"y ~ cut(x, 3, labels = 1:2)":            "2 labels for 3 levels",
		"y ~ cut(x, seq(0, 30, -1))":             "must give from 1 to",
		"y ~ cut(x, quantile(x, 2))":             "between 0 and 1",
		`y ~ factor(a, c("A", "B"))`:             `does not list the level "C"`,
		`y ~ factor(b, c("u", "v", "u"))`:        "lists a level twice",
		`y ~ relevel(a, "D")`:                    `a has no level "D"; its levels are "A", "B"`,
		"y ~ relevel(factor(year), 65)":          "put a level's label in quotes",
		"y ~ relevel(year, 1)":                   "needs a factor",
		`y ~ I(a == "b")`:                        `a has no level "b"`,
		`y ~ I(a %in% c("A", "b"))`:              `a has no level "b"`,
		`y ~ I(a < "B")`:                         "have no order",
		`y ~ I(x == "B")`:                        "cannot be compared with the text",
		"y ~ I(a == x)":                          `column "a" holds text`,
		"y ~ I(!a)":                              `column "a" holds text`,
		"Surv(a, y) ~ x":                         `column "a" holds text`,
		"y ~ bs(x*1e300)":                        "knots 2.3e+301 apart; rescale",
		"y ~ s(x/1e300)":                         "apart; rescale",
		"y ~ scale(x*1e300)":                     "would divide by +Inf",
		"y ~ w":                                  `unknown column "w"`,
		"y ~ . - yeat":                           `unknown column "yeat"`,
		"y ~ a + aB":                             `both be named "aB"`,
		"y ~ x + (1 | a) + (x | a)":              `"(Intercept)" is given twice`,
	} {
		_, err := designOf(text, sample)
		assert.ErrorContains(t, err, want, text)
	}
}
