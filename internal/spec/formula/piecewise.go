package formula

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// piecewise is a set of functions that are polynomials between the same joins. Each piece is in powers
// of the distance from an origin of its own, so nothing cancels however far the data lie from 0.
type piecewise struct {
	joins        []float64  // piece i+1 starts at joins[i]
	origins      []float64  // of each piece
	order        int        // coefficients in a piece
	kinked       bool       // the first two derivatives may jump at a join
	coefficients *mat.Dense // [function][piece×order + power]
}

func newPiecewise(functions, order int, origins []float64) piecewise {
	return piecewise{joins: origins[1:], origins: origins, order: order, coefficients: mat.NewDense(functions, len(origins)*order, nil)}
}

func (p piecewise) count() int { return p.coefficients.RawMatrix().Rows }

// piece returns a function's coefficients, which may be written to.
func (p piecewise) piece(function, i int) []float64 {
	return p.coefficients.RawRowView(function)[i*p.order:][:p.order]
}

// combine returns the functions whose weights are the rows of a matrix.
func (p piecewise) combine(weights mat.Matrix) piecewise {
	var combined mat.Dense
	combined.Mul(weights, p.coefficients)
	p.coefficients = &combined
	return p
}

// at puts each function's value at x in values.
func (p piecewise) at(x float64, values []float64) {
	i, onJoin := slices.BinarySearch(p.joins, x)
	if onJoin {
		i++
	}
	for function := range values {
		sum := 0.0
		for _, coefficient := range slices.Backward(p.piece(function, i)) {
			sum = sum*(x-p.origins[i]) + coefficient
		}
		values[function] = sum
	}
}

// expressions returns each function of x. Only constants are chosen by piece, so that a derivative in
// x is no larger than the function.
func (p piecewise) expressions(x expr.Expr) []expr.Expr {
	comparison := op.Past
	if p.kinked {
		comparison = ">="
	}
	past := make([]expr.Expr, len(p.joins))
	for i, join := range p.joins {
		past[i] = expr.Call(comparison, x, expr.Const(join))
	}
	distance := x.Sub(choose(past, p.origins))
	functions, byPiece := make([]expr.Expr, p.count()), make([]float64, len(p.origins))
	for function := range functions {
		sum := expr.Const(0)
		for power := p.order - 1; power >= 0; power-- {
			for i := range byPiece {
				byPiece[i] = p.piece(function, i)[power]
			}
			sum = sum.Mul(distance).Add(choose(past, byPiece))
		}
		functions[function] = sum
	}
	return functions
}

// choose returns constants[i] where the first i conditions hold, by bisection.
func choose(past []expr.Expr, constants []float64) expr.Expr {
	if len(constants) == 1 {
		return expr.Const(constants[0])
	}
	half := len(constants) / 2
	return expr.Call(op.IfElse, past[half-1], choose(past[half:], constants[half:]), choose(past[:half-1], constants[:half]))
}
