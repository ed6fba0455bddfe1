package gorgraph

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/gorgonia"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/op/optest"
)

type node = gorgonia.Node

func scalar(g *gorgonia.ExprGraph, name string) *node {
	return gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName(name))
}

func eval(t *testing.T, e expr.Expr, at map[string]float64) float64 {
	value, err := e.Eval(at)
	require.NoError(t, err)
	return value
}

func TestImportKeepsTheValueOfEveryOperation(t *testing.T) {
	var builds []func(x, y *node) (*node, error)
	for _, f := range []func(*node) (*node, error){
		gorgonia.Neg, gorgonia.Abs, gorgonia.Sign, gorgonia.Square, gorgonia.Cube, gorgonia.Sqrt, gorgonia.Inverse,
		gorgonia.InverseSqrt, gorgonia.Exp, gorgonia.Expm1, gorgonia.Log, gorgonia.Log2, gorgonia.Log1p, gorgonia.Sin,
		gorgonia.Cos, gorgonia.Tanh, gorgonia.Sigmoid, gorgonia.Softplus, gorgonia.Mish,
	} {
		builds = append(builds, func(x, _ *node) (*node, error) { return f(x) })
	}
	for _, f := range comparisons {
		builds = append(builds, func(x, y *node) (*node, error) { return f(x, y, true) })
	}
	builds = append(builds, gorgonia.Add, gorgonia.Sub, gorgonia.Mul, gorgonia.Div, gorgonia.Pow)
	for _, build := range builds {
		for _, at := range []map[string]float64{{"y": 0.7, "x": 2.5}, {"y": 2.5, "x": 0.7}, {"y": 2, "x": 2}} {
			g := gorgonia.NewGraph()
			inputs := map[string]*node{"x": scalar(g, "x"), "y": scalar(g, "y")}
			root := gorgonia.Must(build(inputs["y"], inputs["x"]))
			e, err := Import(root)
			require.NoError(t, err)
			want, err := evaluate(root, inputs, at)
			require.NoError(t, err)
			assert.InDelta(t, want, eval(t, e, at), 1e-14, "%v", e)
		}
	}
}

func TestImportForms(t *testing.T) {
	g, must := gorgonia.NewGraph(), gorgonia.Must
	x, y := scalar(g, "x"), scalar(g, "y")
	single := gorgonia.NewScalar(g, gorgonia.Float32, gorgonia.WithName("s"))
	// Gorgonia rewrites this logarithm, and takes a node out of the graph.
	rewritten := must(gorgonia.Log(must(gorgonia.Add(gorgonia.NewConstant(1.0), must(gorgonia.Square(x))))))
	for want, root := range map[string]*node{
		"log1p(x^2)/y - 3": must(gorgonia.Sub(must(gorgonia.Div(rewritten, y)), gorgonia.NewConstant(3.0))),
		"x^2":              must(gorgonia.Mul(x, x)),
		"min(x, y)":        must(gorgonia.MinBetween(x, y)),
		"max(y, x)":        must(gorgonia.MaxBetween(y, x)),
		"s + 0.5":          must(gorgonia.Add(single, gorgonia.NewConstant(float32(0.5)))),
	} {
		e, err := Import(root)
		require.NoError(t, err, want)
		assert.Equal(t, want, e.String())
	}
}

func TestImportRefusals(t *testing.T) {
	g, must := gorgonia.NewGraph(), gorgonia.Must
	vector := gorgonia.NewVector(g, gorgonia.Float64, gorgonia.WithShape(3), gorgonia.WithName("v"))
	for want, root := range map[string]*node{
		`"floor" cannot be imported`: must(gorgonia.Exp(must(gorgonia.Floor(scalar(g, "x"))))),
		`"Σ[0]" cannot be imported`:  must(gorgonia.Sum(vector)),
		"v has shape (3)":            vector,
		"has no name":                gorgonia.NewScalar(g, gorgonia.Float64),
		"has type int":               gorgonia.NewConstant(2),
		"cannot be imported":         gorgonia.GaussianRandomNode(gorgonia.NewGraph(), gorgonia.Float64, 0, 1),
	} {
		_, err := Import(root)
		assert.ErrorContains(t, err, want)
	}
}

