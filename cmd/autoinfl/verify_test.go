package main

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/verify"
)

func runVerify(t *testing.T, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(t.Context(), append([]string{"verify"}, args...), strings.NewReader(""), &out, &errs)
	return status, out.String(), errs.String()
}

func TestVerifyPasses(t *testing.T) {
	status, stdout, stderr := runVerify(t, "--format", "json")
	require.Equal(t, 0, status, stderr)
	var document struct {
		Schema, Failed int
		Lines          []map[string]any
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &document))
	assert.Equal(t, schema, document.Schema)
	assert.Zero(t, document.Failed)
	i := slices.IndexFunc(document.Lines, func(line map[string]any) bool { return line["quantity"] == "case weight T at ω⁰" })
	require.GreaterOrEqual(t, i, 0)
	line := document.Lines[i]
	assert.Equal(t, []any{"§3.2", "normal", true}, []any{line["where"], line["model"], line["ok"]})
	for key, value := range map[string]float64{"printed": 0.5, "paper": -1, "engine": -1, "difference": 0} {
		assert.InDelta(t, value, line[key], verify.Tolerance, key)
	}
}

func TestVerifyFailsIfAMisprintIsTakenAsRight(t *testing.T) {
	claims, err := verify.Run(t.Context())
	require.NoError(t, err)
	claim := &claims[slices.IndexFunc(claims, func(c verify.Claim) bool { return c.Where == "(25)" })]
	claim.Paper, claim.Printed = claim.Printed, nil
	paperClaims = func(context.Context) ([]verify.Claim, error) { return claims, nil }
	t.Cleanup(func() { paperClaims = verify.Run })

	for format, failure := range map[string]string{"table": "FAILED: the engine disagrees", "json": `"ok":false`} {
		status, stdout, stderr := runVerify(t, "--format", format)
		assert.Equal(t, exitFailure, status, format)
		assert.Equal(t, 1, strings.Count(stdout, failure), format)
		assert.Contains(t, stderr, "disagree on 1 of", format)
	}
}

func TestVerifyUsage(t *testing.T) {
	for _, args := range [][]string{{"data.csv"}, {"--format", "csv"}} {
		status, stdout, _ := runVerify(t, args...)
		assert.Equal(t, exitUsage, status, args)
		assert.Empty(t, stdout, args)
	}
}
