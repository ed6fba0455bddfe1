// Package perturb applies a scheme to a model: it rewrites the specification's law in terms of ω, and
// says which rows or clusters each component belongs to.
package perturb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Design says whether expectations hold the covariates fixed.
type Design int

// The designs. The default is random for case weights on a binary or categorical response, and otherwise fixed.
const (
	DefaultDesign Design = iota
	FixedDesign
	RandomDesign
)

// Options are the choices that go with a scheme.
type Options struct {
	Design Design
	Unit   string // a column whose groups each have one ω; see [EachRow]
	expect.Options
}

// Perturbed is a model under a scheme.
type Perturbed struct {
	likelihood.Model
	Of            *assemble.Model
	Scheme        schemes.Scheme
	Local, Shared []string // the names of the ω
	Units         Units
	assemble.Rewritten

	w []expr.Expr // the variable for each of the scheme's ω, in its order
}

// Apply returns the model under a scheme.
func Apply(m *assemble.Model, s schemes.Scheme, o Options) (*Perturbed, error) {
	s.Name = cmp.Or(s.Name, "(unnamed)")
	p := &Perturbed{Of: m, Scheme: s, Rewritten: m.Unperturbed}
	if err := p.apply(o); err != nil {
		return nil, fmt.Errorf("the scheme %s: %w", s.Name, err)
	}
	return p, nil
}

func (p *Perturbed) apply(o Options) error {
	if err := cmp.Or(p.declare(), CheckSize(p.Scheme, p.Of.Frame, p.Of.Design.Q)); err != nil {
		return err
	}
	if err := p.chooseUnits(o.Unit); err != nil {
		return err
	}
	rewrite := p.rewriteRows
	if p.Dependence == assemble.Normal {
		rewrite = p.rewriteClusters
	}
	if err := rewrite(); err != nil {
		return err
	}
	for i, w := range p.w {
		if !graph.Uses([]string{w.Name()}, p.Parts()...) {
			return fmt.Errorf("the perturbed model does not use the ω %q", p.Scheme.Omegas[i].Name)
		}
	}
	if err := p.chooseDesign(o.Design); err != nil {
		return err
	}
	p.Options = o.Options
	inner, err := p.Of.Likelihood(p.Rewritten)
	if err != nil {
		return err
	}
	p.Model, err = p.group(inner)
	return err
}

func (p *Perturbed) declare() error {
	if len(p.Scheme.Omegas) == 0 {
		return errors.New("it has no ω")
	}
	scopes := map[model.Scope]bool{}
	for _, omega := range p.Scheme.Omegas {
		scopes[omega.Scope] = true
		switch {
		case slices.Contains(p.Local, omega.Name) || slices.Contains(p.Shared, omega.Name):
			return fmt.Errorf("it has two ω named %q", omega.Name)
		case !dense.Finite(omega.Null):
			return fmt.Errorf("the null value of %q is %v", omega.Name, omega.Null)
		case omega.Scope == model.Shared:
			p.w = append(p.w, expr.Var(predictor.Shared(len(p.Shared))))
			p.Shared, p.Omegas.Shared = append(p.Shared, omega.Name), append(p.Omegas.Shared, omega.Null)
		default:
			p.w = append(p.w, expr.Var(predictor.Local(len(p.Local))))
			p.Local, p.Omegas.Local = append(p.Local, omega.Name), append(p.Omegas.Local, omega.Null)
		}
	}
	clustered := p.Of.Frame.Groups != nil
	if clustered && scopes[model.PerUnit] && scopes[model.PerRow] {
		return errors.New("ω for clusters and ω for their rows in one scheme are not supported")
	}
	p.PerRow = !clustered || scopes[model.PerRow]
	return limit.Omegas.Check(len(p.w))
}

func (p *Perturbed) chooseDesign(design Design) error {
	r, independent := p.Of.Response, p.Dependence == assemble.Independent || p.Dependence == assemble.RiskSets
	if design == RandomDesign && !independent {
		return errors.New("a random design is not supported for clusters or latent variables")
	}
	categorical := r.Levels != nil || slices.Equal(r.Supports(), []model.Support{model.Binary})
	p.Random = design == RandomDesign || design == DefaultDesign && independent && categorical && p.isCaseWeight()
	return nil
}

// isCaseWeight reports whether the log-density is a row's one ω, in any coordinates, times something
// free of it.
func (p *Perturbed) isCaseWeight() bool {
	if len(p.w) != 1 || len(p.Local) != 1 {
		return false
	}
	var d diff.Differ
	name := p.w[0].Name()
	return onlyScales(p.Log, name) || graph.IsZero(p.Log.With(name, expr.Const(0))) && !graph.Uses([]string{name}, d.By(p.Log, name))
}

// onlyScales reports whether e is a product in which the factors that use this ω use only columns besides.
func onlyScales(e expr.Expr, omega string) bool {
	switch e.Op() {
	case op.Mul, op.Div, op.Neg:
		return !slices.ContainsFunc(e.Args(), func(factor expr.Expr) bool { return !onlyScales(factor, omega) })
	}
	return !graph.Uses([]string{omega}, e) || len(e.Vars()) == 1+len(predictor.Columns(e))
}

// CheckNull returns an error unless the scheme leaves the fitted model as it is at ω⁰.
// The value at θ̂ must be the same, and the score s there no larger, in sᵀA⁻¹s, than twice the fit's own.
func (p *Perturbed) CheckNull(ctx context.Context, e *fit.Estimate, y [][]float64) error {
	base := p.Of.Unperturbed
	base.Dependence = p.Dependence
	if slices.Equal(p.Omegas.AtNull(p.Parts()...), base.Parts()) {
		return nil
	}
	function, err := p.Function(likelihood.Request{Theta: true})
	if err != nil {
		return err
	}
	var at likelihood.Expansion
	if err := function.Expand(ctx, &likelihood.State{Theta: e.Theta, Y: y}, &at); err != nil {
		return fmt.Errorf("the scheme %s is not finite at its null value: %w", p.Scheme.Name, err)
	}
	step := slices.Clone(at.Theta)
	e.Solve(step)
	if math.Abs(at.Value-e.Value) > 1e-9*(math.Abs(e.Value)+float64(len(y[0]))) || !(dense.Dot(step, at.Theta) <= 2*e.Decrement+1e-12) {
		return fmt.Errorf("the scheme %s changes the model at the null value of its ω: the log-likelihood is %.10g there, not %.10g", p.Scheme.Name, at.Value, e.Value)
	}
	return nil
}
