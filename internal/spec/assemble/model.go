// Package assemble gives a specification its likelihood. Which one runs is decided from the
// specification's graphs, never from a name.
package assemble

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/laplace"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/likelihood/riskset"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
)

// Dependence is a way in which rows depend on each other. Each has a likelihood of its own.
type Dependence int

// The dependences.
const (
	Independent Dependence = iota // package rows
	Normal                        // gaussian: clusters whose marginal law is normal
	Integrated                    // latent: independent units with variables to integrate out
	Crossed                       // laplace: random effects that leave no independent units
	RiskSets                      // riskset: a partial likelihood
)

// Model is a specification with its likelihood. It is safe to share between goroutines.
type Model struct {
	*spec.Spec
	// Unperturbed is the model as a scheme with no ω would leave it.
	Unperturbed Rewritten
	// Base is its criterion, with any penalty.
	Base likelihood.Criterion

	rule         latent.Rule
	likelihood   likelihood.Criterion // Base without the penalty
	shared       *factorizations
	models       likelihood.Cache[rewrittenKey, likelihood.Model]
	programs     likelihood.Cache[expr.Expr, *predictor.Program]
	functions    likelihood.Cache[expr.Expr, likelihood.Function]
	atPredictors likelihood.Cache[expr.Expr, expr.Expr]
	curvatures   likelihood.Cache[string, expr.Expr]
	typical      likelihood.Cache[expr.Expr, *rows.Model]
}

// factorizations is the work that all likelihoods on the same rows have in common.
type factorizations struct {
	rotations gaussian.Rotations
	orders    riskset.Orders
	patterns  laplace.Patterns
}

// New returns the model of a specification.
func New(s *spec.Spec) (*Model, error) { return newModel(s, latent.Rule{}, new(factorizations)) }

func newModel(s *spec.Spec, rule latent.Rule, shared *factorizations) (m *Model, err error) {
	m = &Model{Spec: s, rule: rule, shared: shared}
	if m.Unperturbed, err = m.unperturbed(); err != nil {
		return nil, err
	}
	if m.likelihood, err = m.criterion(m.Unperturbed); err != nil {
		return nil, err
	}
	m.Base = m.Penalized(m.likelihood)
	return m, nil
}

// Subset returns the same model on some of its rows, given in rising order.
func (m *Model) Subset(kept []int) (*Model, error) {
	return newModel(m.Spec.Subset(kept), m.rule, new(factorizations))
}

// WithSmoothing returns the model with these smoothing parameters.
func (m *Model) WithSmoothing(lambdas []float64) *Model {
	s := *m.Spec
	s.Penalty.Smooths = slices.Clone(s.Penalty.Smooths)
	for i, lambda := range lambdas {
		s.Penalty.Smooths[i].Lambda = lambda
	}
	smoothed := &Model{Spec: &s, Unperturbed: m.Unperturbed, rule: m.rule, likelihood: m.likelihood, shared: m.shared}
	smoothed.Base = smoothed.Penalized(m.likelihood)
	return smoothed
}

// Refined returns the model with a rule at which its integrals settle at θ, which may be the model itself,
// and how they are taken. The method is empty if it has none.
func (m *Model) Refined(ctx context.Context, at *likelihood.State) (*Model, likelihood.Integral, error) {
	if m.Unperturbed.Dependence == Crossed {
		return m, likelihood.Integral{Method: m.laplaceMethod()}, nil
	}
	integrals, ok := m.likelihood.(*latent.Model)
	if !ok {
		return m, likelihood.Integral{}, nil
	}
	rule, integral, err := integrals.Refine(ctx, at)
	if err != nil || rule == m.rule {
		return m, integral, err
	}
	refined, err := newModel(m.Spec, rule, m.shared)
	return refined, integral, err
}

func (m *Model) laplaceMethod() string {
	if _, marginal := m.marginal(); marginal {
		return "Laplace, which is exact for this model"
	}
	return "Laplace"
}

