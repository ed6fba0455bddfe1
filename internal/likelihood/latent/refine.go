package latent

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

// Settled is the error of the log-likelihood that [Model.Refine] aims to stay below.
const Settled = 1e-8

// verdict is what the ladder shows of one unit.
type verdict struct {
	own, chosen trial
	value       float64 // the log-likelihood
	aim, noise  float64 // the error that is allowed, and that of rounding if it was measured
}

// trial is one rung's error, judged by the next.
type trial struct {
	level, nodes int
	err          float64
	strain       float64 // the error, or what the change in the posterior's spread shows of it if that is more
}

// Refine returns the least rule, not coarser than the model's own, at which the log-likelihood settles,
// and its error there. If none does, it returns the finest that is affordable. What rounding alone
// explains is not counted as an error.
func (m *Model) Refine(ctx context.Context, at *likelihood.State) (Rule, likelihood.Integral, error) {
	verdicts, err := m.verdicts(ctx, at)
	if err != nil {
		return m.Rule, likelihood.Integral{}, err
	}
	// The model's own rule gets some grace, or each refit would move a few units up and call for another.
	var strain, aim, own, noise float64
	for _, v := range verdicts {
		strain, aim, own, noise = strain+v.own.strain, aim+v.aim, own+v.own.err, noise+v.noise
	}
	keep := strain <= 10*(aim+noise) && own <= Settled
	levels, integral, raised := make([]byte, len(verdicts)), likelihood.Integral{}, false
	for unit, v := range verdicts {
		if keep {
			v.chosen = v.own
		}
		levels[unit], raised = byte(v.chosen.level), raised || v.chosen.level > v.own.level
		integral.Nodes, integral.Error = max(integral.Nodes, v.chosen.nodes), integral.Error+v.chosen.err
	}
	rule := m.Rule
	if raised {
		rule = Rule{string(levels), int(slices.Max(levels))}
	}
	integral.Method = m.method(min(rule.highest, len(m.ladder)-1))
	return rule, integral, nil
}

// verdicts judges each unit. Witnesses are dear, so in large data only a spread of units has one, unless
// some of those turn out to need it.
func (m *Model) verdicts(ctx context.Context, at *likelihood.State) ([]verdict, error) {
	const witnessedRows = 2000
	verdicts, stride := make([]verdict, m.count()), 1+m.design.Rows()/witnessedRows
	var anyMissed atomic.Bool
	err := m.eachUnit(ctx, at, nearMode, func(q *posterior, unit int) (err error) {
		if m.Dim == 0 {
			verdicts[unit], err = q.judgeUnseen(unit)
			return err
		}
		verdicts[unit], err = q.judge(unit, m.start(unit))
		if err != nil || m.Dim > 1 || unit%stride != stride/2 {
			return err
		}
		missed, err := q.witness(unit, &verdicts[unit])
		anyMissed.CompareAndSwap(false, missed)
		return err
	})
	if err != nil || stride == 1 || !anyMissed.Load() {
		return verdicts, err
	}
	return verdicts, m.eachUnit(ctx, at, nearMode, func(q *posterior, unit int) error {
		_, err := q.witness(unit, &verdicts[unit])
		return err
	})
}

func (m *Model) method(level int) string {
	switch {
	case m.Dim > 0:
		return m.ladder[level].method
	case m.Unseen.Support == model.Count || m.Unseen.Support == model.Binary:
		return summation
	}
	return gaussLegendre
}

// eachUnit calls do for each unit, once its mode is found.
func (m *Model) eachUnit(ctx context.Context, at *likelihood.State, tolerance float64, do func(q *posterior, unit int) error) error {
	s, err := m.searches.Get(at.Omega != nil, m.newSearch)
	if err != nil {
		return err
	}
	in := m.inputs(at, at.Omega != nil)
	return parallel.Run(ctx, len(m.pieces), func(_, i int) error { return s.eachUnitOf(ctx, in, m.pieces[i], tolerance, do) })
}

func (s *search) eachUnitOf(ctx context.Context, in *predictor.Inputs, p piece, tolerance float64, do func(q *posterior, unit int) error) error {
	q := s.posterior()
	defer s.pool.Put(q)
	err := q.load(ctx, in, p, tolerance)
	for unit := p.first; unit < p.last && err == nil; unit++ {
		if err = do(q, unit); err == nil {
			err = ctx.Err()
		}
	}
	return err
}

func (q *posterior) unitWeight(unit int) float64 {
	lo, _ := q.rows(unit)
	return math.Abs(q.weights.at(0, lo))
}

// rounding is the least rounding error of a unit's log-likelihood.
func (q *posterior) rounding(unit int, logMass float64) float64 {
	lo, hi := q.rows(unit)
	return 2e-15 * (math.Abs(logMass) + float64(hi-lo))
}

