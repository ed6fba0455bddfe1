package main

import (
	"encoding/csv"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// analysis is the part of analyze's JSON that these tests read.
type analysis struct {
	Scheme      string
	Theta       map[string]float64
	Geometry    struct{ Verdict string }
	Eigenvalues []float64
	Components  struct {
		ID        []string
		G, SI, FI []float64
		P         []float64
		Adjusted  []float64 `json:"p_adjusted"`
	}
	StandOuts struct{ ID []string } `json:"stand_outs"`
	Deletion  struct {
		Theta map[string][]float64
		Joint struct{ ID []string }
	}
	Walk        struct{ Distance, Predicted, Actual []float64 }
	Calibration struct{ Replicates, Failed, Seed int }
	Schemes     []analysis
}

func contents(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func TestTableReadsInFourSteps(t *testing.T) {
	o := execute(t, stackloss()...)
	assert.Regexp(t, `(?s)^Finding\s+Row 21 moves.*1\. Fit.*2\. Perturbation: case-weight.*appropriate.*3\. Influence.*top 10 of 21.*4\. Stand-outs\s+Row 21 stands out`, o.stdout)
	assert.Empty(t, o.stderr)
}

func TestStandardInputIsAFile(t *testing.T) {
	o := executeOn(t, contents(t, dataFile("stackloss.csv")), "analyze", "-", "--model", "stack.loss ~ .")
	assert.Equal(t, outcome{stdout: succeed(t, stackloss()...)}, o)
}

func TestCSVHoldsTheNumbersOfJSON(t *testing.T) {
	want := decoded[analysis](t, stackloss("--top", "3")...).Components
	rows, err := csv.NewReader(strings.NewReader(succeed(t, stackloss("--top", "3", "--format", "csv")...))).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 4)
	for i, row := range rows[1:] {
		si, err := strconv.ParseFloat(row[slices.Index(rows[0], "si")], 64)
		require.NoError(t, err)
		assert.Equal(t, want.ID[i], row[0])
		assert.Equal(t, want.SI[i], si)
	}
}

func TestSeveralSchemesEqualEachAlone(t *testing.T) {
	chosen := []string{"case-weight", "variance", "response"}
	together := decoded[analysis](t, stackloss("--scheme", "case-weight,variance", "--scheme", "response,variance")...)
	require.Len(t, together.Schemes, len(chosen))
	for i, scheme := range chosen {
		assert.Equal(t, scheme, together.Schemes[i].Scheme)
		assert.Equal(t, decoded[analysis](t, stackloss("--scheme", scheme)...).Components, together.Schemes[i].Components)
	}
}

func TestAWarningOfTheFitIsPrintedOnce(t *testing.T) {
	o := execute(t, analyze("airquality.csv", "Ozone ~ Wind", "--scheme", "case-weight,variance")...)
	assert.Equal(t, 1, strings.Count(o.stderr, "warning: 37 rows with missing values"), o.stderr)
	assert.Equal(t, 1, strings.Count(o.stdout, "1. Fit"))
	assert.Contains(t, o.stdout, "Schemes side by side")
}

func TestObjectiveMayBeACoefficientsName(t *testing.T) {
	under := func(objective string) []float64 {
		return decoded[analysis](t, analyze("airquality.csv", "Ozone ~ Wind*Temp + log(Day)", "--objective", objective)...).Components.FI
	}
	for _, name := range []string{"Wind:Temp", "log(Day)", "(Intercept)"} {
		assert.Equal(t, under("`"+name+"`"), under(name), name)
	}
}

func TestSuppliedEstimatesGiveTheSameMeasures(t *testing.T) {
	want, args := decoded[analysis](t, stackloss()...), stackloss()
	for name, value := range want.Theta {
		args = append(args, "--estimate", fmt.Sprintf("%s=%v", name, value))
	}
	assert.InEpsilonSlice(t, want.Components.SI, decoded[analysis](t, args...).Components.SI, 1e-9)
}

func TestRescaleGivesAUnitMetric(t *testing.T) {
	got := decoded[analysis](t, analyze("ships.csv", "incidents ~ year", "--family", "poisson", "--scheme", "predictor", "--rescale")...)
	assert.InDeltaSlice(t, slices.Repeat([]float64{1}, 34), got.Components.G, 1e-9)
}

func TestConfirmRefitsAsIfTheRowWereAbsent(t *testing.T) {
	got := decoded[analysis](t, stackloss("--confirm", "2")...)
	lines := strings.SplitAfter(contents(t, dataFile("stackloss.csv")), "\n")
	shorter := filepath.Join(t.TempDir(), "without-21.csv")
	require.NoError(t, os.WriteFile(shorter, []byte(strings.Join(lines[:21], "")), 0o600))
	for name, want := range decoded[analysis](t, "analyze", shorter, "--model", "stack.loss ~ .").Theta {
		assert.InEpsilon(t, want, got.Deletion.Theta[name][0], 1e-7, name)
	}
	assert.Equal(t, []string{"21", "4"}, got.Deletion.Joint.ID)
	first := slices.Index(got.Walk.Distance, 0) + 1
	assert.InEpsilon(t, got.Walk.Predicted[first], got.Walk.Actual[first], 0.2)
}

func TestCalibrateDependsOnlyOnTheSeed(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	got := decoded[analysis](t, stackloss("--calibrate", "199", "--seed", "7")...)
	assert.Equal(t, struct{ Replicates, Failed, Seed int }{199, 0, 7}, got.Calibration)
	require.Len(t, got.Components.P, 21)
	for i, p := range got.Components.P {
		assert.GreaterOrEqual(t, p, 1.0/200)
		assert.GreaterOrEqual(t, got.Components.Adjusted[i], p)
		assert.Equal(t, got.Components.Adjusted[i] <= 0.05, slices.Contains(got.StandOuts.ID, got.Components.ID[i]))
	}
	assert.Equal(t, slices.Min(got.Components.P), got.Components.P[20])
	runtime.GOMAXPROCS(4)
	assert.Equal(t, got, decoded[analysis](t, stackloss("--calibrate", "199", "--seed", "7")...))
	assert.NotEqual(t, got.Components.P, decoded[analysis](t, stackloss("--calibrate", "199", "--seed", "8")...).Components.P)
}

func TestLabelsStayText(t *testing.T) {
	const label, column = "=<u>\x1b[2J&", "<u>\ax"
	var data strings.Builder
	fmt.Fprintf(&data, "name,y,%s\n%s,40,12\n", column, label)
	for i := range 12 {
		fmt.Fprintf(&data, "n%d,%d,%d\n", i, i+i%3, i)
	}
	directory := t.TempDir()
	texts := map[string]string{}
	for _, format := range names(writers) {
		o := executeOn(t, data.String(), "analyze", "-", "--model", "y ~ `"+column+"`", "--id", "name", "--confirm", "1", "--format", format,
			"--html", filepath.Join(directory, "page.html"), "--plots", directory, "--plot-format", "svg")
		require.Zero(t, o.status, o.stderr)
		texts[format] = o.stdout
	}
	assert.Contains(t, texts["csv"], "\n'=<u>")
	for _, name := range []string{"page.html", "si-index.svg"} {
		texts[name] = contents(t, filepath.Join(directory, name))
		assert.NotContains(t, texts[name], "<u>", name)
		assert.Contains(t, texts[name], "=&lt;u&gt;", name)
	}
	texts["error"] = executeOn(t, data.String(), "analyze", "-", "--model", "y ~ `"+column+"z`").stderr
	texts["usage"] = execute(t, "analyze", "--"+label).stderr
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		assert.Contains(t, texts[name], "u", name)
		assert.False(t, strings.ContainsAny(texts[name], "\x1b\a"), name)
	}
}

func TestRefitsSayWhatWasLeftOut(t *testing.T) {
	for scheme, unit := range map[string]string{"variance": "cluster", "response": "row"} {
		text := succeed(t, analyze("sleepstudy.csv", "Reaction ~ Days + (1 | Subject)", "--scheme", scheme, "--confirm", "1")...)
		assert.Contains(t, text, "Refits without the most influential "+unit+"s")
	}
}

func TestADensityIsShownAsTyped(t *testing.T) {
	const density = "-log(s*sqrt(2*pi)) - ((precip - m)/s)^2/2"
	assert.Contains(t, succeed(t, "analyze", dataFile("precip.csv"), "--logpdf", density, "--response", "precip", "--param", "m=30,s=10", "--positive", "s"), density)
}
