package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/testkit/manual"
)

// analyzeCodes fits a model to twelve rows in which the column g cycles through some cells.
func analyzeCodes(t *testing.T, title, cells, formula string, flags ...string) (status int, stdout, stderr string) {
	codes, file := strings.Split(cells, "|"), title+"y,g\n"
	for i := range 12 {
		file += fmt.Sprintf("%d.5,%s\n", i*i%7, codes[i%len(codes)])
	}
	var out, messages bytes.Buffer
	args := append([]string{"analyze", "-", "--format", "json", "--model", formula}, flags...)
	status = run(t.Context(), args, strings.NewReader(file), &out, &messages)
	return status, out.String(), messages.String()
}

func TestFactorKeepsLabelsApart(t *testing.T) {
	for cells, want := range map[string][]string{
		"102000000000000001|102000000000000002|102000000000000003": {"102000000000000002", "102000000000000003"},
		"10.1|1.10|1.1|2": {"1.10", "2", "10.1"},
		"7|007|8|?":       {"7", "8"},
		"1|1.0|2":         {"1.0", "2"},
		"0.50|1.00|10.00": {"1", "10"}, // nothing is merged, so the names are R's
	} {
		status, stdout, stderr := analyzeCodes(t, "", cells, "y ~ factor(g)")
		require.Zero(t, status, stderr)
		at := 0
		for _, level := range want {
			next := strings.Index(stdout, `"factor(g)`+level+`"`)
			assert.Greater(t, next, at, "%s of %s", level, cells)
			at = next
		}
	}
}

func TestAColumnIsBothLabelsAndNumbers(t *testing.T) {
	status, stdout, stderr := analyzeCodes(t, "", "1.1|1.10|2", "I(y/g) ~ factor(g)")
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout, `"factor(g)1.10"`)
	assert.Contains(t, stderr, "write factor(g + 0)")

	status, stdout, stderr = analyzeCodes(t, "", "1.1|1.10|2", "y ~ factor(g + 0)")
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout, `"factor(g + 0)2"`)
	assert.NotContains(t, stdout, `)1.1`)
}

func TestQuotedDigitsWarnOnlyAsNumbers(t *testing.T) {
	const quoted, advice = `"1"|"2"|"3"`, "write factor(g)"
	for formula, warns := range map[string]bool{"y ~ g": true, "y ~ log(g)": true, "y ~ factor(g)": false, "y ~ 1": false, "y ~ (1 | g)": false} {
		status, _, stderr := analyzeCodes(t, "", quoted, formula)
		require.Zero(t, status, stderr)
		assert.Equal(t, warns, strings.Contains(stderr, advice), formula)
	}
	_, _, stderr := analyzeCodes(t, "", `"1,200.5"|"3,400.5"|"5,600.5"`, "y ~ g")
	assert.NotContains(t, stderr, advice)
}

func TestWarningsFromReadingComeBeforeAFailure(t *testing.T) {
	for _, flags := range [][]string{{"--family", "poisson"}, {"--scheme", "covariate", "--columns", "absent"}} {
		status, _, stderr := analyzeCodes(t, "A title\n\n", "1%|2%|4%", "y ~ g", flags...)
		assert.NotZero(t, status)
		assert.Regexp(t, `(?s)^warning: the header was found.*warning: column "g".*autoinfl: `, stderr)
	}
}

func TestLevelsSetsTheReference(t *testing.T) {
	status, stdout, stderr := analyzeCodes(t, "", "low|high|a=b", "y ~ g", "--levels", "g=low,a=b,high")
	require.Zero(t, status, stderr)
	assert.Regexp(t, `(?s)"ga=b".*"ghigh"`, stdout)
	assert.NotContains(t, stdout, `"glow"`)

	status, _, stderr = analyzeCodes(t, "", "low|high", "y ~ g", "--levels", "g")
	assert.NotZero(t, status)
	assert.Contains(t, stderr, "COLUMN=A,B")
}

func TestALogicalColumnIsAFactorAndANumber(t *testing.T) {
	theta := func(cells, formula string) map[string]float64 {
		status, stdout, stderr := analyzeCodes(t, "", cells, formula)
		require.Zero(t, status, stderr)
		var result struct{ Theta map[string]float64 }
		require.NoError(t, json.Unmarshal([]byte(stdout), &result))
		return result.Theta
	}
	for _, cells := range []string{"TRUE|FALSE|FALSE", "true|false|false", "T|F|F"} {
		assert.InDelta(t, theta("1|0|0", "y ~ g")["g"], theta(cells, "y ~ g")["g"+strings.Split(cells, "|")[0]], 1e-9)
		assert.InDelta(t, theta("1|0|0", "g ~ y")["y"], theta(cells, "g ~ y")["y"], 1e-9)
	}
}

func TestIDsKeepTheirSpelling(t *testing.T) {
	ids := "1.1|1.10|007|7|102000000000000001|102000000000000002|1e3|1000|2|2.0|true|TRUE"
	status, stdout, stderr := analyzeCodes(t, "", ids, "y ~ 1", "--id", "g")
	require.Zero(t, status, stderr)
	var result struct{ Components struct{ ID []string } }
	require.NoError(t, json.Unmarshal([]byte(stdout), &result))
	assert.ElementsMatch(t, strings.Split(ids, "|"), result.Components.ID)
}

// The recipe's own example needs only the standard library, so its use of pandas is tried here.
func TestPythonRecipeKeepsRowsAndLevels(t *testing.T) {
	interpreters := []string{"python3", "/usr/bin/python3"}
	found := slices.IndexFunc(interpreters, func(python string) bool { return exec.Command(python, "-c", "import pandas").Run() == nil })
	if found < 0 {
		t.Skip("no Python has pandas")
	}
	_, recipes, _ := strings.Cut(contents(t, filepath.Join(repository, "docs", "recipes.md")), "## Without a package")
	blocks := manual.Parse("", recipes).Blocks
	recipe := blocks[slices.IndexFunc(blocks, func(b manual.Block) bool { return b.Language == "python" })]
	script := strings.Join(recipe.Lines, "\n") + `
import pandas
dose = pandas.Categorical(["low", None, "high", "low", "high", "low"], ["low", "unused", "high"])
result = autoinfl(pandas.DataFrame({"y": [1, None, 5, 2, 8, 4.5], "dose": dose}), "y ~ dose")
print(sorted(result["components"]["id"]), format(result["theta"]["dosehigh"], ".6f"))
`
	enterCopy(t)
	installSelf(t)
	output, err := exec.CommandContext(t.Context(), interpreters[found], "-c", script).CombinedOutput()
	require.NoError(t, err, string(output))
	assert.Contains(t, string(output), "['1', '3', '4', '5', '6'] 4.000000")
}
