package model

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/variate"
)

// Family is a distribution for the response of a [Regression]. Its expressions are in the variables y,
// mu (the mean) and phi (the dispersion). If LogPDF uses phi, that is estimated by maximum likelihood,
// kept positive, and reported as "dispersion".
//
// The LogPDF of a Binary family is that of a single trial, unless it uses the variable trials. Then it
// is the whole log-mass of y successes in that many trials, binomial coefficient included.
//
// Only Name, Support and LogPDF are needed; the built-in families use nothing that yours cannot.
type Family struct {
	Name    string
	Support Support
	LogPDF  expr.Expr
	// Link is the default link. Without one it follows the support: identity, log or logit.
	Link Link
	// CDF is the distribution function, for the log-linear scheme.
	CDF expr.Expr
	// Moment is an expression in y and mu whose average roughly estimates phi. It starts the fit.
	Moment expr.Expr
	// Draw simulates a response. Without it the density is inverted numerically, which is slower.
	// For successes in trials it is called once for each trial.
	Draw func(random *rand.Rand, mu, phi float64) float64

	// Params are further parameters, which the expressions use by name. They are estimated, and
	// reported by that name.
	Params []Param
	// LogCDF and LogSurvival are log P(Y ≤ y) and log P(Y > y), for censored responses. Each should
	// keep its relative accuracy far out in both tails.
	LogCDF, LogSurvival expr.Expr
	// Mean is E[y] where that is not mu, as in the accelerated-failure-time families, whose mu is a
	// scale. It is +Inf where the law has no mean.
	Mean expr.Expr
	// DrawWith takes the place of Draw in a family that has Params or uses trials. The function value
	// gives mu, phi, trials and each of Params. With trials, it returns the successes in all of them.
	DrawWith func(random *rand.Rand, value func(name string) float64) float64

	// Categories takes the place of LogPDF for a response that is a factor.
	Categories Categories
	// Ties, if set, makes the criterion Cox's partial likelihood with this rule, and mu the relative hazard.
	Ties Ties
}

// fix puts a number for a variable in the density and the distribution functions.
func (f *Family) fix(name string, value float64) {
	for _, e := range []*expr.Expr{&f.LogPDF, &f.CDF, &f.LogCDF, &f.LogSurvival} {
		*e = e.With(name, expr.Const(value))
	}
}

// With a small shape a draw can round to an end of the range, which is outside the support.
const smallestDraw = 0x1p-1022

// byDispersion is one function in two forms. The usual one is quick, but its terms grow as 1/phi and
// cancel, so below a least phi the other is taken, from which Stirling's formula has removed them.
func byDispersion(least float64, usual, stirling string) expr.Expr {
	return expr.Call("either", expr.Var("phi").Sub(expr.Const(least)), expr.MustParse(usual), expr.MustParse(stirling))
}

// Gaussian returns the normal family. Its dispersion is σ².
func Gaussian() Family {
	family := normal.locationScale("gaussian")
	// Without the square root, this form is quicker and its derivatives are smaller.
	family.LogPDF = expr.MustParse("-(log(2*pi) + log(phi))/2 - (y - mu)^2/phi/2")
	return family
}

// StudentT returns the t family with fixed degrees of freedom. Its dispersion is the squared scale.
// It panics unless df is positive and finite.
func StudentT(df float64) Family {
	if !(df > 0 && df <= math.MaxFloat64) {
		panic(fmt.Sprintf("model: %v degrees of freedom", df))
	}
	family := StudentTEstimated()
	family.fix("df", df)
	family.Name, family.Params, family.DrawWith = fmt.Sprintf("student-t (%g df)", df), nil, nil
	family.LogPDF = expr.MustParse(studentLogPDF).With("df", expr.Const(df))
	family.CDF = expr.Call("studentcdf", expr.Const(df), expr.MustParse("(y - mu)/sqrt(phi)"))
	family.Moment = expr.MustParse("(y - mu)^2*df/(df + 4)").With("df", expr.Const(df))
	family.Draw = func(random *rand.Rand, mu, phi float64) float64 { return drawStudent(random, mu, phi, df) }
	return family
}

