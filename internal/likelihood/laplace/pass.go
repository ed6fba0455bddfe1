package laplace

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// point holds all that a pass reads. A copy shares the memory, and may have rates of its own.
type point struct {
	y        [][]float64
	omega    []float64
	channels [][]float64           // over the rows, or one value if the channel is uniform
	fields   [fieldCount][]float64 // vectors by effect; matrices as the effects' pattern stores them
	factor   []float64             // of H
	value    float64               // L

	parameter int       // the entry of θ that moves, at the rate 1
	omegaRate []float64 // or the direction of ω
}

// A reader gives a variable's values in a batch of rows. It may use the space of buffer, which is as
// long as the batch.
type reader func(p *point, buffer []float64, lo int) []float64

// pass evaluates expressions over the rows on one goroutine, and gathers the fields batch by batch, so
// that nothing is stored for each row. It is safe to share.
type pass struct {
	rows    int
	program *tape.Program
	vectors []reader
	scalars []func(*point) float64
	place   []int // of each expression among the outputs, or −1 for a structural zero
	runners sync.Pool
}

type runner struct {
	*tape.Runner
	buffers, inputs, outputs [][]float64
	scalars                  []float64
}

// compile returns a pass for the expressions, or nil if all are structurally zero.
func (w *row) compile(roots ...expr.Expr) *pass {
	s := &pass{rows: w.spec.Design.Rows()}
	var outputs []expr.Expr
	for _, e := range w.finished(roots) {
		if graph.IsZero(e) {
			s.place = append(s.place, -1)
			continue
		}
		s.place, outputs = append(s.place, len(outputs)), append(outputs, e)
	}
	if len(outputs) == 0 {
		return nil
	}
	var vectors, scalars []string
	for _, name := range graph.Vars(outputs...) {
		if read := w.scalar(name); read != nil {
			scalars, s.scalars = append(scalars, name), append(s.scalars, read)
			continue
		}
		read, err := w.vector(name)
		w.err = cmp.Or(w.err, err)
		vectors, s.vectors = append(vectors, name), append(s.vectors, read)
	}
	var err error
	s.program, err = tape.Compile(outputs, vectors, scalars)
	w.err = cmp.Or(w.err, err)
	return s
}

// scalar returns how to read a variable, or nil if it can differ between rows.
func (w *row) scalar(name string) func(*point) float64 {
	for k, c := range w.channels {
		switch {
		case c.Uniform && name == c.Name:
			return func(p *point) float64 { return p.channels[k][0] }
		case c.Uniform && name == rateOf(c.Name):
			return func(p *point) float64 { return designColumn(make([]float64, 1), c.Matrix, p.parameter, 0)[0] }
		}
	}
	for a := range w.layout.Shared {
		at := w.layout.Locals() + a
		switch name {
		case predictor.Shared(a):
			return func(p *point) float64 { return p.omega[at] }
		case rateOf(predictor.Shared(a)):
			return func(p *point) float64 { return p.omegaRate[at] }
		}
	}
	return nil
}

func (w *row) vector(name string) (reader, error) {
	for f := range fieldCount {
		places := w.effects.index
		if f == inverse || f == inverseRate {
			places = w.effects.entry
		}
		for j, place := range places {
			if name == f.name(j) {
				return func(p *point, buffer []float64, lo int) []float64 { return gather(buffer, p.fields[f], place[lo:]) }, nil
			}
		}
	}
	for k, c := range w.channels {
		switch name {
		case c.Name:
			return func(p *point, buffer []float64, lo int) []float64 { return p.channels[k][lo:][:len(buffer)] }, nil
		case rateOf(c.Name):
			return func(p *point, buffer []float64, lo int) []float64 {
				return designColumn(buffer, c.Matrix, p.parameter, lo)
			}, nil
		}
	}
	local := w.layout.Local
	for a := range local {
		switch name {
		case predictor.Local(a):
			return func(p *point, buffer []float64, lo int) []float64 {
				return strided(buffer, p.omega[lo*local+a:], local)
			}, nil
		case rateOf(predictor.Local(a)):
			return func(p *point, buffer []float64, lo int) []float64 {
				return strided(buffer, p.omegaRate[lo*local+a:], local)
			}, nil
		}
	}
	for k := 0; predictor.IsResponse(name); k++ {
		if name == predictor.Response(k) {
			return func(p *point, buffer []float64, lo int) []float64 { return p.y[k][lo:][:len(buffer)] }, nil
		}
	}
	if !predictor.IsColumn(name) {
		return nil, fmt.Errorf("the variable %q belongs to no grouping factor or scheme", name)
	}
	values, err := w.spec.Design.Values(name)
	return func(_ *point, buffer []float64, lo int) []float64 { return values[lo:][:len(buffer)] }, err
}

