package rows

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// sum adds a cut expression over the rows, with its derivatives in θ. The tape gives derivatives in
// the channels, and the chain rule to θ is a rank-k update. For channels cₐ = xₐᵀθ,
//
//	∂/∂θ = Σ_rows Σₐ (∂e/∂cₐ)·xₐ,   ∂²/∂θ² = Σ_rows Σₐᵦ (∂²e/∂cₐ∂cᵦ)·xₐxᵦᵀ.
type sum struct {
	design   *predictor.Design
	order    int
	channels []*predictor.Channel
	pairs    []pair
	columns  []string // for messages
	program  *predictor.Program
	scratch  sync.Pool
}

// pair is two channels whose second derivative is not structurally zero.
type pair struct {
	a, b int
	// constant says that they are one channel, and that the derivative is the same in all rows, as in a
	// normal linear model. The sum is then a multiple of XᵀX.
	constant bool
}

type sumScratch struct {
	views  []tall.View
	outers []tall.Outer
}

func newSum(s *predictor.Design, d *diff.Differ, e expr.Expr, order int) (*sum, error) {
	t := &sum{design: s, order: order, columns: predictor.Columns(e)}
	if order > 0 {
		t.channels = s.Channels(e)
	}
	outputs := []expr.Expr{e}
	for _, c := range t.channels {
		outputs = append(outputs, d.By(e, c.Name))
	}
	for i := 0; order > 1 && i < len(t.channels); i++ {
		for j := range i + 1 {
			if second := d.By(e, t.channels[j].Name, t.channels[i].Name); !graph.IsZero(second) {
				constant := i == j && !slices.ContainsFunc(second.Vars(), s.Varies)
				outputs, t.pairs = append(outputs, second), append(t.pairs, pair{i, j, constant})
			}
		}
	}
	if err := d.Err(); err != nil {
		return nil, err
	}
	var err error
	t.program, err = s.Compile(outputs)
	return t, err
}

// at sets the value and the θ part of an expansion.
func (t *sum) at(ctx context.Context, in *predictor.Inputs, thin int, into *likelihood.Expansion) error {
	q := t.design.Q
	size := [...]int{0, q, q + q*q}[t.order]
	total := dense.Resize(into.Theta, size+1)
	err := ctx.Err()
	if rows := t.design.Rows(); rows > tall.Grain {
		shared := *in
		err = parallel.Sum(ctx, total, rows, tall.Grain*max(thin/4, 1), func(sum []float64, lo, hi int) error {
			return t.segment(&shared, thin, sum, lo, hi)
		})
	} else if err == nil { // without allocating, since a simulation comes here millions of times
		err = t.segment(in, thin, total, 0, rows)
	}
	into.Value, into.Theta, into.ThetaTheta = total[size], total[:min(q, size)], total[min(q, size):size]
	if t.order > 1 {
		dense.Mirror(into.ThetaTheta, q)
	}
	return err
}

// segment adds some rows to sum, which holds the score, the lower triangle of the Hessian, and the value.
func (t *sum) segment(in *predictor.Inputs, thin int, sum []float64, from, to int) error {
	w, ok := t.scratch.Get().(*sumScratch)
	if !ok {
		w = &sumScratch{make([]tall.View, len(t.channels)), make([]tall.Outer, len(t.pairs))}
	}
	cursor, hessian := t.program.Open(in), sum[min(t.design.Q, len(sum)):]
	var err error
	for lo := from; lo < to && err == nil; lo += tape.Batch {
		if thin > 1 && lo/tape.Batch%thin != 0 {
			continue
		}
		hi := min(lo+tape.Batch, to)
		out := cursor.Run(lo, hi)
		value := kernel.Sum(out[0])
		sum[len(sum)-1] += value
		if !dense.Finite(value) {
			i := max(predictor.FirstNotFinite(out[0]), 0)
			err = &likelihood.NotFinite{Cause: fmt.Sprintf("it is %v in %s", out[0][i], t.design.Describe(lo+i, t.columns))}
		}
		for i, c := range t.channels {
			w.views[i].Set(c.Matrix, lo, hi)
			w.views[i].AddRows(sum, out[1+i])
		}
		for k, pair := range t.pairs {
			second := out[1+len(t.channels)+k]
			if !pair.constant || thin > 1 {
				w.outers[k].Add(hessian, &w.views[pair.a], &w.views[pair.b], second)
			} else if lo == 0 {
				gram := t.channels[pair.a].Gram()
				kernel.MulScalarAdd(hessian[:len(gram)], gram, second[0], hessian)
			}
		}
	}
	for k := range w.outers {
		w.outers[k].Flush(hessian)
	}
	cursor.Close()
	t.scratch.Put(w)
	return err
}
