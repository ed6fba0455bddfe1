package bind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Design says whether expectations hold the covariates fixed.
type Design int

// The designs. The default is random for case weights on a binary response, and otherwise fixed.
const (
	DefaultDesign Design = iota
	FixedDesign
	RandomDesign
)

// Perturbed is a model under a scheme.
type Perturbed struct {
	likelihood.Model
	Of            *Model
	Scheme        schemes.Scheme
	Local, Shared []string // the names of the ω
	PerRow        bool     // the local ω belong to rows
	Random        bool

	w         []expr.Expr
	omegas    likelihood.Omegas
	unchanged bool // at ω⁰ it is the model's own graph
}

// perturbedKey identifies a compiled model. Equal graphs are the same node, so a scheme that is used
// again finds its derivatives and tapes.
type perturbedKey struct {
	graph   expr.Expr
	omegas  string
	random  bool
	options expect.Options
}

// Perturb applies a scheme.
func (m *Model) Perturb(s schemes.Scheme, design Design, options expect.Options) (*Perturbed, error) {
	s.Name = cmp.Or(s.Name, "(unnamed)")
	p := &Perturbed{Of: m, Scheme: s, PerRow: m.Groups == nil}
	err := cmp.Or(p.declare(), m.checkSize(s, m.Design.Q))
	if err == nil && m.Groups != nil {
		err = p.perturbClusters(design)
	} else if err == nil {
		err = p.perturbRows(design, options)
	}
	if err != nil {
		return nil, fmt.Errorf("the scheme %s: %w", s.Name, err)
	}
	return p, nil
}

func (p *Perturbed) declare() error {
	if len(p.Scheme.Omegas) == 0 {
		return errors.New("it has no ω")
	}
	scopes := map[model.Scope]bool{}
	for _, omega := range p.Scheme.Omegas {
		switch scopes[omega.Scope] = true; {
		case slices.Contains(p.Local, omega.Name) || slices.Contains(p.Shared, omega.Name):
			return fmt.Errorf("it has two ω named %q", omega.Name)
		case !dense.Finite(omega.Null):
			return fmt.Errorf("the null value of %q is %v", omega.Name, omega.Null)
		case omega.Scope == model.Shared:
			p.w = append(p.w, expr.Var(predictor.Shared(len(p.Shared))))
			p.Shared, p.omegas.Shared = append(p.Shared, omega.Name), append(p.omegas.Shared, omega.Null)
		default:
			p.w = append(p.w, expr.Var(predictor.Local(len(p.Local))))
			p.Local, p.omegas.Local = append(p.Local, omega.Name), append(p.omegas.Local, omega.Null)
		}
	}
	if !p.PerRow && scopes[model.PerUnit] && scopes[model.PerRow] {
		return errors.New("ω for clusters and ω for their rows in one scheme are not supported")
	}
	p.PerRow = p.PerRow || scopes[model.PerRow]
	return limit.Omegas.Check(len(p.w))
}

// terms returns what a scheme or an objective may use. An unknown parameter is kept in failed.
func (p *Perturbed) terms(failed *error) model.Terms {
	t := p.Of.terms
	t.Row, t.Omegas, t.Column = expr.Var(rowNumber), p.Scheme.Omegas, p.Of.frame.numbers
	if t.LogDensity == nil {
		t.LogDensity = func(_, _, _ expr.Expr) expr.Expr { return expr.Expr{} }
	}
	t.Param = func(name string) expr.Expr {
		j, err := p.Of.Lookup(name)
		if err != nil {
			*failed = cmp.Or(*failed, err)
			return expr.Const(0)
		}
		return p.Of.Parameters[j].value
	}
	return t
}

// build calls a user's function. One written for another kind of model may use a term that this one
// lacks, which is the user's input and not a fault of the program.
func build[Terms, Out any](f func(Terms, []expr.Expr) (Out, error), terms Terms, w []expr.Expr) (out Out, err error) {
	defer func() {
		if cause := recover(); cause == op.Undefined {
			err = errLacking
		} else if cause != nil {
			panic(cause)
		}
	}()
	return f(terms, slices.Clone(w))
}

var errLacking = errors.New("it uses an undefined expression; this model may lack a term that it needs, such as Dispersion, Eta or CDF")

// adopt checks the columns that a user's expression brings in, given those known to be sound, and
// puts the engine's variable for a response that it names.
func (m *Model) adopt(e expr.Expr, known []string) (expr.Expr, error) {
	if !e.Defined() {
		return e, errLacking
	}
	e = e.Subst(m.responses)
	for _, name := range predictor.Columns(e) {
		if slices.Contains(m.hidden, name) {
			return e, fmt.Errorf("column %q is part of the response %s; use the terms' Y", name, m.Responses[0].Name)
		}
		if !slices.Contains(known, name) && name != rowNumber && name != gaussian.Lag {
			if _, err := m.frame.numbers(name); err != nil {
				return e, err
			}
		}
	}
	return e, nil
}

func (p *Perturbed) usesAll(roots ...expr.Expr) error {
	for i, w := range p.w {
		if !graph.Uses([]string{w.Name()}, roots...) {
			return fmt.Errorf("the perturbed model does not use the ω %q", p.Scheme.Omegas[i].Name)
		}
	}
	return nil
}

