package op_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// call applies a row to its check's arguments, of which those that may vary are variables.
func call(row *op.Row, args []float64) (expr.Expr, map[string]float64) {
	nodes, at := make([]expr.Expr, len(args)), map[string]float64{}
	for i, value := range args {
		if name := "arg" + row.Params[i:i+1]; i < row.Fixed {
			nodes[i] = expr.Const(value)
		} else {
			nodes[i], at[name] = expr.Var(name), value
		}
	}
	return expr.Call(row.Name, nodes...), at
}

func eval(t *testing.T, e expr.Expr, at map[string]float64) float64 {
	value, err := e.Eval(at)
	require.NoError(t, err)
	return value
}

func TestEveryRow(t *testing.T) {
	assert.Len(t, checks, len(op.Table))
	for i := range op.Table {
		row := &op.Table[i]
		t.Run(row.Name, func(t *testing.T) {
			require.Same(t, row, op.Lookup(row.Name), "the name is taken twice")
			require.Contains(t, checks, row.Name)
			checkFormulas(t, row)
			e, at := call(row, checks[row.Name].args)
			want := checks[row.Name].want
			assert.InDelta(t, want, eval(t, e, at), 1e-13*math.Abs(want))
			checkDerivatives(t, e, at, 3)
		})
	}
}

func checkFormulas(t *testing.T, row *op.Row) {
	allowed := strings.Split(row.Params, "")
	if row.Means != "" {
		assert.ElementsMatch(t, allowed, expr.MustParse(row.Means).Vars())
		return
	}
	require.NotNil(t, row.Value)
	require.NotContains(t, row.Params, "f", "f is the result")
	require.GreaterOrEqual(t, row.Fixed, len(row.Orders))
	for _, letter := range row.Params[row.Fixed:] {
		allowed = append(allowed, "d"+string(letter))
	}
	rule, err := expr.Parse(row.Differential)
	require.NoError(t, err)
	assert.Subset(t, append(allowed, "f"), rule.Vars())
}

// checkDerivatives compares every derivative up to an order with differences of the order below.
func checkDerivatives(t *testing.T, e expr.Expr, at map[string]float64, orders int) {
	for name, centre := range at {
		shifted := func(step float64) float64 {
			at[name] = centre + step
			defer func() { at[name] = centre }()
			return eval(t, e, at)
		}
		const h = 1e-4
		want := (8*(shifted(h)-shifted(-h)) - (shifted(2*h) - shifted(-2*h))) / (12 * h)
		derivative := new(diff.Differ).By(e, name)
		assert.InDelta(t, want, eval(t, derivative, at), 1e-8*(1+math.Abs(want)), "%v in %s", e, name)
		if orders > 1 {
			checkDerivatives(t, derivative, at, orders-1)
		}
	}
}

func TestKernelsMatchValues(t *testing.T) {
	points := []float64{math.NaN(), math.Inf(-1), -800, -2.5, -1, -0.3, 0, 5e-324, 1e-20, 0.3, 1, 2.5, 709.5, 1e300, math.Inf(1)}
	got := make([]float64, len(points))
	for _, row := range op.Table {
		for _, y := range points {
			switch {
			case row.Unary != nil:
				row.Unary(got, points)
			case row.Binary != nil:
				row.Binary(got, points, slices.Repeat([]float64{y}, len(points)))
			default:
				continue
			}
			for i, x := range points {
				want := row.Value(op.Args{x, y})
				same := got[i] == want || math.IsNaN(got[i]) && math.IsNaN(want) || math.Abs(got[i]/want-1) < 1e-13
				require.True(t, same, "%s(%v, %v) is %v by the kernel and %v by Value", row.Name, x, y, got[i], want)
			}
		}
	}
}
