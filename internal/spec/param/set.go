// Package param names a model's parameters, and maps them to the unbounded ones that the fit moves.
package param

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// Parameter is one that results report. It is a function of the unbounded ones, of which there are as
// many. At a maximum no measure depends on that choice.
type Parameter struct {
	Name     string
	Term     string // of the formula, for a coefficient that has one
	Variance bool   // a dispersion, standard deviation or correlation
	Value    expr.Expr

	// The rest is about the unbounded parameter with the same index.
	Start   float64
	MaxStep float64 // of Newton's method; 0 for any
	// Holdable says whether the model has a limit, at which it may be held, as it falls and as it rises.
	Holdable [2]bool
	// Unbound gives it from all the reported values. It is nil in a [Block].
	Unbound func(reported []float64) float64

	correlation bool
}

// Set is the parameters of a model. Once the model is built it is safe to share between goroutines.
type Set struct {
	List   []Parameter
	Blocks []Block
	Basis  predictor.Basis
	// Unsorted is set if nothing says which parameters are coefficients, as in a typed density.
	Unsorted bool

	slopes likelihood.Cache[expr.Expr, map[int]expr.Expr]
}

// LongestLogStep keeps a bounded parameter from leaping to where the likelihood is flat.
const LongestLogStep = 2

// Index returns the parameter with exactly this name, or −1.
func (s *Set) Index(name string) int {
	return slices.IndexFunc(s.List, func(p Parameter) bool { return p.Name == name })
}

// Last returns the parameter that was added last.
func (s *Set) Last() *Parameter { return &s.List[len(s.List)-1] }

// Coefficient adds a parameter without bounds that starts at 0, and returns it.
func (s *Set) Coefficient(name, term string) expr.Expr {
	j := len(s.List)
	value := expr.Var(predictor.Theta(j))
	s.List = append(s.List, Parameter{Name: name, Term: term, Value: value, Unbound: func(reported []float64) float64 { return reported[j] }})
	return value
}

// Declare adds a parameter that may have bounds, through a logarithm or a logit, and returns it. It may be
// held at a finite bound if holdable.
// For the unbounded x it is lower + (upper − lower)·logistic(x), lower + eˣ or upper − eˣ.
func (s *Set) Declare(p model.Param, variance, holdable bool) (expr.Expr, error) {
	lower, upper := p.Lower, p.Upper
	if lower == 0 && upper == 0 {
		lower, upper = math.Inf(-1), math.Inf(1)
	}
	switch {
	case p.Name == "":
		return expr.Expr{}, errors.New("a parameter needs a name")
	case s.Index(p.Name) >= 0:
		return expr.Expr{}, fmt.Errorf("there are two parameters named %q", p.Name)
	case !(lower < p.Start && p.Start < upper):
		return expr.Expr{}, fmt.Errorf("parameter %q must start strictly between %g and %g, not at %g", p.Name, lower, upper, p.Start)
	}
	j := len(s.List)
	x := s.Coefficient(p.Name, "")
	below, above := dense.Finite(lower), dense.Finite(upper)
	declared, unbound := s.Last(), func(v float64) float64 { return v }
	switch {
	case below && above:
		declared.Value = expr.Const(lower).Add(expr.Const(upper - lower).Mul(expr.Call(op.Logistic, x)))
		unbound = func(v float64) float64 { return math.Log((v - lower) / (upper - v)) }
	case below:
		declared.Value = expr.Const(lower).Add(expr.Exp(x))
		unbound = func(v float64) float64 { return math.Log(v - lower) }
	case above:
		declared.Value = expr.Const(upper).Sub(expr.Exp(x))
		unbound = func(v float64) float64 { return math.Log(upper - v) }
	}
	if below || above {
		declared.MaxStep, declared.Holdable = LongestLogStep, [2]bool{holdable, holdable && below && above}
	}
	declared.Variance, declared.Start = variance, unbound(p.Start)
	declared.Unbound = func(reported []float64) float64 { return unbound(reported[j]) }
	return declared.Value, nil
}

// Unused returns a name like this one that no parameter has.
func (s *Set) Unused(name string) string {
	for s.Index(name) >= 0 {
		name += "_"
	}
	return name
}

// MaxSteps returns the longest step of each.
func (s *Set) MaxSteps() []float64 {
	steps := make([]float64, len(s.List))
	for j, p := range s.List {
		steps[j] = p.MaxStep
	}
	return steps
}

// Working returns θ from reported values by name, and the parameters that are on a boundary there.
func (s *Set) Working(estimates map[string]float64) (theta []float64, held []int, err error) {
	reported := slices.Repeat([]float64{math.NaN()}, len(s.List))
	for name, value := range estimates {
		j, err := s.Lookup(name)
		if err != nil {
			return nil, nil, err
		}
		reported[j] = value
	}
	if j := predictor.FirstNotFinite(reported); j >= 0 {
		return nil, nil, fmt.Errorf("no finite estimate is supplied for %q", s.List[j].Name)
	}
	theta = make([]float64, len(reported))
	for j, p := range s.List {
		if p.Unbound != nil {
			theta[j] = p.Unbound(reported)
		}
		if !dense.Finite(theta[j]) {
			return nil, nil, fmt.Errorf("the estimate %v of %q is outside its range", reported[j], p.Name)
		}
	}
	for _, b := range s.Blocks {
		zero, err := b.supply(theta, reported)
		if err != nil {
			return nil, nil, err
		}
		held = append(held, zero...)
	}
	return s.Basis.Working(theta), held, nil
}
