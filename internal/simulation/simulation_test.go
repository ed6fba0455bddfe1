package simulation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/model"
)

func firstSetting(t *testing.T, text string) *Setting {
	t.Helper()
	s, err := Parse(t.Context(), Source{Path: "study.yaml", Read: func(path string) ([]byte, error) {
		if path == "study.yaml" {
			return []byte("version: 1\nreplicates: 1\n" + text), nil
		}
		return os.ReadFile("../../testdata/" + path)
	}})
	require.NoError(t, err)
	return s.Settings[0]
}

func drawn(t *testing.T, text string) *sample {
	t.Helper()
	s, err := firstSetting(t, "truth: columns\nanalyze: {model: y ~ 1}\n"+text).drawSample(t.Context(), 0)
	require.NoError(t, err)
	return s
}

func TestLawsHaveTheirMoments(t *testing.T) {
	const n = 20_000
	for law, want := range map[string][2]float64{
		"normal(1, 2)": {1, 4}, "uniform(1, 4)": {2.5, 0.75}, "integer(2, 5)": {3.5, 1.25}, "bernoulli(0.3)": {0.3, 0.21},
		"binomial(40, 0.25)": {10, 7.5}, "poisson(12)": {12, 12}, "exponential(4)": {0.25, 0.0625}, "gamma(3, 2)": {1.5, 0.75},
		"weibull(2, 2)": {math.Sqrt(math.Pi), 4 - math.Pi}, "beta(2, 3)": {0.4, 0.04}, "t(12)": {0, 1.2},
		"normal(0, 1) - normal(0, 1)": {0, 2}, "poisson(gamma(3, 1))": {3, 6}, "normal(max(1, 2), 1)": {2, 1},
	} {
		mean, variance := stat.MeanVariance(drawn(t, fmt.Sprintf("data: {rows: %d, columns: {y: '%s'}}", n, law)).variables["y"], nil)
		assert.InDelta(t, want[0], mean, 4*math.Sqrt(want[1]/n), law)
		assert.InEpsilon(t, want[1], variance, 0.08, law)
	}
}

func TestClustersAndTheirVariables(t *testing.T) {
	s := drawn(t, `
data:
  clusters: 3
  size: id
  per-cluster: {b: 'normal(0, 1)'}
  columns: {y: 100*size + 10*position + planted}
contamination: {clusters: 1, among: size == 2}`)
	assert.Equal(t, []float64{1, 2, 2, 3, 3, 3}, s.variables["id"])
	assert.Equal(t, []float64{110, 211, 221, 310, 320, 330}, s.variables["y"])
	assert.Len(t, slices.Compact(s.variables["b"]), 3)
}

func TestGridValuesAreWholeTerms(t *testing.T) {
	s := drawn(t, "grid: {a: -3, b: 1/4}\ndata: {rows: 1, columns: {y: $a^2 + 1/$b}}")
	assert.Equal(t, []float64{13}, s.variables["y"])
}

func TestANewColumnLeavesTheOthers(t *testing.T) {
	one := drawn(t, "data: {rows: 5, columns: {y: t(3)}}")
	two := drawn(t, "data: {rows: 5, columns: {x: t(3), y: t(3)}}")
	assert.Equal(t, one.variables["y"], two.variables["y"])
	assert.NotEqual(t, two.variables["x"], two.variables["y"])
}

func TestTheResponseFollowsTheTruth(t *testing.T) {
	const columns = "{x: 'normal(0, 1)', n: 5, share: 0.2, grade: [a, b, c], loss: exponential(0.2), seen: bernoulli(0.5)}"
	for flags, truth := range map[string]map[string]float64{
		"model: y ~ x":                                     {"(Intercept)": 1, "x": -2, "dispersion": 3},
		"model: log(y) ~ x":                                {"(Intercept)": -1, "x": 1, "dispersion": 0.5},
		"model: y ~ x, family: poisson":                    {"(Intercept)": 1, "x": 0.5},
		"model: 'cbind(y, n - y) ~ x', family: binomial":   {"(Intercept)": 1, "x": 0.5},
		"model: share ~ x, family: binomial, weights: n":   {"(Intercept)": 1, "x": 0.5},
		"model: grade ~ x, family: ordinal":                {"a|b": -1, "b|c": 0.5, "x": 1},
		"model: 'Surv(time, status) ~ x', family: weibull": {"(Intercept)": 1, "x": 0.5, "dispersion": 0.5},
		"model: 'Surv(loss, seen) ~ x', family: weibull":   {"(Intercept)": 1, "x": 0.5, "dispersion": 0.5},
		"model: y ~ x + (1 | id), family: binomial":        {"(Intercept)": 0, "x": 1, "sd.Intercept": 1},
	} {
		text := fmt.Sprintf("data: {clusters: 200, size: 10, columns: %s}\nanalyze: {%s}\ntruth:\n", columns, flags)
		for name, value := range truth {
			text += fmt.Sprintf("  %s: %v\n", name, value)
		}
		_, fitted, err := firstSetting(t, text).simulate(t.Context(), 0)
		require.NoError(t, err, flags)
		for _, p := range fitted.Summary().Parameters {
			assert.InDelta(t, truth[p.Name], p.Estimate, 4*p.SE, "%s: %s", flags, p.Name)
		}
	}
}

func TestNamesOfTheResponse(t *testing.T) {
	for formula, want := range map[string][]string{
		"y~x": {"y"}, "`my y` ~ x": {"my y"}, "log(y + 1) ~ x": {"log(y + 1)"},
		"cbind(s, n - s) ~ x": {"s"}, "Surv(time, status) ~ x": {"time", "status"}, "Surv(start, stop, dead) ~ x": {"stop", "dead"},
		`Surv(y, y > 0, type = "left") ~ x`: {"y", "y > 0"}, `Surv(low, high, type = "interval2") ~ x`: nil,
	} {
		assert.Equal(t, want, responseOf(model.Regression{Formula: formula}).names, formula)
	}
}

func TestCountsOfOneReplicate(t *testing.T) {
	units := []unit{{components: []int{0, 1}}, {components: []int{2}}, {components: []int{3}}, {components: []int{4}}}
	standings := rankUnits(units, []float64{1, -9, 5, 5, 7}, []int{1, 4}, []float64{0.5, 0.01, 0.05, 0.3, 0.02})
	got := count(units, standings, []bool{true, true, false, false}, []bool{true, true, true, true}, true)
	// The ranks are 1, 3.5, 3.5 and 2.
	assert.Equal(t, Counts{Level: {1, 1}, UnitLevel: {1, 2}, PLevel: {1, 2}, CleanRank: {11, 4}, Power: {1, 2}, Top: {1, 2}, Rank: {9, 4}}, got)
}

func TestRatioAgainstItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var ratio Ratio
	var a, b [50]float64
	var sumA, sumB, squares float64
	for i := range a {
		a[i], b[i] = float64(random.Int64N(1<<40)), float64(random.Int64N(1<<40)) // whose squares are past int64
		ratio.add(int64(a[i]), int64(b[i]))
		sumA, sumB = sumA+a[i], sumB+b[i]
	}
	for i := range a {
		residual := a[i] - sumA/sumB*b[i]
		squares += residual * residual
	}
	value, se, _ := ratio.Estimate()
	assert.InEpsilon(t, sumA/sumB, value, 1e-14)
	assert.InEpsilon(t, math.Sqrt(squares)/sumB, se, 1e-12)
}
