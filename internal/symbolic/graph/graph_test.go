package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

var parse = expr.MustParse

func TestDependence(t *testing.T) {
	e := parse("exp(a*x) + sin(b)")
	assert.Equal(t, []string{"a", "x", "b", "c"}, graph.Vars(e, parse("c*x")))
	assert.True(t, graph.Uses([]string{"z", "b"}, e))
	assert.False(t, graph.Uses([]string{"z"}, e))
	want := map[expr.Expr]bool{parse("x"): true, parse("a*x"): true, parse("exp(a*x)"): true, e: true}
	assert.Equal(t, want, graph.Dependent(graph.Among("x"), e))
}

func TestReplacementsAreMadeAtOnceAndSimplified(t *testing.T) {
	swap := map[expr.Expr]expr.Expr{parse("a*x"): parse("b"), parse("b"): parse("a")}
	assert.Equal(t, "exp(b) + sin(a)", graph.Replace([]expr.Expr{parse("exp(a*x) + sin(b)")}, swap)[0].String())
	assert.Equal(t, "y", graph.Bind([]expr.Expr{parse("w*log(x) + y")}, []string{"w"}, []float64{0})[0].String())
}

func TestKinksAreListedOnce(t *testing.T) {
	assert.Equal(t, []expr.Expr{parse("y - m"), parse("x - 2")}, graph.Kinks(parse("abs(y - m) + (y > m) + max(x, 2) + exp(z)")))
}