func (p *Perturbed) perturbRows(design Design, options expect.Options) error {
	m := p.Of
	if p.Scheme.Rows == nil {
		return errors.New("it perturbs clusters, and this model has none")
	}
	var failed error
	log, err := build(p.Scheme.Rows, p.terms(&failed), p.w)
	if err = cmp.Or(failed, err); err != nil {
		return err
	}
	if log, err = m.adopt(log, m.terms.LogPDF.Vars()); err != nil {
		return err
	}
	if err := p.usesAll(log); err != nil {
		return err
	}
	p.unchanged = p.omegas.AtNull(log)[0] == m.terms.LogPDF
	p.Random = design == RandomDesign || design == DefaultDesign && slices.Equal(m.supports(), []model.Support{model.Binary}) && p.isCaseWeight(log)
	p.Model, err = m.perturbed.Get(perturbedKey{log, fmt.Sprint(p.omegas), p.Random, options}, func(perturbedKey) (likelihood.Model, error) {
		spec := m.rowSpec(log)
		spec.Omegas, spec.Random, spec.Options = p.omegas, p.Random, options
		if d := m.density; d != nil {
			// The sampler knows the density's own ω, so only under that scheme is it right away from ω⁰.
			if spec.Sampler = d.sampler(nil); slices.Equal(d.Omegas, p.Scheme.Omegas) {
				own, _ := schemes.Of(d.Density).Rows(p.terms(&failed), p.w) // it cannot fail
				if spec.SamplerMoves = own.Subst(m.responses) == log; spec.SamplerMoves {
					spec.Sampler = d.sampler(p.w)
				}
			}
		}
		return rows.New(spec), nil
	})
	return err
}

// isCaseWeight reports whether the log-density is a row's one ω, in any coordinates, times something
// free of it.
func (p *Perturbed) isCaseWeight(log expr.Expr) bool {
	if len(p.w) != 1 || len(p.Local) != 1 {
		return false
	}
	var d diff.Differ
	name := p.w[0].Name()
	return onlyScales(log, name) || graph.IsZero(log.With(name, expr.Const(0))) && !graph.Uses([]string{name}, d.By(log, name))
}

// onlyScales reports whether e is a product in which the factors that use this ω use only columns besides.
func onlyScales(e expr.Expr, omega string) bool {
	switch e.Op() {
	case op.Mul, op.Div, op.Neg:
		return !slices.ContainsFunc(e.Args(), func(factor expr.Expr) bool { return !onlyScales(factor, omega) })
	}
	return !graph.Uses([]string{omega}, e) || len(e.Vars()) == 1+len(predictor.Columns(e))
}

func parts(c model.ClusterTerms) (all []expr.Expr) {
	c.Map(func(e expr.Expr) expr.Expr {
		all = append(all, e)
		return e
	})
	return all
}

func (p *Perturbed) perturbClusters(design Design) error {
	m := p.Of
	switch {
	case p.Scheme.Clusters == nil:
		return errors.New("it perturbs independent rows, and this model has clusters")
	case design == RandomDesign:
		return errors.New("a random design is not supported for clusters")
	}
	var failed error
	base, row := m.clustered.terms, p.terms(&failed)
	offered := base.Map(func(e expr.Expr) expr.Expr { return e })
	offered.Correlation, offered.Param, offered.Column = base.Correlation.With(gaussian.Lag, expr.Var("lag")), row.Param, row.Column
	terms, err := build(p.Scheme.Clusters, offered, p.w)
	if err = cmp.Or(failed, err); err != nil {
		return err
	}
	if len(terms.EffectCov) != len(terms.Effects) || slices.ContainsFunc(terms.EffectCov, func(row []expr.Expr) bool { return len(row) != len(terms.Effects) }) {
		return errors.New("EffectCov must be square, with a row for each of Effects")
	}
	if terms.Correlation.Defined() {
		terms.Correlation = terms.Correlation.With("lag", expr.Var(gaussian.Lag))
	}
	known := graph.Vars(parts(base)...)
	terms = terms.Map(func(e expr.Expr) expr.Expr {
		e, err = m.adopt(e, known)
		failed = cmp.Or(failed, err)
		return e
	})
	if failed != nil {
		return failed
	}
	all, key := parts(terms), expr.Const(0)
	if slices.ContainsFunc(graph.Vars(all...), predictor.IsResponse) {
		return errors.New("the mean and the covariance may not depend on the response")
	}
	if err := p.usesAll(all...); err != nil {
		return err
	}
	p.unchanged = slices.Equal(p.omegas.AtNull(all...), parts(base))
	for i, e := range all {
		key = key.Add(expr.Var(strconv.Itoa(i)).Mul(e))
	}
	p.Model, err = m.perturbed.Get(perturbedKey{graph: key, omegas: fmt.Sprint(p.omegas, p.PerRow)}, func(perturbedKey) (likelihood.Model, error) {
		return gaussian.New(gaussian.Spec{Design: m.Design, Groups: m.Groups, Terms: terms, Omegas: p.omegas, PerRow: p.PerRow})
	})
	return err
}

// CheckNull returns an error unless the scheme leaves the fitted model as it is at ω⁰.
func (p *Perturbed) CheckNull(ctx context.Context, e *fit.Estimate, y [][]float64) error {
	if p.unchanged {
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

// Summand returns the term of a sum over rows that a user's function builds.
func (p *Perturbed) Summand(row func(model.Terms, []expr.Expr) (expr.Expr, error)) (expr.Expr, error) {
	var failed error
	t := p.terms(&failed)
	e, err := build(row, t, p.w)
	if err = cmp.Or(failed, err); err != nil {
		return e, err
	}
	return p.Of.adopt(e, graph.Vars(cmp.Or(t.LogPDF, t.Mean), cmp.Or(t.Mean, t.Y)))
}

// OfTheta compiles a function of the parameters alone, given in their names.
func (m *Model) OfTheta(e expr.Expr) (likelihood.Function, error) {
	return m.functions.Get(e, func(expr.Expr) (likelihood.Function, error) {
		resolved, err := m.Resolve(e)
		if err != nil {
			return nil, err
		}
		return rows.New(rows.Spec{Design: m.Design.Point(), Log: resolved}).Function(likelihood.Request{Theta: true})
	})
}
