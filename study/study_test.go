package study_test

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/study"
)

const linear = `version: 1
replicates: 20
grid:
  shift: [1, 9]
data:
  rows: 30
  columns:
    x: normal(0, 1)
analyze:
  model: y ~ x
  scheme: [case-weight, variance]
truth: {(Intercept): 1, x: 1, dispersion: 1}
contamination:
  rows: 1
  change:
    y: y + $shift
`

const separated = `version: 1
replicates: 30
data:
  rows: 8
  columns:
    x: normal(0, 1)
    y: bernoulli(logistic(2*x))
analyze: {model: y ~ x, family: binomial}
truth: columns
`

func parse(t *testing.T, text string) (*study.Study, error) {
	s, err := study.Parse(t.Context(), "s.yaml", func(path string) ([]byte, error) {
		if path == "s.yaml" {
			return []byte(text), nil
		}
		return os.ReadFile(filepath.Join("..", "testdata", path))
	})
	if err != nil {
		return nil, err
	}
	return s, s.Check(t.Context())
}

func load(t *testing.T, text string) *study.Study {
	t.Helper()
	s, err := parse(t, text)
	require.NoError(t, err)
	return s
}

func run(t *testing.T, text string) *study.Result {
	t.Helper()
	result, err := load(t, text).Run(t.Context(), study.Options{})
	require.NoError(t, err)
	return result
}

func written(t *testing.T, result *study.Result, format string) string {
	var out bytes.Buffer
	require.NoError(t, result.Write(&out, format))
	return out.String()
}

func TestErrorsNameTheLine(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"version: 1", "novelty: 1\nversion: 2", "s.yaml:2: the study file has version 2, and this autoinfl reads only up to version 1"},
		{"version: 1", "", `s.yaml:2: a study file needs the line "version: 1"`},
		{linear, "", "s.yaml:1: the study file is empty"},
		{"replicates: 20", "replicate: 20", `s.yaml:2: unknown key "replicate"`},
		{"replicates: 20", "replicates: 2.5", "s.yaml:2: expected a whole number"},
		{"replicates: 20", "replicates: 20\nreplicates: 3", `s.yaml:3: "replicates" is given twice`},
		{"replicates: 20", "replicates: 20\nseed: -1", "s.yaml:3: the seed must be"},
		{"replicates: 20", "", `s.yaml:1: the design has no "replicates"`},
		{"[1, 9]", "[]", "s.yaml:4: the list is empty"},
		{"$shift", "3", `s.yaml:4: the grid's "shift" changes nothing`},
		{"  rows: 30", "\trows: 30", "s.yaml:6: this is not valid YAML"},
		{"rows: 30", "file: absent.csv", "s.yaml:6: open"},
		{"rows: 30", "clusters: 30", `s.yaml:6: "clusters" needs "size"`},
		{"rows: 30", "clusters: 3\n  size: 1/2", "s.yaml:7: a cluster's size must be a whole number"},
		{"rows: 30", "rows: 1e12", "s.yaml:6: expected a whole number from 1 to"},
		{"normal(0, 1)", "normal(0)", "s.yaml:8: x: write normal(mean, sd)"},
		{"normal(0, 1)", "normal(0, -1)", "s.yaml:8: x: the value is NaN in row 1"},
		{"normal(0, 1)", "normal(z, 1)", `s.yaml:8: no column of numbers is named "z"`},
		{"normal(0, 1)", "normal(0, 1", `s.yaml:8: x: expected ")"`},
		{"normal(0, 1)", "", "s.yaml:8: expected a single value"},
		{"y ~ x", "y ~ x +", "s.yaml:10: --model"},
		{"y ~ x", "log(y) ~ x", `s.yaml:16: "y" cannot be changed, as the response is drawn as ["log(y)"]`},
		{"scheme:", "shceme:", "s.yaml:11: unknown flag"},
		{"variance]", "varaince]", `s.yaml:11: --scheme "varaince"`},
		{"scheme: [case-weight, variance]", "calibrate: 5", "s.yaml:11: with fewer than 19"},
		{"scheme: [case-weight, variance]", "seed: 5", "s.yaml:11: each replicate has its own seed"},
		{"scheme: [case-weight, variance]", "objective: nothing", "s.yaml:11: "},
		{"y ~ x", "y ~ z", "s.yaml:10: "},
		{"x: 1,", "z: 1,", "s.yaml:12: the true parameters: "},
		{"x: 1,", "x: one,", `s.yaml:12: expected a number, not "one"`},
		{"  rows: 1\n", "  rows: 31\n", "s.yaml:14: 31 units are to be planted, but only 30 qualify (shift = 1)"},
		{"  rows: 1\n", "  clusters: 1\n", "s.yaml:14: planting clusters needs"},
		{"$shift", "$shfit", `s.yaml:16: the grid has no "shfit"`},
	} {
		require.Contains(t, linear, c.old)
		_, err := parse(t, strings.Replace(linear, c.old, c.new, 1))
		assert.ErrorContains(t, err, c.want)
	}
}

