package report_test

import (
	"encoding/csv"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/report"
)

func records(t *testing.T, o report.Options, results ...*autoinfl.Result) [][]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(render(t, report.CSV, o, results...))).ReadAll()
	require.NoError(t, err)
	return lines
}

func TestCSVNumbersReadBackExactly(t *testing.T) {
	r := resulttest.Rows(9000) // several chunks
	lines := records(t, report.Options{}, r)
	require.Len(t, lines, 9001)
	assert.Equal(t, "id,g,t,gamma0,grad,c,b,fi,si,ssi,hmax,stands_out", strings.Join(lines[0], ","))
	c := &r.Components
	var standOuts []int
	for i, line := range lines[1:] {
		require.Equal(t, c.ID.At(i), line[0])
		for k, values := range [][]float64{c.G, c.T, c.Gamma0, c.Grad, c.C, c.B, c.FI, c.SI, c.SSI, c.HMax} {
			if v, err := strconv.ParseFloat(line[k+1], 64); err != nil || v != values[i] {
				t.Fatalf("%s of row %d is %s, not %v", lines[0][k+1], i+1, line[k+1], values[i])
			}
		}
		if line[11] == "true" {
			standOuts = append(standOuts, i)
		}
	}
	assert.ElementsMatch(t, r.StandOuts.Indices, standOuts)
}

func TestCSVOfSeveralSchemesHasEveryColumn(t *testing.T) {
	a, b := resulttest.Rows(10), resulttest.Singular(10)
	lines := records(t, report.Options{Top: 2}, a, b)
	require.Len(t, lines, 5)
	assert.Equal(t, "scheme,id,omega,g,t,gamma0,grad,c,b,fi,si,ssi,hmax,stands_out", strings.Join(lines[0], ","))
	assert.Equal(t, []string{"case-weight", a.Components.ID.At(a.Top(1)[0]), ""}, lines[1][:3])
	assert.Equal(t, "covariate-matrix", lines[3][0])
	assert.Equal(t, []string{"", "", "", "", "true"}, lines[3][9:])
}

type appendedLabels struct{ resulttest.Cycle }

func (l appendedLabels) Append(dst []byte, i int) []byte { return append(dst, l.At(i)...) }

func TestCSVCellsAreNeverFormulas(t *testing.T) {
	names := resulttest.Cycle{"=1+1", `@a,"b"`, "-3", "17"}
	for _, labels := range []autoinfl.Labels{names, appendedLabels{names}} {
		r := resulttest.Rows(4)
		r.Scheme, r.Components.ID = "+mine", labels
		lines := records(t, report.Options{}, r, r)
		for i, want := range []string{"'=1+1", `'@a,"b"`, "-3", "17"} {
			assert.Equal(t, []string{"'+mine", want}, lines[i+1][:2])
		}
	}
}
