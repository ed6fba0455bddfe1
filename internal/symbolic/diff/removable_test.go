package diff_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// The value and three derivatives in w at the singularity, for x = 1.5, by Cauchy's integral in mpmath.
var removable = []struct {
	text string
	at   float64
	want [4]float64
}{
	{"(exp(w*x) - 1)/w", 0, [4]float64{1.5, 1.125, 1.125, 1.265625}},
	{"(x^w - 1)/w", 0, [4]float64{0.4054651081081644, 0.08220097694658271, 0.02221975200282859, 0.006757000610972623}},
	{"x^w/w - 1/w", 0, [4]float64{0.4054651081081644, 0.08220097694658271, 0.02221975200282859, 0.006757000610972623}},
	{"(x^w - 1)/(w*2^(w - 1))", 0, [4]float64{0.8109302162163288, -0.3976920391080497, 0.2061438688249436, -0.1119928598157784}},
	{"-log(1 - w*x)/w", 0, [4]float64{1.5, 1.125, 2.25, 7.59375}},
	{"(1 + w*x)^(-1/w)", 0, [4]float64{0.2231301601484298, 0.2510214301669836, -0.2196437513961106, 0.3176989975550886}},
	{"-(1 + 1/w)*log(1 + w*x)", 0, [4]float64{-1.5, -0.375, 0.0, 0.84375}},
	{"((1 + x)^(2 - w) - 1)/(2 - w)", 2, [4]float64{0.9162907318741551, -0.4197943526592374, 0.2564357830898465, -0.1762272985245881}},
	{"w/(1 - exp(-w*x))", 0, [4]float64{0.6666666666666667, 0.5, 0.25, 0.0}},
	{"(exp(w*x) - 1 - w*x)/w^2", 0, [4]float64{1.125, 0.5625, 0.421875, 0.3796875}},
	{"(1 - cos(w*x))/w^2", 0, [4]float64{1.125, 0.0, -0.421875, 0.0}},
	{"sinh(w*x)/w", 0, [4]float64{1.5, 0.0, 1.125, 0.0}},
	{"(exp(-2*w) - exp(-2*x))/(x - w)", 1.5, [4]float64{0.09957413673572789, -0.09957413673572789, 0.1327655156476372, -0.1991482734714558}},
	{"(sqrt(1 + w*x) - 1)/w", 0, [4]float64{0.75, -0.28125, 0.421875, -1.1865234375}},
	{"(logistic(x + w) - logistic(x))/w", 0, [4]float64{0.1491464520703329, -0.04736510639237634, 0.005226155693108093, 0.01870347222595247}},
	{"(w^x - 1)/log(w)", 1, [4]float64{1.5, 1.125, 0.0, 0.140625}},
	{"(w^3 - x^3)/(w - x)", 1.5, [4]float64{6.75, 4.5, 2.0, 0.0}},
}

func TestARemovableSingularityHasItsLimitAndDerivatives(t *testing.T) {
	for _, c := range removable {
		e := expr.MustParse(c.text)
		for order, want := range c.want {
			program, err := tape.Compile([]expr.Expr{e}, []string{"w"}, []string{"x"})
			require.NoError(t, err)
			runner := program.NewRunner(3)
			runner.SetScalars([]float64{1.5})
			got := runner.Run([][]float64{{c.at, c.at + 1e-13, c.at - 1e-13}}, 3)[0]
			bound, err := e.With("w", expr.Const(c.at)).Eval(map[string]float64{"x": 1.5})
			require.NoError(t, err)
			for _, value := range []float64{got[0], got[1], got[2], bound} {
				assert.InDelta(t, want, value, 1e-11*(1+math.Abs(want)), "%s, order %d", c.text, order)
			}
			e = new(diff.Differ).By(e, "w")
		}
	}
}

func TestACancelledQuotientIsUnchangedElsewhere(t *testing.T) {
	for _, c := range []struct {
		text  string
		plain func(w, x float64) float64
	}{
		{"(exp(w*x) - 1)/w", func(w, x float64) float64 { return math.Expm1(w*x) / w }},
		{"(x^w - 1)/w", func(w, x float64) float64 { return (math.Pow(x, w) - 1) / w }},
		{"(1 + w*x)^(-1/w)", func(w, x float64) float64 { return math.Pow(1+w*x, -1/w) }},
		{"-(1 + 1/w)*log(1 + w*x)", func(w, x float64) float64 { return -(1 + 1/w) * math.Log1p(w*x) }},
		{"(exp(w*x) - 1 - w*x)/w^2", func(w, x float64) float64 { return (math.Expm1(w*x) - w*x) / (w * w) }},
		{"(exp(-w) - exp(-x))/(x - w)", func(w, x float64) float64 { return (math.Exp(-w) - math.Exp(-x)) / (x - w) }},
		{"(abs(x + w) - abs(x))/w", func(w, x float64) float64 { return (math.Abs(x+w) - math.Abs(x)) / w }},
	} {
		for _, w := range []float64{-3, -0.5, 0.4, 2} {
			for _, x := range []float64{-2, 0, 0.3, 40} {
				got, err := expr.MustParse(c.text).Eval(map[string]float64{"w": w, "x": x})
				require.NoError(t, err)
				if want := c.plain(w, x); want-want == 0 {
					assert.InDelta(t, want, got, 1e-13*(1+math.Abs(want)), "%s at w = %v, x = %v", c.text, w, x)
				} else {
					assert.False(t, got-got == 0, "%s at w = %v, x = %v", c.text, w, x)
				}
			}
		}
	}
}

func TestAPoleStaysAPole(t *testing.T) {
	for _, text := range []string{"exp(w)/w", "(exp(w) - 1)/w^2", "sqrt(w)/w", "w*log(w)/w"} {
		got, err := expr.MustParse(text).Eval(map[string]float64{"w": 0})
		require.NoError(t, err)
		assert.False(t, got-got == 0, text)
	}
}
