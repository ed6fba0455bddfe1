package model

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/expr"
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
	Draw func(random *rand.Rand, mu, phi float64) float64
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
		Draw: func(random *rand.Rand, mu, _ float64) float64 {
			if random.Float64() < mu {
				return 1
			}
			return 0
		},
	}
}

// Poisson returns the Poisson family.
func Poisson() Family {
	return Family{
		Name:    "poisson",
		Support: Count,
		LogPDF:  expr.MustParse("y*log(mu) - mu - lgamma(y + 1)"),
		Draw:    func(random *rand.Rand, mu, _ float64) float64 { return distuv.Poisson{Lambda: mu, Src: random}.Rand() },
	}
}

// Gamma returns the gamma family, with R's default link, the inverse. Its dispersion is 1/shape.
func Gamma() Family {
	return Family{
		Name:    "gamma",
		Support: Positive,
		Link:    Inverse(),
		LogPDF:  expr.MustParse("(log(y) - log(mu) - y/mu - log(phi))/phi - log(y) - lgamma(1/phi)"),
		CDF:     expr.MustParse("gammainc(1/phi, y/mu/phi)"),
		Moment:  expr.MustParse("2*(y/mu - 1 - log(y/mu))"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			return distuv.Gamma{Alpha: 1 / phi, Beta: 1 / (mu * phi), Src: random}.Rand()
		},
	}
}

// NegativeBinomial returns the family of counts with variance μ + φμ². Its dispersion is 1/size.
func NegativeBinomial() Family {
	return Family{
		Name:    "negative-binomial",
		Support: Count,
		LogPDF:  expr.MustParse("lgamma(y + 1/phi) - lgamma(1/phi) - lgamma(y + 1) + y*(log(mu) + log(phi)) - (y + 1/phi)*log1p(mu*phi)"),
		Moment:  expr.MustParse("0.05 + log((y + 0.5)/(mu + 0.5))^2"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			rate := distuv.Gamma{Alpha: 1 / phi, Beta: 1 / (mu * phi), Src: random}.Rand()
			return distuv.Poisson{Lambda: rate, Src: random}.Rand()
		},
	}
}

// Beta returns the family of proportions with shapes μ/φ and (1 − μ)/φ. Its dispersion is 1/precision.
func Beta() Family {
	return Family{
		Name:    "beta",
		Support: Unit,
		LogPDF:  expr.MustParse("lgamma(1/phi) - lgamma(mu/phi) - lgamma((1 - mu)/phi) + (mu/phi - 1)*log(y) + ((1 - mu)/phi - 1)*log(1 - y)"),
		CDF:     expr.MustParse("betainc(mu/phi, (1 - mu)/phi, y)"),
		Moment:  expr.MustParse("min((y - mu)^2/(mu*(1 - mu)), 10)"),
		Draw: func(random *rand.Rand, mu, phi float64) float64 {
			// With a small shape a draw can round to an end of the range, which is outside the support.
			return min(max(distuv.Beta{Alpha: mu / phi, Beta: (1 - mu) / phi, Src: random}.Rand(), 0x1p-1022), 1-0x1p-53)
		},
	}
}
