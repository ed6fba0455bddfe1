package gorgraph

import (
	"fmt"
	"math"

	"gorgonia.org/gorgonia"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Export adds e to g as a graph of float64 scalars, and returns its root and its inputs by name. An
// operation that Gorgonia cannot express, such as lgamma or ifelse, is an error that names it.
//
// The graph is less accurate than e in the tails: Gorgonia takes softplus(x) to be x above 16, for
// instance, and spells sinh out in exponentials.
func Export(g *gorgonia.ExprGraph, e expr.Expr) (root *gorgonia.Node, inputs map[string]*gorgonia.Node, err error) {
	b, nodes := &builder{graph: g}, map[expr.Expr]*gorgonia.Node{}
	inputs = map[string]*gorgonia.Node{}
	for _, part := range graph.Nodes(e) {
		switch value, constant := part.Number(); {
		case constant:
			nodes[part] = b.number(value)
		case part.Name() != "":
			nodes[part] = gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName(part.Name()))
			inputs[part.Name()] = nodes[part]
		default:
			args := part.Args()
			nodes[part] = b.apply(part.Op(), nodes[args[0]], nodes[args[len(args)-1]])
		}
		if b.err != nil {
			return nil, nil, b.err
		}
	}
	return nodes[e], inputs, nil
}

var (
	unary = map[string]func(x *gorgonia.Node) (*gorgonia.Node, error){
		op.Neg: gorgonia.Neg, op.Abs: gorgonia.Abs, op.Sqrt: gorgonia.Sqrt,
		op.Exp: gorgonia.Exp, op.Expm1: gorgonia.Expm1, op.Log: gorgonia.Log, op.Log1p: gorgonia.Log1p,
		"sin": gorgonia.Sin, "cos": gorgonia.Cos, op.Tanh: gorgonia.Tanh,
		op.Logistic: gorgonia.Sigmoid, op.Softplus: gorgonia.Softplus,
	}
	binary = map[string]func(x, y *gorgonia.Node) (*gorgonia.Node, error){
		op.Add: gorgonia.Add, op.Sub: gorgonia.Sub, op.Mul: gorgonia.HadamardProd, op.Div: gorgonia.HadamardDiv,
		op.Pow: gorgonia.Pow,
	}
	comparisons = map[string]func(x, y *gorgonia.Node, asNumber bool) (*gorgonia.Node, error){
		"<": gorgonia.Lt, "<=": gorgonia.Lte, ">": gorgonia.Gt, ">=": gorgonia.Gte, op.Equal: gorgonia.Eq, "!=": gorgonia.Ne,
	}
)

// builder keeps the first error, after which it builds nothing.
type builder struct {
	graph *gorgonia.ExprGraph
	err   error
}

func (b *builder) number(value float64) *gorgonia.Node {
	return b.graph.AddNode(gorgonia.NewConstant(value, gorgonia.In(b.graph)))
}

// apply adds an operation, which ignores y if it has one argument.
func (b *builder) apply(name string, x, y *gorgonia.Node) (result *gorgonia.Node) {
	if b.err != nil {
		return nil
	}
	if name == op.Pow && x.Op() != nil {
		// Gorgonia's Grad takes the logarithm of a base, and its Log deletes an argument of the form 1 ± u.
		x = b.apply(op.Mul, x, b.number(1))
	}
	var err error
	switch {
	case unary[name] != nil:
		result, err = unary[name](x)
	case binary[name] != nil:
		result, err = binary[name](x, y)
	case comparisons[name] != nil:
		result, err = comparisons[name](x, y, true)
	default:
		return b.spell(name, x, y)
	}
	if err != nil {
		b.err = fmt.Errorf("exporting %q to Gorgonia: %w", name, err)
	}
	return result
}

// spell adds an operation that Gorgonia lacks, by those that it has.
func (b *builder) spell(name string, x, y *gorgonia.Node) *gorgonia.Node {
	two := b.apply
	one := func(name string, x *gorgonia.Node) *gorgonia.Node { return b.apply(name, x, nil) }
	switch name {
	case "tan":
		return two(op.Div, one("sin", x), one("cos", x))
	case "sinh":
		return two(op.Mul, one(op.Tanh, x), one(op.Cosh, x))
	case op.Cosh:
		return two(op.Mul, b.number(0.5), two(op.Add, one(op.Exp, x), one(op.Exp, one(op.Neg, x))))
	case op.Sech:
		return two(op.Div, b.number(1), one(op.Cosh, x))
	case op.LogCosh:
		return two(op.Sub, two(op.LogAddExp, x, one(op.Neg, x)), b.number(math.Ln2))
	case "asinh":
		return one(op.Log, two(op.Add, x, two("hypot", b.number(1), x)))
	case "hypot":
		return one(op.Sqrt, two(op.Add, two(op.Mul, x, x), two(op.Mul, y, y)))
	case op.DLogistic:
		return two(op.Mul, one(op.Logistic, x), one(op.Logistic, one(op.Neg, x)))
	case op.Log1mExp:
		return one(op.Log, one(op.Neg, one(op.Expm1, x)))
	case op.LogCLogLog:
		return one(op.Log1mExp, one(op.Neg, one(op.Exp, x)))
	case op.LogAddExp:
		return two(op.Add, y, one(op.Softplus, two(op.Sub, x, y)))
	case "max":
		return two(op.Add, two(op.Mul, two(">", x, y), x), two(op.Mul, two("<=", x, y), y))
	case "min":
		return two(op.Add, two(op.Mul, two("<", x, y), x), two(op.Mul, two(">=", x, y), y))
	}
	b.err = fmt.Errorf("the operation %q cannot be exported to Gorgonia", name)
	return nil
}
