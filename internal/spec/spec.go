// Package spec is the one specification that formulas, clustered models and typed densities all become.
// Nothing after it knows which of them it came from.
//
// Its expressions are in the table's columns and the variables of package predictor. Package build makes
// a specification, perturb rewrites it under a scheme, and assemble gives it a likelihood.
package spec

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/spec/param"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// Spec is a model on data. Once built it does not change, and is safe to share between goroutines.
type Spec struct {
	Text, Family string
	Warnings     []table.Warning

	Frame  *frame.Frame
	Params *param.Set
	Design *predictor.Design

	Response    Response
	Predictors  Predictors
	Law         Law
	Observation Observation
	Latents     Latents
	Residual    Residual
	// Frequency, if defined, is the column of how many observations each row stands for.
	Frequency expr.Expr
	Penalty   Penalty
	Start     Start

	// Names gives the engine's expression for each name that a user's may hold besides columns: a
	// response that is a plain column, a latent variable, a typed density's predictor.
	Names map[string]expr.Expr
}

// Response is what the law is of.
type Response struct {
	Parts []model.Response
	// Y has a column for each part and then those of the observation rule, in the engine's order of rows.
	Y      [][]float64
	Trials expr.Expr // the column of binomial trials, if there are any
	Levels []string  // of a categorical response
	// Success gives, for each part that is a factor with two levels, the level that counts as 1.
	Success map[string]string
	Hidden  []string // columns that only the response reads
}

// Supports returns that of each part.
func (r Response) Supports() []model.Support {
	var supports []model.Support
	for _, part := range r.Parts {
		supports = append(supports, part.Support)
	}
	return supports
}

// The names of the predictors that any formula may have.
const (
	Mean       = "mean"       // η
	Dispersion = "dispersion" // φ itself, with any prior weight
	Zero       = "zero"       // the logit of the share of extra zeros
	Seen       = "seen"       // the logit of the chance that the response is seen
)

// Predictors holds the arguments of a law by name. Each is a sum of parameters times columns, or any
// expression. Random effects appear in them as latent variables.
type Predictors map[string]expr.Expr

// Slot returns the variable that stands for a predictor in a law.
func Slot(name string) expr.Expr { return expr.Var(graph.Private("=" + name)) }

// Law is the distribution of one row's complete response. Its expressions are in the response, the slots
// of the predictors, and any further parameters. All but LogPDF may be undefined.
type Law struct {
	LogPDF                   expr.Expr
	CDF, LogCDF, LogSurvival expr.Expr
	Mean                     expr.Expr // E[y]
	Mu                       expr.Expr // the link's value
	// Ignorable is the log-likelihood of a row whose response may be missing, where that is at random.
	Ignorable expr.Expr

	Main string // the predictor that a scheme moves unless it names another; "" if none is first
	// Normal says that the law is the normal one with mean Mu and variance φ.
	Normal bool
	// Ties is set if the criterion is a partial likelihood in the log relative hazard, log Mu.
	Ties   model.Ties
	Strata expr.Expr // the column that numbers them, if there are any

	Generator Generator
	// Omegas are those that a typed density has written in. Each has a slot, as a predictor has.
	Omegas  []model.Omega
	Sampler expect.Sampler // for Monte Carlo expectations; it may be empty
}

// Generator draws a row's response from the values of Inputs. Without one, the density is inverted.
type Generator struct {
	Inputs []expr.Expr
	Draw   func(ctx context.Context, random *rand.Rand, inputs, y []float64)
}

// At returns an expression of the law at the model's predictors, of which some may be changed. The ω
// that are written in are at their null values unless they are changed too.
func (s *Spec) At(e expr.Expr, changed Predictors) expr.Expr {
	if !e.Defined() {
		return e
	}
	values := map[string]expr.Expr{}
	for _, omega := range s.Law.Omegas {
		values[Slot(omega.Name).Name()] = expr.Const(omega.Null)
	}
	for _, predictors := range []Predictors{s.Predictors, changed} {
		for name, value := range predictors {
			values[Slot(name).Name()] = value
		}
	}
	return e.Subst(values)
}

// SamplerAt is [Spec.At] for the law's sampler. It returns nil if there is none.
func (s *Spec) SamplerAt(changed Predictors) *expect.Sampler {
	sampler := s.Law.Sampler
	if sampler.At == nil {
		return nil
	}
	sampler.Inputs = nil
	for _, input := range s.Law.Sampler.Inputs {
		sampler.Inputs = append(sampler.Inputs, s.Latents.Standardized(s.At(input, changed)))
	}
	return &sampler
}

