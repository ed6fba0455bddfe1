package model_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

// derivatives returns e and its derivatives up to the third, by order, as a tape computes them at a point.
func derivatives(t *testing.T, e expr.Expr, names []string, point []float64) (byOrder [4][]float64) {
	t.Helper()
	var d diff.Differ
	var outputs []expr.Expr
	var orders []int
	var visit func(e expr.Expr, order, first int)
	visit = func(e expr.Expr, order, first int) {
		outputs, orders = append(outputs, e), append(orders, order)
		for i := first; i < len(names) && order < 3; i++ {
			visit(d.By(e, names[i]), order+1, i)
		}
	}
	visit(e, 0, 0)
	require.NoError(t, d.Err())
	program, err := tape.Compile(outputs, names, nil)
	require.NoError(t, err)
	for i, value := range program.NewRunner(1).Run(slices.Collect(slices.Chunk(point, 1)), 1) {
		byOrder[orders[i]] = append(byOrder[orders[i]], value[0])
	}
	return byOrder
}

// unbounded gives the map from the real line onto the range of a support's mean.
func unbounded(support model.Support) model.Link {
	switch support {
	case model.Real:
		return model.Identity()
	case model.Unit, model.Binary:
		return model.Logit()
	}
	return model.Log()
}

func numbers(t *testing.T, fields []string) []float64 {
	values := make([]float64, len(fields))
	for i, field := range fields {
		value, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		values[i] = value
	}
	return values
}

// testdata/tails.py explains the lines.
func TestTailsAndLimitsAgainstHighPrecision(t *testing.T) {
	text, err := os.ReadFile("testdata/tails.txt")
	require.NoError(t, err)
	byName := map[string]model.Family{}
	for _, f := range fixture.Families() {
		byName[f.Name] = f
	}
	for line := range strings.Lines(string(text)) {
		label, values, _ := strings.Cut(line, ":")
		fields, want := strings.Fields(label), numbers(t, strings.Fields(values))
		f, point := byName[fields[0]], numbers(t, fields[2:])
		names := []string{"y", "mu", "phi", "df"}
		e, named := map[string]expr.Expr{"LogPDF": f.LogPDF, "LogCDF": f.LogCDF, "LogSurvival": f.LogSurvival}[fields[1]]
		if !named {
			counts := numbers(t, strings.Split(fields[1], "/"))
			e, names = f.LogPDF.With("y", expr.Const(counts[0])).With("trials", expr.Const(counts[1])), names[1:]
		}
		mean := unbounded(f.Support).Mean
		e = e.Subst(map[string]expr.Expr{
			"y": mean(expr.Var("y")), "mu": mean(expr.Var("mu")), "phi": expr.MustParse("exp(phi)"), "df": expr.MustParse("exp(df)"),
		})
		size := 0.0 // of the derivatives so far
		if !named {
			size = 1e-3 // a mass that is nearly 1 has 14 decimal places, as it is a sum of log-gammas
		}
		for order, got := range derivatives(t, e, names[:len(point)], point) {
			for i := range got {
				size = max(size, math.Abs(want[i]))
			}
			for i := range got {
				assert.InDelta(t, want[i], got[i], 1e-10*math.Abs(want[i])+1e-11*size, "%s: derivative %d of order %d", label, i, order)
			}
			want = want[len(got):]
		}
		assert.Empty(t, want, label)
	}
}

// What leads a fit towards a limit is tiny, and must keep its own digits. The slopes are the first terms
// of the expansions about the binomial and the normal.
func TestSlopesAtTheLimits(t *testing.T) {
	const tiny = 1e-18
	for _, c := range []struct {
		e     expr.Expr
		slope float64
	}{
		{model.BetaBinomial().LogPDF.With("phi", expr.MustParse("exp(x)")), (7*6/0.4 + 13*12/0.6 - 20*19) / 2},
		{model.StudentTEstimated().LogPDF.With("df", expr.MustParse("exp(-x)")).With("phi", expr.Const(1)), (math.Pow(6.6, 4) - 2*6.6*6.6 - 1) / 4},
	} {
		e := c.e.Subst(map[string]expr.Expr{"y": expr.Const(7), "trials": expr.Const(20), "mu": expr.Const(0.4)})
		got := derivatives(t, e, []string{"x"}, []float64{math.Log(tiny)})
		for order := 1; order <= 3; order++ {
			assert.InEpsilon(t, c.slope*tiny, got[order][0], 1e-10)
		}
	}
}

