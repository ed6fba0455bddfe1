package model

import (
	"math"
	"math/rand/v2"

	"github.com/autoinfl/autoinfl/expr"
)

// errorLaw is the law of e in y = μ + σe or log y = log μ + σe. Its expressions are in e.
type errorLaw struct {
	logPDF, cdf, logCDF, logSurvival string
	variance                         float64
	// meanOfExp is E exp(σe), in sigma.
	meanOfExp string
	draw      func(*rand.Rand) float64
}

var (
	normal = errorLaw{
		logPDF:      "-log(2*pi)/2 - e^2/2",
		cdf:         "normcdf(e)",
		logCDF:      "lognormcdf(e)",
		logSurvival: "lognormcdf(-e)",
		variance:    1,
		meanOfExp:   "exp(sigma^2/2)",
		draw:        (*rand.Rand).NormFloat64,
	}
	logistic = errorLaw{
		logPDF:      "e - 2*softplus(e)",
		cdf:         "logistic(e)",
		logCDF:      "-softplus(-e)",
		logSurvival: "-softplus(e)",
		variance:    math.Pi * math.Pi / 3,
		meanOfExp:   "ifelse(sigma < 1, pi*sigma/sin(pi*sigma), 1/0)",
		draw:        func(random *rand.Rand) float64 { return math.Log(random.ExpFloat64() / random.ExpFloat64()) },
	}
	// smallestExtreme is the law of the logarithm of an exponential variable.
	smallestExtreme = errorLaw{
		logPDF:      "e - exp(e)",
		cdf:         "-expm1(-exp(e))",
		logCDF:      "logcloglog(e)",
		logSurvival: "-exp(e)",
		variance:    math.Pi * math.Pi / 6,
		meanOfExp:   "exp(lgamma(1 + sigma))",
		draw:        func(random *rand.Rand) float64 { return math.Log(random.ExpFloat64()) },
	}
)

// family returns the law of a y for which the residual is σe, with σ² = phi, and has this log-slope in y.
func (law errorLaw) family(name, residual, logSlope string) Family {
	r := expr.MustParse(residual)
	at := func(text string) expr.Expr { return expr.MustParse(text).With("e", r.Div(expr.MustParse("sqrt(phi)"))) }
	return Family{
		Name:        name,
		LogPDF:      at(law.logPDF).Sub(expr.MustParse("log(phi)/2")).Add(expr.MustParse(logSlope)),
		CDF:         at(law.cdf),
		LogCDF:      at(law.logCDF),
		LogSurvival: at(law.logSurvival),
		Moment:      r.Mul(r).Div(expr.Const(law.variance)),
	}
}

func (law errorLaw) locationScale(name string) Family {
	family := law.family(name, "y - mu", "0")
	family.Draw = func(random *rand.Rand, mu, phi float64) float64 { return mu + math.Sqrt(phi)*law.draw(random) }
	return family
}

// failureTime returns the accelerated-failure-time family log y = log μ + σe.
func (law errorLaw) failureTime(name string) Family {
	family := law.family(name, "log(y) - log(mu)", "-log(y)")
	family.Support, family.Link = Positive, Log()
	family.Mean = expr.Var("mu").Mul(expr.MustParse(law.meanOfExp).With("sigma", expr.MustParse("sqrt(phi)")))
	family.Draw = func(random *rand.Rand, mu, phi float64) float64 {
		return min(max(mu*math.Exp(math.Sqrt(phi)*law.draw(random)), smallestDraw), math.MaxFloat64)
	}
	return family
}

// Weibull returns the family log y = log μ + σe, where exp(e) is standard exponential. As in R's
// survreg, the link is the log; μ is the scale, 1/σ the shape, and the dispersion is σ².
func Weibull() Family { return smallestExtreme.failureTime("weibull") }

// LogNormal returns the family log y = log μ + σe, where e is standard normal. The link is the log, μ
// is the median, and the dispersion is σ².
func LogNormal() Family { return normal.failureTime("lognormal") }

// LogLogistic returns the family log y = log μ + σe, where e is standard logistic. The link is the
// log, μ is the median, and the dispersion is σ². It has a mean only if σ < 1.
func LogLogistic() Family { return logistic.failureTime("loglogistic") }

// Exponential returns the [Weibull] family with σ = 1, so that μ is the mean. It has no dispersion.
func Exponential() Family {
	family := Weibull()
	family.fix("phi", 1)
	family.Name, family.Mean, family.Moment = "exponential", expr.Expr{}, expr.Expr{}
	family.Draw = func(random *rand.Rand, mu, _ float64) float64 { return max(mu*random.ExpFloat64(), smallestDraw) }
	return family
}
