package latent

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// worker expands a function over pieces, on one goroutine.
type worker struct {
	*function
	cumulants
	factors    table
	sums       totals
	components []int
	views      []tall.View
	outer      tall.Outer
}

func (f *function) worker() *worker {
	if w, ok := f.workers.Get().(*worker); ok {
		return w
	}
	return &worker{function: f, cumulants: newCumulants(f.posterior(), f.request, f.parts)}
}

func (w *worker) piece(ctx context.Context, in *predictor.Inputs, p piece, into *likelihood.Expansion) error {
	w.factors.load(w.factor, in, p)
	for _, s := range w.sheets {
		s.load(in, p)
	}
	if w.Dim == 0 && omegaOrder(w.request) == 0 && len(w.sheets) > 1 {
		return w.plainPiece(ctx, in, p)
	}
	if err := w.q.load(ctx, in, p, nearMode); err != nil {
		return err
	}
	w.clearCurves(p)
	for unit := p.first; unit < p.last; unit++ {
		lo, _ := w.rows(unit)
		weight := w.factors.at(0, lo)
		if weight == 0 && omegaOrder(w.request) == 0 {
			continue
		}
		if !w.take(unit, weight) {
			return w.q.failure(unit)
		}
		if !dense.Finite(weight, w.value, kernel.Sum(w.first), kernel.Sum(w.second)) {
			return w.notFinite(unit, "a derivative is not finite")
		}
		w.addTheta(weight)
		if omegaOrder(w.request) > 0 {
			w.addOmega(unit, into)
		}
		if w.q.n > tape.Batch && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	for which, s := range w.sheets {
		w.addCurves(s, w.curves[which], p)
	}
	return nil
}

// plainPiece takes rows without latents, whose derivatives in θ simply add.
func (w *worker) plainPiece(ctx context.Context, in *predictor.Inputs, p piece) error {
	s, weights := w.sheets[1], w.factors.columns[0]
	s.begin(p.hi - p.lo)
	s.addRows(p.lo, p.hi, nil)
	s.finish()
	for _, column := range s.out {
		kernel.Mul(column, column, weights)
		kernel.Select(column, weights, column, weights)
	}
	j := s.wanted()
	if row := predictor.FirstNotFinite(s.out[j.value]); row >= 0 {
		unit, _ := slices.BinarySearch(w.groups.Starts, p.lo+row+1)
		if err := w.q.load(ctx, in, p, nearMode); err != nil {
			return err
		}
		return w.q.failure(unit - 1)
	}
	w.sums.value[0] += kernel.Sum(s.out[j.value])
	w.views = sized(w.views, 2)
	for a, c := range s.channels {
		for lo := p.lo; lo < p.hi && j.first[a] != absent; lo += tape.Batch {
			w.views[0].Set(c.Matrix, lo, min(lo+tape.Batch, p.hi))
			w.views[0].AddRows(w.sums.theta, s.out[j.first[a]][lo-p.lo:])
		}
	}
	curves := make([][]float64, len(s.pairs))
	for i, output := range j.second {
		if output != absent {
			curves[i] = s.out[output]
		}
	}
	w.addCurves(s, curves, p)
	return ctx.Err()
}

// addCurves carries each row's second derivatives in the channels to θ, by a rank-k update.
// For the channels Xθ and Zθ that is XᵀCZ + ZᵀCX, or XᵀCX for one with itself, where C = diag(curve).
func (w *worker) addCurves(s *sheet, curves [][]float64, p piece) {
	w.views = sized(w.views, 2)
	for i, curve := range curves {
		if len(curve) == 0 {
			continue
		}
		first, second := s.channels[s.pairs[i][0]], s.channels[s.pairs[i][1]]
		for lo := p.lo; lo < p.hi; lo += tape.Batch {
			a, b, hi := &w.views[0], &w.views[0], min(lo+tape.Batch, p.hi)
			a.Set(first.Matrix, lo, hi)
			if second != first {
				b = &w.views[1]
				b.Set(second.Matrix, lo, hi)
			}
			w.outer.Add(w.sums.thetaTheta, a, b, curve[lo-p.lo:hi-p.lo])
		}
		w.outer.Flush(w.sums.thetaTheta)
	}
}

// addTheta adds Wℓ and its derivatives in θ to the totals, for the unit's weight W and log-likelihood ℓ.
// The Hessian's entry (j, k), k ≤ j, is at j·q + k. Its part from the curves is left to [worker.addCurves].
func (w *worker) addTheta(weight float64) {
	w.sums.value[0] += weight * w.value
	w.sums.noise[0] += math.Abs(weight) * w.noise
	if !w.request.Theta {
		return
	}
	q, slots, second, sum := w.design.Q, w.slots, w.second, w.sums.thetaTheta
	for a, j := range w.params {
		w.sums.theta[j] += weight * w.first[a]
		for b, k := range w.params[:a+1] {
			sum[max(j, k)*q+min(j, k)] += weight * (second[a*slots+b] + second[b*slots+a])
		}
	}
}

// addOmega stores the derivatives in ω of the unit's weight W times its log-likelihood ℓ.
// W is free of θ, so for components a and b of ω
//
//	∂a = Wa ℓ + W ℓa,   ∂a∂θ = Wa ℓθ + W ℓaθ,   ∂a∂b = Wab ℓ + Wa ℓb + Wb ℓa + W ℓab.
func (w *worker) addOmega(unit int, into *likelihood.Expansion) {
	row, _ := w.rows(unit)
	names, shared := len(w.omegas.Local)+w.layout.Shared, w.layout.Shared
	k, locals := len(w.params), w.locals(unit)
	dim := locals + shared
	if locals > 0 {
		w.components = w.layout.Components(unit, w.components)
	}
	// nameOf gives the name through which W sees a component: the first row's, if rows have their own.
	nameOf := func(a int) int {
		if a >= locals {
			return names - dim + a
		} else if a < names-shared {
			return a
		}
		return absent
	}
	slope := func(a int) float64 {
		if nameOf(a) == absent {
			return 0
		}
		return w.factors.at(1+nameOf(a), row)
	}
	weight := w.factors.at(0, row)
	for a := range dim {
		for b := 0; w.request.Mixed && b < k; b++ {
			value := slope(a)*w.first[b] + weight*w.cross(k+a, b)
			if a < locals {
				into.Mixed.Dense[w.params[b]].Values[w.components[a]] = value
			} else {
				w.sums.sharedTheta[(a-locals)*w.design.Q+w.params[b]] += value
			}
		}
		if !w.request.Omega {
			continue
		}
		if value := slope(a)*w.value + weight*w.first[k+a]; a < locals {
			into.Omega[w.components[a]] = value
		} else {
			w.sums.shared[a-locals] += value
		}
		for b := 0; w.curved && b < dim; b++ {
			value := slope(a)*w.first[k+b] + slope(b)*w.first[k+a] + weight*w.cross(k+a, k+b)
			if nameOf(a) != absent && nameOf(b) != absent {
				value += w.factors.at(1+names*(1+nameOf(a))+nameOf(b), row) * w.value
			}
			if min(a, b) < locals {
				into.OmegaOmega.Block(unit)[a*dim+b] = value
			} else {
				w.sums.sharedShared[(a-locals)*shared+b-locals] += value
			}
		}
	}
}
