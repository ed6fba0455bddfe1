package model

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/autoinfl/autoinfl/expr"
)

// Link ties the mean to the linear predictor.
type Link struct {
	Name string
	// Mean gives the mean at a linear predictor.
	Mean func(eta expr.Expr) expr.Expr
	// Predictor is the inverse of Mean. It serves only to start the fit, and may be nil.
	Predictor func(mean float64) float64
}

func link(name, mean string, predictor func(float64) float64) Link {
	return Link{name, func(eta expr.Expr) expr.Expr { return expr.MustParse(mean).With("eta", eta) }, predictor}
}

// Identity returns the link μ = η.
func Identity() Link { return link("identity", "eta", func(mean float64) float64 { return mean }) }

// Log returns the link μ = exp(η).
func Log() Link { return link("log", "exp(eta)", math.Log) }

// Inverse returns the link μ = 1/η.
func Inverse() Link { return link("inverse", "1/eta", func(mean float64) float64 { return 1 / mean }) }

// Logit returns the link μ = 1/(1 + exp(−η)).
func Logit() Link {
	return link("logit", "logistic(eta)", func(mean float64) float64 { return math.Log(mean / (1 - mean)) })
}

// Probit returns the link μ = Φ(η).
func Probit() Link {
	return link("probit", "normcdf(eta)", func(mean float64) float64 {
		if mean < 0 || mean > 1 {
			return math.NaN()
		}
		return mathext.NormalQuantile(mean)
	})
}

// CLogLog returns the link μ = 1 − exp(−exp(η)).
func CLogLog() Link {
	return link("cloglog", "-expm1(-exp(eta))", func(mean float64) float64 { return math.Log(-math.Log1p(-mean)) })
}

// LogLog returns the link μ = exp(−exp(−η)).
func LogLog() Link {
	return link("loglog", "exp(-exp(-eta))", func(mean float64) float64 { return -math.Log(-math.Log(mean)) })
}

// Cauchit returns the link μ = ½ + arctan(η)/π.
func Cauchit() Link {
	return link("cauchit", "cauchycdf(eta)", func(mean float64) float64 {
		if mean < 0 || mean > 1 {
			return math.NaN()
		}
		return -1 / math.Tan(math.Pi*mean)
	})
}

// Sqrt returns the link μ = η². As in R, η may not be negative: its sign would be free in each row, and give
// the likelihood maxima of another model.
func Sqrt() Link { return link("sqrt", "ifelse(eta < 0, 0/0, eta^2)", math.Sqrt) }

// InverseSquared returns the link μ = 1/√η, which R calls 1/mu^2.
func InverseSquared() Link {
	return link("1/mu^2", "1/sqrt(eta)", func(mean float64) float64 { return 1 / (mean * mean) })
}