// jitter measures the rounding error where large terms cancel, as they do for counts in the thousands. It
// moves the rule too little to change anything else.
func (q *posterior) jitter(unit, level int, logMass float64) float64 {
	mode, largest := q.modes.of(unit), 0.0
	copy(mode.trial, mode.point)
	for _, shift := range [...]float64{1e-4, -1.7e-4, 2.9e-4} {
		for a, centre := range mode.trial {
			mode.point[a] = centre + shift*kernel.Sum(mode.root[a*q.Dim:][:q.Dim])
		}
		largest = max(largest, math.Abs(q.at(unit, level, q.heights)-logMass))
	}
	copy(mode.point, mode.trial)
	return largest
}

// judge climbs from a rung until two agree. It aims far below a unit's share of Settled where that is
// cheap, since the errors of third derivatives are some thousand times as large.
func (q *posterior) judge(unit, level int) (verdict, error) {
	const spreadGrace = 1e3
	top, weight := q.ladder.top(), q.unitWeight(unit)
	v := verdict{own: trial{level: level}, chosen: trial{level: level}, aim: min(Settled/2/float64(q.count()), 1e-11)}
	if weight == 0 {
		return v, nil
	}
	value := q.at(unit, level, q.heights)
	for spread := q.spread(); ; level++ {
		nodes, rough := q.n, q.roughness(nil)
		finer := q.at(unit, level+1, q.heights)
		if !dense.Finite(value, finer) {
			return v, q.failure(unit)
		}
		finerSpread := q.spread()
		gap, noise := max(math.Abs(finer-value), math.Abs(finerSpread-spread)/spreadGrace), q.rounding(unit, finer)
		if gap > v.aim+noise && gap < 1e-5 && gap > math.Pow(rough, 1.3) {
			v.noise = 4 * q.jitter(unit, level, value)
			noise = max(noise, v.noise)
		}
		v.value, v.chosen = finer, trial{level, nodes, weight * max(math.Abs(finer-value)-noise, 0), max(gap-noise, 0)}
		if v.own.nodes == 0 {
			v.own = v.chosen
		}
		if max(v.chosen.strain, v.chosen.err) <= v.aim || level == top {
			return v, nil
		}
		value, spread = finer, finerSpread
	}
}

// witness checks a verdict on one latent against panels that scan the whole line. Rules about one mode
// can agree with each other, and all miss a second. It reports whether they did.
func (q *posterior) witness(unit int, v *verdict) (missed bool, err error) {
	level := slices.IndexFunc(q.ladder, func(r rung) bool { return r.grid == nil })
	if v.chosen.nodes == 0 || v.chosen.level >= level {
		return false, nil
	}
	gap := math.Abs(q.at(unit, level, q.heights) - v.value)
	if !(gap > 1e-9+100*max(v.noise, q.rounding(unit, v.value))) {
		return false, nil
	}
	own := v.own
	*v, err = q.judge(unit, level)
	v.own = trial{own.level, own.nodes, gap * q.unitWeight(unit), gap}
	return true, err
}

// spread is a bounded second moment of the posterior. Two rules may agree on the mass by chance, but
// hardly on this as well. It is zero for rules that are meant for heavy tails.
// The moment is Σ p‖x‖², in the grid's own coordinates x.
func (q *posterior) spread() float64 {
	if q.grid == nil || q.grid.probes == nil && q.grid.signs == nil {
		return 0
	}
	q.t = dense.Resize(q.t, q.n)
	for _, x := range q.grid.x {
		kernel.MulAdd(q.t, x, x, q.t)
	}
	return kernel.Dot(q.p, q.t)
}

// judgeUnseen compares a unit without latents to itself with each panel halved.
func (q *posterior) judgeUnseen(unit int) (v verdict, err error) {
	inner, weight := q.heights[len(q.heights)-1].inner, q.unitWeight(unit)
	if inner == nil || weight == 0 {
		return v, nil
	}
	lo, hi := q.rows(unit)
	if kernel.MaxAbs(inner.ranges.columns[0][lo-inner.ranges.lo:hi-inner.ranges.lo]) == 0 {
		return v, nil
	}
	inner.mostNodes = 0
	value := q.at(unit, 0, q.heights)
	v.own.nodes, inner.halvings = inner.mostNodes, 1
	finer := q.at(unit, 0, q.heights)
	inner.halvings = 0
	if !dense.Finite(value, finer) {
		return v, q.failure(unit)
	}
	v.own.err = weight * max(math.Abs(finer-value)-q.rounding(unit, finer), 0)
	v.chosen = v.own
	return v, nil
}

// Modes returns, for each latent variable, a column that holds its most likely value in each row's unit.
func (m *Model) Modes(ctx context.Context, at *likelihood.State) ([][]float64, error) {
	columns := resized(nil, m.Dim, m.design.Rows())
	return columns, m.eachUnit(ctx, at, atMode, func(q *posterior, unit int) error {
		mode := q.modes.of(unit)
		if mode.failed {
			return q.failure(unit)
		}
		lo, hi := m.rows(unit)
		for a, value := range mode.point {
			kernel.Fill(columns[a][lo:hi], value)
		}
		return nil
	})
}
