package latent

import (
	"context"
	"math"
	"slices"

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
	aim         float64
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
	verdicts := make([]verdict, m.count())
	err := m.eachUnit(ctx, at, nearMode, func(q *posterior, unit int) (err error) {
		if m.Dim == 0 {
			verdicts[unit], err = q.judgeUnseen(unit)
		} else {
			verdicts[unit], err = q.judge(unit)
		}
		return err
	})
	if err != nil {
		return m.Rule, likelihood.Integral{}, err
	}
	// The model's own rule gets some grace, or each refit would move a few units up and call for another.
	var strain, aim, own float64
	for _, v := range verdicts {
		strain, aim, own = strain+v.own.strain, aim+v.aim, own+v.own.err
	}
	keep := strain <= 10*aim && own <= Settled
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

// rounding bounds the rounding error of a unit's log-likelihood.
func (q *posterior) rounding(unit int, logMass float64) float64 {
	lo, hi := q.rows(unit)
	return 4e-15 * (math.Abs(logMass) + float64(hi-lo))
}

// judge climbs the ladder until two rungs agree. It aims far below a unit's share of Settled where that
// is cheap, since the errors of third derivatives are some thousand times as large.
func (q *posterior) judge(unit int) (verdict, error) {
	const spreadGrace = 1e3
	top := len(q.ladder) - 2
	level, weight := min(q.Rule.level(unit, q.count()), top), q.unitWeight(unit)
	v := verdict{own: trial{level: level}, chosen: trial{level: level}, aim: min(Settled/2/float64(q.count()), 1e-11)}
	if weight == 0 {
		return v, nil
	}
	value := q.at(unit, level, q.heights)
	if !dense.Finite(value) {
		return v, q.failure(unit)
	}
	for spread := q.spread(); ; level++ {
		nodes := q.n
		finer := q.at(unit, level+1, q.heights)
		if !dense.Finite(finer) {
			return v, q.failure(unit)
		}
		finerSpread, noise := q.spread(), q.rounding(unit, finer)
		err := weight * max(math.Abs(finer-value)-noise, 0)
		v.chosen = trial{level, nodes, err, max(err, math.Abs(finerSpread-spread)/spreadGrace-noise)}
		if v.own.nodes == 0 {
			v.own = v.chosen
		}
		if v.chosen.strain <= v.aim || level == top {
			return v, nil
		}
		value, spread = finer, finerSpread
	}
}

// spread is a bounded second moment of the posterior. Two rules may agree on the mass by chance, but
// hardly on this as well. It is zero for rules that are meant for heavy tails.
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
