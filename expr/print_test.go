package expr_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op/optest"
)

func TestPrintsAsTyped(t *testing.T) {
	for _, text := range []string{
		"x - (y - z)", "x - y - z", "x + (y + z)", "x/(y*z)", "x*(y/z)", "-(x + y)", "-x^2", "(-x)^3", "(-2)^x", "x^(-2)",
		"(x^y)^z", "x^(y^z)", "3/x", "(x < y) == z", "x < y + 1", "`a b`*`pi`*`2x` + pi", "1e-20*x", "polygamma(2, x)",
		"x + (1/0)", "max(x, log(0))", "max(x, log(-1))",
	} {
		assert.Equal(t, text, expr.MustParse(text).String())
	}
	assert.Equal(t, "<undefined>", expr.Expr{}.String())
}

func TestPrintThenParseKeepsValues(t *testing.T) {
	eachRandom(t, func(e expr.Expr, at map[string]float64, want float64) {
		requireValue(t, want, expr.MustParse(e.String()), at)
	})
}

func TestLaTeX(t *testing.T) {
	for text, want := range map[string]string{
		"(y - mu)^2/sigma":     `\frac{{\left(y - \mu\right)}^{2}}{\sigma}`,
		"exp(-x^(a + 1))":      `\exp\left(-{x}^{a + 1}\right)`,
		"(a/b)^c":              `{\left(\frac{a}{b}\right)}^{c}`,
		"pi*sqrt(x)":           `\pi \cdot \sqrt{x}`,
		"1.5e-20^x":            `{\left(1.5 \times 10^{-20}\right)}^{x}`,
		"Air.Flow + `a_b %`":   `\mathrm{Air.Flow} + \mathrm{a\_b\ \%}`,
		"softplus(x)":          `\operatorname{softplus}\left(x\right)`,
		"polygamma(2, x)":      `\psi^{(2)}\left(x\right)`,
		"log(1 - x)":           `\operatorname{log1p}\left(-x\right)`,
		"ifelse(x <= 0, x, 2)": `\begin{cases} x & \text{if } x \le 0 \\ 2 & \text{otherwise} \end{cases}`,
	} {
		assert.Equal(t, want, expr.MustParse(text).LaTeX(), text)
	}
	random := rand.New(rand.NewPCG(5, 6))
	for range 1000 {
		latex := optest.Draw(random, 6, optest.Any).Expr().LaTeX()
		require.NotContains(t, latex, "#")
		require.Equal(t, strings.Count(latex, "{"), strings.Count(latex, "}"), latex)
		require.Equal(t, strings.Count(latex, `\left`), strings.Count(latex, `\right`), latex)
	}
}

func TestHugeTreeNamesItsSharedParts(t *testing.T) {
	e, step := expr.MustParse("x + t1"), expr.MustParse("sin(u)*cos(u) + 1")
	for range 100 {
		e = step.With("u", e)
	}
	at := map[string]float64{"x": 0.3, "t1": 0.1}
	want, err := e.Eval(at)
	require.NoError(t, err)

	body, definitions, found := strings.Cut(e.String(), " where ")
	require.True(t, found)
	for definition := range strings.SplitSeq(definitions, "; ") {
		name, text, _ := strings.Cut(definition, " = ")
		require.NotContains(t, at, name)
		at[name], err = expr.MustParse(text).Eval(at)
		require.NoError(t, err)
	}
	requireValue(t, want, expr.MustParse(body), at)
}
