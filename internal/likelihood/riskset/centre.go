package riskset

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// centred returns η with each covariate that lies far from zero, such as a date, moved to its mean. The
// partial likelihood does not change. But its information is a mean square less a squared mean, and would
// lose two digits for each that the covariate's values have in common.
func centred(design *predictor.Design, eta expr.Expr, omegas likelihood.Omegas) (expr.Expr, error) {
	const far = 30 // standard deviations
	var d diff.Differ
	moved := map[expr.Expr]expr.Expr{}
	for _, term := range summands(eta, nil) {
		names := parameters(term)
		if len(names) != 1 {
			continue
		}
		slope := d.By(term, names[0])
		covariate := omegas.AtNull(slope)[0]
		if len(parameters(slope)) > 0 || !isPlainData(covariate) {
			continue
		}
		values, err := design.Column(covariate)
		if err != nil {
			return eta, err
		}
		n := float64(len(values))
		mean := kernel.Sum(values) / n
		if variance := kernel.Dot(values, values)/n - mean*mean; math.Abs(mean) > far*math.Sqrt(max(variance, 0)) {
			moved[term] = term.With(names[0], expr.Const(0)).Add(expr.Var(names[0]).Mul(slope.Sub(expr.Const(mean))))
		}
	}
	if len(moved) == 0 {
		return eta, d.Err()
	}
	return withSummands(eta, moved), d.Err()
}

func isSum(e expr.Expr) bool { return e.Op() == op.Add || e.Op() == op.Sub || e.Op() == op.Neg }

// summands appends the terms of a sum, without their signs.
func summands(e expr.Expr, terms []expr.Expr) []expr.Expr {
	if !isSum(e) {
		return append(terms, e)
	}
	for _, arg := range e.Args() {
		terms = summands(arg, terms)
	}
	return terms
}

// withSummands replaces terms of a sum, but not the same expressions inside other terms.
func withSummands(e expr.Expr, replacements map[expr.Expr]expr.Expr) expr.Expr {
	if replacement, ok := replacements[e]; ok {
		return replacement
	}
	if !isSum(e) {
		return e
	}
	args := e.Args()
	for i, arg := range args {
		args[i] = withSummands(arg, replacements)
	}
	return expr.Call(e.Op(), args...)
}

func parameters(e expr.Expr) []string {
	return slices.DeleteFunc(e.Vars(), func(name string) bool {
		_, is := predictor.ThetaIndex(name)
		return !is
	})
}

// isPlainData reports whether e reads columns and nothing else, and is no dummy, which is never stored.
func isPlainData(e expr.Expr) bool {
	names := e.Vars()
	dummy := slices.ContainsFunc(graph.Nodes(e), func(node expr.Expr) bool { return node.Op() == op.Equal })
	return len(names) > 0 && len(predictor.Columns(e)) == len(names) && !dummy
}
