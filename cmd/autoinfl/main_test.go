package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	repository = "../.."
	// asCommand makes the test binary act as the command, for tests that need a real process.
	asCommand = "AUTOINFL_TEST_AS_COMMAND"
	normalPDF = "-log(s*sqrt(2*pi)) - ((y - m)/s)^2/2"
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

type outcome struct {
	status         int
	stdout, stderr string
}

func executeOn(t *testing.T, stdin string, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func execute(t *testing.T, args ...string) outcome { return executeOn(t, "", args...) }

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	o := execute(t, args...)
	require.Zero(t, o.status, o.stderr)
	return o.stdout
}

func decoded[T any](t *testing.T, args ...string) (document T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(succeed(t, slices.Concat(args, []string{"--format", "json"})...)), &document))
	return document
}

func dataFile(name string) string { return filepath.Join(repository, "testdata", name) }

func analyze(file, formula string, flags ...string) []string {
	return append([]string{"analyze", dataFile(file), "--model", formula}, flags...)
}

func stackloss(flags ...string) []string { return analyze("stackloss.csv", "stack.loss ~ .", flags...) }

func normal(command string, flags ...string) []string {
	return append([]string{command, "--logpdf", normalPDF, "--response", "y", "--omega", "m=0", "--omega", "s=1"}, flags...)
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	for message, args := range map[string][]string{
		"did you mean analyze":                {"analyse"},
		"unknown flag: --colour":              stackloss("--colour"),
		"takes one file, not 0":               {"analyze", "--model", "y ~ x"},
		"put a formula or an expression in":   {"analyze", "a.csv", "--model", "y", "~", "x"},
		"give either --model or --logpdf":     {"analyze", "a.csv"},
		"--model: ":                           analyze("stackloss.csv", "stack.loss ~ (Air.Flow"),
		`did you mean "poisson"`:              stackloss("--family", "poison"),
		`did you mean "variance"`:             stackloss("--scheme", "varience"),
		"needs a positive --df":               stackloss("--family", "student-t", "--df", "0"),
		"--df applies only":                   stackloss("--df", "4"),
		"need --columns":                      stackloss("--scheme", "covariate"),
		"--columns applies only":              stackloss("--columns", "Air.Flow"),
		"--params applies only":               stackloss("--objective", "neg-rss", "--params", "coef"),
		"--objective: ":                       stackloss("--objective", "Air.Flow +"),
		"must not be negative":                stackloss("--confirm", "-1"),
		"--plot-format applies only":          stackloss("--plot-format", "svg"),
		`--plot-format "gif"`:                 stackloss("--plots", "unused", "--plot-format", "gif"),
		"--decimal":                           stackloss("--decimal", "dot-dash"),
		"derive needs --expr":                 {"derive"},
		"takes NAME=VALUE":                    {"derive", "--expr", "x", "--at", "3"},
		`gives "x" twice`:                     {"derive", "--expr", "x", "--at", "x=1,x=2"},
		"at least one --omega":                {"geometry", "--logpdf", "-y^2", "--response", "y"},
		"give either --direction or --to":     normal("geodesic"),
		"has 1 entries, but there are 2":      normal("geodesic", "--to", "1"),
		`--direction: "inf" is not finite`:    normal("geodesic", "--direction", "inf,1"),
		"are not supported except":            stackloss("--cluster", "Air.Flow", "--family", "poisson"),
		`"s" has bounds but no --param`:       {"analyze", "a.csv", "--logpdf", "-y^2", "--response", "y", "--positive", "s"},
		"--omega applies only with --logpdf":  stackloss("--omega", "w=1"),
		"--family applies only with --model":  {"analyze", "a.csv", "--logpdf", "-y^2", "--family", "gamma"},
		"a density needs --logpdf and --resp": {"analyze", "a.csv", "--logpdf", "-y^2"},
	} {
		o := execute(t, args...)
		assert.Equal(t, exitUsage, o.status, args)
		assert.Contains(t, o.stderr, message)
		assert.Contains(t, o.stderr, "--help' for usage", args)
		assert.Empty(t, o.stdout, args)
	}
}

func TestWhatCannotBeAnalysedExitsWithOne(t *testing.T) {
	for message, args := range map[string][]string{
		"absent.csv":            analyze("absent.csv", "y ~ x"),
		`"Air.Flow"`:            analyze("stackloss.csv", "stack.loss ~ AirFlow"),
		"Water.Temp":            stackloss("--objective", "WaterTemp"),
		"cluster-shift":         stackloss("--scheme", "variance,cluster-shift"),
		"add it with --at":      {"derive", "--expr", "x^2*y", "--wrt", "x", "--at", "x=1"},
		"outside the domain of": {"derive", "--expr", "log(x)", "--wrt", "x", "--at", "x=-1"},
	} {
		o := execute(t, args...)
		assert.Equal(t, exitFailure, o.status, args)
		assert.Contains(t, o.stderr, message)
		assert.Equal(t, 1, strings.Count(o.stderr, "\n"), o.stderr)
		assert.Empty(t, o.stdout, args)
	}
}

func TestHelpListsEveryCommandAndFlag(t *testing.T) {
	overview := succeed(t)
	assert.Equal(t, overview, succeed(t, "--help"))
	for _, command := range rootCommand(nil).Commands() {
		assert.Contains(t, overview, command.Short)
		help := succeed(t, "help", command.Name())
		assert.Contains(t, help, "Usage:\n  autoinfl "+command.Name())
		command.Flags().VisitAll(func(flag *pflag.Flag) { assert.Contains(t, help, " --"+flag.Name+" ") })
	}
}

func TestVersion(t *testing.T) {
	assert.Equal(t, "autoinfl version "+version()+"\n", succeed(t, "version"))
	assert.Equal(t, succeed(t, "version"), succeed(t, "--version"))
}

func TestCompletion(t *testing.T) {
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		assert.Contains(t, succeed(t, "completion", shell), "__complete", shell)
	}
	for flag, word := range map[string]string{"--family": "negative-binomial", "--scheme": "cluster-shift", "--format": "csv", "--plot-format": "pdf"} {
		assert.Contains(t, strings.Split(succeed(t, "__complete", "analyze", flag, ""), "\n"), word)
	}
}