func TestFixedDegreesOfFreedomHaveTheSameTails(t *testing.T) {
	fixed, free := model.StudentT(3.5), model.StudentTEstimated()
	for _, y := range []float64{-1e9, 0.4, 3} {
		at := map[string]float64{"y": y, "mu": mu, "phi": phi}
		withDF := map[string]float64{"y": y, "mu": mu, "phi": phi, "df": 3.5}
		assert.InEpsilon(t, math.Log(eval(t, fixed.CDF, at)), eval(t, fixed.LogCDF, at), 1e-13)
		assert.InEpsilon(t, eval(t, free.LogSurvival, withDF), eval(t, fixed.LogSurvival, at), 1e-13)
	}
}

func TestFailureTimesNeverExponentiateThePredictor(t *testing.T) {
	for _, f := range []model.Family{model.Weibull(), model.LogNormal(), model.LogLogistic(), model.Exponential()} {
		for _, e := range []expr.Expr{f.LogPDF, f.LogCDF, f.LogSurvival} {
			assert.NotContains(t, e.With("mu", f.Link.Mean(expr.Var("eta"))).String(), "exp(eta)", f.Name)
		}
	}
}

func assertClose(t *testing.T, want [4]float64, got [4][]float64, label string) {
	t.Helper()
	for order := range want {
		assert.InDelta(t, want[order], got[order][0], 1e-12*math.Abs(want[order]), "%s, order %d", label, order)
	}
}

// The values are the leading terms of log μ, which are exact this far out. 1 − μ under each link is μ
// under its mirror at −η.
func TestLogarithmsOfMeansFarOut(t *testing.T) {
	cauchit, cloglog, loglog := model.Cauchit(), model.CLogLog(), model.LogLog()
	small, large := math.Exp(-600), math.Exp(9)
	for _, c := range []struct {
		link, mirror model.Link
		eta          float64
		want         [4]float64
	}{
		{model.Logit(), model.Logit(), -600, [4]float64{-600, 1, -small, -small}},
		{model.Logit(), model.Logit(), 600, [4]float64{-small, small, -small, small}},
		{model.Probit(), model.Probit(), -1e10, [4]float64{-5e19, 1e10, -1, 2e-30}},
		{cauchit, cauchit, -1e20, [4]float64{-math.Log(math.Pi * 1e20), 1e-20, 1e-40, 2e-60}},
		{cauchit, cauchit, 1e20, [4]float64{-1e-20 / math.Pi, 1e-40 / math.Pi, -2e-60 / math.Pi, 6e-80 / math.Pi}},
		{cloglog, loglog, -1e4, [4]float64{-1e4, 1, 0, 0}},
		{cloglog, loglog, -600, [4]float64{-600, 1, -small / 2, -small / 2}},
		{cloglog, loglog, 1e4, [4]float64{}},
		{loglog, cloglog, -9, [4]float64{-large, large, -large, large}},
		{loglog, cloglog, 600, [4]float64{-small, small, -small, small}},
	} {
		eta := expr.Var("eta")
		for _, e := range []expr.Expr{
			expr.MustParse("log(mu)").With("mu", c.link.Mean(eta)),
			expr.MustParse("log(1 - mu)").With("mu", c.mirror.Mean(eta.Neg())),
		} {
			assertClose(t, c.want, derivatives(t, e, []string{"eta"}, []float64{c.eta}), fmt.Sprint(e, " at ", c.eta))
		}
	}
}

// Zero inflation, intervals and categories rest on these.
func TestTermsThatAreAbsentOrEqual(t *testing.T) {
	cube := [4]float64{8, 12, 12, 6}
	for text, want := range map[string][4]float64{
		"logaddexp(x^3, -1/0)":                       cube,
		"logaddexp(x^3, log(x - 2)*0.5 - 1/(x - 2))": cube,
		"logaddexp(-exp(1000*x), x^3)":               cube,
		"logaddexp(ifelse(x > 5, x, -1/0), x^3)":     cube,
		"ifelse(x > 0, x^3, log(-x))":                cube,
		"ifelse(x < 0, sqrt(x - 2)/(x - 2), x^3)":    cube,
		"log(ifelse(x > 0, exp(x^3), 1/(x - 2)))":    cube,
		"logaddexp(2*x, x^2)":                        {4 + math.Ln2, 3, 2, 3},
		"log1mexp(x - 602)":                          {-math.Exp(-600), -math.Exp(-600), -math.Exp(-600), -math.Exp(-600)},
		"log1mexp(x - 2 - 1e-30)":                    {math.Log(1e-30), -1e30, -1e60, -2e90},
		"log1mexp(x - 1/0)":                          {},
	} {
		assertClose(t, want, derivatives(t, expr.MustParse(text), []string{"x"}, []float64{2}), text)
	}
}
