package latent

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// degrees returns each node's degree as a polynomial in the latents. Anything else has degree 3.
func degrees(latents []string, roots ...expr.Expr) map[expr.Expr]int {
	const other = 3
	degree := map[expr.Expr]int{}
	for _, name := range latents {
		degree[expr.Var(name)] = 1
	}
	for _, e := range graph.Nodes(roots...) {
		args := e.Args()
		if !slices.ContainsFunc(args, func(arg expr.Expr) bool { return degree[arg] > 0 }) {
			continue
		}
		power, _ := args[len(args)-1].Number()
		switch name := e.Op(); {
		case name == op.Add, name == op.Sub:
			degree[e] = max(degree[args[0]], degree[args[1]])
		case name == op.Neg, name == op.Div && degree[args[1]] == 0:
			degree[e] = degree[args[0]]
		case name == op.Mul:
			degree[e] = min(degree[args[0]]+degree[args[1]], other)
		case name == op.Pow && power == 2:
			degree[e] = min(2*degree[args[0]], other)
		default:
			degree[e] = other
		}
	}
	return degree
}

// quadratic reports whether the expressions are polynomials of at most second degree in the latents.
func quadratic(latents []string, roots ...expr.Expr) bool {
	degree := degrees(latents, roots...)
	return !slices.ContainsFunc(roots, func(e expr.Expr) bool { return degree[e] > 2 })
}

// combination returns a, if the expressions see the latents only through aᵀz, and else nil. They do
// if every path down to a latent passes a node that is linear in the latents, with gradient ±a.
func combination(latents []string, roots []expr.Expr) []expr.Expr {
	var d diff.Differ
	degree := degrees(latents, roots...)
	gradient := func(e expr.Expr) []expr.Expr {
		slopes := make([]expr.Expr, len(latents))
		for a, name := range latents {
			slopes[a] = d.By(e, name)
		}
		return slopes
	}
	nodes := slices.DeleteFunc(graph.Nodes(roots...), func(e expr.Expr) bool { return degree[e] != 1 })
	for _, candidate := range nodes {
		slopes := gradient(candidate)
		if slices.ContainsFunc(graph.Vars(slopes...), predictor.IsResponse) {
			continue
		}
		along := map[expr.Expr]bool{}
		for _, e := range nodes {
			other := gradient(e)
			along[e] = slices.Equal(other, slopes) || slices.EqualFunc(other, slopes, func(x, y expr.Expr) bool { return x == y.Neg() })
		}
		if d.Err() == nil && !reaches(roots, along, degree) {
			return slopes
		}
	}
	return nil
}

// gatherEffects writes a linear predictor c and the random effects beside it as one node, c + aᵀz. The cut
// may have put them apart in a longer sum, which would cost a table of the row's moments one more axis.
func (m *Model) gatherEffects(roots []expr.Expr) []expr.Expr {
	latents := latentNames(m.Dim)
	for _, c := range m.design.Channels(roots...) {
		if c.Uniform || !graph.Uses(latents, roots...) {
			continue
		}
		slopes := combination(append(slices.Clip(latents), c.Name), roots)
		if slopes == nil {
			continue
		}
		sign, _ := slopes[m.Dim].Number()
		if math.Abs(sign) != 1 {
			continue
		}
		sum, replacements := expr.Var(c.Name), map[expr.Expr]expr.Expr{}
		for a, name := range latents {
			sum = sum.Add(expr.Const(sign).Mul(slopes[a]).Mul(expr.Var(name)))
			replacements[expr.Var(name)] = expr.Const(0)
		}
		replacements[expr.Var(c.Name)] = sum
		return graph.Replace(roots, replacements)
	}
	return roots
}

// reaches reports whether a latent lies under the roots by a path that passes none of the blocked nodes.
func reaches(roots []expr.Expr, blocked map[expr.Expr]bool, degree map[expr.Expr]int) bool {
	open := map[expr.Expr]bool{}
	isOpen := func(e expr.Expr) bool { return open[e] }
	for _, e := range graph.Nodes(roots...) {
		open[e] = degree[e] > 0 && !blocked[e] && (e.Name() != "" || slices.ContainsFunc(e.Args(), isOpen))
	}
	return slices.ContainsFunc(roots, isOpen)
}
