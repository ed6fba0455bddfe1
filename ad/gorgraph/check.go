package gorgraph

import (
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// CheckGradient compares the derivatives of e in the named variables, at a point, with those that
// Gorgonia finds for [Export] of e. It returns an error that names the first of them for which
// |ours − Gorgonia's| is not within tolerance × max(1, |ours|).
func CheckGradient(e expr.Expr, names []string, at map[string]float64, tolerance float64) error {
	if _, err := e.Eval(at); err != nil {
		return err
	}
	for _, name := range names {
		derivative, err := ad.Derivative(e, name)
		if err != nil {
			return err
		}
		ours, err := derivative.Eval(at)
		if err != nil {
			return err
		}
		theirs, err := gorgoniaDerivative(e, name, at)
		if err != nil {
			return err
		}
		if !(math.Abs(ours-theirs) <= tolerance*max(1, math.Abs(ours))) {
			return fmt.Errorf("the derivative in %q is %v, but Gorgonia gives %v", name, ours, theirs)
		}
	}
	return nil
}

func gorgoniaDerivative(e expr.Expr, name string, at map[string]float64) (float64, error) {
	g := gorgonia.NewGraph()
	root, inputs, err := Export(g, e)
	switch {
	case err != nil || !moves(e, name):
		return 0, err
	case root == inputs[name]:
		return 1, nil
	}
	gradient, err := gorgonia.Grad(root, inputs[name])
	if err != nil {
		return 0, fmt.Errorf("differentiating in %q with Gorgonia: %w", name, err)
	}
	return evaluate(gradient[0], inputs, at)
}

// moves reports whether a variable reaches e other than through a comparison. If not, Gorgonia refuses
// to differentiate.
func moves(e expr.Expr, name string) bool {
	moving := map[expr.Expr]bool{}
	for _, part := range graph.Nodes(e) {
		through := slices.ContainsFunc(part.Args(), func(arg expr.Expr) bool { return moving[arg] })
		moving[part] = part.Op() == op.Var && part.Name() == name || through && comparisons[part.Op()] == nil
	}
	return moving[e]
}

// evaluate runs a node's graph at a point.
func evaluate(n *gorgonia.Node, inputs map[string]*gorgonia.Node, at map[string]float64) (float64, error) {
	var result gorgonia.Value
	gorgonia.Read(n, &result)
	for name, input := range inputs {
		if err := gorgonia.Let(input, at[name]); err != nil {
			return 0, err
		}
	}
	machine := gorgonia.NewTapeMachine(n.Graph())
	defer machine.Close()
	if err := machine.RunAll(); err != nil {
		return 0, fmt.Errorf("running the Gorgonia graph: %w", err)
	}
	return result.Data().(float64), nil
}
