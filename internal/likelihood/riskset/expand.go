package riskset

import (
	"cmp"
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

	outputs  [][]float64 // of the program
	jet      eventJet    // of F, or of Ḟ for a directional request
	parts    [2]likelihood.Expansion
	tangents [sumCount][]float64 // for the derivatives of the sums in θ
	workers  []room
}

func (f *function) newEvaluation() *evaluation {
	e, ok := f.Orders.evaluations.Get().(*evaluation)
	if !ok || e.Design.Rows() != f.Design.Rows() {
		return &evaluation{function: f}
	}
	if e.function != f {
		e.function = f
		e.parts = [2]likelihood.Expansion{{Columns: e.parts[0].Columns}, {Columns: e.parts[1].Columns}}
	}
	return e
}

// Expand implements [likelihood.Function].
func (f *function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	e := f.newEvaluation()
	if !f.request.Omega {
		defer f.Orders.evaluations.Put(e)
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
	e.sets.flatten(o)
	in := e.held.Inputs(at)
	in.Y = [][]float64{timeColumn: o.time, statusColumn: o.status, levelColumn: e.sets.rowLevel}
	e.outputs, err = e.features.ColumnsInto(ctx, e.outputs, &in)
	if err != nil {
		return err
	}
	eta, weights := e.outputs[etaOutput], e.outputs[weightOutput]
	if err := cmp.Or(e.finite("the log relative hazard", e.Eta, eta), e.finite("the weight", e.Weight, weights)); err != nil {
		return err
	}
	if lightest, _ := kernel.MinMax(weights); lightest <= 0 || kernel.MaxAbs(eta) > moderate {
		e.sets.findLevels(eta, weights)
		if _, err := e.features.ColumnsInto(ctx, e.outputs, &in); err != nil {
			return err
		}
	}
	e.sets.countShares(weights, e.Breslow)
	values := features{risk: e.outputs[riskOutput], weight: weights}
	if e.request.Directional {
		values[riskDot] = e.outputs[riskDotOutput]
	}
	e.columns.used = 0
	e.denominators.reset(&e.sets, e.sets.collect(&e.sumStore, values, &e.room), &e.columns)
	return nil
}

func (e *evaluation) finite(name string, source expr.Expr, values []float64) error {
	row := predictor.FirstNotFinite(values)
	if row < 0 {
		return nil
	}
	return &likelihood.NotFinite{Cause: fmt.Sprintf("%s is %v in %s", name, values[row], e.Design.Describe(row, predictor.Columns(source)))}
}

// value returns L. Each η has its event's level taken off first, so that no large terms cancel.
// L = Σ w(η − mean over k < d of log(S − kD/d)), over the dead, each with the sums of its own event.
func (e *evaluation) value(logarithms []float64) (float64, error) {
	s, eta, weights := &e.sets, e.outputs[etaOutput], e.outputs[weightOutput]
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
