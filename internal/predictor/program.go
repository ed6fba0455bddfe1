package predictor

import (
	"context"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Inputs are the values of all that is not data.
type Inputs struct {
	Theta, Lambda []float64   // the working parameters, and a direction in them
	Y, Local      [][]float64 // a column for each name
	Latent        [][]float64
	Shared        []float64 // a value for each shared ω
}

// input says where a variable's values come from.
type input struct {
	kind    byte
	index   int
	values  []float64 // of a column
	channel *Channel
}

// Program evaluates cut expressions over the rows. It is safe to share between goroutines.
type Program struct {
	tape             *tape.Program
	rows, outputs    int
	vectors, scalars []input
	cursors          sync.Pool
}

// Compile returns a program for cut expressions.
func (s *Design) Compile(outputs []expr.Expr) (*Program, error) {
	p := &Program{rows: s.Rows(), outputs: len(outputs)}
	var vectors, scalars []string
	for _, name := range graph.Vars(outputs...) {
		var in input
		var err error
		in.kind, in.index = parse(name)
		switch in.kind {
		case 0:
			in.values, err = s.Values(name)
			if err != nil {
				return nil, err
			}
		case channel, direction:
			in.channel = s.channel(in.index)
		}
		if s.Varies(name) {
			vectors, p.vectors = append(vectors, name), append(p.vectors, in)
		} else {
			scalars, p.scalars = append(scalars, name), append(p.scalars, in)
		}
	}
	var err error
	p.tape, err = tape.Compile(outputs, vectors, scalars)
	return p, err
}

// Cursor runs a program on one goroutine.
type Cursor struct {
	program *Program
	in      Inputs
	runner  *tape.Runner
	view    tall.View
	buffers [][]float64
	vectors [][]float64
	scalars []float64
}

// Open returns a cursor at these inputs. Close it for reuse.
func (p *Program) Open(in *Inputs) *Cursor {
	c, ok := p.cursors.Get().(*Cursor)
	if !ok {
		n := len(p.vectors)
		c = &Cursor{program: p, runner: p.tape.NewRunner(p.rows), buffers: tape.Buffers(n, min(p.rows, tape.Batch)),
			vectors: make([][]float64, n), scalars: make([]float64, len(p.scalars))}
	}
	c.in = *in
	for i, source := range p.scalars {
		c.scalars[i] = source.scalar(in)
	}
	c.runner.SetScalars(c.scalars)
	return c
}

func (source *input) point(in *Inputs) []float64 {
	if source.kind == direction {
		return in.Lambda
	}
	return in.Theta
}

func (source *input) scalar(in *Inputs) float64 {
	if source.kind == shared {
		return in.Shared[source.index]
	}
	sum, point := 0.0, source.point(in)
	for j := range source.channel.Matrix.Dense {
		c := &source.channel.Matrix.Dense[j]
		sum += c.Scale * point[c.At]
	}
	return sum
}

// Run returns the outputs for rows lo to hi, at most [tape.Batch] of them. They hold until the next call.
func (c *Cursor) Run(lo, hi int) [][]float64 {
	for i := range c.program.vectors {
		switch source := &c.program.vectors[i]; source.kind {
		case channel, direction:
			c.view.Set(source.channel.Matrix, lo, hi)
			c.view.Mul(c.buffers[i], source.point(&c.in))
			c.vectors[i] = c.buffers[i]
		case response:
			c.vectors[i] = c.in.Y[source.index][lo:hi]
		case latent:
			c.vectors[i] = c.in.Latent[source.index][lo:hi]
		case local:
			c.vectors[i] = c.in.Local[source.index][lo:hi]
		default:
			c.vectors[i] = source.values[lo:hi]
		}
	}
	return c.runner.Run(c.vectors, hi-lo)
}

// Close gives the cursor back.
func (c *Cursor) Close() {
	c.in = Inputs{}
	c.program.cursors.Put(c)
}

// Columns returns the program's outputs for all rows.
func (p *Program) Columns(ctx context.Context, in *Inputs) ([][]float64, error) {
	return p.ColumnsInto(ctx, nil, in)
}

// ColumnsInto is [Program.Columns] in the memory of an earlier result, which may be nil.
func (p *Program) ColumnsInto(ctx context.Context, earlier [][]float64, in *Inputs) ([][]float64, error) {
	columns := earlier[:min(len(earlier), p.outputs)]
	for len(columns) < p.outputs {
		columns = append(columns, memory.Floats(p.rows))
	}
	return columns, p.fillAll(ctx, columns, in)
}

func (p *Program) fillAll(ctx context.Context, columns [][]float64, in *Inputs) error {
	if p.rows <= tall.Grain {
		p.fill(columns, in, 0, p.rows)
		return nil
	}
	shared := *in
	return parallel.Each(ctx, p.rows, tall.Grain, func(lo, hi int) error {
		p.fill(columns, &shared, lo, hi)
		return nil
	})
}

func (p *Program) fill(columns [][]float64, in *Inputs, lo, hi int) {
	cursor := p.Open(in)
	defer cursor.Close()
	for ; lo < hi; lo += tape.Batch {
		for i, values := range cursor.Run(lo, min(lo+tape.Batch, hi)) {
			copy(columns[i][lo:], values)
		}
	}
}