// StudentTEstimated returns the t family whose degrees of freedom are the parameter "df". Its
// dispersion is the squared scale, and its limit as df grows is [Gaussian].
func StudentTEstimated() Family {
	// At a large df the usual form's derivatives in df cancel. In this one the slopes at 1 + x are
	// log1p(x)/x and (log1p(x) − x)/x².
	const nearNormal = "-(log(2*pi) + log(phi))/2 - (1 + 1/df)/2*(y - mu)^2/phi*slope_log(0, 0, 1, 1 + (y - mu)^2/phi/df)" +
		" + slope_log(1, 0, 1, 1 + 1/df)/df/2 + (stirlerr(0, df/2 + 0.5) - stirlerr(0, df/2))"
	logCDF := expr.MustParse("logstudentcdf(df, (y - mu)/sqrt(phi))")
	return Family{
		Name:        "student-t",
		LogPDF:      expr.Call("either", expr.MustParse("1e4 - df"), expr.MustParse(studentLogPDF), expr.MustParse(nearNormal)),
		CDF:         expr.Exp(logCDF),
		Moment:      expr.MustParse("(y - mu)^2/2"),
		Params:      []Param{Param{Name: "df", Start: 4}.Positive()},
		LogCDF:      logCDF,
		LogSurvival: expr.MustParse("logstudentcdf(df, (mu - y)/sqrt(phi))"),
		DrawWith: func(random *rand.Rand, value func(string) float64) float64 {
			return drawStudent(random, value("mu"), value("phi"), value("df"))
		},
	}
}

const studentLogPDF = "-lbeta(df/2, 0.5) - (log(df) + log(phi))/2 - (df + 1)/2*log1p((y - mu)^2/(df*phi))"

func drawStudent(random *rand.Rand, mu, phi, df float64) float64 {
	return distuv.StudentsT{Mu: mu, Sigma: math.Sqrt(phi), Nu: df, Src: random}.Rand()
}

// Logistic returns the logistic family on the real line. Its dispersion is the squared scale.
func Logistic() Family { return logistic.locationScale("logistic") }

// Binomial returns the family of a binary response, or of successes in trials.
func Binomial() Family {
	return Family{
		Name:    "binomial",
		Support: Binary,
		LogPDF:  expr.MustParse("y*log(mu) + (1 - y)*log(1 - mu)"),
		Draw:    variate.Bernoulli,
	}
}

// Poisson returns the Poisson family.
func Poisson() Family {
	return Family{
		Name:    "poisson",
		Support: Count,
		LogPDF:  expr.MustParse("y*log(mu) - mu - lgamma(y + 1)"),
		Draw:    func(random *rand.Rand, mu, _ float64) float64 { return variate.Poisson(random, mu) },
	}
}

// Gamma returns the gamma family, with R's default link, the inverse. Its dispersion is 1/shape.
func Gamma() Family {
	return Family{
		Name:    "gamma",
		Support: Positive,
		Link:    Inverse(),
		LogPDF: byDispersion(1e-4,
			"(log(y) - log(mu) - y/mu - log(phi))/phi - lgamma(1/phi)",
			"(log(y) - log(mu) - expm1(log(y) - log(mu)))/phi - (log(2*pi) + log(phi))/2 - stirlerr(0, 1/phi)",
		).Sub(expr.MustParse("log(y)")),
		CDF:         expr.MustParse("gammainc(1/phi, y/mu/phi)"),
		LogCDF:      expr.MustParse("dloggammalower(0, 0, 1/phi, log(y) - log(mu))"),
		LogSurvival: expr.MustParse("dloggammaupper(0, 0, 1/phi, log(y) - log(mu))"),
		Moment:      expr.MustParse("2*(y/mu - 1 - log(y/mu))"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return max(variate.Gamma(random, 1/phi)*phi*mu, smallestDraw)
		},
	}
}

// NegativeBinomial returns the family of counts with variance μ + φμ². Its dispersion is 1/size.
func NegativeBinomial() Family {
	return Family{
		Name:    "negative-binomial",
		Support: Count,
		LogPDF: byDispersion(4e-3,
			// With 1/phi for phi^-1, the simplifier would put in slower forms that this range does not need.
			"lgamma(y + phi^-1) - lgamma(1/phi) - lgamma(y + 1) + y*(log(mu) + log(phi)) - (y + phi^-1)*log1p(mu*phi)",
			// Poisson's, and terms that vanish with phi. The slope at 1 + x is (log1p(x) − x)/x².
			"y*log(mu) - mu - lgamma(y + 1) + (phi*(y^2*slope_log(1, 0, 1, 1 + y*phi) - mu^2*slope_log(1, 0, 1, 1 + mu*phi))"+
				" + (y - 0.5)*log1p(y*phi) - y*log1p(mu*phi) + (stirlerr(0, y + 1/phi) - stirlerr(0, 1/phi)))",
		),
		Moment: expr.MustParse("0.05 + log((y + 0.5)/(mu + 0.5))^2"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return variate.Poisson(random, variate.Gamma(random, 1/phi)*phi*mu)
		},
	}
}

