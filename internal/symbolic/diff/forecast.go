package diff

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// forecastFrom is the number of nodes built below which a forecast is not worth its time.
const forecastFrom = 5000

// forecast returns about the least number of nodes that the derivatives of e in each name in turn will
// take, without building any. The first is counted exactly. A derivative holds the graph that it came
// from, so each later one is taken to cost what it would on e itself.
func (d *Differ) forecast(e expr.Expr, names []string) int {
	costs, total := map[string]int{}, 0
	for _, name := range names {
		if _, counted := costs[name]; !counted {
			costs[name] = d.cost(e, name)
		}
		total += costs[name]
	}
	return total
}

// cost sums the sizes of the rules for the nodes that depend on a name and have no derivative in it yet.
func (d *Differ) cost(root expr.Expr, name string) int {
	total, counted := 0, map[expr.Expr]bool{}
	var depends func(expr.Expr) bool
	depends = func(e expr.Expr) bool {
		args := e.Args()
		if len(args) == 0 || d.flat[task{e, name}] {
			return e.Name() == name
		}
		if derivative, known := d.known[task{e, name}]; known || counted[e] {
			return derivative != zero
		}
		moves := false
		for _, arg := range args {
			moves = depends(arg) || moves
		}
		if !moves {
			d.flat[task{e, name}] = true
			return false
		}
		counted[e] = true
		total += ruleOf(op.Lookup(e.Op())).size
		return true
	}
	depends(root)
	return total
}
