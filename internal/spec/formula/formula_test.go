package formula

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

func TestResponseAndColumns(t *testing.T) {
	f, err := Parse("cbind(dead, n-dead) ~ log(dose) + sex + w - w + offset(t) + (0 + day || id) + (1 | id)")
	require.NoError(t, err)
	assert.Equal(t, Variable{"dead", expr.Var("dead")}, f.Response)
	assert.Equal(t, Variable{"n - dead", expr.MustParse("n - dead")}, f.Failures)
	assert.Equal(t, []string{"dead", "n", "dose", "sex", "t", "day"}, f.Columns())
	require.Len(t, f.Random, 2)
	assert.Equal(t, "id", f.Random[0].Group)
	assert.True(t, f.Random[0].Independent)
	assert.False(t, f.Random[1].Independent)

	f, err = Parse("log(Ozone) ~ 1")
	require.NoError(t, err)
	assert.Equal(t, Variable{"log(Ozone)", expr.MustParse("log(Ozone)")}, f.Response)
	assert.Zero(t, f.Failures)
}

func TestExpandDot(t *testing.T) {
	f, err := Parse("log(y/n) ~ . - b + (1 | g)")
	require.NoError(t, err)
	_, err = f.Design(sample)
	require.ErrorContains(t, err, "has not been replaced")
	require.ErrorContains(t, f.ExpandDot([]string{"y", "n", "g", "id"}, "id"), "there are none")
	require.NoError(t, f.ExpandDot([]string{"", "id", "a", "y", "b", "g", "n", "c d"}, "id"))
	assert.Equal(t, []string{"y", "n", "a", "c d"}, f.Columns())
}

var badFormulas = map[string]string{
	"":                             "at column 1",
	"~ x":                          `needs a response before "~" (at column 1)`,
	"y + x":                        `expected "~"`,
	"y ~":                          "not the end (at column 4)",
	"y ~ x +* z":                   `not "*" (at column 8)`,
	"y ~ (x":                       `expected ")", not the end (at column 7)`,
	"y ~ air flow":                 `unexpected "flow" (at column 9)`,
	"é ~ x ~ z":                    `unexpected "~" (at column 7)`,
	"y ~ x + 2":                    "must be 0 or 1; put arithmetic inside I() (at column 9)",
	"y ~ x^z":                      "whole number",
	"y ~ x^0":                      "whole number",
	"y ~ I(1e999*x)":               "not a finite number",
	"y ~ lg(x)":                    `unknown function "lg"`,
	"y ~ polygamma(z, x)":          "must be a number",
	"y ~ I(x, z)":                  "I takes 1 argument",
	"y ~ I(x:z)":                   `":" has no meaning in arithmetic (at column 8)`,
	"y ~ I(0 < x < 1)":             "cannot be chained",
	"y ~ log(.)":                   `"." stands for`,
	"y ~ cbind(x, z)":              "can only be the whole response",
	"cbind(y) ~ x":                 "cbind takes 2 arguments",
	"1 ~ x":                        "the response must be a column",
	"y ~ x + y":                    "also on the right",
	"y ~ x:offset(z)":              "offset(z) cannot be part of an interaction",
	"y ~ log(x, 2, 3)":             "log takes at most 2 argument(s), not 3 (at column 5)",
	"y ~ exp(x = z)":               "no named arguments",
	`y ~ x + "z"`:                  `"z", can only be compared`,
	`y ~ I(a == "B)`:               "not closed",
	"y ~ splines::ns":              "expected a call",
	"y ~ ns(x, degree = 2)":        `ns has no argument "degree"; it takes x, df, knots`,
	"y ~ ns(x, df = 2, df = 3)":    "given df twice",
	"y ~ ns(df = 2)":               "needs its argument x",
	"y ~ bs(x, df = 2)":            "df in bs must be a whole number from 3",
	"y ~ bs(x, intercept = 2)":     "must be TRUE or FALSE",
	"y ~ poly(x, 2.5)":             "whole number",
	"y ~ poly(x, 21)":              "limit of 20 for the degree",
	"y ~ poly(x, z, 2)":            "needs its name",
	"y ~ cut(x)":                   "needs its breaks",
	"y ~ relevel(a)":               "level to put first",
	"y ~ c(1, 2)":                  "can only follow %in%",
	"y ~ s(x, z)":                  "one variable",
	"y ~ s(x, by = a)":             "takes no by",
	`y ~ s(x, bs = "tp")`:          "cubic regression spline",
	`y ~ s(a, bs = "re")`:          "(1 | a)",
	"y ~ s(x, k = 2)":              "whole number from 3",
	"y ~ s(x):a":                   "s() cannot be part of an interaction",
	"y ~ log(s(x))":                "cannot stand inside",
	"y ~ (s(x) | a)":               "cannot hold",
	"y ~ (1 | a + b)":              "(1 | a) + (1 | b)",
	"y ~ SSlogis(x, A, m, s)":      "declare its parameters",
	"y ~ Surv(x, z)":               "whole response",
	"Surv(y, x, z, a) ~ 1":         "the type of Surv must be",
	`Surv(y, type = "left") ~ 1`:   "cannot have 1 argument",
	"Surv(y) ~ strata(x > 3)":      "takes only columns",
	"Surv(y) ~ cluster(a)":         "cluster() is not supported",
	"Surv(y) ~ frailty(a)":         "(1 | id)",
	"Surv(y) ~ tt(x)":              "Surv(start, stop, event)",
	"Surv(y) ~ pspline(x, df = 4)": "s(x)",
	"y ~ x | g":                    "in parentheses",
	"y ~ x*(1 | g)":                "a term of their own",
	"y ~ x - (1 | g)":              "a term of their own",
	"y ~ (1 | log(a))":             "grouped by a column",
	"y ~ (0 | a)":                  "no random effects",
	"y ~ (. | a)":                  "cannot hold",
	"y ~ x + (offset(z) + 1 | a)":  "cannot hold",
}

