package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func argumentsFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "arguments.json")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestArgumentsFromAFile(t *testing.T) {
	want := succeed(t, stackloss("--top", "2")...)
	all, err := json.Marshal(stackloss("--top", "2"))
	require.NoError(t, err)
	assert.Equal(t, want, succeed(t, "--arguments", argumentsFile(t, string(all))))
	assert.Equal(t, want, succeed(t, stackloss("--arguments="+argumentsFile(t, `["--top", "2"]`))...))
}

func TestArgumentsInAFileStayText(t *testing.T) {
	args, err := expandArguments([]string{"--arguments", argumentsFile(t, `["--id", "--arguments", "a 'b'\n$c"]`), "--", "--arguments", "x"})
	require.NoError(t, err)
	assert.Equal(t, []string{"--id", "--arguments", "a 'b'\n$c", "--", "--arguments", "x"}, args)
}

func TestABadFileOfArgumentsIsWrongUsage(t *testing.T) {
	for _, text := range []string{`--top 2`, `["--top", 2]`, `["--id", null]`, `["--arguments", "other.json"]`} {
		o := execute(t, stackloss("--arguments", argumentsFile(t, text))...)
		assert.Equal(t, exitUsage, o.status, text)
		assert.Contains(t, o.stderr, "--arguments", text)
	}
}

func TestMessagesAsJSON(t *testing.T) {
	const separated = "y,x\n0,1\n0,2\n1,NA\n1,3\n1,4\n"
	for want, args := range map[string][]string{
		"warning missing-values,":                         {"analyze", "-", "--model", "y ~ x"},
		"warning missing-values,error infinite-estimate,": {"analyze", "-", "--model", "y ~ x", "--family", "binomial"},
		"error cannot-analyse,":                           {"analyze", "-", "--model", "y ~ z"},
		"error usage,":                                    {"analyze", "--unknown"},
	} {
		got := ""
		for line := range strings.Lines(executeOn(t, separated, append(args, "--messages", "json")...).stderr) {
			var m message
			require.NoError(t, json.Unmarshal([]byte(line), &m), line)
			assert.NotEmpty(t, m.Message)
			got += m.Kind + " " + m.Code + ","
		}
		assert.Equal(t, want, got)
	}
}

func TestVersionAsJSON(t *testing.T) {
	assert.Equal(t, map[string]any{"schema": 1.0, "protocol": float64(protocol), "version": version()}, decoded[map[string]any](t, "version"))
}

func TestACallerNamesTheModelAndItsTerms(t *testing.T) {
	type fit struct {
		Model string
		Theta map[string]float64
	}
	plain := decoded[fit](t, analyze("stackloss.csv", "stack.loss ~ log(Air.Flow)")...)
	got := decoded[fit](t, analyze("stackloss.csv", `stack.loss ~ named(log(Air.Flow), "f(a, 2)[1]")`, "--label", "lm(y ~ f(a, 2))")...)
	assert.Equal(t, "lm(y ~ f(a, 2))", got.Model)
	assert.Equal(t, plain.Theta["log(Air.Flow)"], got.Theta["f(a, 2)[1]"])
	for _, term := range []string{"named(Air.Flow)", "named(Air.Flow, 1)", `named(Air.Flow, "")`} {
		assert.Contains(t, execute(t, analyze("stackloss.csv", "stack.loss ~ "+term)...).stderr, "named takes a term", term)
	}
}
