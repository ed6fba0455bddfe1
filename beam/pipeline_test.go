package beamstudy

import (
	"bytes"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/study"
)

const (
	studyFile = "testdata/mixed.yaml"
	// asCommand makes the test binary act as a program with a scheme of its own.
	asCommand = "AUTOINFL_TEST_AS_COMMAND"
)

var logWeight = schemes.Local("log-weight", 0, func(m model.Terms, w expr.Expr) expr.Expr {
	return expr.Exp(w).Mul(m.LogDensity(m.Y, m.Eta, m.Dispersion))
})

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		Main(logWeight)
		return
	}
	beam.Init()
	os.Exit(m.Run())
}

// needIsolation keeps Prism, which listens on every interface, from starting where others could reach it.
func needIsolation(t *testing.T) {
	interfaces, err := net.Interfaces()
	require.NoError(t, err)
	reachable := slices.ContainsFunc(interfaces, func(i net.Interface) bool { return i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 })
	if reachable {
		_, required := os.LookupEnv("AUTOINFL_REQUIRE_PRISM")
		require.False(t, required, "an interface other than loopback is up")
		t.Skip("Prism is not started, because an interface other than loopback is up; use go test -exec ./isolated")
	}
}

func requireLocalTables(t *testing.T, directory string, own ...schemes.Scheme) {
	s, err := study.Load(t.Context(), studyFile, own...)
	require.NoError(t, err)
	local, err := s.Run(t.Context(), study.Options{})
	require.NoError(t, err)
	require.True(t, slices.ContainsFunc(local.Rows, func(r study.Row) bool { return 0 < r.Failed && r.Failed < r.Replicates }))
	for format, name := range tables {
		var want bytes.Buffer
		require.NoError(t, local.Write(&want, format))
		got, err := os.ReadFile(filepath.Join(directory, name))
		require.NoError(t, err)
		require.Equal(t, want.String(), string(got))
	}
}

func command(t *testing.T, args ...string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	process := exec.CommandContext(t.Context(), self, args...)
	process.Env = append(os.Environ(), asCommand+"=1")
	return process
}

func TestPrismGivesTheLocalTable(t *testing.T) {
	needIsolation(t)
	directory := filepath.Join(t.TempDir(), "new")
	output, err := command(t, "--runner", "prism", "--study", studyFile, "--output", directory, "--bundle", "7").CombinedOutput()
	require.NoError(t, err, string(output))
	requireLocalTables(t, directory, logWeight)
	assert.FileExists(t, filepath.Join(directory, "power.png"))
	drafts, err := filepath.Glob(filepath.Join(directory, "*.tmp"))
	require.NoError(t, err)
	assert.Empty(t, drafts)
}

// Prism never retries, so the test gives it one bundle twice.
func TestABundleRunTwiceCountsOnce(t *testing.T) {
	needIsolation(t)
	src, s, err := readSource(t.Context(), studyFile)
	require.NoError(t, err)
	parts, directory := s.Parts(4), t.TempDir()
	parts = append(parts, parts[1])
	job, err := beam.Run(t.Context(), "prism", newPipeline(src, parts, directory))
	require.NoError(t, err)
	requireLocalTables(t, directory)

	var asked, ran int64
	for _, part := range parts {
		asked += int64(part.To - part.From)
	}
	for _, counter := range job.Metrics().AllMetrics().Counters() {
		ran += counter.Result()
	}
	assert.Equal(t, asked, ran)
}

func TestAMissingBundleFailsTheJob(t *testing.T) {
	needIsolation(t)
	src, s, err := readSource(t.Context(), studyFile)
	require.NoError(t, err)
	directory := t.TempDir()
	_, err = beam.Run(t.Context(), "prism", newPipeline(src, s.Parts(4)[:1], directory))
	require.ErrorContains(t, err, "replicate 4 of setting 0 is in none of the parts")
	assert.NoFileExists(t, filepath.Join(directory, "study.txt"))
}

func TestMistakesAreFoundBeforeTheJobStarts(t *testing.T) {
	newer := filepath.Join(t.TempDir(), "newer.yaml")
	require.NoError(t, os.WriteFile(newer, []byte("version: 2\n"), 0o600))
	for message, args := range map[string][]string{
		"give --study FILE":                          {"--study", studyFile},
		"newer.yaml:1: the study file has version 2": {"--study", newer, "--output", t.TempDir()},
		"cannot write in":                            {"--study", studyFile, "--output", filepath.Join(newer, "below")},
	} {
		output, err := command(t, append(args, "--runner", "none")...).CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(output), message)
	}
}
