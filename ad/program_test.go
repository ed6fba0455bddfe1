package ad_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
)

func normals(seed uint64, rows int) []float64 {
	random, values := rand.New(rand.NewPCG(seed, 0)), make([]float64, rows)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func TestDerivativeLimits(t *testing.T) {
	_, err := ad.Derivative(expr.Var("x"), slices.Repeat([]string{"x"}, 31)...)
	require.ErrorContains(t, err, "limit of 30")
	_, err = ad.Derivative(expr.MustParse("polygamma(40, x)"), "x")
	require.ErrorContains(t, err, "limit of 30")
	e, err := ad.Derivative(expr.MustParse("exp(x)"), slices.Repeat([]string{"x"}, 30)...)
	require.NoError(t, err)
	assert.Equal(t, "exp(x)", e.String())
}

func shifted(t *testing.T) *ad.Program {
	program, err := ad.Compile([]expr.Expr{expr.MustParse("sqrt(x - y) + s"), expr.Var("y"), expr.Var("s")}, []string{"x", "y"}, []string{"s"})
	require.NoError(t, err)
	return program
}

func TestRunFromManyGoroutines(t *testing.T) {
	program := shifted(t)
	var group sync.WaitGroup
	for _, rows := range []int{0, 1, 255, 257, 4096, 4097, 300_001} {
		group.Go(func() {
			x, y, s := normals(1, rows), normals(2, rows), float64(rows)
			dst := [][]float64{make([]float64, rows), make([]float64, rows), make([]float64, rows)}
			_, err := program.Run(t.Context(), dst, [][]float64{x, y}, []float64{s})
			assert.NoError(t, err)
			for i := range rows {
				root := dst[0][i] == math.Sqrt(x[i]-y[i])+s || x[i] < y[i] && math.IsNaN(dst[0][i])
				if !root || dst[1][i] != y[i] || dst[2][i] != s {
					t.Errorf("row %d of %d is wrong", i, rows)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestRunWithoutVectors(t *testing.T) {
	program, err := ad.Compile([]expr.Expr{expr.MustParse("s^2")}, nil, []string{"s"})
	require.NoError(t, err)
	results, err := program.Run(t.Context(), nil, nil, []float64{3})
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{9}}, results)
}

func TestRunRefusals(t *testing.T) {
	program, columns, scalars := shifted(t), [][]float64{{1, 2}, {3, 4}}, []float64{1}
	_, err := program.Run(t.Context(), nil, [][]float64{{1, 2}, {3}}, scalars)
	require.EqualError(t, err, `"y" has 1 rows, but "x" has 2`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = program.Run(ctx, nil, columns, scalars)
	require.ErrorIs(t, err, context.Canceled)

	assert.Panics(t, func() { _, _ = program.Run(t.Context(), nil, columns[:1], scalars) })
	assert.Panics(t, func() { _, _ = program.Run(t.Context(), nil, columns, nil) })
	assert.Panics(t, func() { _, _ = program.Run(t.Context(), [][]float64{{0, 0}, {0, 0}, {0}}, columns, scalars) })

	_, err = ad.Compile([]expr.Expr{expr.Var("x")}, nil, nil)
	assert.ErrorContains(t, err, `"x"`)
}