// Latents are the variables that are integrated out. In a predictor, variable i is a random effect bᵢ or
// a typed density's latent; in Prior it is zᵢ.
type Latents struct {
	Values   []expr.Expr // each in terms of z, as b = TΛz
	Prior    expr.Expr   // the log-density of a unit's z
	Standard bool        // the z are independent and standard normal
	// Cov is the covariance of the random effects. It is nil for a typed density's latents.
	Cov [][]expr.Expr
	// Groupings lists the factors that random effects belong to, in the order of their latents. Typed
	// latents have none, and belong to the frame's clusters or else to its rows.
	Groupings []Grouping
}

// Grouping is a factor with random effects.
type Grouping struct {
	Label       string
	Level       expr.Expr // the column that numbers its groups
	Levels, Dim int
	Outermost   bool // its groups are the frame's clusters
}

// Standardized returns an expression in terms of z.
func (l Latents) Standardized(e expr.Expr) expr.Expr {
	if !e.Defined() || l.Cov == nil {
		return e
	}
	values := map[string]expr.Expr{}
	for i, value := range l.Values {
		values[predictor.Latent(i)] = value
	}
	return e.Subst(values)
}

// Names returns the latent variables.
func (l Latents) Names() []string {
	names := make([]string, len(l.Values))
	for i := range names {
		names[i] = predictor.Latent(i)
	}
	return names
}

// AtZero returns an expression for a typical unit, whose latent variables are all zero.
func (l Latents) AtZero(e expr.Expr) expr.Expr {
	if !e.Defined() || l.Values == nil {
		return e
	}
	return graph.Bind([]expr.Expr{e}, l.Names(), make([]float64, len(l.Values)))[0]
}

// Residual is the dependence between a normal cluster's rows that is left beside its random effects.
type Residual struct {
	Correlation expr.Expr // in the lag; 0 if there is none
	Time        expr.Expr // what lags are differences of
	// Axis is what plots order a cluster's rows by: the time, else the first random slope, else the visit.
	Axis     expr.Expr
	AxisName string
}

// Penalty is subtracted from the criterion, and no scheme moves it.
type Penalty struct {
	Given   expr.Expr // the user's, in θ; may be undefined
	Smooths []Smooth
	Scale   expr.Expr // φ where the score of η is proportional to 1/φ, as mgcv has it, and else 1
}

// Smooth is a penalised spline, whose penalty is λ Σ Sⱼβⱼ² / (2 Scale).
type Smooth struct {
	Label        string
	Argument     expr.Expr
	ArgumentName string
	Params       []int
	Basis        []expr.Expr // the column of each parameter
	S            []float64
	Lambda       float64 // NaN until it is chosen
}

// Roughness returns Σ Sⱼβⱼ².
func (m Smooth) Roughness() expr.Expr {
	sum := expr.Const(0)
	for k, j := range m.Params {
		beta := expr.Var(predictor.Theta(j))
		sum = sum.Add(expr.Const(m.S[k]).Mul(beta.Mul(beta)))
	}
	return sum
}

// Any reports whether there is a penalty.
func (p Penalty) Any() bool { return p.Given.Defined() || len(p.Smooths) > 0 }

// Total returns the whole penalty, in θ.
func (p Penalty) Total() expr.Expr {
	total := expr.Const(0)
	if p.Given.Defined() {
		total = p.Given
	}
	for _, m := range p.Smooths {
		total = total.Add(expr.Const(m.Lambda / 2).Mul(m.Roughness()).Div(p.Scale))
	}
	return total
}

// Start is what a formula knows about starting the fit, beyond each parameter's own start.
type Start struct {
	Link func(mean float64) float64 // gives the working response; may be nil
	// Coefficients counts the first parameters, which least squares on the working response starts.
	Coefficients int
	Moment       expr.Expr // its average roughly estimates φ; may be undefined
	// Dispersion is the parameter that is log φ, or with Root log √φ, or the intercept of log φ. It is −1
	// if there is none.
	Dispersion int
	Root       bool
	// Plain says that the model is a formula whose only parameters are coefficients of η, a constant φ
	// and those of the dependence between rows, so that nobody had to guess a start.
	Plain bool
	Zero  []int // the coefficients of the zero predictor
}

// Subset returns the same model on some of its rows, given in rising order.
func (s *Spec) Subset(kept []int) *Spec {
	subset := *s
	subset.Frame, subset.Response.Y = s.Frame.Subset(kept), PickAll(s.Response.Y, kept)
	subset.Design = predictor.New(subset.Frame, s.Design.Q)
	subset.Design.Basis = s.Design.Basis
	return &subset
}

// PickAll returns some rows of each column.
func PickAll(columns [][]float64, kept []int) [][]float64 {
	picked := slices.Clone(columns)
	for k, column := range columns {
		picked[k] = frame.Pick(column, kept)
	}
	return picked
}
