package expr_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

var values = map[string]float64{ // at x = 3
	"-x^2":                      -9,
	"2^-x":                      0.125,
	"2^x^2":                     512,
	"2^-x*8":                    1,
	"x**2":                      9,
	"10 - x - 2":                5,
	"18/x/2":                    3,
	"1 + 2*x":                   7,
	"- - +x":                    3,
	"4 − x":                     1,
	"1 + x > 3":                 1,
	"(x < 3) + (x <= 3)*2":      2,
	"(x == 3) - (x != 3)":       1,
	".5e1*x + 1. + 2E-1":        16.2,
	"pi":                        math.Pi,
	"`pi` + `a b` + größe.2_":   60,
	"pos(x - 5) + pos(x)":       3,
	"log2(8) + log10(x + 97)":   5,
	"ifelse(x > 0, 1, log(-x))": 1,
	"\tmin(x, 2)\n*max(x, 2) ":  6,
}

func TestParse(t *testing.T) {
	for text, want := range values {
		got, err := expr.MustParse(text).Eval(map[string]float64{"x": 3, "pi": 10, "a b": 20, "größe.2_": 30})
		require.NoError(t, err, text)
		assert.InEpsilon(t, want, got, 1e-15, text)
	}
}

var syntaxErrors = map[string]string{
	"":                  "not the end (at column 1)",
	"x +":               "not the end (at column 4)",
	"é + * 2":           `not "*" (at column 5): "é + ▸* 2"`,
	"(x":                `expected ")", not the end (at column 3)`,
	"x)":                `unexpected ")" (at column 2)`,
	"2x":                `unexpected "x" (at column 2)`,
	"x = 1":             `unexpected "=" (at column 3)`,
	"x + `a":            "not closed (at column 5)",
	"``":                "empty or not closed (at column 1)",
	"x + \xff":          "at column 5",
	"1 + 1e999":         "not a finite number (at column 5)",
	"0 < x < 1":         "chained; multiply them, as in (a < x)*(x < b) (at column 7)",
	"1 + exxp(x)":       `unknown function "exxp"`,
	"neg(x)":            `unknown function "neg"`,
	"exp()":             `not ")" (at column 5)`,
	"x*max(x)":          "max takes 2 argument(s), not 1 (at column 3)",
	"polygamma(n, x)":   "argument 1 of polygamma must be a number",
	"polygamma(0.5, x)": "whole number from 0 to 60",
	"polygamma(1e9, 1)": "whole number from 0 to 60",
	"polygamma(-1, 1)":  "whole number from 0 to 60",
}

func TestSyntaxErrors(t *testing.T) {
	for text, want := range syntaxErrors {
		_, err := expr.Parse(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestLimits(t *testing.T) {
	for _, opening := range []string{"(", "-", "exp(", "x^"} {
		_, err := expr.Parse(strings.Repeat(opening, 300) + "x")
		assert.ErrorContains(t, err, "limit of 200 levels of nesting", opening)
	}
	_, err := expr.Parse(strings.Repeat("x+", 50_000) + "x")
	require.ErrorContains(t, err, "limit of 100000 characters")

	value, err := expr.MustParse(strings.Repeat("x+y+", 24_000) + "x").Eval(map[string]float64{"x": 1, "y": 2})
	require.NoError(t, err)
	assert.InDelta(t, 72_001, value, 0)
}

// FuzzParse checks that no text panics, that an error gives its place, and that what is printed parses.
func FuzzParse(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range syntaxErrors {
		f.Add(text)
	}
	for text := range simplified {
		f.Add(text)
	}
	f.Add("dbetainc(1, 2, 3, 4, 0.5) + gammainc(2, 3) + studentcdf(3, 1) + dlbeta(2, 3, 4) + dlognormcdf(3, -5)")
	f.Fuzz(func(t *testing.T, text string) {
		if len(text) > 150 { // printing can add levels of nesting, up to their limit
			return
		}
		e, err := expr.Parse(text)
		if err != nil {
			require.ErrorContains(t, err, "at column")
			return
		}
		require.NotEmpty(t, e.LaTeX())
		printed := e.String()
		again, err := expr.Parse(printed)
		require.NoError(t, err, printed)
		require.Subset(t, e.Vars(), again.Vars(), printed)
	})
}

func TestAKnownNameHidesTheConstantPi(t *testing.T) {
	for text, want := range map[string]expr.Expr{
		"x/pi":    expr.Var("x").Div(expr.Var("pi")),
		"`pi`/pi": expr.MustParse("`pi`/pi"),
	} {
		got, err := expr.ParseWith(text, []string{"x", "pi"})
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
}
