package diff_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op/optest"
)

func eval(t *testing.T, e expr.Expr, at map[string]float64) float64 {
	value, err := e.Eval(at)
	require.NoError(t, err)
	return value
}

// difference returns the five-point estimate of a derivative.
func difference(t *testing.T, e expr.Expr, at map[string]float64, name string, h float64) float64 {
	shifted := func(step float64) float64 {
		moved := maps.Clone(at)
		moved[name] += step
		return eval(t, e, moved)
	}
	return (8*(shifted(h)-shifted(-h)) - (shifted(2*h) - shifted(-2*h))) / (12 * h)
}

// onEdge reports whether an incomplete function is at x = 0 or 1. It is then constant by value but not by
// form, so a rule may rightly fail on it, as for a negative number to that power.
func onEdge(t *testing.T, e expr.Expr, at map[string]float64) bool {
	return slices.ContainsFunc(graph.Nodes(e), func(part expr.Expr) bool {
		if part.Op() != "dbetainc" && part.Op() != "dgammainc" {
			return false
		}
		x := eval(t, part.Args()[len(part.Args())-1], at)
		return x == 0 || x == 1
	})
}

func TestEachOrderMatchesDifferencesOfTheOneBelow(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	var nonzero [4]int
	for i := range 2500 {
		g, at := optest.Draw(random, 2+i%8, optest.Any), optest.Point(random)
		e := g.Expr()
		names := e.Vars()
		if _, tame := g.Eval(at); !tame || len(names) == 0 || onEdge(t, e, at) {
			continue
		}
		var d diff.Differ
		for order := range nonzero {
			name := names[random.IntN(len(names))]
			coarse, fine := difference(t, e, at, name, 3e-4), difference(t, e, at, name, 1e-4)
			if !(math.Abs(coarse-fine) < 1e-8*(1+math.Abs(fine))) {
				break // a kink or a pole is too near for differences to judge
			}
			derivative := d.By(e, name)
			require.InDelta(t, fine, eval(t, derivative, at), 1e-7*(1+math.Abs(fine)), "%v in %s at %v", e, name, at)
			if e = derivative; math.Abs(fine) > 1e-4 {
				nonzero[order]++
			}
		}
	}
	assert.Greater(t, slices.Min(nonzero[:]), 300)
}

func TestStructuralZeros(t *testing.T) {
	var d diff.Differ
	for _, text := range []string{"log(y)", "x*log(y) + x", "(x > 0)*y", "pos(x)", "abs(x)"} {
		assert.Equal(t, "0", d.By(expr.MustParse(text), "x", "x").String(), text)
	}
}

func TestVariablesMayShareNamesWithRules(t *testing.T) {
	var d diff.Differ
	assert.Equal(t, "cos(dx*f)*f", d.By(expr.MustParse("sin(dx*f)"), "dx").String())
	assert.Equal(t, "-polygamma(2, b + a)", d.By(expr.MustParse("dlbeta(2, b, a)"), "a").String())
}

func TestAlong(t *testing.T) {
	along := new(diff.Differ).Along(expr.MustParse("x*y"), []string{"x", "y"}, []expr.Expr{expr.Const(2), expr.Var("v")})
	assert.Equal(t, "2*y + v*x", along.String())
}

func TestLimits(t *testing.T) {
	var d diff.Differ
	e := d.By(expr.MustParse("exp(sin(x*z)/(y + x^2))^tanh(x*log(y + z))"), slices.Repeat([]string{"x", "y", "z"}, 10)...)
	require.ErrorContains(t, d.Err(), "limit of 500000 nodes")
	assert.Equal(t, "0", e.String())

	d = diff.Differ{}
	d.By(expr.MustParse("polygamma(60, x)"), "x")
	assert.ErrorContains(t, d.Err(), "limit of 30")
}