// Beta returns the family of proportions with shapes μ/φ and (1 − μ)/φ. Its dispersion is 1/precision.
func Beta() Family {
	return Family{
		Name:    "beta",
		Support: Unit,
		LogPDF: byDispersion(1e-4,
			"lgamma(1/phi) - lgamma(mu/phi) - lgamma((1 - mu)/phi) + (mu/phi - 1)*log(y) + ((1 - mu)/phi - 1)*log(1 - y)",
			"(mu*(log(y) - log(mu) - expm1(log(y) - log(mu))) + (1 - mu)*(log(1 - y) - log(1 - mu) - expm1(log(1 - y) - log(1 - mu))))/phi"+
				" + (log(mu) + log(1 - mu) - log(2*pi) - log(phi))/2 - log(y) - log(1 - y)"+
				" + stirlerr(0, 1/phi) - stirlerr(0, mu/phi) - stirlerr(0, (1 - mu)/phi)",
		),
		CDF:         expr.MustParse("betainc(mu/phi, (1 - mu)/phi, y)"),
		LogCDF:      expr.MustParse("logbetainc(mu/phi, (1 - mu)/phi, y)"),
		LogSurvival: expr.MustParse("dlogbetalower(0, 0, 0, (1 - mu)/phi, mu/phi, log(1 - y) - log(y))"),
		Moment:      expr.MustParse("min((y - mu)^2/(mu*(1 - mu)), 10)"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return min(max(variate.Beta(random, mu/phi, (1-mu)/phi), smallestDraw), 1-0x1p-53)
		},
	}
}

// InverseGaussian returns the family with variance φμ³, with R's default link, 1/μ².
func InverseGaussian() Family {
	// The CDF is quicker than the tails, but its complement and its derivatives cancel far out.
	return Family{
		Name:        "inverse-gaussian",
		Support:     Positive,
		Link:        InverseSquared(),
		LogPDF:      expr.MustParse("-(log(2*pi) + log(phi) + 3*log(y))/2 - (y/mu - 1)^2/y/phi/2"),
		CDF:         expr.MustParse("normcdf((y/mu - 1)/sqrt(phi*y)) + exp(2/(phi*mu) + lognormcdf(-(y/mu + 1)/sqrt(phi*y)))"),
		LogCDF:      expr.MustParse("dloginvgausslower(0, 0, 1/(phi*mu), log(y) - log(mu))"),
		LogSurvival: expr.MustParse("dloginvgaussupper(0, 0, 1/(phi*mu), log(y) - log(mu))"),
		Moment:      expr.MustParse("(y/mu - 1)^2/y"),
		Draw:        variate.InverseGaussian,
	}
}

// BetaBinomial returns the family of successes in trials whose chance has the law [Beta]. Its
// dispersion is 1/precision, and its limit at 0 is the binomial.
func BetaBinomial() Family {
	// This is Σ log(1 + jt) over j < count, by Stirling's formula as in NegativeBinomial. It vanishes with t.
	excess := func(t, count string) string {
		return fmt.Sprintf("(%[1]s*%[2]s^2*slope_log(1, 0, 1, 1 + %[2]s*%[1]s) + (%[2]s - 0.5)*log1p(%[2]s*%[1]s)"+
			" + (stirlerr(0, %[2]s + 1/%[1]s) - stirlerr(0, 1/%[1]s)))", t, count)
	}
	return Family{
		Name:    "beta-binomial",
		Support: Binary,
		LogPDF: byDispersion(1e-3,
			"(lgamma(y + mu/phi) - lgamma(mu/phi)) + (lgamma(trials - y + (1 - mu)/phi) - lgamma((1 - mu)/phi))"+
				" - (lgamma(trials + 1/phi) - lgamma(1/phi))",
			"y*log(mu) + (trials - y)*log(1 - mu)"+
				" + ("+excess("(phi/mu)", "y")+" + "+excess("(phi/(1 - mu))", "(trials - y)")+" - "+excess("phi", "trials")+")",
		).Add(expr.MustParse("lgamma(trials + 1) - lgamma(y + 1) - lgamma(trials - y + 1)")),
		Moment: expr.MustParse("0.01 + min((y/max(trials, 1) - mu)^2/(mu*(1 - mu)), 10)/2"),
		DrawWith: func(random *rand.Rand, value func(string) float64) float64 {
			mu, phi := value("mu"), value("phi")
			return variate.Binomial(random, value("trials"), variate.Beta(random, mu/phi, (1-mu)/phi))
		},
	}
}
