// Package diff differentiates expression graphs by the rules in the table of operations.
package diff

import (
	"cmp"
	"strings"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Differ takes derivatives and remembers them, so that those of one graph share their nodes. The zero
// value is ready to use. Once the graphs outgrow the limit every result is 0 and Err says why.
type Differ struct {
	known map[task]expr.Expr
	flat  map[task]bool // zeros, which can far outnumber the nodes built and so are forgotten
	built int
	err   error
}

type task struct {
	of   expr.Expr
	name string
}

// Err returns the limit that was passed, if any.
func (d *Differ) Err() error { return d.err }

// By returns the derivative of e in each named variable in turn.
func (d *Differ) By(e expr.Expr, names ...string) expr.Expr {
	if d.known == nil {
		d.known, d.flat = map[task]expr.Expr{}, map[task]bool{}
	}
	for i, name := range names {
		if len(d.flat) > limit.GraphSize.Most {
			clear(d.flat)
		}
		if d.err == nil && d.built > forecastFrom {
			d.err = limit.GraphSize.Check(d.built + d.forecast(e, names[i:]))
		}
		e = d.once(e, name)
	}
	if d.err != nil {
		return zero
	}
	return e
}

// Along returns Σ direction[i] ∂e/∂names[i].
func (d *Differ) Along(e expr.Expr, names []string, direction []expr.Expr) expr.Expr {
	sum := zero
	for i, name := range names {
		sum = sum.Add(direction[i].Mul(d.By(e, name)))
	}
	return sum
}

var zero, one = expr.Const(0), expr.Const(1)

// once returns ∂e/∂name by the chain rule, from the derivatives of the arguments.
func (d *Differ) once(e expr.Expr, name string) expr.Expr {
	if e.Name() == name {
		return one
	}
	args := e.Args()
	if len(args) == 0 || d.err != nil || d.flat[task{e, name}] {
		return zero
	}
	result, ok := d.known[task{e, name}]
	if ok {
		return result
	}
	at, moves := site{row: op.Lookup(e.Op()), node: e, args: args}, false
	for i, arg := range args {
		at.steps[i] = d.once(arg, name)
		moves = moves || at.steps[i] != zero
	}
	if !moves {
		d.flat[task{e, name}] = true
		return zero
	}
	result = d.chain(&at)
	d.known[task{e, name}] = result
	return result
}

// chain applies a rule inside the branch in which the arguments move. Where they are constant the rule
// may not be finite, as for sqrt(pos(x)) at x < 0.
func (d *Differ) chain(at *site) expr.Expr {
	if at.row.Name == op.Pow && at.steps[0] != zero && at.steps[1] != zero {
		// Each may have a branch of its own, and only the exponent needs a positive base.
		base, exponent := *at, *at
		base.steps[1], exponent.steps[0] = zero, zero
		return d.chain(&base).Add(d.chain(&exponent))
	}
	for _, moving := range [...]int{1, 2} {
		inner := *at
		if condition := inner.enterBranch(moving); condition.Defined() {
			args := []expr.Expr{condition, zero, zero}
			args[moving] = d.chain(&inner)
			return expr.Call(op.IfElse, args...)
		}
	}
	return d.apply(at)
}

// site is a node with the differentials of its arguments.
type site struct {
	row   *op.Row
	node  expr.Expr
	args  []expr.Expr
	steps [op.MaxArgs]expr.Expr
}

// enterBranch returns a condition if every differential is zero, or is an ifelse on that condition that
// is zero except in this argument. It then leaves that argument as each differential.
func (at *site) enterBranch(moving int) (condition expr.Expr) {
	for i, step := range at.steps[:len(at.args)] {
		if step == zero {
			continue
		}
		args := step.Args()
		if step.Op() != op.IfElse || args[3-moving] != zero || condition.Defined() && args[0] != condition {
			return expr.Expr{}
		}
		condition, at.steps[i] = args[0], args[moving]
	}
	return condition
}

// apply fills in an operation's total differential. An operation that is itself derivative n of f in a
// has the differential ∂ₐⁿ⁺¹f·da + ∂ₐⁿ(the rule for its other arguments).
func (d *Differ) apply(at *site) expr.Expr {
	rule, raised := ruleOf(at.row).differential, zero
	for i, pair := range at.row.Orders {
		order, _ := at.args[i].Number()
		d.err = cmp.Or(d.err, limit.DerivativeOrder.Check(int(order)))
		if d.err != nil {
			return zero
		}
		for range int(order) {
			rule = d.once(rule, pair[1:])
		}
		args := at.node.Args()
		args[i] = expr.Const(order + 1)
		raised = raised.Add(expr.Call(at.row.Name, args...).Mul(at.steps[strings.Index(at.row.Params, pair[1:])]))
	}
	result := graph.Rewrite([]expr.Expr{rule}, func(e expr.Expr, _ func(expr.Expr) expr.Expr) expr.Expr {
		switch name := e.Name(); {
		case name == "":
			d.built++
			return expr.Expr{}
		case name == "f":
			return at.node
		case len(name) == 2:
			return at.steps[strings.Index(at.row.Params, name[1:])]
		default:
			return at.args[strings.Index(at.row.Params, name)]
		}
	})
	d.err = cmp.Or(d.err, limit.GraphSize.Check(d.built))
	return raised.Add(result[0])
}

// rule is an operation's total differential, and the nodes that it takes to apply it.
type rule struct {
	differential expr.Expr
	size         int
}

var rules sync.Map // *op.Row → rule

func ruleOf(row *op.Row) rule {
	if known, ok := rules.Load(row); ok {
		return known.(rule)
	}
	differential := expr.MustParse(row.Differential)
	r := rule{differential, len(graph.Nodes(differential)) - len(graph.Vars(differential))}
	rules.Store(row, r)
	return r
}