// run calls do with the values of the expressions in each batch of rows. A structural zero is nil.
func (s *pass) run(p *point, do func(lo int, out [][]float64)) {
	if s == nil {
		return
	}
	r, ok := s.runners.Get().(*runner)
	if !ok {
		r = &runner{Runner: s.program.NewRunner(s.rows), buffers: tape.Buffers(len(s.vectors), min(s.rows, tape.Batch)),
			inputs: make([][]float64, len(s.vectors)), outputs: make([][]float64, len(s.place)), scalars: make([]float64, len(s.scalars))}
	}
	defer s.runners.Put(r)
	for i, read := range s.scalars {
		r.scalars[i] = read(p)
	}
	r.SetScalars(r.scalars)
	for lo := 0; lo < s.rows; lo += tape.Batch {
		n := min(tape.Batch, s.rows-lo)
		for i, read := range s.vectors {
			r.inputs[i] = read(p, r.buffers[i][:n], lo)
		}
		out := r.Run(r.inputs, n)
		for i, place := range s.place {
			if place >= 0 {
				r.outputs[i] = out[place]
			}
		}
		do(lo, r.outputs)
	}
}

// scatter adds each row's outputs to their places in a vector or a matrix over the effects.
func (s *pass) scatter(p *point, sum []float64, places [][]int32) {
	s.run(p, func(lo int, out [][]float64) { scatter(sum, places, lo, out) })
}

func scatter(sum []float64, places [][]int32, lo int, out [][]float64) {
	for j, place := range places {
		values := out[j]
		for i, at := range place[lo:][:len(values)] {
			sum[at] += values[i]
		}
	}
}

func gather(dst, values []float64, place []int32) []float64 {
	for i, at := range place[:len(dst)] {
		dst[i] = values[at]
	}
	return dst
}

func strided(dst, values []float64, stride int) []float64 {
	for i := range dst {
		dst[i] = values[i*stride]
	}
	return dst
}

// designColumn sets dst to column j of a channel's matrix, from row lo on.
func designColumn(dst []float64, m *tall.Matrix, j, lo int) []float64 {
	clear(dst)
	for _, c := range m.Dense {
		switch {
		case c.At != j:
		case c.Values == nil:
			kernel.AddScalar(dst, dst, c.Scale)
		default:
			kernel.MulScalarAdd(dst, c.Values[lo:], c.Scale, dst)
		}
	}
	for _, c := range m.Indexed {
		for i, at := range c.At[lo:][:len(dst)] {
			switch {
			case at < 0 || c.Offset+int(at) != j:
			case c.Values == nil:
				dst[i]++
			default:
				dst[i] += c.Values[lo+i]
			}
		}
	}
	return dst
}

// hasColumn reports whether θⱼ takes part in a channel.
func hasColumn(m *tall.Matrix, j int) bool {
	return slices.ContainsFunc(m.Dense, func(c tall.Column) bool { return c.At == j }) ||
		slices.ContainsFunc(m.Indexed, func(c tall.Indexed) bool { return slices.Contains(c.Columns, j-c.Offset) })
}
