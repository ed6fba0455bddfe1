package main

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// namedTable has 40 rows, and these names for a positive column and a column of three codes.
func namedTable(positive, code string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "y,x,group,ill,%q,%q\n", positive, code)
	for i := range 40 {
		v := float64(i)
		fmt.Fprintf(&text, "%.4f,%.4f,g%d,%s,%.4f,%d\n", math.Sin(v*v)+math.Sin(float64(i/4)), math.Cos(3*v), i/4,
			[]string{"no", "yes"}[i*i%7%2], 2+math.Sin(5*v), i%3)
	}
	return text.String()
}

type measured struct {
	LogLik     float64
	Success    map[string]string
	Components struct{ C, Grad []float64 }
}

func measure(t *testing.T, table string, flags ...string) (m measured) {
	t.Helper()
	o := executeOn(t, table, append([]string{"analyze", "-", "--format", "json"}, flags...)...)
	require.Zero(t, o.status, o.stderr)
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &m))
	require.NotEmpty(t, m.Components.C)
	return m
}

// assertNamesDoNotMatter compares a run in which the columns U and V have these names with one in which
// they are called u and v.
func assertNamesDoNotMatter(t *testing.T, u, v string, flags ...string) {
	t.Helper()
	with := func(u, v string) measured {
		var renamed []string
		for _, flag := range flags {
			renamed = append(renamed, strings.NewReplacer("U", u, "V", v).Replace(flag))
		}
		return measure(t, namedTable(u, v), renamed...)
	}
	want, got := with("u", "v"), with(u, v)
	assert.InDelta(t, want.LogLik, got.LogLik, 1e-8, flags)
	assert.InDeltaSlice(t, want.Components.C, got.Components.C, 1e-6, flags)
	assert.InDeltaSlice(t, want.Components.Grad, got.Components.Grad, 1e-6, flags)
}

func TestAColumnNamedPiIsTheColumn(t *testing.T) {
	const density = "-(y - b*U - w)^2/2 - 0.918938533204673"
	for _, flags := range [][]string{
		{"--logpdf", density, "--response", "y", "--param", "b=0", "--omega", "w=0"},
		{"--logpdf", "-(U - b - w)^2/2 - 0.918938533204673", "--response", "U", "--param", "b=0", "--omega", "w=0"},
		{"--model", "y ~ x", "--cluster", "group", "--var", "exp(a + b*U)", "--cor", "cs", "--param", "a=0,b=0"},
		{"--model", "y ~ x + U", "--objective", "x/U"},
		{"--model", "y ~ x + log(U)", "--scheme", "covariate", "--columns", "U"},
	} {
		assertNamesDoNotMatter(t, "pi", "v", flags...)
	}
	o := executeOn(t, namedTable("pi", "v"), "analyze", "-", "--logpdf", strings.ReplaceAll(density, "U", "pi"), "--response", "y", "--param", "b=0", "--omega", "w=0")
	assert.Contains(t, o.stderr, "pi stands for the column")
}

func TestAnyNameWorksInAList(t *testing.T) {
	for _, names := range [][2]string{{"income, net", "site, code"}, {"size (cm", "a=b, c"}} {
		for _, flags := range [][]string{
			{"--model", "y ~ x + `U`", "--scheme", "covariate", "--columns", "U,x"},
			{"--model", "y ~ x + `U`", "--scheme", "covariate-matrix", "--columns", "x,`U`", "--without", "U"},
			{"--model", "y ~ x + `U`", "--params", "U,x"},
			{"--model", "y ~ x + `V`", "--text-columns", "V,group", "--params", "V"},
			{"--logpdf", "-(`U` - `b V` - w)^2/2 - 0.918938533204673", "--response", "U", "--param", "b V=1", "--positive", "b V", "--omega", "w=0"},
		} {
			assertNamesDoNotMatter(t, names[0], names[1], flags...)
		}
	}
}

func TestAFactorsNameStandsForItsCoefficients(t *testing.T) {
	table, model := namedTable("u", "v"), "y ~ x + group"
	var levels []string
	for level := 1; level < 10; level++ {
		levels = append(levels, "groupg"+strconv.Itoa(level))
	}
	assert.Equal(t, measure(t, table, "--model", model, "--params", strings.Join(levels, ",")), measure(t, table, "--model", model, "--params", "group"))
}

func TestTheSuccessIsStated(t *testing.T) {
	table, flags := namedTable("u", "v"), []string{"--model", "ill ~ x", "--family", "binomial"}
	assert.Equal(t, map[string]string{"ill": "yes"}, measure(t, table, flags...).Success)
	assert.Contains(t, executeOn(t, table, append([]string{"analyze", "-"}, flags...)...).stdout, `A success (1) is ill = "yes".`)
}