func TestParseErrors(t *testing.T) {
	for text, want := range badFormulas {
		_, err := Parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func numbered(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprint("x", i)
	}
	return names
}

func TestLimits(t *testing.T) {
	sum := func(count int) string { return "(" + strings.Join(numbered(count), " + ") + ")" }
	for _, right := range []string{
		strings.Join(numbered(200), "*"),
		strings.Join(numbered(5001), ":"),
		sum(5001),
		sum(100) + "^50",
		strings.Repeat(sum(10)+"^10:", 100) + "x0", // never more than 1023 terms, but endless work
	} {
		_, err := Parse("y ~ " + right)
		assert.ErrorContains(t, err, "limit of 5000 terms", right[:40])
	}
	_, err := Parse("y ~ " + strings.Repeat("(", 300) + "x")
	assert.ErrorContains(t, err, "levels of nesting")

	f, err := Parse("y ~ " + sum(3) + "^1e300")
	require.NoError(t, err)
	assert.Len(t, f.fixed.list, 7)
	f, err = Parse("y ~ .^2")
	require.NoError(t, err)
	assert.ErrorContains(t, f.ExpandDot(numbered(100)), "limit of 5000 terms")
}

// FuzzParse checks that no text panics, and that a coefficient's variables are all among Columns.
func FuzzParse(f *testing.F) {
	for text := range badFormulas {
		f.Add(text)
	}
	for _, m := range slices.Concat(modelMatrices, dataTerms) {
		f.Add(m.formula)
	}
	f.Add("cbind(y, x - y) ~ z + offset(x) + (1 | a) + (0 + z || a)")
	f.Fuzz(func(t *testing.T, text string) {
		parsed, err := Parse(text)
		if err != nil || parsed.ExpandDot(sampleNames) != nil {
			return
		}
		design, err := parsed.Design(sample)
		if err != nil {
			return
		}
		read := parsed.Columns()
		for _, column := range design.Fixed {
			require.NotEmpty(t, column.Name)
			require.Subset(t, read, column.Expr.Vars())
		}
	})
}
