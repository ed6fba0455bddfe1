package ad

import (
	"context"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Program computes several expressions for each row of a table. It is safe to share between goroutines.
type Program struct {
	tape             *tape.Program
	vectors          []string
	scalars, outputs int
}

// Compile returns a program for the outputs. Each of their variables must be named once: among the
// vectors if it has a value for each row, and otherwise among the scalars. What the outputs share is
// computed once, and what depends on scalars alone is not repeated for each row.
func Compile(outputs []expr.Expr, vectors, scalars []string) (*Program, error) {
	compiled, err := tape.Compile(outputs, vectors, scalars)
	if err != nil {
		return nil, err
	}
	return &Program{compiled, slices.Clone(vectors), len(scalars), len(outputs)}, nil
}

// Run returns dst, in which dst[k][i] is output k for row i, or NaN where that output is not defined.
// The vectors and scalars are in the order of their names in [Compile]. With no vectors there is one row.
//
// If dst is nil it is allocated. Otherwise it needs a slice for each output, as long as the vectors and
// overlapping none of them. Run panics if dst has another shape, or if a vector or scalar is missing.
// It is an error if the vectors differ in length.
func (p *Program) Run(ctx context.Context, dst, vectors [][]float64, scalars []float64) ([][]float64, error) {
	if len(vectors) != len(p.vectors) || len(scalars) != p.scalars {
		panic(fmt.Sprintf("ad: the program takes %d vectors and %d scalars, not %d and %d", len(p.vectors), p.scalars, len(vectors), len(scalars)))
	}
	rows, err := p.rows(vectors)
	if err != nil {
		return nil, err
	}
	if dst == nil {
		dst = tape.Buffers(p.outputs, rows)
	}
	if len(dst) != p.outputs || slices.ContainsFunc(dst, func(out []float64) bool { return len(out) != rows }) {
		panic(fmt.Sprintf("ad: dst must hold %d slices of length %d", p.outputs, rows))
	}
	split := parallel.Segments(rows, grain, mostSegments)
	workers := make([]*worker, parallel.Workers(split.Count()))
	err = parallel.Run(ctx, split.Count(), func(w, segment int) error {
		if workers[w] == nil {
			workers[w] = p.newWorker(rows, vectors, scalars)
		}
		lo, hi := split.Bounds(segment)
		return workers[w].run(ctx, lo, hi, func(start int, outputs [][]float64) error {
			for k, out := range outputs {
				copy(dst[k][start:], out)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return dst, nil
}

// A segment of rows is one task for a core.
const grain, mostSegments = 16 * tape.Batch, 64

func (p *Program) rows(vectors [][]float64) (int, error) {
	if len(vectors) == 0 {
		return 1, nil
	}
	for k, vector := range vectors {
		if len(vector) != len(vectors[0]) {
			return 0, fmt.Errorf("%q has %d rows, but %q has %d", p.vectors[k], len(vector), p.vectors[0], len(vectors[0]))
		}
	}
	return len(vectors[0]), nil
}

// worker runs a program over ranges of rows, in one goroutine.
type worker struct {
	runner          *tape.Runner
	vectors, inputs [][]float64
	batch           int
}

func (p *Program) newWorker(rows int, vectors [][]float64, scalars []float64) *worker {
	const room = 1 << 21 // floats; each output holds a register for a whole batch
	batch := min(rows, tape.Batch, max(8, room/(p.outputs+1)))
	w := &worker{p.tape.NewRunner(batch), vectors, make([][]float64, len(vectors)), batch}
	w.runner.SetScalars(scalars)
	return w
}

// run passes the outputs of each batch to use, with the number of its first row.
func (w *worker) run(ctx context.Context, lo, hi int, use func(start int, outputs [][]float64) error) error {
	for start := lo; start < hi; start += w.batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k, vector := range w.vectors {
			w.inputs[k] = vector[start:]
		}
		if err := use(start, w.runner.Run(w.inputs, min(w.batch, hi-start))); err != nil {
			return err
		}
	}
	return nil
}
