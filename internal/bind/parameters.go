package bind

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// Parameter is one that results report. It is a function of the unbounded ones that the fit moves, of
// which there are as many. At a maximum no measure depends on that choice.
type Parameter struct {
	Name     string
	Term     string // of the formula, for a coefficient that has one
	Variance bool

	correlation bool
	value       expr.Expr
	start       float64               // of the unbounded parameter with the same index
	maxStep     float64               // its longest step
	unbound     func(float64) float64 // gives it from the reported value; nil for a random effect's
	ends        [2]bool               // whether the reported value has a finite limit as it falls, and rises
}

// longestLogStep keeps a bounded parameter from leaping to where the likelihood is flat.
const longestLogStep = 2

func (m *Model) index(name string) int {
	return slices.IndexFunc(m.Parameters, func(p Parameter) bool { return p.Name == name })
}

func (m *Model) next() expr.Expr { return expr.Var(predictor.Theta(len(m.Parameters))) }

// coefficient adds a parameter without bounds.
func (m *Model) coefficient(name string, start float64) expr.Expr {
	value := m.next()
	m.Parameters = append(m.Parameters, Parameter{Name: name, value: value, start: start, unbound: func(x float64) float64 { return x }})
	return value
}

// declare adds a parameter that may have bounds.
func (m *Model) declare(p model.Param, variance bool) (expr.Expr, error) {
	lower, upper := p.Lower, p.Upper
	if lower == 0 && upper == 0 {
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	switch {
	case p.Name == "":
		return expr.Expr{}, fmt.Errorf("a parameter needs a name")
	case m.index(p.Name) >= 0:
		return expr.Expr{}, fmt.Errorf("there are two parameters named %q", p.Name)
	case !(lower < p.Start && p.Start < upper):
		return expr.Expr{}, fmt.Errorf("parameter %q must start strictly between %g and %g, not at %g", p.Name, lower, upper, p.Start)
	}
	x := m.coefficient(p.Name, 0)
	declared := &m.Parameters[len(m.Parameters)-1]
	switch below, above := dense.Finite(lower), dense.Finite(upper); {
	case below && above:
		declared.value = expr.Const(lower).Add(expr.Const(upper - lower).Mul(expr.Call(op.Logistic, x)))
		declared.unbound, declared.ends = func(v float64) float64 { return math.Log((v - lower) / (upper - v)) }, [2]bool{true, true}
	case below:
		declared.value = expr.Const(lower).Add(expr.Exp(x))
		declared.unbound, declared.ends[0] = func(v float64) float64 { return math.Log(v - lower) }, true
	case above:
		declared.value = expr.Const(upper).Sub(expr.Exp(x))
		declared.unbound, declared.ends[0] = func(v float64) float64 { return math.Log(upper - v) }, true
	}
	if declared.Variance, declared.start = variance, declared.unbound(p.Start); declared.ends[0] {
		declared.maxStep = longestLogStep
	}
	return declared.value, nil
}

// unused returns a name like this one that no parameter has.
func (m *Model) unused(name string) string {
	for m.index(name) >= 0 {
		name += "_"
	}
	return name
}

// Resolve returns an expression in parameters' names as one in θ. A name that is itself an expression,
// such as log(Rate), needs no backquotes.
func (m *Model) Resolve(e expr.Expr) (expr.Expr, error) {
	var failed error
	resolved := graph.Rewrite([]expr.Expr{e}, func(e expr.Expr, _ func(expr.Expr) expr.Expr) expr.Expr {
		name := e.Name()
		if name == "Intercept" && m.index(name) < 0 {
			name = "(Intercept)"
		}
		if name == "" {
			const longestName = 12 // nodes
			row := op.Lookup(e.Op())
			if row == nil || row.Binds != 0 || len(graph.Nodes(e)) > longestName {
				return expr.Expr{}
			}
			name = e.String()
		}
		j, err := m.Lookup(name)
		if err == nil {
			return m.Parameters[j].value
		}
		if e.Name() != "" && failed == nil {
			failed = err
		}
		return expr.Expr{}
	})
	return resolved[0], failed
}

// Value returns a parameter at an estimate, with its gradient in the working parameters, which is
// zero in those that are held.
func (m *Model) Value(j int, theta []float64, held []int) (value float64, gradient []float64) {
	written, e := m.Design.Basis.Written(theta), m.Parameters[j].value
	gradient = make([]float64, len(theta))
	if i, plain := predictor.ThetaIndex(e.Name()); plain && !slices.Contains(held, i) {
		gradient[i] = 1
		return written[i], m.Design.Basis.PullBack(gradient)
	}
	for _, i := range held { // first, so that a standard deviation of zero is a structural zero
		e = e.With(predictor.Theta(i), expr.Const(written[i]))
	}
	at := map[string]float64{}
	for _, name := range e.Vars() {
		i, _ := predictor.ThetaIndex(name)
		at[name] = written[i]
	}
	slopes, _ := m.slopes.Get(e, partials) // a parameter's graph is far within the limits
	for i, slope := range slopes {
		gradient[i], _ = slope.Eval(at) // every variable has a value
	}
	if value, _ = e.Eval(at); !dense.Finite(value) { // a correlation with an effect that does not vary
		return 0, make([]float64, len(theta))
	}
	if len(held) > 0 && m.Parameters[j].correlation && math.Abs(value) > 1-1e-13 {
		clear(gradient) // a correlation of ±1
	}
	return value, m.Design.Basis.PullBack(gradient)
}

// partials returns the derivatives of a function of θ, by index.
func partials(e expr.Expr) (map[int]expr.Expr, error) {
	var d diff.Differ
	slopes := map[int]expr.Expr{}
	for _, name := range e.Vars() {
		i, _ := predictor.ThetaIndex(name)
		slopes[i] = d.By(e, name)
	}
	return slopes, d.Err()
}

// Estimates returns each parameter's value and standard error.
func (m *Model) Estimates(e *fit.Estimate) (values, errors []float64) {
	q, covariance := len(e.Theta), e.Covariance()
	values, errors = make([]float64, q), make([]float64, q)
	for j := range m.Parameters {
		var gradient []float64
		values[j], gradient = m.Value(j, e.Theta, e.Held())
		unit := max(kernel.MaxAbs(gradient), 1e-300) // keeps the variance in range
		kernel.DivScalar(gradient, gradient, unit)
		for i, slope := range gradient {
			if slope != 0 {
				errors[j] += slope * dense.Dot(gradient, covariance[i*q:])
			}
		}
		errors[j] = unit * math.Sqrt(max(errors[j], 0))
	}
	return values, errors
}
