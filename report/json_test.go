package report_test

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/report"
)

func decode(t require.TestingT, o report.Options, results ...*autoinfl.Result) map[string]any {
	var document map[string]any
	require.NoError(t, json.Unmarshal([]byte(render(t, report.JSON, o, results...)), &document))
	return document
}

func at(value any, path string) any {
	for key := range strings.SplitSeq(path, ".") {
		value = value.(map[string]any)[key]
	}
	return value
}

func TestJSONNumbersReadBackExactly(t *testing.T) {
	r := resulttest.Rows(50_000) // several chunks
	var document struct {
		Components struct {
			ID          []string
			G, SI, HMax []float64
		}
	}
	require.NoError(t, json.Unmarshal([]byte(render(t, report.JSON, report.Options{}, r)), &document))
	got := document.Components
	assert.True(t, slices.Equal(r.Components.G, got.G))
	assert.True(t, slices.Equal(r.Components.SI, got.SI))
	assert.True(t, slices.Equal(r.Components.HMax, got.HMax))
	for i, id := range got.ID {
		require.Equal(t, r.Components.ID.At(i), id)
	}
	assert.Len(t, got.ID, 50_000)
}

func TestJSONKeepsAnyNumberAndLabel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		label, v := rapid.String().Draw(t, "label"), rapid.Float64().Draw(t, "v")
		r := resulttest.Rows(2)
		r.Components.ID, r.Components.T = resulttest.Cycle{label}, []float64{v, -v}
		document := decode(t, report.Options{}, r)
		assert.Equal(t, []any{label, label}, at(document, "components.id"))
		for i, got := range at(document, "components.t").([]any) {
			assert.Equal(t, math.Float64bits(r.Components.T[i]), math.Float64bits(got.(float64)))
		}
	})
}

func TestJSONKeepsParameterOrder(t *testing.T) {
	text := render(t, report.JSON, report.Options{}, resulttest.Rows(3))
	assert.Regexp(t, `"theta": {\s+"\(Intercept\)": -39.9196744,\s+"dose": 0.7156402,\s+"dispersion": 8.5157125\s+}`, text)
	assert.Contains(t, text, `"warnings": []`)
}

func TestJSONTopListsTheMostInfluentialFirst(t *testing.T) {
	r := resulttest.Rows(90)
	document := decode(t, report.Options{Top: 2}, r)
	top := r.Top(2)
	ids := []any{r.Components.ID.At(top[0]), r.Components.ID.At(top[1])}
	assert.Equal(t, ids, at(document, "components.id"))
	assert.Equal(t, []any{r.Components.HMax[top[0]], r.Components.HMax[top[1]]}, at(document, "components.hmax"))
	assert.Equal(t, ids, at(document, "stand_outs.id"))
	assert.EqualValues(t, 6, at(document, "stand_outs.count"))
	assert.EqualValues(t, 90, at(document, "component_count"))
}

func TestJSONLeavesOutWhatASingularMetricLacks(t *testing.T) {
	document := decode(t, report.Options{}, resulttest.Singular(5))
	assert.NotContains(t, document, "fi_max")
	assert.NotContains(t, document, "eigenvalues")
	assert.ElementsMatch(t, []string{"id", "omega", "g", "t", "gamma0", "grad", "c", "b"},
		slices.Collect(maps.Keys(at(document, "components").(map[string]any))))
	assert.Equal(t, []any{"age"}, at(document, "geometry.redundant"))
}

func TestJSONGivesNullForAFailedRefit(t *testing.T) {
	document := decode(t, report.Options{}, resulttest.Full())
	assert.Equal(t, []any{"6", "7"}, at(document, "deletion.id"))
	assert.Equal(t, []any{2.5, nil}, at(document, "deletion.ld"))
	assert.Equal(t, []any{0.2, nil}, at(document, "deletion.theta.dose"))
	assert.Equal(t, []any{nil, "no convergence"}, at(document, "deletion.failure"))
	assert.Equal(t, 1.52, at(document, "deletion.joint.shifts.dose"))
	assert.Equal(t, []any{nil, -1.3, 2.2, 4.4}, at(document, "walk.actual"))
}

func TestJSONGivesTheFitOnceForSeveralSchemes(t *testing.T) {
	a, b := resulttest.Rows(10), resulttest.Singular(10)
	a.Warnings = []autoinfl.Warning{{Code: "aliased", Message: "x was dropped"}}
	b.Warnings = a.Warnings
	document := decode(t, report.Options{}, a, b)
	assert.Len(t, document["warnings"], 1)
	schemes := document["schemes"].([]any)
	require.Len(t, schemes, 2)
	for i, r := range []*autoinfl.Result{a, b} {
		assert.NotContains(t, schemes[i], "theta")
		merged := maps.Clone(document)
		delete(merged, "schemes")
		maps.Copy(merged, schemes[i].(map[string]any))
		assert.Equal(t, decode(t, report.Options{}, r), merged)
	}
}

func TestJSONHasEigenvaluesEvenIfAllAreZero(t *testing.T) {
	r := resulttest.Rows(3)
	r.Eigenvalues = nil
	assert.Equal(t, []any{}, at(decode(t, report.Options{}, r), "eigenvalues"))
}

func TestJSONGivesAPathEvenWhereNoSetOverturns(t *testing.T) {
	r := resulttest.Full()
	dose := at(decode(t, report.Options{}, r, r), "overturn.dose")
	assert.Equal(t, map[string]any{"count": 2.0, "id": []any{"a", "c"}, "estimate": 0.25, "se": 0.15, "p": 0.096, "proven": true}, at(dose, "significance"))
	assert.Contains(t, dose, "sign")
	assert.Nil(t, at(dose, "sign"))
	assert.Equal(t, []any{0.0, 1.0, 2.0}, at(dose, "search.sign.path.count"))
	assert.InDelta(t, 0.25-1.959964*0.15, at(dose, "search.sign.path.lower").([]any)[2], 1e-7)
	assert.Equal(t, "separation", at(dose, "search.sign.unfit.failure"))
}
