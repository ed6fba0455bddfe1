package op

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// tails lists the logarithms of distribution and survival functions. Those with a shape are taken in a
// coordinate v in which the law is smooth, and every derivative is an operation of its own: by the
// rule density/mass, the higher ones would cancel far out.
var tails = []Row{
	{Name: CauchyCDF, Params: "x", Value: unary(cauchyCDF), Differential: "dx/pi/hypot(1, x)/hypot(1, x)"},
	{Name: LogCauchyCDF, Params: "x", Value: unary(logCauchyCDF), Differential: "dx/pi/hypot(1, x)/(hypot(1, x)*cauchycdf(x))"},
	// The slope is u/expm1(u) at u = eˣ. Its derivatives cancel at a small u, and overflow at a large one.
	{Name: LogCLogLog, Params: "x", Value: unary(logCLogLog), Differential: "either(1e20 - exp(x), either(exp(x) - 2e-3, exp(x - exp(x) - f), 1 - exp(x)/2 + exp(2*x)/12 - exp(4*x)/720), 0)*dx"},

	{Name: "loggammainc", Params: "ax", Means: "dloggammalower(0, 0, a, log(x) - log(a))"},
	{Name: "loggammaincc", Params: "ax", Means: "dloggammaupper(0, 0, a, log(x) - log(a))"},
	{Name: "logbetainc", Params: "abx", Means: "dlogbetalower(0, 0, 0, a, b, log(x) - log(1 - x))"},
	{Name: "logstudentcdf", Params: "vx", Means: "dlogstudentlower(0, 0, v, asinh(x/sqrt(v)))"},

	sidedTail("dloggammalower", special.LogGammaTail, special.Lower),
	sidedTail("dloggammaupper", special.LogGammaTail, special.Upper),
	sidedTail("dloginvgausslower", special.LogInverseGaussianTail, special.Lower),
	sidedTail("dloginvgaussupper", special.LogInverseGaussianTail, special.Upper),
	oneShapeTail("dlogstudentlower", special.LogStudentTail),
	tail("dlogbetalower", "nmkabv", []string{"na", "mb", "kv"}, logBetaTail),
}

// tail returns the row of a log tail, whose derivatives all come from one integral.
func tail(name, params string, orders []string, all func(Args) special.Derivatives) Row {
	return Row{Name: name, Params: params, Fixed: len(orders), Orders: orders, Differential: "0", Work: 3000,
		Value: func(a Args) float64 { return all(a).Highest() }, Derivatives: all}
}

func oneShapeTail(name string, f func(n, k int, a, v float64) special.Derivatives) Row {
	return tail(name, "nkav", []string{"na", "kv"}, func(a Args) special.Derivatives { return f(int(a[0]), int(a[1]), a[2], a[3]) })
}

func sidedTail(name string, f func(n, k int, side special.Side, a, v float64) special.Derivatives, side special.Side) Row {
	return oneShapeTail(name, func(n, k int, a, v float64) special.Derivatives { return f(n, k, side, a, v) })
}

func logBetaTail(a Args) special.Derivatives {
	return special.LogBetaTail(int(a[0]), int(a[1]), int(a[2]), a[3], a[4], a[5])
}

func cauchyCDF(x float64) float64 { return math.Atan2(1, -x) / math.Pi }

func logCauchyCDF(x float64) float64 {
	if x > 0 {
		return math.Log1p(-cauchyCDF(-x))
	}
	return special.Log(cauchyCDF(x))
}

// CLogLogStraightBelow is the x below which log(1 − exp(−eˣ)) rounds to x.
const CLogLogStraightBelow = -40

func logCLogLog(x float64) float64 {
	if x < CLogLogStraightBelow {
		return x
	}
	return log1mExp(-special.Exp(x))
}
