// Package ad differentiates expression graphs to any order, and runs them over columns of data.
//
// [Derivative] is symbolic: its result is an expression, which can be printed or differentiated again.
// [Compile] turns expressions into a [Program] that works on batches of rows, on all cores. [Score],
// [Hessian] and [Third] do both, and give tensors of derivatives summed over the rows.
//
// Only one row's graph is ever differentiated, so the number of rows costs time but no memory. The
// number of cores changes no bit of any result.
//
// # Kinks
//
// The derivative of a comparison is 0, and that of ifelse is the derivative of the branch taken. At
// their kinks abs and pos have derivative 0, and min and max have that of their second argument.
package ad

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
)

// Derivative differentiates e in each named variable in turn, so that "x", "x", "y" gives ∂³e/∂x²∂y.
// It is an error to go past order 30, or to need more than 500,000 nodes.
func Derivative(e expr.Expr, names ...string) (expr.Expr, error) {
	if err := limit.DerivativeOrder.Check(len(names)); err != nil {
		return expr.Expr{}, err
	}
	var d diff.Differ
	e = d.By(e, names...)
	if d.Err() != nil {
		return expr.Expr{}, d.Err()
	}
	return e, nil
}
