package autoinfl_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

var (
	stackLoss = model.Regression{Formula: "stack.loss ~ Air.Flow + Water.Temp + Acid.Conc."}
	vaso      = model.Regression{Formula: "Y ~ log(Volume) + log(Rate)", Family: model.Binomial()}
	sleep     = model.Clustered{Formula: "Reaction ~ Days + (Days | Subject)"}
)

// dataset reads a file of testdata, or the text itself if it has more than one line.
func dataset(t *testing.T, source string) *table.Table {
	t.Helper()
	var data *table.Table
	var err error
	if strings.Contains(source, "\n") {
		data, err = load.Read(t.Context(), strings.NewReader(source), load.Options{})
	} else {
		data, err = load.File(t.Context(), "testdata/"+source+".csv", load.Options{})
	}
	require.NoError(t, err)
	return data
}

func valuesOf(t *testing.T, data *table.Table, name string) []float64 {
	t.Helper()
	column, err := data.Column(name)
	require.NoError(t, err)
	return column.Values()
}

func withColumn(t *testing.T, data *table.Table, name string, values []float64) *table.Table {
	t.Helper()
	data, err := data.With(table.Numbers(name, values))
	require.NoError(t, err)
	return data
}

// pickRows returns the given rows of a numeric table, in the given order.
func pickRows(t *testing.T, data *table.Table, rows []int) *table.Table {
	t.Helper()
	var columns []*table.Column
	for _, name := range data.Names() {
		all, picked := valuesOf(t, data, name), make([]float64, len(rows))
		for i, row := range rows {
			picked[i] = all[row]
		}
		columns = append(columns, table.Numbers(name, picked))
	}
	picked, err := table.New(columns...)
	require.NoError(t, err)
	return picked
}

func mustFit(t *testing.T, data *table.Table, m model.Model, options ...autoinfl.Option) *autoinfl.Fitted {
	t.Helper()
	fitted, err := autoinfl.Fit(t.Context(), data, m, options...)
	require.NoError(t, err)
	return fitted
}

func mustAnalyze(t *testing.T, data *table.Table, m model.Model, s schemes.Scheme, options ...autoinfl.Option) *autoinfl.Result {
	t.Helper()
	r, err := autoinfl.Analyze(t.Context(), data, m, s, options...)
	require.NoError(t, err)
	return r
}

// warningOf returns the message of the warning with a code, or "".
func warningOf(warnings []autoinfl.Warning, code string) string {
	for _, w := range warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func normalDraws(seed uint64, n int) []float64 {
	random, draws := rand.New(rand.NewPCG(seed, 0)), make([]float64, n)
	for i := range draws {
		draws[i] = random.NormFloat64()
	}
	return draws
}

// assertClose compares vectors, relative to the largest entry wanted or to 1e-3 if that is more.
func assertClose(t *testing.T, want, got []float64, tolerance float64, what string) {
	t.Helper()
	require.NotEmpty(t, want, what)
	require.Len(t, got, len(want), what)
	size, worst := 1e-3, 0.0
	for i, v := range want {
		size, worst = max(size, math.Abs(v)), max(worst, math.Abs(v-got[i]))
	}
	assert.LessOrEqual(t, worst/size, tolerance, what)
}

func assertSameMeasures(t *testing.T, want, got *autoinfl.Result, tolerance float64) {
	t.Helper()
	assert.Equal(t, want.Geometry.Verdict, got.Geometry.Verdict)
	assert.InEpsilon(t, want.Fit.LogLik, got.Fit.LogLik, tolerance, "log-likelihood")
	assertClose(t, want.Eigenvalues, got.Eigenvalues, tolerance, "eigenvalues")
	assertClose(t, want.Components.G, got.Components.G, tolerance, "g")
	assertClose(t, want.Components.C, got.Components.C, tolerance, "C")
	assertClose(t, want.Components.FI, got.Components.FI, tolerance, "FI")
	assertClose(t, want.Components.SI, got.Components.SI, tolerance, "SI")
}
