package schemes_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

func dataset(t *testing.T, name string) *table.Table {
	t.Helper()
	data, err := load.File(t.Context(), "../testdata/"+name+".csv", load.Options{})
	require.NoError(t, err)
	return data
}

func analyze(t *testing.T, data string, m model.Model, s schemes.Scheme, options ...autoinfl.Option) *autoinfl.Result {
	t.Helper()
	r, err := autoinfl.Analyze(t.Context(), dataset(t, data), m, s, options...)
	require.NoError(t, err)
	return r
}

func objective(text string) autoinfl.Option {
	return autoinfl.Objective(measures.Function{Theta: expr.MustParse(text)})
}

// assertClose compares vectors to 1e-7 of the largest entry wanted, or to 1e-10 if that is more.
func assertClose(t *testing.T, want, got []float64, what string) {
	t.Helper()
	require.Len(t, got, len(want), what)
	size, worst := 1e-3, 0.0
	for i, v := range want {
		size, worst = max(size, math.Abs(v)), max(worst, math.Abs(v-got[i]))
	}
	assert.LessOrEqual(t, worst/size, 1e-7, what)
}

// assertSameInvariants compares what rescaling leaves alone.
func assertSameInvariants(t *testing.T, want, got *autoinfl.Result) {
	t.Helper()
	assertClose(t, []float64{want.FIMax}, []float64{got.FIMax}, "largest FI")
	assertClose(t, want.Eigenvalues, got.Eigenvalues, "eigenvalues")
	assertClose(t, want.Components.FI, got.Components.FI, "FI")
	assertClose(t, want.Components.SI, got.Components.SI, "SI")
	assertClose(t, want.Components.SSI, got.Components.SSI, "SSI")
}

func assertSame(t *testing.T, want, got *autoinfl.Result) {
	t.Helper()
	assertSameInvariants(t, want, got)
	assert.Equal(t, want.Geometry.Verdict, got.Geometry.Verdict)
	assert.Equal(t, want.Geometry.Rank, got.Geometry.Rank)
	assertClose(t, want.Components.G, got.Components.G, "g")
	assertClose(t, want.Components.T, got.Components.T, "T")
	assertClose(t, want.Components.Gamma0, got.Components.Gamma0, "Γ⁰")
	assertClose(t, want.Components.Grad, got.Components.Grad, "∇f")
	assertClose(t, want.Components.C, got.Components.C, "C")
	assertClose(t, want.Components.B, got.Components.B, "B")
}
