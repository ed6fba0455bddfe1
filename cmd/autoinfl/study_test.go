package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// smallStudy has groups, failures and warnings, so that its result has every field.
const smallStudy = `version: 1
replicates: 12
data:
  rows: $n
  columns:
    x: normal(0, 1)
    twice: 2*x
    y: bernoulli(logistic(x))
grid: {n: [2, 12]}
analyze: {model: y ~ x + twice, family: binomial, calibrate: 19}
truth: columns
contamination: {rows: 1, change: {y: 1 - y}}
groups: {left: x < 0}
`

func studyFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "study.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestStudyKilledAndResumed(t *testing.T) {
	path := studyFile(t, strings.Replace(smallStudy, "replicates: 12", "replicates: 300", 1))
	self, err := os.Executable()
	require.NoError(t, err)
	process := exec.CommandContext(t.Context(), self, "study", path)
	process.Env = append(os.Environ(), asCommand+"=1")
	require.NoError(t, process.Start())
	// The first setting fails at once, so nearly all the work is still to come at the half-way mark.
	require.Eventually(t, func() bool {
		saved, _ := os.ReadFile(path + ".progress") // it may not be there yet
		return bytes.Count(saved, []byte("\n")) > 310
	}, 5*time.Minute, time.Millisecond)
	require.NoError(t, process.Process.Kill())
	require.Error(t, process.Wait())

	resumed := execute(t, "study", path, "--format", "json")
	assert.Regexp(t, `resuming from .*: [345]\d\d of 600 replicates are done`, resumed.stderr)
	assert.NoFileExists(t, path+".progress")
	through := execute(t, "study", path, "--format", "json")
	assert.NotContains(t, through.stderr, "resuming")
	assert.Contains(t, through.stderr, "some replicates failed")
	assert.Equal(t, through.stdout, resumed.stdout)
}

func TestStudyWritesFiles(t *testing.T) {
	path, directory := studyFile(t, smallStudy), t.TempDir()
	saved, result := filepath.Join(directory, "saved"), filepath.Join(directory, "result.csv")
	assert.Empty(t, succeed(t, "study", path, "--save", saved, "-o", result, "--format", "csv", "--plots", directory, "--plot-format", "svg"))
	assert.FileExists(t, saved)
	assert.FileExists(t, filepath.Join(directory, "power.svg"))
	assert.Contains(t, contents(t, result), "design,grid.n,scheme,measure,group,replicates,failed,level,level_se,")
}

func TestStudyRefusals(t *testing.T) {
	path := studyFile(t, smallStudy)
	for message, c := range map[string]struct {
		status int
		args   []string
	}{
		"accepts 1 arg":                              {exitUsage, nil},
		"name the same file":                         {exitUsage, []string{path, "--save", path + ".out", "-o", path + ".out"}},
		"it is the input file":                       {exitFailure, []string{path, "-o", path}},
		"not the saved progress":                     {exitFailure, []string{path, "--save", path}},
		"study.yaml:1: the study file has version 3": {exitFailure, []string{studyFile(t, "version: 3")}},
	} {
		o := execute(t, append([]string{"study"}, c.args...)...)
		assert.Equal(t, c.status, o.status, message)
		assert.Contains(t, o.stderr, message)
	}
	assert.Equal(t, smallStudy, contents(t, path))
}
