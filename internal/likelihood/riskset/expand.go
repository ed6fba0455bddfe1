package riskset

import (
	"context"
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// evaluation is a function at one state. Its memory is reused, unless an expansion refers to it.
type evaluation struct {
	*function
	sets         riskSets
	denominators denominators
	columns      columns
	room         room
	sumStore     sums

	etaAndWeight, outputs [][]float64 // of the two programs
	jet                   eventJet    // of F, or of Ḟ for a directional request
	parts                 [2]likelihood.Expansion
	tangents              [sumCount][]float64 // for the derivatives of the sums in θ
	workers               []room
}

func (f *function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	e, ok := f.evaluations.Get().(*evaluation)
	if !ok {
		e = &evaluation{function: f}
	}
	if !f.request.Omega {
		defer f.evaluations.Put(e)
	}
	if err := e.sum(ctx, at); err != nil {
		return err
	}
	logarithms := e.denominators.logarithms()
	value, err := e.value(logarithms)
	into.Value = value
	if err != nil || f.plain == nil && f.directional == nil {
		return err
	}
	held, err := e.holdStill(ctx, at, logarithms)
	if err != nil {
		return err
	}
	if f.request.Directional {
		into.Value = held.Value
	}
	if f.request.Theta {
		into.Theta, into.ThetaTheta = append(into.Theta[:0], held.Theta...), append(into.ThetaTheta[:0], held.ThetaTheta...)
	}
	if f.request.Omega {
		into.Omega, into.OmegaOmega, into.Coupling = held.Omega, held.OmegaOmega, newCoupling(e)
	}
	return e.coupleTheta(ctx, held.Mixed, into)
}

// sum evaluates the rows, and adds them up for each event.
func (e *evaluation) sum(ctx context.Context, at *likelihood.State) error {
	o, err := e.order(at.Y)
	if err != nil {
		return err
	}
	in := e.held.Inputs(at)
	if e.etaAndWeight, err = e.predictors.ColumnsInto(ctx, e.etaAndWeight, &in); err != nil {
		return err
	}
	for k, source := range [...]expr.Expr{e.Eta, e.Weight} {
		if row := predictor.FirstNotFinite(e.etaAndWeight[k]); row >= 0 {
			name, place := [...]string{"the log relative hazard", "the weight"}[k], e.Design.Describe(row, predictor.Columns(source))
			return &likelihood.NotFinite{Cause: fmt.Sprintf("%s is %v in %s", name, e.etaAndWeight[k][row], place)}
		}
	}
	weights := e.etaAndWeight[1]
	e.sets.reset(o, e.etaAndWeight[0], weights, e.Breslow)
	in.Y = [][]float64{timeColumn: o.time, statusColumn: o.status, levelColumn: e.sets.rowLevel}
	if e.outputs, err = e.features.ColumnsInto(ctx, e.outputs, &in); err != nil {
		return err
	}
	values := features{risk: e.outputs[0], weight: weights}
	if e.request.Directional {
		values[riskDot] = e.outputs[1]
	}
	e.columns.used = 0
	e.denominators.reset(&e.sets, e.sets.collect(&e.sumStore, values, &e.room), &e.columns)
	return nil
}

// value returns L. Each η has its event's level taken off first, so that no large terms cancel.
func (e *evaluation) value(logarithms []float64) (float64, error) {
	s, eta, weights := &e.sets, e.etaAndWeight[0], e.etaAndWeight[1]
	terms := e.columns.next(len(s.dead))
	for k, row := range s.dead {
		event := s.eventOf[k]
		terms[k] = weights[row] * (eta[row] - s.levelled.levels[event] - logarithms[event])
	}
	value := kernel.Sum(terms)
	if !dense.Finite(value) {
		row := int(s.dead[max(predictor.FirstNotFinite(terms), 0)])
		return value, &likelihood.NotFinite{Cause: "the total risk is not a positive number at the death in " + e.Design.Describe(row, nil)}
	}
	return value, nil
}

// holdStill returns the derivatives of Σ δwη + F′·(S, D, W), in which F′ does not move. Along λ, the
// product rule adds those of Ḟ′·(S, D, W). It sets the jet that gives the rest.
func (e *evaluation) holdStill(ctx context.Context, at *likelihood.State, logarithms []float64) (*likelihood.Expansion, error) {
	plain, along := e.denominators.jets(logarithms)
	expand := func(f likelihood.Function, status []float64, first sums, into *likelihood.Expansion) error {
		first[sumSDot], first[sumDDot] = nil, nil
		by := e.sets.distribute(&e.room.taken, first, &e.room)
		y := heldColumns{e.sets.time, status, e.sets.rowLevel, by[risk], by[weight]}
		return f.Expand(ctx, &likelihood.State{Theta: at.Theta, Lambda: at.Lambda, Omega: at.Omega, Y: y[:]}, into)
	}
	total, other := &e.parts[0], &e.parts[1]
	if !e.request.Directional {
		e.jet = plain
		return total, expand(e.plain, e.sets.status, plain.first, total)
	}
	e.jet = along
	if err := expand(e.directional, e.sets.status, plain.first, total); err != nil || e.plain == nil {
		return total, err
	}
	if err := expand(e.plain, make([]float64, len(e.sets.status)), along.first, other); err != nil {
		return nil, err
	}
	kernel.Add(total.Theta, total.Theta, other.Theta)
	kernel.Add(total.ThetaTheta, total.ThetaTheta, other.ThetaTheta)
	if e.request.Omega {
		kernel.Add(total.Omega, total.Omega, other.Omega)
		total.OmegaOmega = total.OmegaOmega.Plus(1, other.OmegaOmega)
	}
	if e.request.Mixed {
		total.Mixed.Dense = append(total.Mixed.Dense, other.Mixed.Dense...)
		total.Mixed.Indexed = append(total.Mixed.Indexed, other.Mixed.Indexed...)
	}
	return total, nil
}
