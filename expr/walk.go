package expr

import (
	"fmt"

	"github.com/autoinfl/autoinfl/internal/symbolic/dag"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Subst returns e with each named variable replaced, all at once.
func (e Expr) Subst(replacements map[string]Expr) Expr {
	done := map[Expr]Expr{}
	var visit func(Expr) Expr
	visit = func(e Expr) Expr {
		n := e.node()
		if n.row == nil {
			if replacement, ok := replacements[n.name]; ok && n.name != "" {
				return replacement
			}
			return e
		}
		result, ok := done[e]
		if !ok {
			args := n.args
			for i := range n.row.Arity() {
				args[i] = visit(args[i])
			}
			result = e
			if args != n.args {
				result = build(n.row, args[:n.row.Arity()]...)
			}
			done[e] = result
		}
		return result
	}
	return visit(e)
}

// With returns e with one variable replaced.
func (e Expr) With(name string, replacement Expr) Expr {
	return e.Subst(map[string]Expr{name: replacement})
}

// Vars returns the names of the variables, in order of first appearance.
func (e Expr) Vars() []string {
	var names []string
	for _, part := range e.nodes() {
		if name := part.Name(); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Eval returns the value at a point, which is NaN outside the expression's domain. It is an error if
// a variable has no value. To evaluate many points, compile the expression with package ad.
func (e Expr) Eval(at map[string]float64) (float64, error) {
	values := map[Expr]float64{}
	for _, part := range e.nodes() {
		n := part.node()
		switch {
		case n.row != nil:
			var args op.Args
			for i := range n.row.Arity() {
				args[i] = values[n.args[i]]
			}
			values[part] = n.row.Value(args)
		case n.name == "":
			values[part], _ = part.Number()
		default:
			value, ok := at[n.name]
			if !ok {
				return 0, fmt.Errorf("no value is given for %q", n.name)
			}
			values[part] = value
		}
	}
	return values[e], nil
}

// nodes lists each node once, after its arguments.
func (e Expr) nodes() []Expr { return dag.PostOrder(Expr.Args, e) }