func TestPowerRisesWithTheShift(t *testing.T) {
	rows := run(t, linear).Rows
	require.Len(t, rows, 4)
	assert.Equal(t, []study.Value{{Name: "shift", Value: "9"}}, rows[2].Setting)
	assert.Less(t, rows[0].Power.Value, 0.5)
	assert.Greater(t, rows[0].Rank.Value, 5.0)
	assert.Equal(t, &study.Estimate{Value: 1}, rows[2].Power)
	assert.Equal(t, &study.Estimate{Value: 1}, rows[2].Rank)
}

// In stackloss only row 21 stands out, and row 4 comes second.
func TestRanksOfKnownRows(t *testing.T) {
	rows := run(t, `version: 1
replicates: 2
grid: {which: [21, 4]}
data: {file: stackloss.csv}
analyze: {model: stack.loss ~ .}
truth: columns
contamination: {rows: 1, among: row == $which, change: {Air.Flow: Air.Flow}}`).Rows
	for k, want := range [][4]float64{{0, 1, 1, 1}, {1, 0, 0, 2}} {
		assert.Equal(t, want, [4]float64{rows[k].Level.Value, rows[k].Power.Value, rows[k].Top.Value, rows[k].Rank.Value})
	}
}

func TestFindsWhatIsPlanted(t *testing.T) {
	const ozone = "data: {file: airquality.csv}\nanalyze: {model: log(Ozone) ~ Wind + Solar.R}\ntruth: fitted\n"
	const sleep = "data: {file: sleepstudy.csv, cluster: Subject}\ntruth: fitted\n"
	for name, design := range map[string]string{
		"among rows with missing values": ozone + "contamination: {rows: 1, change: {log(Ozone): '`log(Ozone)` + 9'}}",
		"in a covariate":                 ozone + "contamination: {rows: 1, change: {Wind: Wind + 90}}",
		"a cluster": sleep + "analyze: {model: Reaction ~ Days + (1 | Subject), scheme: variance}\n" +
			"contamination: {clusters: 1, change: {Reaction: 'Reaction + normal(0, 300)'}}",
		"a row's cluster": sleep + "analyze: {model: Reaction ~ Days + (1 | Subject), scheme: variance}\n" +
			"contamination: {rows: 1, change: {Reaction: Reaction + 900}}",
		"a group of rows": sleep + "analyze: {model: Reaction ~ Days, unit: Subject}\n" +
			"contamination: {clusters: 1, change: {Reaction: Reaction + 900}}",
		"several ω for a row": "data: {file: stackloss.csv}\ntruth: fitted\n" +
			"analyze: {model: stack.loss ~ ., scheme: covariate-matrix, columns: [Air.Flow, Water.Temp], params: variance}\n" +
			"contamination: {rows: 1, among: row == 10, change: {stack.loss: stack.loss + 90}}",
		"a typed density": "data: {rows: 30}\ntruth: {m: 2}\n" +
			"analyze: {logpdf: y*log(m) - m - lgamma(y + 1), response: y, support: count, param: {m: 1}, positive: m, design: random}\n" +
			"contamination: {rows: 1, change: {y: y + 30}}",
	} {
		row := run(t, "version: 1\nreplicates: 4\n"+design).Rows[0]
		require.Empty(t, row.Failures, name)
		assert.Equal(t, &study.Estimate{Value: 1}, row.Rank, name)
	}
}

