package perturb

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// call is one use of a user's function, which keeps the first error that its terms gave.
type call struct {
	*Perturbed
	failed error
}

func (c *call) param(name string) expr.Expr {
	j, err := c.Of.Params.Lookup(name)
	if err != nil {
		c.failed = cmp.Or(c.failed, err)
		return expr.Const(0)
	}
	return c.Of.Params.List[j].Value
}

// terms returns what a scheme or an objective may use. The log-density in them is wrap of an expression
// of the law.
func (c *call) terms(log expr.Expr, wrap func(expr.Expr) expr.Expr) model.Terms {
	m, y := c.Of, expr.Var(predictor.Response(0))
	t := model.Terms{Y: y, Support: m.Response.Parts[0].Support, Mean: m.Row(m.Law.Mean, nil), CDF: m.Row(m.Law.CDF, nil), Row: expr.Var(frame.RowNumber),
		Predictors: map[string]expr.Expr{}, Omegas: c.Scheme.Omegas, Param: c.param, Column: m.Frame.Numbers}
	for name := range m.Predictors {
		t.Predictors[name] = m.Row(spec.Slot(name), nil)
	}
	t.Eta = t.Predictors[m.Law.Main]
	if !m.Params.Unsorted && t.Predictors[spec.Dispersion].Defined() && m.Response.Levels == nil {
		t.Dispersion, t.Predictors[spec.Dispersion] = t.Predictors[spec.Dispersion], expr.Log(t.Predictors[spec.Dispersion])
	}
	at := func(y, phi expr.Expr, changed map[string]expr.Expr) expr.Expr {
		values := maps.Clone(t.Predictors)
		maps.Copy(values, changed)
		if t.Dispersion.Defined() {
			values[spec.Dispersion] = phi
		}
		if t.Dispersion.Defined() && len(t.Eta.Vars()) > 0 { // a variance that is a function of the mean follows it
			values[spec.Dispersion] = graph.Replace([]expr.Expr{phi}, map[expr.Expr]expr.Expr{t.Eta: values[m.Law.Main]})[0]
		}
		return wrap(m.At(log.With(t.Y.Name(), y), values))
	}
	t.With = func(changed map[string]expr.Expr) expr.Expr {
		if logPhi, ok := changed[spec.Dispersion]; ok && t.Dispersion.Defined() {
			return at(y, t.Dispersion.Mul(expr.Exp(logPhi.Sub(t.Predictors[spec.Dispersion]))), changed)
		}
		return at(y, t.Dispersion, changed)
	}
	t.LogDensity = func(y, eta, phi expr.Expr) expr.Expr {
		if !t.Eta.Defined() {
			return expr.Expr{}
		}
		return at(y, phi, map[string]expr.Expr{m.Law.Main: eta})
	}
	t.LogPDF = wrap(m.Row(log, nil))
	return t
}

func asItIs(e expr.Expr) expr.Expr { return e }

// run calls a user's function. One written for another kind of model may use a term that this one
// lacks, which is the user's input and not a fault of the program.
func run[Terms, Out any](c *call, f func(Terms, []expr.Expr) (Out, error), terms Terms) (out Out, err error) {
	defer func() {
		if cause := recover(); cause == op.Undefined {
			err = errLacking
		} else if cause != nil {
			panic(cause)
		}
	}()
	out, err = f(terms, slices.Clone(c.w))
	return out, cmp.Or(c.failed, err)
}

var errLacking = errors.New("it uses an undefined expression; this model may lack a term that it needs, such as Dispersion, Eta or CDF")

// adopt puts the engine's expressions for the names in a user's, and checks the columns that it brings in.
func (p *Perturbed) adopt(e expr.Expr) (expr.Expr, error) {
	if !e.Defined() {
		return e, errLacking
	}
	m, names := p.Of, map[string]expr.Expr{}
	for name, value := range m.Names {
		names[name] = m.Latents.Standardized(value)
	}
	e = e.Subst(names)
	for _, name := range predictor.Columns(e) {
		if slices.Contains(m.Response.Hidden, name) {
			return e, fmt.Errorf("column %q is part of the response %s; use the terms' Y", name, m.Response.Parts[0].Name)
		}
		if strings.HasPrefix(name, graph.Private("")) {
			continue
		}
		// The model's own terms may read text, as a factor.
		if _, err := m.Frame.Numbers(name); err != nil && !graph.Uses([]string{name}, append(m.Unperturbed.Parts(), m.Unperturbed.Log)...) {
			return e, err
		}
	}
	return e, nil
}

// onRows returns what a user's function makes of the terms with this log-density.
func (p *Perturbed) onRows(f func(model.Terms, []expr.Expr) (expr.Expr, error), log expr.Expr, wrap func(expr.Expr) expr.Expr) (expr.Expr, error) {
	c := &call{Perturbed: p}
	e, err := run(c, f, c.terms(log, wrap))
	if err != nil {
		return e, err
	}
	return p.adopt(e)
}

// Summand returns the term of a sum over rows that a user's function builds.
func (p *Perturbed) Summand(row func(model.Terms, []expr.Expr) (expr.Expr, error)) (expr.Expr, error) {
	m := p.Of
	e, err := p.onRows(row, m.Law.LogPDF, asItIs)
	switch {
	case err != nil:
		return e, err
	case m.Observation.Rule != spec.Whole && slices.ContainsFunc(e.Vars(), predictor.IsResponse):
		return e, errors.New("it needs the response of every row, and some are censored or missing")
	}
	return m.Latents.AtZero(e), nil
}