// LogLik returns the log-likelihood at θ, without any penalty.
func (m *Model) LogLik(ctx context.Context, y [][]float64, theta []float64) (float64, error) {
	return Value(ctx, m.likelihood, y, theta)
}

// Value returns a criterion at θ and ω⁰.
func Value(ctx context.Context, c likelihood.Criterion, y [][]float64, theta []float64) (float64, error) {
	function, err := c.Function(likelihood.Request{})
	if err != nil {
		return 0, err
	}
	var at likelihood.Expansion
	err = function.Expand(ctx, &likelihood.State{Theta: theta, Y: y}, &at)
	return at.Value, err
}

// Sum returns the sum of an expression over the rows, with the latent variables at zero.
func (m *Model) Sum(e expr.Expr) *rows.Model {
	sum, _ := m.typical.Get(e, func(expr.Expr) (*rows.Model, error) { return rows.New(m.RowSpec(m.Latents.AtZero(e))), nil })
	return sum
}

// Curvature returns the second derivative of the law's log-density in one of its variables.
func (m *Model) Curvature(name string) expr.Expr {
	curvature, _ := m.curvatures.Get(name, func(string) (expr.Expr, error) { return new(diff.Differ).By(m.Law.LogPDF, name, name), nil })
	return curvature
}

// RowSpec describes independent rows with this log-density.
func (m *Model) RowSpec(log expr.Expr) rows.Spec {
	r := m.Response
	s := rows.Spec{Design: m.Design, Log: log, Supports: r.Supports(), Trials: r.Trials, Levels: len(r.Levels), Frequency: m.Frequency}
	if r.Levels != nil {
		s.Trials = expr.Const(float64(len(r.Levels) - 1))
	}
	return s
}

// OfTheta compiles a function of θ alone.
func (m *Model) OfTheta(e expr.Expr) (likelihood.Function, error) {
	return m.functions.Get(e, func(expr.Expr) (likelihood.Function, error) {
		return rows.New(rows.Spec{Design: m.Design.Point(), Log: e}).Function(likelihood.Request{Theta: true})
	})
}

// Evaluate returns an expression in each row, in the engine's order.
func (m *Model) Evaluate(ctx context.Context, e expr.Expr, theta []float64, latents ...[]float64) ([]float64, error) {
	program, err := m.programs.Get(e, func(expr.Expr) (*predictor.Program, error) {
		cut, err := m.Design.Cut(e)
		if err != nil {
			return nil, err
		}
		return m.Design.Compile(cut)
	})
	if err != nil {
		return nil, err
	}
	columns, err := program.Columns(ctx, &predictor.Inputs{Theta: theta, Y: m.Response.Y, Latent: latents})
	return columns[0], err
}

// Column returns an expression for each row in the order of the file, with the latent variables at zero.
// It is nil if the expression is undefined, or somewhere not finite.
func (m *Model) Column(e expr.Expr, theta []float64) []float64 {
	if !e.Defined() {
		return nil
	}
	values, err := m.Evaluate(context.Background(), m.Latents.AtZero(m.At(e, nil)), theta)
	if err != nil || predictor.FirstNotFinite(values) >= 0 {
		return nil
	}
	return frame.FileOrder(m.Frame, values)
}

// Draw sets y to a draw of normal clusters. The model's dependence must be Normal.
func (m *Model) Draw(ctx context.Context, theta, y []float64, random *rand.Rand) error {
	return m.likelihood.(*gaussian.Model).Draw(ctx, theta, y, random)
}

// SurvivalSimulator returns a way to draw times and statuses. The model's dependence must be RiskSets.
func (m *Model) SurvivalSimulator(ctx context.Context, at *likelihood.State) (func(y [][]float64, random *rand.Rand), error) {
	return m.likelihood.(*riskset.Model).NewSimulator(ctx, at)
}
