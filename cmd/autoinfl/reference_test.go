package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const referenceTolerance = 1e-6

// referenceCase is a line of testdata/reference, whose README explains the fields.
type referenceCase struct {
	Name, Command, Data  string
	Args, Warning, Error []string
	Expect               map[string]any
	Tolerance            float64
}

func referenceCases(t *testing.T) (cases []referenceCase) {
	paths, err := filepath.Glob(dataFile("reference/*.jsonl"))
	require.NoError(t, err)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		for line := range strings.Lines(string(text)) {
			var c referenceCase
			require.NoError(t, json.Unmarshal([]byte(line), &c))
			c.Name = strings.TrimSuffix(filepath.Base(path), ".jsonl") + "/" + c.Name
			cases = append(cases, c)
		}
	}
	return cases
}

func TestReferenceValues(t *testing.T) {
	cases := referenceCases(t)
	require.Len(t, cases, 176)
	for _, c := range cases {
		t.Run(c.Name, c.check)
	}
}

func (c referenceCase) check(t *testing.T) {
	args := []string{cmp.Or(c.Command, "analyze"), "--format", "json"}
	if c.Data != "" {
		args = append(args, dataFile(c.Data))
	}
	o := execute(t, append(args, c.Args...)...)
	if c.Error != nil {
		assert.Equal(t, exitFailure, o.status)
		for _, pattern := range c.Error {
			assert.Regexp(t, "(?i)"+pattern, o.stderr)
		}
		return
	}
	require.Zero(t, o.status, o.stderr)
	var got map[string]any
	require.NoError(t, json.Unmarshal([]byte(o.stdout), &got))
	assert.Empty(t, c.disagreements("", c.Expect, got))
	for _, pattern := range c.Warning {
		assert.Regexp(t, "(?i)"+pattern, fmt.Sprint(got["warnings"]))
	}
}

// disagreements gives the first wrong entry of each expected field.
func (c referenceCase) disagreements(path string, want, got any) (found []string) {
	if fields, ok := want.(map[string]any); ok {
		object, _ := got.(map[string]any)
		for key, field := range fields {
			found = append(found, c.disagreements(strings.TrimPrefix(path+"."+key, "."), field, object[key])...)
		}
		return found
	}
	wanted, given := flatten(want), flatten(got)
	if len(wanted) > 0 && reflect.TypeOf(wanted[0]) == reflect.TypeOf(c.Expect) && len(given) == len(wanted) {
		for i := range wanted {
			found = append(found, c.disagreements(path, wanted[i], given[i])...)
		}
		return found
	}
	if path == "eigenvalues" { // the command may give more
		given = given[:min(len(given), len(wanted))]
	}
	if len(given) != len(wanted) {
		return []string{fmt.Sprintf("%s has %d entries, want %d", path, len(given), len(wanted))}
	}
	allowed := cmp.Or(max(cmp.Or(c.Tolerance, referenceTolerance)*largest(wanted), c.floor(path)), 1e-9)
	for i := range wanted {
		a, wantNumber := wanted[i].(float64)
		b, gotNumber := given[i].(float64)
		if near := wantNumber && gotNumber && math.Abs(a-b) <= allowed; !near && wanted[i] != given[i] {
			return []string{fmt.Sprintf("%s[%d] = %v, want %v", path, i, given[i], wanted[i])}
		}
	}
	return nil
}

// floor is the least error allowed in a field that may be zero in theory, and so has no scale of its own.
func (c referenceCase) floor(path string) float64 {
	switch path {
	case "t", "gamma":
		return referenceTolerance * math.Pow(largest(flatten(c.Expect["g"])), 1.5)
	case "components.t", "components.gamma0":
		return referenceTolerance * math.Pow(largest(flatten(c.Expect["components"].(map[string]any)["g"])), 1.5)
	case "components.grad":
		return 1e-9
	case "components.fi", "fi_max":
		return 1e-12
	}
	return 0
}

func flatten(value any) (entries []any) {
	array, ok := value.([]any)
	if !ok {
		return []any{value}
	}
	for _, item := range array {
		entries = append(entries, flatten(item)...)
	}
	return entries
}

func largest(entries []any) (size float64) {
	for _, entry := range entries {
		number, _ := entry.(float64)
		size = max(size, math.Abs(number))
	}
	return size
}

func TestReferenceComparisonNoticesFaults(t *testing.T) {
	want := map[string]any{"si": []any{100.0, 1.0}}
	for _, got := range []any{[]any{100.0, 1.0002}, []any{100.0}, []any{100.0, "1"}, []any{100.0, nil}, nil} {
		assert.Len(t, referenceCase{}.disagreements("", want, map[string]any{"si": got}), 1, got)
	}
	assert.Empty(t, referenceCase{}.disagreements("", want, map[string]any{"si": []any{100.0, 1.00005}}))
}
