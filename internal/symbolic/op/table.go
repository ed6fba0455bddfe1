package op

import (
	"maps"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// Table lists every operation. It is closed under differentiation.
var Table = slices.Concat(slopes(), tails, []Row{
	{Name: Add, Params: "xy", Binds: Sum, Value: func(a Args) float64 { return a[0] + a[1] }, Differential: "dx + dy", Binary: kernel.Add, LaTeX: "#1 + #2"},
	{Name: Sub, Params: "xy", Binds: Sum, Value: func(a Args) float64 { return a[0] - a[1] }, Differential: "dx - dy", Binary: kernel.Sub, LaTeX: "#1 - #2"},
	{Name: Mul, Params: "xy", Binds: Product, Value: func(a Args) float64 { return a[0] * a[1] }, Differential: "dx*y + x*dy", Binary: kernel.Mul, LaTeX: `#1 \cdot #2`},
	{Name: Div, Params: "xy", Binds: Product, Value: func(a Args) float64 { return a[0] / a[1] }, Differential: "(dx - f*dy)/y", Binary: kernel.Div, LaTeX: `\frac{#1}{#2}`},
	{Name: Neg, Params: "x", Binds: Negation, Value: func(a Args) float64 { return -a[0] }, Differential: "-dx", Unary: kernel.Neg, LaTeX: "-#1"},
	// x^0 is flat in x and 0^y is flat in y, although 0^−1 and log 0 are not finite.
	{Name: Pow, Params: "xy", Binds: Power, Value: func(a Args) float64 { return math.Pow(a[0], a[1]) }, Differential: "y*x^(y - 1 + (x == 0)*(y == 0))*dx + f*log(ifelse(x == 0, 1, x))*dy", LaTeX: "{#1}^{#2}"},

	comparison("<", "#1 < #2", func(x, y float64) bool { return x < y }, kernel.Less),
	comparison("<=", `#1 \le #2`, func(x, y float64) bool { return x <= y }, kernel.LessEq),
	comparison(">", "#1 > #2", func(x, y float64) bool { return x > y }, func(dst, x, y []float64) { kernel.Less(dst, y, x) }),
	comparison(">=", `#1 \ge #2`, func(x, y float64) bool { return x >= y }, func(dst, x, y []float64) { kernel.LessEq(dst, y, x) }),
	comparison(Equal, "#1 = #2", func(x, y float64) bool { return x == y }, kernel.Equal),
	comparison("!=", `#1 \ne #2`, func(x, y float64) bool { return x != y }, kernel.NotEqual),
	{Name: IfElse, Params: "cxy", Value: choose, Differential: "ifelse(c, dx, dy)", LaTeX: `\begin{cases} #2 & \text{if } #1 \\ #3 & \text{otherwise} \end{cases}`},
	// Its two forms are of one function, so it has no kink.
	{Name: Either, Params: "cxy", Value: either, Differential: "either(c, dx, dy)"},
	// It is x >= y, and chooses between a spline's pieces where they join with no kink.
	{Name: Past, Params: "xy", Value: past, Differential: "0", Binary: func(dst, x, y []float64) { kernel.LessEq(dst, y, x) }, LaTeX: `\left[#1 \ge #2\right]`},
	{Name: And, Params: "xy", Value: and, Differential: "0"},
	{Name: Or, Params: "xy", Value: or, Differential: "0"},
	{Name: IsNA, Params: "x", Value: func(a Args) float64 { return truth(math.IsNaN(a[0])) }, Differential: "0"},
	{Name: Abs, Params: "x", Kinked: true, Value: unary(math.Abs), Differential: "ifelse(x > 0, dx, ifelse(x < 0, -dx, 0))", Unary: kernel.Abs, LaTeX: `\left|#1\right|`},
	{Name: "max", Params: "xy", Kinked: true, Value: func(a Args) float64 { return max(a[0], a[1]) }, Differential: "ifelse(x > y, dx, dy)", Binary: kernel.Max, LaTeX: `\max\left(#1, #2\right)`},
	{Name: "min", Params: "xy", Kinked: true, Value: func(a Args) float64 { return min(a[0], a[1]) }, Differential: "ifelse(x < y, dx, dy)", Binary: kernel.Min, LaTeX: `\min\left(#1, #2\right)`},
	{Name: "pos", Params: "x", Means: "max(x, 0)"},

	{Name: Exp, Params: "x", Value: unary(special.Exp), Differential: "f*dx", Unary: kernel.Exp, LaTeX: `\exp\left(#1\right)`},
	{Name: Expm1, Params: "x", Value: unary(math.Expm1), Differential: "exp(x)*dx", Unary: kernel.Expm1},
	{Name: Log, Params: "x", Value: unary(special.Log), Differential: "dx/x", Unary: kernel.Log, LaTeX: `\log\left(#1\right)`},
	{Name: Log1p, Params: "x", Value: unary(math.Log1p), Differential: "dx/(1 + x)", Unary: kernel.Log1p},
	{Name: "log2", Params: "x", Means: "log(x)/log(2)"},
	{Name: "log10", Params: "x", Means: "log(x)/log(10)"},
	{Name: Sqrt, Params: "x", Value: unary(math.Sqrt), Differential: "0.5*dx/f", Unary: kernel.Sqrt, LaTeX: `\sqrt{#1}`},
	{Name: Logistic, Params: "x", Value: unary(special.Logistic), Differential: "dlogistic(x)*dx"},
	// As logistic(x)*logistic(-x), its derivative would cancel near 0.
	{Name: DLogistic, Params: "x", Value: unary(logisticSlope), Differential: "-f*tanh(x/2)*dx", LaTeX: `\operatorname{logistic}'\left(#1\right)`},
	{Name: Softplus, Params: "x", Value: unary(special.Softplus), Differential: "logistic(x)*dx"},
	{Name: Log1mExp, Params: "x", Value: unary(log1mExp), Differential: "exp(x)/expm1(x)*dx", LaTeX: `\log\left(1 - e^{#1}\right)`},
	// A term with no weight is left out, as its own derivative may not be finite.
	{Name: LogAddExp, Params: "xy", Value: logAddExp, Differential: "ifelse(logistic(x - y), ifelse(logistic(y - x), logistic(x - y)*dx + logistic(y - x)*dy, dx), dy)", LaTeX: `\log\left(e^{#1} + e^{#2}\right)`},
	{Name: "hypot", Params: "xy", Value: func(a Args) float64 { return math.Hypot(a[0], a[1]) }, Differential: "x/f*dx + y/f*dy"},

	{Name: "sin", Params: "x", Value: unary(math.Sin), Differential: "cos(x)*dx", LaTeX: `\sin\left(#1\right)`},
	{Name: "cos", Params: "x", Value: unary(math.Cos), Differential: "-sin(x)*dx", LaTeX: `\cos\left(#1\right)`},
	{Name: "tan", Params: "x", Value: unary(math.Tan), Differential: "(1 + f^2)*dx", LaTeX: `\tan\left(#1\right)`},
	{Name: "atan", Params: "x", Value: unary(math.Atan), Differential: "dx/(1 + x^2)", LaTeX: `\arctan\left(#1\right)`},
	{Name: "sinh", Params: "x", Value: unary(withoutOverflow(math.Sinh)), Differential: "cosh(x)*dx", LaTeX: `\sinh\left(#1\right)`},
	{Name: Cosh, Params: "x", Value: unary(withoutOverflow(math.Cosh)), Differential: "sinh(x)*dx", LaTeX: `\cosh\left(#1\right)`},
	// 1 − tanh² would cancel in the tails, and 1/cosh² would overflow at the next order.
	{Name: Tanh, Params: "x", Value: unary(math.Tanh), Differential: "sech(x)^2*dx", LaTeX: `\tanh\left(#1\right)`},
	{Name: Sech, Params: "x", Value: unary(sech), Differential: "-f*tanh(x)*dx"},
	{Name: LogCosh, Params: "x", Value: unary(special.LogCosh), Differential: "tanh(x)*dx", LaTeX: `\log\cosh\left(#1\right)`},
	{Name: "asinh", Params: "x", Value: unary(math.Asinh), Differential: "dx/hypot(1, x)"},

	{Name: Erf, Params: "x", Value: unary(math.Erf), Differential: "2/sqrt(pi)*exp(-x^2)*dx"},
	{Name: Erfc, Params: "x", Value: unary(math.Erfc), Differential: "-2/sqrt(pi)*exp(-x^2)*dx"},
	{Name: NormCDF, Params: "x", Value: unary(special.NormCDF), Differential: "1/sqrt(2*pi)*exp(-x^2/2)*dx", LaTeX: `\Phi\left(#1\right)`},
	{Name: LogNormCDF, Params: "x", Value: func(a Args) float64 { return special.LogNormCDF(0, a[0]) }, Work: 40, Differential: "dlognormcdf(1, x)*dx", LaTeX: `\log\Phi\left(#1\right)`},
	{Name: "dlognormcdf", Params: "nx", Fixed: 1, Orders: []string{"nx"}, Value: func(a Args) float64 { return special.LogNormCDF(int(a[0]), a[1]) }, Differential: "0", LaTeX: `(\log\Phi)^{(#1)}\left(#2\right)`},
	{Name: "studentcdf", Params: "vx", Fixed: 1, Value: func(a Args) float64 { return special.StudentCDF(a[1], a[0]) }, Differential: "exp(-lbeta(v/2, 0.5) - log(v)/2 - (v + 1)/2*log1p(x^2/v))*dx"},

	{Name: Lgamma, Params: "x", Value: unary(special.Lgamma), Differential: "digamma(x)*dx", Unary: kernel.Lgamma, LaTeX: `\log\Gamma\left(#1\right)`},
	{Name: "digamma", Params: "x", Value: func(a Args) float64 { return special.Polygamma(0, a[0]) }, Differential: "trigamma(x)*dx", Unary: kernel.Digamma, LaTeX: `\psi\left(#1\right)`},
	{Name: "trigamma", Params: "x", Value: func(a Args) float64 { return special.Polygamma(1, a[0]) }, Differential: "polygamma(2, x)*dx", Unary: kernel.Trigamma, LaTeX: `\psi'\left(#1\right)`},
	{Name: "polygamma", Params: "nx", Fixed: 1, Orders: []string{"nx"}, Value: func(a Args) float64 { return special.Polygamma(int(a[0]), a[1]) }, Differential: "0", LaTeX: `\psi^{(#1)}\left(#2\right)`},
	{Name: Lbeta, Params: "ab", Value: func(a Args) float64 { return logBeta(0, a[0], a[1]) }, Differential: "dlbeta(1, a, b)*da + dlbeta(1, b, a)*db", LaTeX: `\log\mathrm{B}\left(#1, #2\right)`},
	{Name: "dlbeta", Params: "nab", Fixed: 1, Orders: []string{"na"}, Value: func(a Args) float64 { return logBeta(int(a[0]), a[1], a[2]) }, Differential: "(digamma(b) - digamma(a + b))*db", LaTeX: `\partial_1^{#1}\log\mathrm{B}\left(#2, #3\right)`},
	{Name: LogRising, Params: "nxh", Fixed: 1, Orders: []string{"nx"}, Value: func(a Args) float64 { return special.LogRising(int(a[0]), a[1], a[2]) }, Differential: "digamma(x + h)*dh"},
	{Name: "stirlerr", Params: "nx", Fixed: 1, Orders: []string{"nx"}, Value: func(a Args) float64 { return special.StirlingError(int(a[0]), a[1]) }, Differential: "0"},
	{Name: "gammainc", Params: "ax", Means: "dgammainc(0, a, x)"},
	{Name: "dgammainc", Params: "nax", Fixed: 1, Orders: []string{"na"}, Value: func(a Args) float64 { return special.GammaInc(int(a[0]), a[1], a[2]) }, Differential: "exp((a - 1)*log(x) - x - lgamma(a))*dx"},
	{Name: "betainc", Params: "abx", Means: "dbetainc(0, 0, a, b, x)"},
	{Name: "dbetainc", Params: "nmabx", Fixed: 2, Orders: []string{"na", "mb"}, Value: func(a Args) float64 { return special.BetaInc(int(a[0]), int(a[1]), a[2], a[3], a[4]) }, Differential: "exp((a - 1)*log(x) + (b - 1)*log1p(-x) - lbeta(a, b))*dx"},
})

// slopes returns the divided differences, through which a quotient passes a removable zero.
func slopes() (rows []Row) {
	for _, name := range slices.Sorted(maps.Keys(special.Analytics)) {
		f := special.Analytics[name]
		value := func(a Args) float64 { return f.Slope(int(a[0]), int(a[1]), a[2], a[3]) }
		latex := `\partial_1^{#1}\partial_2^{#2}\operatorname{` + name + `}\left[#3, #4\right]`
		rows = append(rows, Row{Name: Slope + name, Params: "nmab", Fixed: 2, Orders: []string{"na", "mb"}, Value: value, Differential: "0", LaTeX: latex})
	}
	return rows
}

func unary(f func(float64) float64) func(Args) float64 {
	return func(a Args) float64 { return f(a[0]) }
}

func comparison(name, latex string, holds func(x, y float64) bool, vector func(dst, x, y []float64)) Row {
	value := func(a Args) float64 { return unlessMissing(a, holds(a[0], a[1])) }
	return Row{Name: name, Params: "xy", Binds: Comparison, Kinked: true, Value: value, Differential: "0", Binary: vector, LaTeX: latex}
}

func choose(a Args) float64 {
	switch {
	case math.IsNaN(a[0]):
		return a[0]
	case a[0] != 0:
		return a[1]
	}
	return a[2]
}

func either(a Args) float64 {
	if a[0] <= 0 {
		return a[2]
	}
	return choose(a)
}
