// Package gorgraph converts between expressions and Gorgonia's scalar graphs.
//
// [Import] takes a log-density that was written with Gorgonia, so that it can be differentiated to any
// order; Gorgonia's own Grad is right only for the first. [Export] goes the other way, and
// [CheckGradient] uses it as an independent check of package ad.
//
// No other package of this module imports Gorgonia, so programs that do not need it do not link it.
package gorgraph

import (
	"errors"
	"fmt"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/autoinfl/autoinfl/expr"
)

// meanings gives each of Gorgonia's operations, by the name that it prints, in its arguments x and y.
var meanings = map[string]string{
	"+": "x + y", "-": "x - y", "⊙": "x*y", "÷": "x/y", "^": "x^y",
	"<": "x < y", "<=": "x <= y", ">": "x > y", ">=": "x >= y", "==": "x == y", "!=": "x != y",
	"MinBetween": "min(x, y)", "MaxBetween": "max(x, y)",
	"neg": "-x", "abs": "abs(x)", "sign": "(x > 0) - (x < 0)",
	"square": "x^2", "cube": "x^3", "sqrt": "sqrt(x)", "inv": "1/x", "invSqrt": "1/sqrt(x)",
	"exp": "exp(x)", "expm1": "expm1(x)", "ln": "log(x)", "log2": "log2(x)", "log1p": "log1p(x)",
	"sin": "sin(x)", "cos": "cos(x)", "tanh": "tanh(x)", "sigmoid": "logistic(x)", "softplus": "softplus(x)",
}

// Import returns the expression that a node computes. Every node under it must be a scalar, and each
// input becomes a variable of its name, whatever value is bound to it. An operation that has no
// counterpart, such as floor, is an error that names it.
func Import(root *gorgonia.Node) (expr.Expr, error) {
	return importer{}.node(root)
}

type importer map[*gorgonia.Node]expr.Expr

func (done importer) node(n *gorgonia.Node) (e expr.Expr, err error) {
	e, known := done[n]
	switch {
	case known:
		return e, nil
	case !n.IsScalar():
		return e, fmt.Errorf("%s has shape %v; write the density of one row, with scalars", n.Name(), n.Shape())
	case n.Op() == nil:
		e, err = importInput(n)
	case strings.HasPrefix(n.Op().String(), "const "):
		e, err = importConstant(n)
	default:
		e, err = done.operation(n)
	}
	done[n] = e
	return e, err
}

func importInput(n *gorgonia.Node) (expr.Expr, error) {
	// Gorgonia makes up a name from the operation, which an input lacks.
	if strings.Contains(n.Name(), "<nil>") {
		return expr.Expr{}, errors.New("an input has no name; give it one with gorgonia.WithName")
	}
	return expr.Var(n.Name()), nil
}

func importConstant(n *gorgonia.Node) (expr.Expr, error) {
	switch value := n.Value().Data().(type) {
	case float64:
		return expr.Const(value), nil
	case float32:
		return expr.Const(float64(value)), nil
	}
	return expr.Expr{}, fmt.Errorf("the constant %s has type %v; only floating point can be imported", n.Name(), n.Dtype())
}

func (done importer) operation(n *gorgonia.Node) (expr.Expr, error) {
	name, _, _ := strings.Cut(n.Op().String(), " ") // a binary operation prints a flag after its name
	if meanings[name] == "" {
		return expr.Expr{}, fmt.Errorf("the Gorgonia operation %q cannot be imported", n.Op())
	}
	meaning, args := expr.MustParse(meanings[name]), map[string]expr.Expr{}
	letters, children := meaning.Vars(), n.Graph().From(n.ID())
	if children == nil || children.Len() != len(letters) {
		return expr.Expr{}, fmt.Errorf("the Gorgonia operation %q has lost its arguments", n.Op())
	}
	for _, letter := range letters {
		children.Next()
		arg, err := done.node(children.Node().(*gorgonia.Node))
		if err != nil {
			return expr.Expr{}, err
		}
		args[letter] = arg
	}
	return meaning.Subst(args), nil
}