// In a linear model the calibration is an exact Monte Carlo test.
func TestLevelOfAnExactTest(t *testing.T) {
	row := run(t, `version: 1
replicates: 300
data: {rows: 15}
analyze: {model: y ~ 1, calibrate: 19}
truth: {(Intercept): 0, dispersion: 1}`).Rows[0]
	assert.InDelta(t, 0.05, row.Level.Value, 0.035)
	assert.InDelta(t, 0.05, row.PLevel.Value, 3*row.PLevel.SE)
	assert.InEpsilon(t, row.Level.Value*(1-row.Level.Value)/300, row.Level.SE*row.Level.SE, 1e-12)
	assert.Equal(t, 8.0, row.CleanRank.Value)
	assert.Nil(t, row.Power)
}

func TestFailuresAreCountedAndShown(t *testing.T) {
	result := run(t, separated)
	row := result.Rows[0]
	assert.Equal(t, 30, row.Replicates)
	require.Greater(t, row.Failed, 3)
	require.Less(t, row.Failed, 27)
	assert.Contains(t, written(t, result, "table"), "of 30 replicates failed")
	assert.Contains(t, written(t, result, "table"), row.Failures[0].Cause)
}

func TestASettingThatAlwaysFailsIsAResult(t *testing.T) {
	result := run(t, strings.Replace(separated, "rows: 8", "rows: $n", 1)+"grid: {n: [2, 30]}")
	assert.Equal(t, 30, result.Rows[0].Failed)
	assert.Nil(t, result.Rows[0].Level)
	assert.NotNil(t, result.Rows[1].Level)
}

func TestAReplicateDependsOnlyOnSeedAndIndex(t *testing.T) {
	whole := run(t, linear)
	assert.Equal(t, whole.Rows[:2], run(t, strings.Replace(linear, "[1, 9]", "[9, 5, 1]", 1)).Rows[4:])
	assert.NotEqual(t, whole.Rows[0], run(t, linear+"seed: 2").Rows[0])
}

func TestCurvatureFavoursLargeClusters(t *testing.T) {
	text, err := os.ReadFile("../examples/studies/unequal-clusters.yaml")
	require.NoError(t, err)
	short := strings.NewReplacer("replicates: 500", "replicates: 20", "[1, 2, 3, 4, 5]", "[3]").Replace(string(text))
	rows := run(t, short).Rows
	small, large, smallRescaled, largeRescaled := rows[1], rows[2], rows[4], rows[5]
	assert.Greater(t, large.UnitLevel.Value, small.UnitLevel.Value+0.15)
	assert.InDelta(t, smallRescaled.UnitLevel.Value, largeRescaled.UnitLevel.Value, 0.04)
	assert.Less(t, rows[7].Rank.Value, rows[6].Rank.Value)
}

func TestUsersTextStaysText(t *testing.T) {
	result := run(t, strings.Replace(linear, "[1, 9]", "[-1, 9]", 1)+"designs: {\"=cmd()\\e[2J<b>\": {replicates: 2}}")
	assert.NotContains(t, written(t, result, "table"), "\x1b")
	records, err := csv.NewReader(strings.NewReader(written(t, result, "csv"))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"design", "grid.shift", "scheme"}, records[0][:3])
	assert.NotEqual(t, byte('='), records[1][0][0])
	assert.Equal(t, "-1", records[1][1])
	var svg bytes.Buffer
	require.NoError(t, result.Figures()[0].Write(&svg, "svg"))
	assert.NotContains(t, svg.String(), "<b>")
}

func TestFigures(t *testing.T) {
	for text, want := range map[string][]string{
		linear:    {"level", "power", "top", "rank"},
		separated: {"level"},
	} {
		var names []string
		for _, figure := range run(t, text).Figures() {
			names = append(names, figure.Name)
			require.NoError(t, figure.Write(io.Discard, "pdf"))
		}
		assert.Equal(t, want, names)
	}
}
