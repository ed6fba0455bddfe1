package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/promise"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/internal/verify"
	"github.com/autoinfl/autoinfl/report"
)

func TestFlagsAreAsRecorded(t *testing.T) {
	var lines []string
	for _, command := range rootCommand(nil).Commands() {
		lines = append(lines, command.Name())
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			name := command.Name() + " --" + flag.Name
			lines = append(lines, fmt.Sprintf("%s %s, default %q", name, flag.Value.Type(), flag.DefValue))
			if flag.Shorthand != "" {
				lines = append(lines, name+" is also -"+flag.Shorthand)
			}
			if offer, ok := command.GetFlagCompletionFunc(flag.Name); ok {
				words, _ := offer(command, nil, "")
				for _, word := range words {
					lines = append(lines, name+" takes "+word)
				}
			}
		})
	}
	promise.Check(t, filepath.Join(repository, "api", "flags.txt"), lines)
}

// jsonFields gives the path and type of every value. NAME stands for the name of a parameter.
func jsonFields(path string, value any) (lines []string) {
	switch v := value.(type) {
	case map[string]any:
		for key, entry := range v {
			if slices.Contains([]string{".theta", ".se", ".shifts", ".success", ".overturn"}, filepath.Ext(path)) {
				key = "NAME"
			}
			lines = append(lines, jsonFields(path+"."+key, entry)...)
		}
	case []any:
		for _, entry := range v {
			lines = append(lines, jsonFields(path+"[]", entry)...)
		}
	case string:
		return []string{path + " string"}
	case float64:
		return []string{path + " number"}
	case bool:
		return []string{path + " boolean"}
	case nil:
		return []string{path + " null"}
	}
	return lines
}

// rareFields come from made-up results, in which things fail and flip.
func rareFields(t *testing.T) (lines []string) {
	jointFailed, jointFlipped := resulttest.Full(), resulttest.Full()
	jointFailed.Confirmation.Joint.Failure = "separation"
	jointFlipped.Confirmation.Joint.Flips = []string{"dose changes sign"}
	jointFlipped.Fit.Censored = false
	jointFailed.Headline = jointFailed.Confirmation.Joint
	swapped := &jointFlipped.Overturnings[0]
	swapped.Sign, swapped.Significance = swapped.Significance, swapped.Sign
	all := []*autoinfl.Result{jointFailed, jointFlipped, resulttest.Singular(15)}
	for _, r := range all {
		for _, results := range [][]*autoinfl.Result{{r}, {r, r}} {
			var text bytes.Buffer
			require.NoError(t, report.JSON(&text, report.Options{}, results...))
			lines = append(lines, fieldsOf(t, "analyze", text.String())...)
		}
	}
	var text bytes.Buffer
	require.NoError(t, writeJSON(&text, verification{Report: verify.Report{Lines: []verify.Line{{Failure: "no convergence"}}}}))
	return append(lines, fieldsOf(t, "verify", text.String())...)
}

func fieldsOf(t *testing.T, command, text string) []string {
	var document any
	require.NoError(t, json.Unmarshal([]byte(text), &document))
	return jsonFields(command+" ", document)
}

func TestJSONIsAsRecorded(t *testing.T) {
	unnormalised := []string{"--logpdf", "-(y - m)^2", "--response", "y", "--omega", "m=0"}
	samples := [][]string{
		stackloss("--confirm", "2", "--calibrate", "19"),
		stackloss("--scheme", "case-weight,variance"),
		{"derive", "--expr", "x^2", "--wrt", "x", "--at", "x=1"},
		{"study", studyFile(t, smallStudy)},
		normal("geometry"),
		{"geometry", "--logpdf", "-(y - a - b)^2", "--response", "y", "--omega", "a=0,b=0"},
		append([]string{"geodesic", "--to", "1"}, unnormalised...),
	}
	for _, command := range rootCommand(nil).Commands() {
		sampled := slices.ContainsFunc(samples, func(args []string) bool { return args[0] == command.Name() })
		if !sampled && command.Flag("format") != nil {
			samples = append(samples, []string{command.Name()})
		}
	}
	lines := rareFields(t)
	for _, args := range samples {
		lines = append(lines, fieldsOf(t, args[0], succeed(t, append(args, "--format", "json")...))...)
	}
	promise.Check(t, filepath.Join(repository, "api", "json.txt"), lines)
}

func TestEveryFlagAndFieldIsDocumented(t *testing.T) {
	page := contents(t, filepath.Join(repository, "docs", "command.md")) + contents(t, filepath.Join(repository, "docs", "study.md"))
	for _, flag := range regexp.MustCompile(`--[a-z0-9-]+`).FindAllString(contents(t, filepath.Join(repository, "api", "flags.txt")), -1) {
		assert.True(t, strings.Contains(page, "`"+flag+"`") || strings.Contains(page, "`"+flag+" "), flag)
	}
	for _, field := range regexp.MustCompile(`\.([a-z0-9_]+)`).FindAllStringSubmatch(contents(t, filepath.Join(repository, "api", "json.txt")), -1) {
		assert.True(t, strings.Contains(page, "`"+field[1]+"`"), field[1])
	}
}
