package rows

import (
	"cmp"
	"context"
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// function is a compiled request. Derivatives in local ω are kept for each row, and those in shared ω
// are summed as they are made.
type function struct {
	*Model
	request likelihood.Request
	theta   *sum // the value and its derivatives in θ; nil if they are not made

	perRow *predictor.Program
	first  []int    // for each local ω, its output of perRow, or −1 for a structural zero
	second [][3]int // a local ω, any ω, and the output
	mixed  []mixedOutput

	sharedFirst  []*sum          // ∂L/∂ω for each shared ω, with its gradient in θ
	sharedSecond map[[2]int]*sum // ∂²L/∂ωₐ∂ωᵦ for shared a ≤ b, numbered after a row's local ω
}

// mixedOutput says which output is ∂²ℓᵢ/∂ω∂c, for a local ω and a channel c.
type mixedOutput struct {
	omega, output int
	channel       *predictor.Channel
}

// cutJet differentiates in ω before it fixes ω and cuts the graph. The derivative of a linear predictor
// is then a linear predictor too, and gets a channel of its own.
func (m *Model) cutJet(d *diff.Differ, e expr.Expr, order int, moved bool) ([]expr.Expr, error) {
	jet := likelihood.Jet(d, e, m.Omegas.Names(), order)
	if !moved {
		jet = m.Omegas.AtNull(jet...)
	}
	jet, err := m.Design.Cut(jet...)
	return jet, cmp.Or(d.Err(), err)
}

func (m *Model) compile(r likelihood.Request) (likelihood.Function, error) {
	var d diff.Differ
	e, order := cmp.Or(r.Summand, m.Log), 0
	if m.Frequency.Defined() {
		e = m.Frequency.Mul(e)
	}
	if r.Omega {
		order = 2
	} else if r.Mixed {
		order = 1
	}
	jet, err := m.cutJet(&d, e, order, r.AtOmega)
	if err != nil {
		return nil, err
	}
	for i := 0; r.Directional && i < len(jet); i++ {
		jet[i] = likelihood.AlongLambda(&d, m.Design, jet[i])
	}
	f := &function{Model: m, request: r}
	if r.Theta {
		f.theta, err = newSum(m.Design, &d, jet[0], 2)
	} else if order == 0 {
		f.theta, err = newSum(m.Design, &d, jet[0], 0)
	}
	if order > 0 {
		err = cmp.Or(err, f.compileLocal(&d, jet), f.compileShared(&d, jet))
	}
	return f, cmp.Or(err, d.Err())
}

// compileLocal compiles what is kept for each row. The jet is laid out as [likelihood.Jet] has it.
func (f *function) compileLocal(d *diff.Differ, jet []expr.Expr) (err error) {
	var outputs []expr.Expr
	output := func(e expr.Expr) int {
		if graph.IsZero(e) {
			return -1
		}
		outputs = append(outputs, e)
		return len(outputs) - 1
	}
	dim := f.layout.Dim(0)
	for a := range f.layout.Local {
		if f.request.Omega {
			f.first = append(f.first, output(jet[1+a]))
			for b := a; b < dim; b++ {
				if at := output(jet[1+dim+a*dim+b]); at >= 0 {
					f.second = append(f.second, [3]int{a, b, at})
				}
			}
		}
		for _, c := range f.Design.Channels(jet[1+a]) {
			if slope := d.By(jet[1+a], c.Name); f.request.Mixed && !graph.IsZero(slope) {
				f.mixed = append(f.mixed, mixedOutput{a, output(slope), c})
			}
		}
	}
	if f.request.Mixed && !f.layout.Scalar() {
		err = limit.DenseEntries.Check(f.layout.Size() * f.Design.Q)
	}
	if err == nil {
		f.perRow, err = f.Design.Compile(outputs)
	}
	return err
}

func (f *function) compileShared(d *diff.Differ, jet []expr.Expr) (err error) {
	dim := f.layout.Dim(0)
	f.sharedSecond = map[[2]int]*sum{}
	for a := f.layout.Local; a < dim && err == nil; a++ {
		var first *sum
		first, err = newSum(f.Design, d, jet[1+a], 1)
		f.sharedFirst = append(f.sharedFirst, first)
		for b := a; f.request.Omega && b < dim && err == nil; b++ {
			if e := jet[1+dim+a*dim+b]; !graph.IsZero(e) {
				f.sharedSecond[[2]int{a, b}], err = newSum(f.Design, d, e, 0)
			}
		}
	}
	return err
}

func (f *function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	inputs := f.Inputs(at)
	in := &inputs
	if f.theta != nil {
		if err := f.theta.at(ctx, in, at.Thin, into); err != nil {
			return err
		}
	}
	if f.perRow == nil {
		return nil
	}
	columns, err := f.perRow.ColumnsInto(ctx, into.Columns, in)
	into.Columns = columns
	if err != nil {
		return err
	}
	for _, column := range columns {
		if row := predictor.FirstNotFinite(column); row >= 0 {
			return fmt.Errorf("a derivative in ω is %v in %s", column[row], f.Design.Describe(row, predictor.Columns(f.Log)))
		}
	}
	into.Omega, into.OmegaOmega = f.gradient(columns), f.hessian(columns)
	if f.request.Mixed {
		into.Mixed = f.cross(columns, into.Mixed)
	}
	return f.addShared(ctx, in, into)
}

// gradient returns ∂L/∂ω for the local ω. Name a of row i is component i·r + a.
func (f *function) gradient(columns [][]float64) []float64 {
	switch {
	case !f.request.Omega:
		return nil
	case f.layout.Scalar() && f.first[0] >= 0:
		return columns[f.first[0]]
	}
	gradient := memory.Floats(f.layout.Size())
	for a, output := range f.first {
		for i := 0; output >= 0 && i < f.layout.Units; i++ {
			gradient[i*f.layout.Local+a] = columns[output][i]
		}
	}
	return gradient
}

// hessian returns each row's block of ∂²L/∂ω², over its local ω and then the shared.
// Entry (a, b) of row i is at (i·d + a)·d + b, for d of them in all.
func (f *function) hessian(columns [][]float64) blocks.Tensor {
	t := blocks.Tensor{Layout: f.layout, Rank: 2}
	switch {
	case len(f.second)+len(f.sharedSecond) == 0:
		return t
	case f.layout.Scalar():
		t.Data = columns[f.second[0][2]]
		return t
	}
	t = f.layout.NewTensor(2)
	dim := f.layout.Dim(0)
	for _, entry := range f.second {
		for i, value := range columns[entry[2]] {
			t.Data[(i*dim+entry[0])*dim+entry[1]], t.Data[(i*dim+entry[1])*dim+entry[0]] = value, value
		}
	}
	return t
}

// cross returns the local rows of Δ: Σ (∂²ℓᵢ/∂ω∂c)·xᵢ over the channels c = xᵢᵀθ. With one ω to a row it
// only refers to the design's columns.
func (f *function) cross(columns [][]float64, spare *tall.Matrix) *tall.Matrix {
	if f.layout.Scalar() {
		if spare == nil {
			spare = &tall.Matrix{Rows: f.layout.Units, Cols: f.Design.Q}
		}
		spare.Dense, spare.Indexed = spare.Dense[:0], spare.Indexed[:0]
		for _, m := range f.mixed {
			spare.AddWeighted(m.channel.Matrix, columns[m.output])
		}
		return spare
	}
	parts := make([]tall.Matrix, f.layout.Local)
	for a := range parts {
		parts[a] = tall.Matrix{Rows: f.layout.Units, Cols: f.Design.Q}
	}
	for _, m := range f.mixed {
		parts[m.omega].AddWeighted(m.channel.Matrix, columns[m.output])
	}
	stored := tall.New(f.layout.Size(), f.Design.Q)
	for a := range parts {
		parts[a].Entries(func(row, col int, value float64) { stored.Dense[col].Values[row*len(parts)+a] += value })
	}
	return stored
}

// addShared sets the derivatives in the shared ω, each a sum over all rows.
func (f *function) addShared(ctx context.Context, in *predictor.Inputs, into *likelihood.Expansion) error {
	var part likelihood.Expansion
	for a, first := range f.sharedFirst {
		if err := first.at(ctx, in, 0, &part); err != nil {
			return fmt.Errorf("a derivative in a shared ω: %w", err)
		}
		if f.request.Omega {
			into.Omega[f.layout.Locals()+a] = part.Value
		}
		for j := 0; f.request.Mixed && j < len(part.Theta); j++ {
			into.Mixed.Dense[j].Values[f.layout.Locals()+a] = part.Theta[j]
		}
	}
	dim := f.layout.Dim(0)
	for pair, second := range f.sharedSecond {
		if err := second.at(ctx, in, 0, &part); err != nil {
			return fmt.Errorf("a second derivative in a shared ω: %w", err)
		}
		block := into.OmegaOmega.Block(0) // units add up, so the first can hold the total
		block[pair[0]*dim+pair[1]], block[pair[1]*dim+pair[0]] = part.Value, part.Value
	}
	return nil
}
