package model

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
)

// Terms are the parts of one row's model, from which a scheme builds the perturbed log-density.
//
// In what a scheme builds, expr.Var names a column of the data. A part that the model lacks is the
// zero expr.Expr, and a scheme that uses one makes the analysis fail with an error.
type Terms struct {
	LogPDF  expr.Expr // the log-density, unperturbed
	Y       expr.Expr // the response, or its first dimension
	Support Support
	Mean    expr.Expr // E[y]
	CDF     expr.Expr // the distribution function at Y
	Row     expr.Expr // the row's position among the rows used, from 1

	// Eta is a regression's linear predictor, with any offset, and Dispersion is its φ.
	Eta, Dispersion expr.Expr
	// LogDensity is a regression's log-density at any response, linear predictor and dispersion.
	LogDensity func(y, eta, dispersion expr.Expr) expr.Expr

	// Predictors has every linear predictor by name: "mean", which is Eta; "dispersion", which is log φ;
	// "zero"; "seen"; a multinomial's levels; and those of a typed density.
	Predictors map[string]expr.Expr
	// With is the log-density with some of Predictors replaced.
	With func(predictors map[string]expr.Expr) expr.Expr

	// Omegas are those of the scheme.
	Omegas []Omega
	// Param returns a parameter by its name in the results. An unknown name makes the analysis fail.
	Param func(name string) expr.Expr
	// Column returns a numeric column over the rows used. Do not write to it.
	Column func(name string) ([]float64, error)
}

// LatentTerms are the parts of the law of a unit's latent variables. Random effects are a matrix times Z.
type LatentTerms struct {
	LogPDF   expr.Expr   // of Z, unperturbed
	Z        []expr.Expr // variables
	Standard bool        // they are independent and standard normal

	// Param is as in [Terms].
	Param func(name string) expr.Expr
}

// ClusterTerms are the parts of a [Clustered] model. A scheme changes some, and returns the rest as
// they are. Correlation, EffectCov and Weight belong to a whole cluster, so they cannot depend on an ω
// or a column that varies within one.
type ClusterTerms struct {
	Mean        expr.Expr
	Variance    expr.Expr
	Correlation expr.Expr     // between two rows, in expr.Var("lag"); 0 if there is none
	Time        expr.Expr     // what lags are differences of
	Effects     []expr.Expr   // z, the covariates of the random effects
	EffectCov   [][]expr.Expr // Ψ; only the lower triangle is read
	Weight      expr.Expr     // multiplies the cluster's log-density; it may not depend on parameters

	// Param and Column are as in [Terms].
	Param  func(name string) expr.Expr
	Column func(name string) ([]float64, error)
}

// Map returns the terms with f applied to every expression.
func (c ClusterTerms) Map(f func(expr.Expr) expr.Expr) ClusterTerms {
	each := func(parts []expr.Expr) []expr.Expr {
		parts = slices.Clone(parts)
		for i, part := range parts {
			parts[i] = f(part)
		}
		return parts
	}
	c.Mean, c.Variance, c.Correlation, c.Time, c.Weight = f(c.Mean), f(c.Variance), f(c.Correlation), f(c.Time), f(c.Weight)
	c.Effects, c.EffectCov = each(c.Effects), slices.Clone(c.EffectCov)
	for i, row := range c.EffectCov {
		c.EffectCov[i] = each(row)
	}
	return c
}