var notExported = []string{
	op.IfElse, "atan", op.Erf, op.Erfc, op.NormCDF, op.LogNormCDF, "dlognormcdf", "studentcdf",
	"lgamma", "digamma", "trigamma", "polygamma", "lbeta", "dlbeta", "dgammainc", "dbetainc",
	op.CauchyCDF, op.LogCauchyCDF, "dloggammalower", "dloggammaupper", "dloginvgausslower", "dloginvgaussupper",
	"dlogstudentlower", "dlogbetalower", op.Either, op.LogRising, "stirlerr", op.Past, op.And, op.Or, op.IsNA,
}

func exported(row *op.Row) bool {
	return !slices.Contains(notExported, row.Name) && !strings.HasPrefix(row.Name, op.Slope)
}

func TestEveryOperationIsExportedOrNamed(t *testing.T) {
	at := map[string]float64{"x": 0.7, "y": 2.5}
	for _, row := range op.Table {
		if row.Means != "" {
			continue
		}
		args := slices.Repeat([]expr.Expr{expr.Const(1)}, row.Arity())
		args[row.Fixed] = expr.Var("y")
		args[row.Arity()-1] = expr.Var("x")
		if row.Name == op.Log1mExp {
			args[0] = args[0].Neg()
		}
		e := expr.Call(row.Name, args...).Add(expr.MustParse("x*y"))
		root, inputs, err := Export(gorgonia.NewGraph(), e)
		if !exported(&row) {
			assert.ErrorContains(t, err, `"`+row.Name+`" cannot be exported`)
			continue
		}
		require.NoError(t, err)
		got, err := evaluate(root, inputs, at)
		require.NoError(t, err)
		assert.InEpsilon(t, eval(t, e, at), got, 1e-14, row.Name)
		assert.NoError(t, CheckGradient(e, []string{"x", "y"}, at, 1e-13), row.Name)
	}
}

func TestRandomGraphs(t *testing.T) {
	random, checked := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 1500 {
		g, at := optest.Draw(random, 1+i%9, exported), optest.Point(random)
		want, tame := g.Eval(at)
		e := g.Expr()
		if !tame {
			continue
		}
		root, _, err := Export(gorgonia.NewGraph(), e)
		require.NoError(t, err)
		back, err := Import(root)
		require.NoError(t, err)
		require.InDelta(t, want, eval(t, back, at), 1e-11*(1+math.Abs(want)), "%v came back as %v", e, back)
		if slices.ContainsFunc(graph.Nodes(e), func(node expr.Expr) bool { return node.Op() == op.Pow && eval(t, node.Args()[0], at) == 0 }) {
			continue // Gorgonia's derivative of 0^y is 0·log 0, so it is no judge of ours
		}
		assert.NoError(t, CheckGradient(e, optest.Names, at, 1e-9), "%v at %v", e, at)
		checked++
	}
	assert.Greater(t, checked, 500)
}

// Gorgonia's Grad of its own gradient gives −1.164 here.
func TestSecondDerivativeOfAnImportedGraph(t *testing.T) {
	x, must := scalar(gorgonia.NewGraph(), "x"), gorgonia.Must
	e, err := Import(must(gorgonia.Mul(must(gorgonia.Exp(must(gorgonia.Square(x)))), must(gorgonia.Log(x)))))
	require.NoError(t, err)
	second, err := ad.Derivative(e, "x", "x")
	require.NoError(t, err)
	want := math.Exp(0.49) * ((2+4*0.49)*math.Log(0.7) + 4 - 1/0.49)
	assert.InEpsilon(t, want, eval(t, second, map[string]float64{"x": 0.7}), 1e-13)
}

func TestCheckGradientFailures(t *testing.T) {
	names, at := []string{"x"}, map[string]float64{"x": 20}
	// Gorgonia takes 1 − tanh², which cancels.
	require.ErrorContains(t, CheckGradient(expr.MustParse("1e18*tanh(x)"), names, at, 1e-6), `in "x" is 16.99`)
	require.ErrorContains(t, CheckGradient(expr.MustParse("lgamma(x)"), names, at, 1e-6), `"lgamma"`)
	assert.ErrorContains(t, CheckGradient(expr.MustParse("x + y"), names, at, 1e-6), `no value is given for "y"`)
}
