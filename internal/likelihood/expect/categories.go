package expect

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// categoryMoments writes out the sums over y = 0 … Levels − 1, in the order of [shape]. With p_k the
// normalised chances and s the centred scores, g_ab = Σ p_k s_a s_b, and likewise T and E.
func categoryMoments(d Density) []expr.Expr {
	roots := slices.Concat([]expr.Expr{d.Log}, d.First, d.Second)
	at := make([][]expr.Expr, d.Levels) // by level, then root
	for k := range at {
		at[k] = graph.Bind(roots, []string{predictor.Response(0)}, []float64{float64(k)})
	}
	logMass := at[0][0]
	for _, level := range at[1:] {
		logMass = expr.Call("logaddexp", logMass, level[0])
	}
	mean := func(of func(level []expr.Expr) expr.Expr) expr.Expr {
		sum := expr.Const(0)
		for _, level := range at {
			chance := expr.Call("max", expr.Exp(level[0].Sub(logMass)), expr.Const(leastChance))
			sum = sum.Add(chance.Mul(of(level)))
		}
		return sum
	}
	moments := []expr.Expr{logMass}
	for i := 1; i < len(roots); i++ {
		moments = append(moments, mean(func(level []expr.Expr) expr.Expr { return level[i] }))
	}
	product := func(indices ...int) expr.Expr {
		slices.Sort(indices) // so that equal entries are one node
		return mean(func(level []expr.Expr) expr.Expr {
			term := expr.Const(1)
			for _, i := range indices {
				term = term.Mul(level[i].Sub(moments[i]))
			}
			return term
		})
	}
	var g, t, e []expr.Expr
	n := len(d.First)
	for a := range n {
		for b := range n {
			g = append(g, product(1+a, 1+b))
			for c := range n {
				t = append(t, product(1+a, 1+b, 1+c))
				e = append(e, product(1+n+a*n+b, 1+c))
			}
		}
	}
	return slices.Concat(moments, g, t, e)
}
