// Package latent is the likelihood of units whose density has variables to integrate out: random
// effects, factors, true covariates, and responses that were not seen.
//
// With u the log-density of a unit's complete data, the derivatives of log ∫ eᵘ are cumulants of the
// posterior: ∂ = E ∂u, ∂² = E ∂²u + Cov ∂u, and for any function t of the latents
//
//	∂a E t    = E ta + Cov(t, ua)
//	∂a∂b E t  = E tab + Cov(t, uab) + Cov(ta, ub) + Cov(tb, ua) + κ₃(t, ua, ub).
//
// Taking t = λᵀ∂u/∂θ gives the third derivatives. So only one row's graph is ever differentiated, and a
// node of the rule is one more row for its tape.
package latent

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// Spec describes the units. Its expressions are in the variables of package predictor, and not yet cut.
type Spec struct {
	Design *predictor.Design
	Groups *likelihood.Grouping // the independent units; nil if each row is one
	Dim    int                  // a unit's latents are predictor.Latent(0 … Dim−1), on the whole real line
	Prior  expr.Expr            // their log-density, in θ, units' and shared ω, and columns constant in a unit
	Seen   expr.Expr            // a row's log-likelihood of what was seen, given the latents
	Weight expr.Expr            // multiplies a unit's log-likelihood; like Prior, but free of θ and the latents
	Omegas likelihood.Omegas
	PerRow bool // the local ω belong to rows, not units
	Unseen Unseen
	Rule   Rule
}

// Unseen says that where Where is not zero, a response in Spec.Seen is integrated or summed over the part
// of its support in (Lower, Upper]. The three are expressions in the data and State.Y, and a bound that
// is not given is infinite. The zero value stands for no such response.
type Unseen struct {
	Response     int
	Support      model.Support
	Lower, Upper expr.Expr
	Where        expr.Expr
}

// Model implements [likelihood.Criterion].
type Model struct {
	Spec
	*units
	ladder    ladder
	searches  likelihood.Cache[bool, *search] // by whether ω is moved
	functions likelihood.Cache[likelihood.Request, likelihood.Function]
}

// New returns the model.
func New(spec Spec) (*Model, error) {
	spec.Prior, spec.Weight = cmp.Or(spec.Prior, expr.Const(0)), cmp.Or(spec.Weight, expr.Const(1))
	if err := limit.RandomEffects.Check(spec.Dim); err != nil {
		return nil, fmt.Errorf("%d latent variables are %w", spec.Dim, err)
	}
	if spec.Dim == 0 && !graph.IsZero(spec.Prior) {
		return nil, errors.New("there is a law for latent variables, but no such variable")
	}
	for a, name := range latentNames(spec.Dim) {
		if !graph.Uses([]string{name}, spec.Prior) {
			return nil, fmt.Errorf("the law of the latent variables leaves out variable %d of %d", a+1, spec.Dim)
		}
	}
	if slices.ContainsFunc(spec.Weight.Vars(), isUnknown) {
		return nil, errors.New("a unit's weight may not depend on the parameters or the latent variables")
	}
	u, err := newUnits(spec.Design, spec.Groups, spec.Omegas, spec.PerRow, spec.Dim)
	if err != nil {
		return nil, err
	}
	m := &Model{Spec: spec, units: u, ladder: newLadder(spec.Dim, spec.Design.Rows())}
	return m, cmp.Or(u.constant("the law of the latent variables", spec.Prior), u.constant("a unit's weight", spec.Weight))
}

func isUnknown(name string) bool {
	_, isTheta := predictor.ThetaIndex(name)
	return isTheta || predictor.IsLatent(name)
}

func latentNames(dim int) []string {
	names := make([]string, dim)
	for a := range names {
		names[a] = predictor.Latent(a)
	}
	return names
}

// Function implements [likelihood.Criterion]. A summand stands for its posterior mean.
func (m *Model) Function(r likelihood.Request) (likelihood.Function, error) {
	return m.functions.Get(r, m.compile)
}
