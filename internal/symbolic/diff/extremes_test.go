package diff_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// check compares a derivative with its true value: as it is, through a tape, and as printed.
func check(t *testing.T, text, letters string, x, y, want float64) {
	t.Helper()
	var d diff.Differ
	e := d.By(expr.MustParse(text), strings.Split(letters, "")...)
	require.NoError(t, d.Err())
	at := map[string]float64{"x": x, "y": y}
	direct, err := e.Eval(at)
	require.NoError(t, err)
	printed, err := expr.MustParse(e.String()).Eval(at)
	require.NoError(t, err)
	program, err := tape.Compile([]expr.Expr{e}, []string{"x", "y"}, nil)
	require.NoError(t, err)
	compiled := program.NewRunner(1).Run([][]float64{{x}, {y}}, 1)[0][0]
	for _, got := range []float64{direct, compiled, printed} {
		if got != want && !(math.Abs(got-want) <= 1e-12*math.Abs(want)) {
			t.Errorf("%s in %q at (%v, %v) is %v, not %v", text, letters, x, y, []float64{direct, compiled, printed}, want)
			return
		}
	}
}

func TestAwkwardPoints(t *testing.T) {
	for _, c := range []struct {
		text, letters string
		x, y, want    float64
	}{
		{"digamma(x)", "x", -16.5, 0, 9.810797812993576},
		{"expm1(x)", "x", -40, 0, 4.248354255291589e-18},
		{"exp(-x^2)", "xxxx", 0, 0, 12},
		{"lgamma(x)", "xxxxx", 0.3, 0, -9883.46855549699},
		{"lognormcdf(x)", "xxx", -40, 0, 3.101744039648625e-05},
		{"x^3", "xx", -2, 0, -12},
		{"x^y", "xy", 23, 0, 0.043478260869565216},
		{"softplus(x)", "x", 0, 0, 0.5},
		{"softplus(x)", "xx", 38, 0, 3.1391327920480296e-17},
		{"log(1 + exp(x))", "x", 800, 0, 1},
		{"sqrt(x)", "xx", 1e-20, 0, -2.5e+29},
		{"tanh(x)", "x", 25, 0, 7.714999391855671e-22},
		{"exp(x^2)*log(x)", "xxx", 0.7, 0, 16.74122811585372},
		{"ifelse(x > 0, sqrt(x), 2*x)", "x", -3, 0, 2},
		{"x^0 + x^1 + x^2", "x", 0, 0, 1},

		{"x^y", "x", 0, 0, 0},
		{"x^y", "xx", 0, 0, 0},
		{"x^y", "x", 0, 1, 1},
		{"x^y", "xx", 0, 1, 0},
		{"x^y", "xx", 0, 2, 2},
		{"x^y", "xxxx", 0, 2, 0},
		{"x^y", "y", 0, 2, 0},
		{"x^y", "yy", 0, 0.5, 0},
		{"x^y", "xy", 0, 2, 0},
		{"x^y", "yx", 0, 2, 0},
		{"x^y", "xx", -2, 3, -12},
		{"x^2.5", "xx", 0, 0, 0},
		{"x^2.5", "xxx", 0, 0, math.Inf(1)},
		{"x^2", "xxx", 0, 0, 0},
		{"abs(x)", "x", 0, 0, 0},
		{"abs(x)^1.5", "x", 0, 0, 0},
		{"abs(x)^2.5", "xx", 0, 0, 0},
		{"abs(x)^3", "xx", 0, 0, 0},
		{"pos(x)^2", "x", 0, 0, 0},
		{"pos(x)^3", "xx", 0, 0, 0},
		{"max(x, y)^2.5", "xx", 0, 0, 0},
		{"pos(x)^y", "xy", -1, 0.5, 0},
		{"ifelse(x > 0, x*log(x), 0)", "xx", 0, 0, 0},
		{"1e200*(1e200*x^3)", "x", 1e-150, 0, 3e100},
	} {
		check(t, c.text, c.letters, c.x, c.y, c.want)
	}
}

func TestExtremes(t *testing.T) {
	for _, c := range extremes {
		for order, want := range c.want {
			check(t, c.text, strings.Repeat("x", order), c.x, 0, want)
		}
	}
	for _, c := range mixedExtremes {
		for i, letters := range mixedOrders {
			check(t, c.text, letters, c.x, c.y, c.want[i])
			if len(letters) > 1 {
				check(t, c.text, letters[1:]+letters[:1], c.x, c.y, c.want[i])
			}
		}
	}
}

func TestHighOrders(t *testing.T) {
	for _, c := range []struct {
		text    string
		order   int
		x, want float64
	}{
		{"exp(-x^2)", 20, 0, 670442572800},            // 20!/10!
		{"log(x)", 20, 1, -121645100408832000},        // −19!
		{"1/(1 - x)", 20, 0, 2432902008176640000},     // 20!
		{"atan(x)", 15, 0, -87178291200},              // −14!
		{"tan(x)", 15, 0, 1903757312},                 // a tangent number
		{"tanh(x)", 15, 0, -1903757312},               // the same
		{"logistic(x)", 15, 0, -1903757312.0 / 65536}, // (1 + tanh(x/2))/2
		{"asinh(x)", 11, 0, -893025},                  // −(9!!)²
		{"exp(exp(x) - 1)", 15, 0, 1382958545},        // a Bell number
		{"sqrt(x)", 12, 1, -13749310575.0 / 4096},     // −21!!/2¹²
		{"x^x", 10, 1, 47160},
	} {
		var d diff.Differ
		e := d.By(expr.MustParse(c.text), strings.Split(strings.Repeat("x", c.order), "")...)
		require.NoError(t, d.Err(), c.text)
		got, err := e.Eval(map[string]float64{"x": c.x})
		require.NoError(t, err)
		assert.InEpsilon(t, c.want, got, 1e-12, c.text)
	}
}
