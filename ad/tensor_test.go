package ad_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
)

var (
	byOrder    = []func(context.Context, expr.Expr, []string, ad.Point, ...[]float64) (*tensor.Dense, error){ad.Score, ad.Hessian, ad.Third}
	student    = expr.MustParse("-s - 2.5*log(1 + ((y - a - b*x)/exp(s))^2/4)")
	parameters = []string{"a", "b", "s"}
)

func studentPoint(rows int) ad.Point {
	return ad.Point{
		Values:  map[string]float64{"a": 0.3, "b": -0.2, "s": 0.1},
		Columns: map[string][]float64{"x": normals(1, rows), "y": normals(2, rows)},
	}
}

func TestPoissonClosedForm(t *testing.T) {
	const rows = 9000
	at := studentPoint(rows)
	for order, derive := range byOrder {
		got, err := derive(t.Context(), expr.MustParse("exp(a + b*x + s*y)"), parameters, at)
		require.NoError(t, err)
		require.Equal(t, slices.Repeat([]int{3}, order+1), []int(got.Shape()))
		for flat, value := range got.Float64s() {
			want := 0.0
			for i := range rows {
				design := [3]float64{1, at.Columns["x"][i], at.Columns["y"][i]}
				term := math.Exp(0.3 - 0.2*design[1] + 0.1*design[2])
				for place, rest := 0, flat; place <= order; place, rest = place+1, rest/3 {
					term *= design[rest%3]
				}
				want += term
			}
			assert.InEpsilon(t, want, value, 1e-12)
		}
	}
}

func TestContractionsMatchTheFullTensor(t *testing.T) {
	at, vectors := studentPoint(50), [][]float64{{1, -2, 0.5}, {0, 3, 1}, {-1, 0.25, 2}}
	for order, derive := range byOrder {
		full, err := derive(t.Context(), student, parameters, at)
		require.NoError(t, err)
		want := full.Float64s()
		for count, v := range vectors[:order+1] {
			next := make([]float64, len(want)/3)
			for i, value := range want {
				next[i/3] += value * v[i%3]
			}
			want = next
			got, err := derive(t.Context(), student, parameters, at, vectors[:count+1]...)
			require.NoError(t, err)
			require.Equal(t, order-count, got.Dims())
			assert.InEpsilonSlice(t, want, got.Float64s(), 1e-12)
		}
	}
}

func TestOneNameKeepsItsShape(t *testing.T) {
	for order, derive := range byOrder {
		got, err := derive(t.Context(), expr.MustParse("x^2"), []string{"x"}, ad.Point{Values: map[string]float64{"x": 3}})
		require.NoError(t, err)
		value, err := got.At(make([]int, order+1)...)
		require.NoError(t, err)
		assert.Equal(t, []float64{6, 2, 0}[order], value)
	}
}

func TestContractionNeedsNoTensor(t *testing.T) {
	const count = 300 // cubed, past the limit
	names, sum, at := make([]string, count), expr.Const(0), ad.Point{Values: map[string]float64{}}
	for i := range names {
		names[i] = fmt.Sprint("b", i)
		sum, at.Values[names[i]] = sum.Add(expr.Var(names[i])), 0
	}
	_, err := ad.Third(t.Context(), expr.Exp(sum), names, at)
	require.ErrorContains(t, err, "entries in a dense tensor")
	ones := slices.Repeat([]float64{1}, count)
	got, err := ad.Third(t.Context(), expr.Exp(sum), names, at, ones, ones)
	require.NoError(t, err)
	assert.Equal(t, slices.Repeat([]float64{count * count}, count), got.Float64s())
}

func TestThreadCountChangesNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	at := studentPoint(50_001)
	program, err := ad.Compile([]expr.Expr{student}, []string{"x", "y"}, parameters)
	require.NoError(t, err)
	var first []float64
	for _, threads := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(threads)
		third, err := ad.Third(t.Context(), student, parameters, at)
		require.NoError(t, err)
		results, err := program.Run(t.Context(), nil, [][]float64{at.Columns["x"], at.Columns["y"]}, []float64{0.3, -0.2, 0.1})
		require.NoError(t, err)
		got := slices.Concat(third.Float64s(), results[0])
		if first == nil {
			first = got
		}
		assert.True(t, slices.Equal(first, got), "%d threads", threads)
	}
}

func TestTensorRefusals(t *testing.T) {
	e, names, values := expr.MustParse("a^2*sqrt(x)"), []string{"a"}, map[string]float64{"a": 1}
	late := slices.Repeat([]float64{1}, 10_000)
	late[5000], late[9000] = -1, -1
	for want, at := range map[string]ad.Point{
		`no value is given for "x"`:                     {Values: values},
		`"a" is given twice`:                            {Values: values, Columns: map[string][]float64{"x": {1}, "a": {1}}},
		`"y" has 2 rows, but "x" has 1`:                 {Values: values, Columns: map[string][]float64{"x": {1}, "y": {1, 2}}},
		`the derivative in "a", "a" is NaN in row 5001`: {Values: values, Columns: map[string][]float64{"x": late}},
	} {
		_, err := ad.Hessian(t.Context(), e, names, at)
		assert.EqualError(t, err, want)
	}
	at := ad.Point{Values: values, Columns: map[string][]float64{"x": {1e308, 1e308}}}
	_, err := ad.Score(t.Context(), expr.MustParse("a*x"), names, at)
	require.ErrorContains(t, err, "overflows when summed")
	_, err = ad.Score(t.Context(), e, []string{"a", "a"}, at)
	require.EqualError(t, err, `"a" is given twice`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = ad.Score(ctx, e, names, at)
	require.ErrorIs(t, err, context.Canceled)

	assert.Panics(t, func() { _, _ = ad.Score(t.Context(), e, nil, at) })
	assert.Panics(t, func() { _, _ = ad.Score(t.Context(), e, names, at, []float64{1, 2}) })
	assert.Panics(t, func() { _, _ = ad.Score(t.Context(), e, names, at, []float64{1}, []float64{1}) })
}
