package latent

import (
	"context"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// unsettled is the relative error past which a mean over the latents is refused.
const unsettled = 1e-2

// lawWorker takes the geometry of pieces, on one goroutine.
type lawWorker struct {
	*lawPlan
	q     *posterior
	prior []*sheet // just one

	geometry *likelihood.Geometry
	shared   tensors          // takes the units' tensors if no ω is local
	table    *chebyshev.Table // of the rows' means; may be nil
	use      likelihood.Use
	report   likelihood.Report

	own, coarser tensors   // of the prior
	spread       []float64 // the standard deviation of the score, for each name of ω
	product      [2][]float64
	index        []int
	means        rowMeans
}

func (p *lawPlan) worker(geometry *likelihood.Geometry, shared tensors, use likelihood.Use) *lawWorker {
	w, ok := p.workers.Get().(*lawWorker)
	if !ok {
		size := tensorsSize(p.names)
		w = &lawWorker{lawPlan: p, q: p.search.posterior(), prior: []*sheet{p.scores.newSheet()},
			own: make(tensors, size), coarser: make(tensors, size), spread: make([]float64, p.names), index: make([]int, p.names)}
	}
	w.geometry, w.shared, w.use, w.report = geometry, shared, use, likelihood.Report{}
	return w
}

func (p *lawPlan) release(w *lawWorker) {
	w.geometry, w.shared, w.table = nil, nil, nil
	p.workers.Put(w)
}

// tolerance is how nearly two rungs must agree. The finer one is then kept.
func (w *lawWorker) tolerance() float64 {
	switch {
	case w.report.Sampled():
		return 1e-3
	case w.use == likelihood.Once && w.geometry == nil: // a table's nodes are few, and their errors add to its own
		return 5e-11
	case w.use == likelihood.Once:
		return 5e-10
	}
	return 1e-7
}

func (w *lawWorker) load(ctx context.Context, in *predictor.Inputs, p piece) error {
	w.prior[0].load(in, p)
	if w.moments != nil {
		w.loadRows(in, p)
	}
	return w.q.load(ctx, in, p, atMode)
}

func (w *lawWorker) piece(ctx context.Context, in *predictor.Inputs, p piece) error {
	if err := w.load(ctx, in, p); err != nil {
		return err
	}
	for unit := p.first; unit < p.last && w.Dim > 0; unit++ {
		lo, _ := w.rows(unit)
		if unit == p.first || !w.prior[0].rows.same(lo, lo-1) {
			if err := w.settlePrior(unit); err != nil {
				return err
			}
		}
		if w.tilted {
			w.add(unit, lo, w.own, 1)
		}
	}
	if w.moments == nil {
		return ctx.Err()
	}
	if w.table != nil {
		if err := w.interpolate(ctx, in, p); err != nil {
			return err
		}
	}
	return w.addRows(ctx)
}

func (w *lawWorker) noLaw(unit int) error {
	return fmt.Errorf("no geometry at %s: the law of the latent variables does not have a finite integral", w.describe(unit))
}

// settlePrior sets the prior's own tensors.
func (w *lawWorker) settlePrior(unit int) error {
	lastMass := 0.0
	for level := 0; ; level++ {
		logMass := w.q.at(unit, level, w.prior)
		if !dense.Finite(logMass) {
			return w.noLaw(unit)
		}
		w.own, w.coarser = w.coarser, w.own
		found := w.measurePrior()
		found.Mass = math.Abs(logMass)
		if !w.exact {
			found.MetricError, found.ThirdError = w.own.gaps(w.coarser, w.spread)
			found.MetricError = max(found.MetricError, math.Abs(logMass-lastMass))
		}
		lastMass = logMass
		worst := max(found.MetricError, found.ThirdError)
		if !w.exact && (level == 0 || !(worst <= w.tolerance()) && level < len(w.ladder)-1) {
			continue
		}
		if !(worst <= unsettled) || !dense.Finite(w.own...) {
			return fmt.Errorf("no geometry at %s: a moment of the score of the latent variables' law did not converge; it may be infinite", w.describe(unit))
		}
		w.report.Merge(found)
		return nil
	}
}

// centreScores centres the prior's derivatives at the nodes. It returns how far their means show the
// prior to be from normalised, and sets the scores' spread.
func (w *lawWorker) centreScores() (report likelihood.Report) {
	s, p := w.prior[0], w.q.p
	for k, share := range p {
		for j := 0; math.Abs(share) < 1e-100 && j < len(s.out); j++ {
			s.out[j][k] = 0
		}
	}
	w.product[0], w.product[1] = sized(w.product[0], len(p)), sized(w.product[1], len(p))
	for a, first := range s.log.first {
		mean := centre(s.out[first], p)
		kernel.Mul(w.product[0], p, s.out[first])
		w.spread[a] = math.Sqrt(max(kernel.Dot(w.product[0], s.out[first]), 0))
		if w.spread[a] <= 1e-13*math.Abs(mean) { // the score is constant, and this is the rounding of its mean
			w.spread[a] = 0
			clear(s.out[first])
		}
		report.Merge(likelihood.Report{MeanScore: math.Abs(mean) / w.spread[a]})
	}
	for i, pair := range s.pairs {
		mean := centre(s.out[s.log.second[i]], p)
		if g := w.spread[pair[0]] * w.spread[pair[1]]; pair[0] == pair[1] {
			report.Merge(likelihood.Report{Information: math.Abs(mean+g) / g})
		}
	}
	return report
}

// measurePrior sets own to the prior's terms in [law], as sums over the nodes: G_ab = Σ p sa sb,
// T_abc = Σ p sa sb sc and E_abc = Σ p uab sc.
func (w *lawWorker) measurePrior() likelihood.Report {
	report := w.centreScores()
	s, d := w.prior[0], w.names
	g, t, e := w.own.parts(d)
	scores, curves := w.product[0], w.product[1]
	for i, pair := range s.pairs {
		a, b := pair[0], pair[1]
		kernel.Mul(scores, w.q.p, s.out[s.log.first[a]])
		kernel.Mul(scores, scores, s.out[s.log.first[b]])
		kernel.Mul(curves, w.q.p, s.out[s.log.second[i]])
		for _, ab := range [2]int{a*d + b, b*d + a} {
			g[ab] = kernel.Sum(scores)
			for c, first := range s.log.first {
				t[ab*d+c], e[ab*d+c] = kernel.Dot(scores, s.out[first]), kernel.Dot(curves, s.out[first])
			}
		}
	}
	return report
}

// add adds a multiple of tensors in the names of ω, as one row sees them, to its unit's.
func (w *lawWorker) add(unit, row int, x tensors, times float64) {
	if len(w.shared) > 0 {
		kernel.MulScalarAdd(w.shared, x, times, w.shared)
		return
	}
	d, dim := w.names, w.layout.Dim(unit)
	for name := range d {
		w.index[name] = w.component(unit, row, name)
	}
	g, t, e := x.parts(d)
	unitG, unitT, unitE := w.geometry.G.Block(unit), w.geometry.T.Block(unit), []float64(nil)
	if w.curved {
		unitE = w.geometry.E.Block(unit)
	}
	for a, i := range w.index {
		for b, j := range w.index {
			unitG[i*dim+j] += times * g[a*d+b]
			for c, k := range w.index {
				unitT[(i*dim+j)*dim+k] += times * t[(a*d+b)*d+c]
				if value := e[(a*d+b)*d+c]; w.curved && value != 0 { // untouched pages cost nothing
					unitE[(i*dim+j)*dim+k] += times * value
				}
			}
		}
	}
}
