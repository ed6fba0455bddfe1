package latent

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// function is a compiled request.
type function struct {
	*search
	request likelihood.Request
	parts   []*term            // the prior and the rows
	factor  *predictor.Program // a unit's weight, with its derivatives in ω
	curved  bool               // ∂²/∂ω² is not structurally zero
	workers sync.Pool
}

func (m *Model) compile(r likelihood.Request) (likelihood.Function, error) {
	summands, weight := [2]expr.Expr{}, m.Weight
	if r.Summand.Defined() {
		if r.Directional {
			return nil, errors.New("a sum over the rows is a posterior mean in a model with latent variables, and has only two derivatives")
		}
		summands, weight = [2]expr.Expr{expr.Const(0), r.Summand}, expr.Const(1)
	}
	s, err := m.searches.Get(r.AtOmega, m.newSearch)
	if err != nil {
		return nil, err
	}
	f := &function{search: s, request: r}
	f.parts, err = m.terms(func(which int) (*shape, error) {
		return m.shapeFor(r, [2]expr.Expr{m.Prior, m.Seen}[which], summands[which], which == 1 && m.Unseen.Where.Defined())
	})
	if err != nil {
		return nil, err
	}
	var d diff.Differ
	names := m.omegas.Names()
	weights, err := m.fix(r.AtOmega, likelihood.Jet(&d, weight, names, omegaOrder(r))...)
	if err != nil {
		return nil, err
	}
	f.curved = r.Omega && graph.Uses(names, m.Prior, m.Seen, cmp.Or(r.Summand, m.Seen))
	for i := 1 + len(names); i < len(weights); i++ {
		f.curved = f.curved || !graph.IsZero(weights[i])
	}
	if r.Mixed {
		if err := limit.DenseEntries.Check(m.layout.Size() * m.design.Q); err != nil {
			return nil, err
		}
	}
	f.factor, err = m.design.Compile(weights)
	return f, cmp.Or(err, d.Err())
}

// totals are the parts of an expansion to which all units add.
type totals struct {
	noise                             []float64 // one number, as is value
	value                             []float64
	theta, thetaTheta                 []float64 // the lower triangle
	shared, sharedShared, sharedTheta []float64 // in the s shared ω: s, s×s and s×q, by rows
}

// totalsIn lays the totals out in a vector, and returns how long that must be.
func (f *function) totalsIn(sum []float64) (t totals, size int) {
	q, s := f.design.Q, f.layout.Shared
	take := func(wanted bool, n int) []float64 {
		if !wanted {
			return nil
		}
		size += n
		if sum == nil {
			return nil
		}
		return sum[size-n : size]
	}
	r := f.request
	t.theta, t.thetaTheta, t.value = take(r.Theta, q), take(r.Theta, q*q), take(true, 1)
	t.noise = take(true, 1)
	t.shared, t.sharedShared, t.sharedTheta = take(r.Omega, s), take(r.Omega, s*s), take(r.Mixed, s*q)
	return t, size
}

// Expand implements [likelihood.Function].
func (f *function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	in := f.inputs(at, f.request.AtOmega)
	_, size := f.totalsIn(nil)
	sum, thin := dense.Resize(into.Theta, size), 1
	if omegaOrder(f.request) == 0 {
		thin = max(at.Thin, 1)
	}
	f.makeRoom(into)
	err := parallel.Sum(ctx, sum, (len(f.pieces)+thin-1)/thin, 1, func(sum []float64, first, last int) error {
		w := f.worker()
		defer f.workers.Put(w)
		w.sums, _ = f.totalsIn(sum)
		for i := first; i < last; i++ {
			if err := w.piece(ctx, in, f.pieces[i*thin], into); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	t, _ := f.totalsIn(sum)
	into.Value, into.Theta, into.ThetaTheta = t.value[0], sum[:len(t.theta)], t.thetaTheta
	into.Noise = t.noise[0]
	if f.request.Theta {
		dense.Mirror(into.ThetaTheta, f.design.Q)
	}
	f.storeShared(t, into)
	return nil
}

func (f *function) makeRoom(into *likelihood.Expansion) {
	if omegaOrder(f.request) == 0 {
		return
	}
	p, q := f.layout.Size(), f.design.Q
	into.Omega, into.OmegaOmega, into.Coupling = nil, blocks.Tensor{Layout: f.layout, Rank: 2}, nil
	if f.request.Omega {
		into.Omega = make([]float64, p)
	}
	if f.curved {
		into.OmegaOmega = f.layout.NewTensor(2)
	}
	if f.request.Mixed {
		into.Mixed = tall.New(p, q)
	}
}

func (f *function) storeShared(t totals, into *likelihood.Expansion) {
	locals, s, q := f.layout.Locals(), f.layout.Shared, f.design.Q
	for a, value := range t.shared {
		into.Omega[locals+a] = value
	}
	for i, value := range t.sharedTheta {
		into.Mixed.Dense[i%q].Values[locals+i/q] = value
	}
	for i := 0; f.curved && i < s*s; i++ {
		dim := f.layout.Dim(0) // units add up, so the first can hold the total
		into.OmegaOmega.Block(0)[(dim-s+i/s)*dim+dim-s+i%s] = t.sharedShared[i]
	}
}
