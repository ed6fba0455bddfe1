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
	return Family{
		Name:   "gaussian",
		LogPDF: expr.MustParse("-(log(2*pi) + log(phi))/2 - (y - mu)^2/phi/2"),
		CDF:    expr.MustParse("normcdf((y - mu)/sqrt(phi))"),
		Moment: expr.MustParse("(y - mu)^2"),
		Draw:   func(random *rand.Rand, mu, phi float64) float64 { return mu + math.Sqrt(phi)*random.NormFloat64() },
	}
}

// StudentT returns the t family with fixed degrees of freedom. Its dispersion is the squared scale.
// It panics unless df is positive and finite.
func StudentT(df float64) Family {
	if !(df > 0 && df <= math.MaxFloat64) {
		panic(fmt.Sprintf("model: %v degrees of freedom", df))
	}
	with := func(text string) expr.Expr { return expr.MustParse(text).With("df", expr.Const(df)) }
	return Family{
		Name:   fmt.Sprintf("student-t (%g df)", df),
		LogPDF: with("-lbeta(df/2, 0.5) - (log(df) + log(phi))/2 - (df + 1)/2*log1p((y - mu)^2/(df*phi))"),
		CDF:    expr.Call("studentcdf", expr.Const(df), expr.MustParse("(y - mu)/sqrt(phi)")),
		Moment: with("(y - mu)^2*df/(df + 4)"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return distuv.StudentsT{Mu: mu, Sigma: math.Sqrt(phi), Nu: df, Src: random}.Rand()
		},
	}
}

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
		CDF:    expr.MustParse("gammainc(1/phi, y/mu/phi)"),
		Moment: expr.MustParse("2*(y/mu - 1 - log(y/mu))"),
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
		CDF:    expr.MustParse("betainc(mu/phi, (1 - mu)/phi, y)"),
		Moment: expr.MustParse("min((y - mu)^2/(mu*(1 - mu)), 10)"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return min(max(variate.Beta(random, mu/phi, (1-mu)/phi), smallestDraw), 1-0x1p-53)
		},
	}
}
