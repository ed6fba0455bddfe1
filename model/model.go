// Package model describes what is fitted: a regression, a Gaussian model for clusters, or any
// log-density at all.
//
// A model is only a description. Each becomes one expression graph, and the same engine fits and
// perturbs them all.
package model

import (
	"math"

	"github.com/autoinfl/autoinfl/expr"
)

// Model is a [Regression], a [Clustered] or a [Density].
type Model interface {
	model()
}

// Regression is a model given by an R formula, such as "log(Ozone) ~ Wind * Temp".
//
// Text columns are factors with treatment contrasts, and coefficients have R's names. A binary
// response may be 0 and 1, a factor with two levels, or cbind(successes, failures). A continuous one
// may be censored, as Surv(time, status). Random effects are written as in lme4: (Days | Subject),
// (1 | batch/cask), (1 | plate) + (1 | sample). A term s(t) is a penalised spline.
type Regression struct {
	Formula string
	Family  Family // the zero value is Gaussian()
	Link    Link   // the zero value is the family's own

	// Params are those of Variance, and of a nonlinear mean such as "rate ~ Vm*conc/(K + conc)". A formula
	// that names one is such a mean, whose link is the identity unless Link is given.
	Params []Param
	// Dispersion is a formula such as "~ x" for log φ. Its coefficients are named dispersion.x.
	Dispersion string
	// Variance, in place of Dispersion, gives φ itself as an expression in columns, Params and "mu", which
	// is the mean without any random effects.
	Variance expr.Expr
	// Zero is a formula for the logit of the share of extra zeros in a count. Its coefficients are named zero.x.
	Zero string
	// Seen is a formula for the logit of the chance that the response is seen; "~ ." stands for the terms
	// of Formula. Rows whose response is missing then stay, and schemes.Nonignorable asks what changes if
	// that chance depends on the response itself. Its coefficients are named seen.x.
	Seen string
}

// Clustered is a model in which each cluster's responses are multivariate normal, with covariances
//
//	Σⱼₖ = √(varianceⱼ varianceₖ) · correlationⱼₖ + zⱼᵀ Ψ zₖ,
//
// where z and Ψ come from the formula's random effects, if it has any. It is fitted by maximum
// likelihood, not REML. A cluster's rows need not be adjacent.
//
// For (Days | Subject) the variance components are named sd.Intercept, cor.Intercept.Days and sd.Days.
// The residual standard deviation is sigma. One that reaches its boundary is held there, with a warning.
type Clustered struct {
	// Formula may have the terms (1 | g), (x | g) and (x || g), for one grouping column g.
	Formula string
	// Mean, an expression in columns and Params, is added to the formula's linear predictor.
	Mean expr.Expr
	// Cluster names the grouping column, if the formula does not.
	Cluster string
	// Time names the column whose differences are the lags. Without it, rows are one apart.
	Time string
	// Variance is an expression in columns, Params and "mu", the mean. Without it, it is sigma².
	Variance expr.Expr
	// Correlation is an expression in "lag", Params and columns that are constant in each cluster.
	Correlation expr.Expr
	// Structure is a ready-made correlation with the parameter "rho", in place of Correlation.
	Structure Structure
	Params    []Param
}

// Structure is a ready-made correlation.
type Structure string

// The ready-made correlations.
const (
	AR1              Structure = "ar1" // rho^lag; rho may be negative if all lags are whole and one is 1
	CompoundSymmetry Structure = "cs"  // rho
)

// Density is a model given by the log-density of one row. It need not be normalised in ω, but the fit
// maximises it as written.
type Density struct {
	// LogPDF is an expression in the responses, other columns, Params and Omegas.
	LogPDF    expr.Expr
	Responses []Response
	Params    []Param
	// Omegas lists the perturbations that LogPDF already contains. The model is fitted at their null
	// values, and schemes.Of gives the scheme that moves them.
	Omegas []Omega
	// Mean is E[y], in columns and Params. It is optional, and serves plots and residuals.
	Mean expr.Expr
	// Sampler is optional. It serves Monte Carlo, and simulation from a response of several dimensions.
	Sampler *Sampler

	// Predictors are formulas such as "eta ~ age + sex", which define names for LogPDF. Their coefficients
	// are named eta.age.
	Predictors []string
	// LogCDF and LogSurvival serve a censored response. Without either, the density is integrated.
	LogCDF, LogSurvival expr.Expr
	// Latents names real variables in LogPDF that are integrated out. Each row has its own or, if Cluster
	// names a column, each cluster. They are standard normal, unless LatentLogPDF gives their log-density.
	Latents      []string
	LatentLogPDF expr.Expr
	Cluster      string
	// IntegrateMissing keeps the rows in which a response is missing, and integrates it out.
	IntegrateMissing bool
}

func (Regression) model() {}
func (Clustered) model()  {}
func (Density) model()    {}

// Response is one dimension of a response.
type Response struct {
	Name    string // a column, or its censoring, such as "Surv(time, status)"
	Support Support
}

// Support is the set of values that a response can take.
type Support int

// The supports.
const (
	Real     Support = iota
	Positive         // y > 0
	Unit             // 0 < y < 1
	Count            // 0, 1, 2…
	Binary           // 0 or 1
)

// String returns the support's name in lower case.
func (s Support) String() string {
	if s < Real || s > Binary {
		return "unknown"
	}
	return [...]string{"real", "positive", "unit", "count", "binary"}[s]
}

// Param is a parameter and the value at which its fit starts.
type Param struct {
	Name  string
	Start float64
	// Lower and Upper are open bounds, and may be infinite. If both are zero there are none. A likelihood
	// that is highest at a bound is an error, except in the covariance of a [Clustered] model.
	Lower, Upper float64
}

// Positive returns the parameter with the bounds 0 and +∞.
func (p Param) Positive() Param {
	p.Lower, p.Upper = 0, math.Inf(1)
	return p
}

// Omega is a named perturbation, with the value at which it changes nothing.
type Omega struct {
	Name  string
	Null  float64
	Scope Scope
}

// Scope says how many components of ω one name stands for.
type Scope int

// The scopes. For independent rows the first two are the same.
const (
	PerUnit Scope = iota // one for each row or, in a clustered model, each cluster
	PerRow               // one for each row, in a clustered model too
	Shared               // one for all the data
)

// Sampler draws a row's response from its normalised density.
type Sampler struct {
	// Uniforms is how many uniform variables one draw takes.
	Uniforms int
	// Draw sets y from u, whose entries lie in (0, 1). The function value gives any column, parameter
	// or ω that LogPDF uses. Draw is called from several goroutines at once, and a smooth map from u to
	// y makes quasi-Monte Carlo converge faster.
	Draw func(y, u []float64, value func(name string) float64)
}
