package likelihood

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// Omegas holds the null value of each name in a scheme.
type Omegas struct {
	Local, Shared []float64
}

// Names returns the variables that stand for them, the local ones first.
func (o Omegas) Names() []string {
	var names []string
	for i := range o.Local {
		names = append(names, predictor.Local(i))
	}
	for i := range o.Shared {
		names = append(names, predictor.Shared(i))
	}
	return names
}

// AtNull returns the expressions at ω⁰.
func (o Omegas) AtNull(roots ...expr.Expr) []expr.Expr {
	return graph.Bind(roots, o.Names(), slices.Concat(o.Local, o.Shared))
}

// Null returns ω⁰ when the local names repeat this many times.
func (o Omegas) Null(repeats int) []float64 {
	return append(slices.Repeat(o.Local, repeats), o.Shared...)
}

// Jet returns e, and up to this order its d derivatives and its d² second derivatives in the names.
func Jet(d *diff.Differ, e expr.Expr, names []string, order int) []expr.Expr {
	jet := []expr.Expr{e}
	for a := 0; order > 0 && a < len(names); a++ {
		jet = append(jet, d.By(e, names[a]))
	}
	for ab := 0; order > 1 && ab < len(names)*len(names); ab++ {
		a, b := ab/len(names), ab%len(names)
		jet = append(jet, d.By(e, names[min(a, b)], names[max(a, b)]))
	}
	return jet
}

// AlongLambda returns the derivative of a cut expression along λ.
func AlongLambda(d *diff.Differ, s *predictor.Design, e expr.Expr) expr.Expr {
	sum := expr.Const(0)
	for _, c := range s.Channels(e) {
		sum = sum.Add(c.Direction.Mul(d.By(e, c.Name)))
	}
	return sum
}
