package tape

import (
	"slices"
	"unsafe"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/special"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Runner is the workspace in which one goroutine runs a program. Running allocates nothing.
type Runner struct {
	program   *Program
	scalars   []float64
	registers [][]float64
	outputs   [][]float64
	filled    int // rows for which the broadcasts are up to date
	rows      int
	tables    []table
	missed    *misses
	stores    [][]special.Derivatives // by row

	careful      *Runner
	carefulIsSet bool // it has the present scalars
}

// Buffers returns count vectors of this length, each on cache lines of its own.
func Buffers(count, length int) [][]float64 {
	const line = 8
	stride := (length + line - 1) / line * line
	store := make([]float64, count*stride+line)
	store = store[-uintptr(unsafe.Pointer(&store[0]))/8%line:]
	buffers := make([][]float64, count)
	for i := range buffers {
		buffers[i] = store[i*stride:][:length:length]
	}
	return buffers
}

// NewRunner returns a workspace for up to this many rows, and at most [Batch], at a time.
func (p *Program) NewRunner(rows int) *Runner {
	r := &Runner{program: p, rows: rows, scalars: slices.Clone(p.initial), outputs: make([][]float64, len(p.outputs))}
	r.registers = append(make([][]float64, p.vectors), Buffers(p.registers-p.vectors, min(rows, Batch))...)
	if p.tables > 0 && rows >= tableSize {
		r.tables, r.missed = make([]table, p.tables), new(misses)
	}
	for range p.stores {
		r.stores = append(r.stores, make([]special.Derivatives, min(rows, Batch)))
	}
	r.SetScalars(make([]float64, p.scalars))
	return r
}

// SetScalars gives the scalar variables their values, and computes all that depends on them alone.
func (r *Runner) SetScalars(values []float64) {
	p := r.program
	copy(r.scalars[p.vectors:], values[:p.scalars])
	var args op.Args
	for i := range p.hoisted {
		in := &p.hoisted[i]
		for k, slot := range in.args[:in.arity] {
			args[k] = r.scalars[slot]
		}
		r.scalars[in.dst] = in.row.Value(args)
	}
	r.filled, r.carefulIsSet = 0, false
	for k := range r.tables {
		r.tables[k].batches = 0
	}
}

// Run computes the outputs for the first n entries of the inputs. They hold until the next call, and
// must not be written to.
func (r *Runner) Run(inputs [][]float64, n int) [][]float64 {
	p, reg := r.program, r.registers
	copy(reg, inputs[:p.vectors])
	if n > r.filled {
		for _, b := range p.broadcasts {
			kernel.Fill(reg[b.register][:n], r.scalars[b.scalar])
		}
		r.filled = n
	}
	for i := range p.code {
		in := &p.code[i]
		dst, x := reg[in.dst][:n], reg[in.args[0]]
		switch in.form {
		case unary:
			in.row.Unary(dst, x)
		case binary:
			in.row.Binary(dst, x, reg[in.args[1]])
		case withScalar:
			in.kernel(dst, x, r.scalars[in.scalar])
		case mulAdd:
			kernel.MulAdd(dst, x, reg[in.args[1]], reg[in.args[2]])
		case mulScalarAdd:
			kernel.MulScalarAdd(dst, x, r.scalars[in.scalar], reg[in.args[1]])
		case selection:
			kernel.Select(dst, x, reg[in.args[1]], reg[in.args[2]])
		case signSelection:
			kernel.BySign(dst, x, reg[in.args[1]], reg[in.args[2]])
		case tabulated:
			r.lookUp(in, dst, x, reg[in.args[1]])
		case filling:
			r.fillStore(in, n)
		case picking:
			r.pickFromStore(in, dst)
		case elementwise:
			r.eachElement(in, dst)
		}
	}
	if n > 0 && !r.ordinary(n) {
		return r.runCareful(inputs, n)
	}
	for i, register := range p.outputs {
		r.outputs[i] = reg[register][:n]
	}
	return r.outputs
}

func (r *Runner) eachElement(in *instruction, dst []float64) {
	for i := range dst {
		value := 0.0
		if r.needs(in, i) {
			value = in.row.Value(r.argsAt(in, i))
		}
		dst[i] = value
	}
}

func (r *Runner) argsAt(in *instruction, row int) (args op.Args) {
	for k, register := range in.args[:in.arity] {
		args[k] = r.registers[register][row]
	}
	return args
}
