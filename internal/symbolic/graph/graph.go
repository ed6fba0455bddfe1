// Package graph inspects and rewrites expression graphs for the engine.
package graph

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/dag"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Nodes lists each node under the roots once, after its arguments.
func Nodes(roots ...expr.Expr) []expr.Expr { return dag.PostOrder(expr.Expr.Args, roots...) }

// Vars returns the variables under the roots, in order of first appearance.
func Vars(roots ...expr.Expr) []string {
	var names []string
	for _, e := range Nodes(roots...) {
		if name := e.Name(); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Uses reports whether any of the names appears under the roots.
func Uses(names []string, roots ...expr.Expr) bool {
	return slices.ContainsFunc(Vars(roots...), func(name string) bool { return slices.Contains(names, name) })
}

// Dependent returns the set of nodes under the roots that depend on a chosen variable.
func Dependent(chosen func(name string) bool, roots ...expr.Expr) map[expr.Expr]bool {
	set := map[expr.Expr]bool{}
	for _, e := range Nodes(roots...) {
		name := e.Name()
		if name != "" && chosen(name) || slices.ContainsFunc(e.Args(), func(arg expr.Expr) bool { return set[arg] }) {
			set[e] = true
		}
	}
	return set
}

// Among returns a test for being one of the names.
func Among(names ...string) func(string) bool {
	return func(name string) bool { return slices.Contains(names, name) }
}

// Rewrite rebuilds the roots from the top down. Where replace gives an expression, that stands for the
// node; elsewhere the node is rebuilt from its rewritten arguments. The function passed to replace
// rewrites any other node in the same way.
func Rewrite(roots []expr.Expr, replace func(e expr.Expr, rewrite func(expr.Expr) expr.Expr) expr.Expr) []expr.Expr {
	done := map[expr.Expr]expr.Expr{}
	var rewrite func(expr.Expr) expr.Expr
	rewrite = func(e expr.Expr) expr.Expr {
		result, ok := done[e]
		if ok {
			return result
		}
		result = replace(e, rewrite)
		if !result.Defined() {
			args, changed := e.Args(), false
			for i, arg := range args {
				args[i] = rewrite(arg)
				changed = changed || args[i] != arg
			}
			result = e
			if changed {
				result = expr.Call(e.Op(), args...)
			}
		}
		done[e] = result
		return result
	}
	results := make([]expr.Expr, len(roots))
	for i, root := range roots {
		results[i] = rewrite(root)
	}
	return results
}

// Replace rebuilds the roots with some nodes replaced.
func Replace(roots []expr.Expr, replacements map[expr.Expr]expr.Expr) []expr.Expr {
	return Rewrite(roots, func(e expr.Expr, _ func(expr.Expr) expr.Expr) expr.Expr { return replacements[e] })
}

// Bind rebuilds the roots with the named variables set to numbers.
func Bind(roots []expr.Expr, names []string, values []float64) []expr.Expr {
	replacements := make(map[expr.Expr]expr.Expr, len(names))
	for i, name := range names {
		replacements[expr.Var(name)] = expr.Const(values[i])
	}
	return Replace(roots, replacements)
}

// Variables returns a node for each name.
func Variables(names []string) []expr.Expr {
	nodes := make([]expr.Expr, len(names))
	for i, name := range names {
		nodes[i] = expr.Var(name)
	}
	return nodes
}

// IsZero reports whether e is the structural zero.
func IsZero(e expr.Expr) bool {
	value, ok := e.Number()
	return ok && value == 0
}

// Private returns a name for a variable of the engine's own. The backquote keeps it from any name that
// a user can type.
func Private(name string) string { return "`" + name }

// Kinks returns, for each operation under the roots that is not smooth, what is zero at its kink.
func Kinks(roots ...expr.Expr) []expr.Expr {
	var kinks []expr.Expr
	for _, e := range Nodes(roots...) {
		if row := op.Lookup(e.Op()); row != nil && row.Kinked {
			kink := e.Args()[0]
			if row.Arity() > 1 {
				kink = kink.Sub(e.Args()[1])
			}
			if !slices.Contains(kinks, kink) {
				kinks = append(kinks, kink)
			}
		}
	}
	return kinks
}
