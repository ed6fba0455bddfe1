package tape

import (
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Compile returns a program for the outputs. Each variable must be among the vectors, which have a
// value for each row, or the scalars.
//
// The program takes the first form of each either. The second forms are compiled and run only for a
// batch that needs one, so that care at the extremes costs ordinary data nothing.
func Compile(outputs []expr.Expr, vectors, scalars []string) (*Program, error) {
	compilations.Add(1)
	nodes := graph.Nodes(outputs...)
	var guards []expr.Expr
	for _, e := range nodes {
		if e.Op() == op.Either && !slices.Contains(guards, e.Args()[0]) {
			guards = append(guards, e.Args()[0])
		}
	}
	p, err := translate(nodes, outputs, guards, vectors, scalars)
	if err != nil || guards == nil {
		return p, err
	}
	outputs, vectors, scalars = slices.Clone(outputs), slices.Clone(vectors), slices.Clone(scalars)
	p.careful = sync.OnceValue(func() *Program {
		careful, _ := translate(nodes, outputs, nil, vectors, scalars) // the same nodes compiled above
		return careful
	})
	return p, nil
}

// ordinary reports whether every guard of the batch just run is positive.
func (r *Runner) ordinary(n int) bool {
	for _, register := range r.program.guards {
		lowest, _ := kernel.MinMax(r.registers[register][:n])
		if !(lowest > 0) {
			return false
		}
	}
	return true
}

func (r *Runner) runCareful(inputs [][]float64, n int) [][]float64 {
	p := r.program
	if r.careful == nil {
		r.careful, r.carefulIsSet = p.careful().NewRunner(r.rows), false
	}
	if !r.carefulIsSet {
		r.careful.SetScalars(r.scalars[p.vectors:])
		r.carefulIsSet = true
	}
	return r.careful.Run(inputs, n)
}
