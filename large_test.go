package autoinfl_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// Large data take shortcuts that small data do not.

func normalColumns(t *testing.T, rows, count int) *table.Table {
	t.Helper()
	random := rand.New(rand.NewPCG(8, 9))
	columns := make([]*table.Column, count)
	for j := range columns {
		values := make([]float64, rows)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		columns[j] = table.Numbers(fmt.Sprint("x", j), values)
	}
	data, err := table.New(columns...)
	require.NoError(t, err)
	return data
}

// The first rows alone are well conditioned, and the last one makes two columns all but equal.
func TestALateOutlierIsSeenInTheConditioning(t *testing.T) {
	const rows = 70_000
	data := normalColumns(t, rows, 3)
	a, b := slices.Clone(valuesOf(t, data, "x1")), slices.Clone(valuesOf(t, data, "x2"))
	a[rows-1], b[rows-1] = 3e8, 3e8
	gap := make([]float64, rows)
	floats.SubTo(gap, a, b)
	data = withColumn(t, withColumn(t, withColumn(t, data, "x1", a), "x2", b), "gap", gap)
	got, err := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "x0 ~ x1 + x2"})
	require.NoError(t, err)
	want, err := autoinfl.Fit(t.Context(), data, model.Regression{Formula: "x0 ~ gap + x2"})
	require.NoError(t, err)
	assert.InEpsilon(t, want.Summary().Parameters[1].SE, got.Summary().Parameters[1].SE, 1e-7)
}

// Under case weights a coefficient has the Hessian −(ruᵀ + urᵀ)∘P, for the residuals r, the hat matrix P,
// and the coefficient's row u of (XᵀX)⁻¹Xᵀ.
func TestOneCoefficientAmongMany(t *testing.T) {
	const rows, q = 400, 170
	data, x := normalColumns(t, rows, q+1), mat.NewDense(rows, q, nil)
	for j := range q {
		x.SetCol(j, valuesOf(t, data, fmt.Sprint("x", j+1)))
	}
	var gram, weights, hat mat.Dense
	gram.Mul(x.T(), x)
	require.NoError(t, weights.Solve(&gram, x.T()))
	hat.Mul(x, &weights)
	var residuals mat.VecDense
	y := mat.NewVecDense(rows, valuesOf(t, data, "x0"))
	residuals.MulVec(&hat, y)
	residuals.SubVec(y, &residuals)
	want := mat.NewSymDense(rows, nil)
	for i := range rows {
		for j := range i + 1 {
			want.SetSym(i, j, -hat.At(i, j)*(residuals.AtVec(i)*weights.At(0, j)+residuals.AtVec(j)*weights.At(0, i)))
		}
	}

	r, err := autoinfl.Analyze(t.Context(), data, model.Regression{Formula: "x0 ~ 0 + ."}, schemes.CaseWeight(),
		autoinfl.Objective(measures.Function{Theta: expr.Var("x1")}))
	require.NoError(t, err)
	got, err := r.Hessian()
	require.NoError(t, err)
	assert.True(t, mat.EqualApprox(want, got, 1e-12))
	norm := mat.Norm(want, 2)
	for i, slope := range r.Components.Grad {
		require.InDelta(t, want.At(i, i)/norm/(1+slope*slope), r.Components.B[i], 1e-10)
	}
}
