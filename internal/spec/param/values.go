package param

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
)

// Value returns a parameter at an estimate, with its gradient in the working parameters, which is
// zero in those that are held.
func (s *Set) Value(j int, theta []float64, held []int) (value float64, gradient []float64) {
	written, e := s.Basis.Written(theta), s.List[j].Value
	gradient = make([]float64, len(theta))
	if i, plain := predictor.ThetaIndex(e.Name()); plain && !slices.Contains(held, i) {
		gradient[i] = 1
		return written[i], s.Basis.PullBack(gradient)
	}
	for _, i := range held { // first, so that a standard deviation of zero is a structural zero
		e = e.With(predictor.Theta(i), expr.Const(written[i]))
	}
	at := map[string]float64{}
	for _, name := range e.Vars() {
		i, _ := predictor.ThetaIndex(name)
		at[name] = written[i]
	}
	slopes, _ := s.slopes.Get(e, partials) // a parameter's graph is far within the limits
	for i, slope := range slopes {
		gradient[i], _ = slope.Eval(at) // every variable has a value
	}
	value, _ = e.Eval(at)
	if !dense.Finite(value) { // a correlation with an effect that does not vary
		return 0, make([]float64, len(theta))
	}
	if len(held) > 0 && s.List[j].correlation && math.Abs(value) > 1-1e-13 {
		clear(gradient) // a correlation of ±1
	}
	return value, s.Basis.PullBack(gradient)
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

// Estimates returns each parameter's value and standard error, √(∇ᵀA⁻¹∇) by the delta method.
func (s *Set) Estimates(e *fit.Estimate) (values, standardErrors []float64) {
	q, covariance := len(e.Theta), e.Covariance()
	values, standardErrors = make([]float64, q), make([]float64, q)
	for j := range s.List {
		var gradient []float64
		values[j], gradient = s.Value(j, e.Theta, e.Held())
		unit := max(kernel.MaxAbs(gradient), 1e-300) // keeps the variance in range
		kernel.DivScalar(gradient, gradient, unit)
		for i, slope := range gradient {
			if slope != 0 {
				standardErrors[j] += slope * dense.Dot(gradient, covariance[i*q:])
			}
		}
		standardErrors[j] = unit * math.Sqrt(max(standardErrors[j], 0))
	}
	return values, standardErrors
}

// Eval returns a function of θ alone at an estimate.
func (s *Set) Eval(e expr.Expr, theta []float64) float64 {
	at, written := map[string]float64{}, s.Basis.Written(theta)
	for _, name := range e.Vars() {
		j, _ := predictor.ThetaIndex(name)
		at[name] = written[j]
	}
	value, _ := e.Eval(at) // every variable has a value
	return value
}
