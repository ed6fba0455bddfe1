// Package optest draws random expression graphs for tests.
package optest

import (
	"math"
	"math/rand/v2"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Names are the variables of a random graph.
var Names = []string{"x", "y", "z"}

// Graph is a list of steps, each of which may use any before it. It can be evaluated as it was drawn,
// without the simplifier.
type Graph []step

type step struct {
	row   *op.Row // nil for a leaf
	args  []int
	name  string
	value float64
}

// Draw returns a graph with this many operations, taken from the rows that keep accepts.
func Draw(random *rand.Rand, size int, keep func(*op.Row) bool) Graph {
	// Arithmetic and exponentials are what the simplifier and the tape treat specially.
	common := []string{op.Add, op.Add, op.Sub, op.Sub, op.Mul, op.Mul, op.Div, op.Div, op.Pow, op.Neg, op.Exp, op.Exp, op.Log}
	numbers := []float64{1, 1, 1, 2, -1, 0.5, 3, -2, 0.3, 0}
	var g Graph
	push := func(s step) int {
		g = append(g, s)
		return len(g) - 1
	}
	var operations []int
	for len(operations) < size {
		row := &op.Table[random.IntN(len(op.Table))]
		if random.IntN(3) > 0 {
			row = op.Lookup(common[random.IntN(len(common))])
		}
		if row.Value == nil || !keep(row) {
			continue
		}
		args := make([]int, row.Arity())
		for i := range args {
			switch choice := random.IntN(10); {
			case i < row.Fixed:
				args[i] = push(step{value: float64(1 + random.IntN(2))})
			case choice < 6 && len(operations) > 0:
				args[i] = operations[len(operations)-1-random.IntN(min(len(operations), 1+choice))]
			case choice < 8 || len(args) == 1:
				args[i] = push(step{name: Names[random.IntN(len(Names))]})
			default:
				args[i] = push(step{value: numbers[random.IntN(len(numbers))]})
			}
		}
		operations = append(operations, push(step{row: row, args: args}))
	}
	return g
}

// Any keeps every operation.
func Any(*op.Row) bool { return true }

// Smooth keeps the operations that have no kink or jump.
func Smooth(row *op.Row) bool { return !row.Kinked && row.Name != op.IfElse && row.Name != op.Either }

// Expr returns the graph's last step.
func (g Graph) Expr() expr.Expr {
	nodes := make([]expr.Expr, len(g))
	for i, s := range g {
		switch {
		case s.row != nil:
			args := make([]expr.Expr, len(s.args))
			for k, arg := range s.args {
				args[k] = nodes[arg]
			}
			nodes[i] = expr.Call(s.row.Name, args...)
		case s.name != "":
			nodes[i] = expr.Var(s.name)
		default:
			nodes[i] = expr.Const(s.value)
		}
	}
	return nodes[len(g)-1]
}

// Eval returns the last step's value with no simplification. It reports whether every step is tame:
// zero, or neither huge nor tiny, so that rounding does not decide the result.
func (g Graph) Eval(at map[string]float64) (value float64, tame bool) {
	values, tame := make([]float64, len(g)), true
	for i, s := range g {
		switch {
		case s.row != nil:
			var args op.Args
			for k, arg := range s.args {
				args[k] = values[arg]
			}
			values[i] = s.row.Value(args)
		case s.name != "":
			values[i] = at[s.name]
		default:
			values[i] = s.value
		}
		size := math.Abs(values[i])
		tame = tame && (size == 0 || size > 0.02 && size < 30)
	}
	return values[len(g)-1], tame
}

// Point returns a value for each of Names, mostly positive so that most functions are defined.
func Point(random *rand.Rand) map[string]float64 {
	at := map[string]float64{}
	for _, name := range Names {
		at[name] = 2.5*random.Float64() - 0.7
	}
	return at
}
