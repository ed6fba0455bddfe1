package expr_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op/optest"
)

var simplified = map[string]string{
	"0*log(x) + 1*y^1 - 0":                "y",
	"2*x + 3*x":                           "5*x",
	"x - x + y/y":                         "1",
	"-x + y":                              "y - x",
	"x - -2*y":                            "x + 2*y",
	"(2*x)*(-3*y)":                        "-6*x*y",
	"x*x":                                 "x^2",
	"x*(1/y)":                             "x/y",
	"x/4":                                 "0.25*x",
	"x/3":                                 "x/3",
	"(-x)^2 + abs(y)^4":                   "x^2 + y^4",
	"sqrt(exp(x))/exp(y)":                 "exp(0.5*x - y)",
	"ifelse(2 > 1, x, y)":                 "x",
	"ifelse(y, x, x)":                     "x",
	"exp(x) - 1":                          "expm1(x)",
	"1 - (1 - exp(x))":                    "exp(x)",
	"normcdf(x) - 1":                      "-normcdf(-x)",
	"1 + erf(x)":                          "erfc(-x)",
	"1 + tanh(x)":                         "2*logistic(2*x)",
	"tanh(-x)":                            "-tanh(x)",
	"log(1 + exp(x)) - x":                 "softplus(-x)",
	"1/(1 + exp(-x))":                     "logistic(x)",
	"y*exp(x)/(exp(x) + 1)":               "y*logistic(x)",
	"exp(x)/(exp(y) + exp(x))":            "logistic(x - y)",
	"logistic(x)*(1 - logistic(x))":       "dlogistic(x)",
	"log(1 - x)":                          "log1p(-x)",
	"log(1 - exp(x))":                     "log1mexp(x)",
	"log(exp(x) - 1)":                     "x + log1mexp(-x)",
	"log1p(-logistic(x))":                 "-softplus(x)",
	"log(1 - normcdf(x))":                 "lognormcdf(-x)",
	"log(logistic(x)^y)":                  "-y*softplus(-x)",
	"log(y*exp(x)/z)":                     "log(y/z) + x",
	"log(1/cosh(x))":                      "-logcosh(x)",
	"log(exp(x) + exp(y))":                "logaddexp(x, y)",
	"log(exp(x) + 1 + exp(y))":            "logaddexp(softplus(x), y)",
	"log((1 - w)*exp(a) + w*exp(b))":      "log((1 - w)*exp(a) + w*exp(b))",
	"log(2*exp(a) - exp(b))":              "log(2*exp(a) - exp(b))",
	"log(x*y) + log(x^2) + exp(log(z))":   "log(x*y) + log(x^2) + exp(log(z))",
	"1e+300*(1e+300*x) + 1e-300*y*1e-300": "1e+300*(1e+300*x) + 1e-300*(1e-300*y)",
}

func TestSimplifiedForms(t *testing.T) {
	for text, want := range simplified {
		assert.Equal(t, want, expr.MustParse(text).String(), text)
	}
}

// eachRandom calls check with random graphs and, for each, points where its steps are tame.
func eachRandom(t *testing.T, check func(e expr.Expr, at map[string]float64, want float64)) {
	random, checked := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 12_000 {
		g := optest.Draw(random, 1+i%8, optest.Smooth)
		e := g.Expr()
		for range 2 {
			at := optest.Point(random)
			if want, tame := g.Eval(at); tame {
				check(e, at, want)
				checked++
			}
		}
	}
	require.Greater(t, checked, 10_000)
}

func requireValue(t *testing.T, want float64, e expr.Expr, at map[string]float64) {
	got, err := e.Eval(at)
	if err != nil || !(math.Abs(got-want) <= 1e-11*(1+math.Abs(want))) {
		t.Fatalf("%v at %v is %v, not %v (error: %v)", e, at, got, want, err)
	}
}

func TestSimplificationKeepsValues(t *testing.T) {
	eachRandom(t, func(e expr.Expr, at map[string]float64, want float64) { requireValue(t, want, e, at) })
}

func TestSubstitutionKeepsValues(t *testing.T) {
	eachRandom(t, func(e expr.Expr, at map[string]float64, want float64) {
		requireValue(t, want, e.With("x", expr.Const(at["x"])), at)
	})
}

func TestSimplifiedNodesAreFixedPoints(t *testing.T) {
	var visit func(expr.Expr)
	visit = func(e expr.Expr) {
		args := e.Args()
		if len(args) > 0 && expr.Call(e.Op(), args...) != e {
			t.Fatalf("%v is rebuilt as %v", e, expr.Call(e.Op(), args...))
		}
		for _, arg := range args {
			visit(arg)
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 10_000 {
		visit(optest.Draw(random, 1+i%10, optest.Any).Expr())
	}
}

func TestLogOfAHugeTreeIsBounded(t *testing.T) {
	a, b := expr.MustParse("exp(x)"), expr.MustParse("exp(y)")
	for range 200 {
		a, b = b, a.Add(b)
	}
	// b is F₂₀₀eˣ + F₂₀₁eʸ, for the Fibonacci numbers F.
	requireValue(t, 202*math.Log(math.Phi)-math.Log(5)/2, expr.Log(b), map[string]float64{"x": 0, "y": 0})
}
