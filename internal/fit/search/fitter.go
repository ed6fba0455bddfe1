// Package search finds a model's highest maximum: where to start, what to hold on a boundary, how fine
// its integrals must be, and what to tell the user when there is none.
package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
)

// Fitter fits one model to one response after another, reusing its memory. It is for one goroutine.
type Fitter struct {
	// Model may be replaced by [Fitter.Fit], with finer integrals or with smoothing parameters chosen.
	*assemble.Model
	// Integral says how the last [Fitter.Fit] or [Fitter.Supply] integrated any latent variables.
	Integral likelihood.Integral
	// Several says that the data have several maxima, so that replicates and refits must look for them too.
	Several bool

	solver, linear fit.Solver
	sum            likelihood.Expansion
	state          likelihood.State
	maxStep, start []float64
	working        [1][]float64 // the response on the scale of the linear predictor
	totals         [2]float64   // the sum of the responses that a thinned start takes, and their number
	spread         float64      // the mean squared residual of the working response
	others         []rival      // what the last fit found besides its estimate
	bounded        bool         // it left a mean at an end of its range
	beyond         []int        // the parameters that the working regression holds
	workingModel   likelihood.Criterion
}

// New returns a fitter.
func New(m *assemble.Model) *Fitter { return &Fitter{Model: m, maxStep: m.Params.MaxSteps()} }

func (f *Fitter) score() (likelihood.Function, error) {
	return f.Base.Function(likelihood.Request{Theta: true})
}

// Fit finds the maximum-likelihood estimate from the model's own start. The estimate holds until the
// fitter's next use.
func (f *Fitter) Fit(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	free := f.beginSmoothing()
	var e *fit.Estimate
	err := f.refuseExactFit(ctx, y)
	if err == nil {
		e, err = f.search(ctx, y)
		e, err = f.highest(ctx, y, e, err)
	}
	if err = cmp.Or(f.refuseConstant(ctx, y, e), err); err != nil {
		return nil, err
	}
	if e, err = f.chooseSmoothing(ctx, y, e, free); err != nil {
		return nil, err
	}
	return f.settle(ctx, y, e)
}

// settle refits with finer integrals until they need be no finer.
func (f *Fitter) settle(ctx context.Context, y [][]float64, e *fit.Estimate) (*fit.Estimate, error) {
	for {
		refined, integral, err := f.Refined(ctx, &likelihood.State{Theta: e.Theta, Y: y})
		if err != nil {
			return nil, err
		}
		f.Integral = integral
		if refined == f.Model {
			return e, nil
		}
		f.Model = refined
		judged := slices.Clone(e.Theta)
		if e, err = f.Again(ctx, y, e); err != nil {
			return nil, err
		}
		if e.Distance(judged) < 1e-4 && len(e.Held()) == 0 { // so near, the integrals have the same error
			return e, nil
		}
	}
}

// refuseConstant returns an error if the response never varies, and the fit failed or merely repeats it.
func (f *Fitter) refuseConstant(ctx context.Context, y [][]float64, e *fit.Estimate) error {
	name, first := f.Response.Parts[0].Name, y[0][0]
	if most := f.Frame.Made(f.Response.Trials); e == nil && most != nil && slices.Equal(most, y[0]) {
		return fmt.Errorf("every trial of the response %s is a success, so there is nothing to explain", name)
	}
	if len(y[0]) == 1 || ctx.Err() != nil || slices.ContainsFunc(y[0], func(v float64) bool { return v != first }) {
		return nil
	}
	if e != nil {
		means := f.Column(f.Law.Mean, e.Theta)
		if means == nil || slices.ContainsFunc(means, func(mean float64) bool { return math.Abs(mean-first) > 1e-9*math.Abs(first) }) {
			return nil
		}
	}
	return fmt.Errorf("the response %s is constant: it is %v in every row, so there is nothing to explain", name, first)
}

// thinning says how sparse a sample of the rows still gives a good start, or is 0 if none does.
func (f *Fitter) thinning() int {
	thin, groups := min(f.Frame.Rows()/max(1000*f.Design.Q, 6000)*2, 32), f.Frame.Groups
	dependence := f.Unperturbed.Dependence
	if thin < 4 || groups != nil && groups.Count() < 200*thin || f.Penalty.Any() || dependence == assemble.Crossed || dependence == assemble.RiskSets {
		return 0
	}
	return thin
}

// search tries each start that the model offers.
func (f *Fitter) search(ctx context.Context, y [][]float64) (*fit.Estimate, error) {
	function, err := f.score()
	if err != nil {
		return nil, err
	}
	state := likelihood.State{Y: y}
	f.bounded = false
	if thin := f.thinning(); thin > 0 && f.guess(ctx, y, thin, false) == nil {
		rough := fit.Problem{Function: function, State: likelihood.State{Y: y, Thin: thin}, Rows: f.Frame.Rows() / thin, MaxStep: f.maxStep, Rough: true}
		if e, err := f.roughly(ctx, rough); err == nil {
			if e, err = f.climb(ctx, function, state, slices.Clone(e.Theta)); err == nil {
				return e, nil
			}
		}
	}
	var first error
	for _, level := range [...]bool{false, true} {
		var e *fit.Estimate
		if err = f.guess(ctx, y, 0, level); err == nil {
			if e, err = f.climbTwice(ctx, function, state); err == nil {
				return e, nil
			}
		}
		if _, notFinite := errors.AsType[*likelihood.NotFinite](first); first == nil || notFinite {
			first = err
		}
		if f.Start.Coefficients == 0 || f.Unperturbed.Dependence == assemble.Normal || ctx.Err() != nil || ranAway(err) {
			break
		}
	}
	if ranAway(first) {
		return nil, f.explain(first)
	}
	return f.rescue(ctx, y, f.explain(first))
}

func ranAway(err error) bool {
	failure, ok := errors.AsType[*fit.Failure](err)
	return ok && failure.Kind == fit.Runaway
}

// Replicate fits a response that was drawn at an estimate.
func (f *Fitter) Replicate(ctx context.Context, y [][]float64, drawnAt *fit.Estimate) (*fit.Estimate, error) {
	e, err := f.replicate(ctx, y, drawnAt)
	if f.Several {
		return f.highest(ctx, y, e, err)
	}
	return e, err
}

// replicate starts at that estimate, which is better than the user's own start, though not than a plain
// regression's.
func (f *Fitter) replicate(ctx context.Context, y [][]float64, drawnAt *fit.Estimate) (*fit.Estimate, error) {
	if (!f.Start.Plain || f.Unperturbed.Dependence != assemble.Independent) && len(drawnAt.Held()) == 0 {
		function, err := f.score()
		if err != nil {
			return nil, err
		}
		if e, err := f.climb(ctx, function, likelihood.State{Y: y}, drawnAt.Theta); err == nil {
			return e, nil
		}
	}
	return f.search(ctx, y)
}

// Again climbs the model's own criterion from a nearby estimate.
func (f *Fitter) Again(ctx context.Context, y [][]float64, near *fit.Estimate) (*fit.Estimate, error) {
	function, err := f.score()
	if err != nil {
		return nil, err
	}
	return f.From(ctx, function, likelihood.State{Y: y}, near)
}

// From climbs any criterion of this model from a nearby estimate.
func (f *Fitter) From(ctx context.Context, function likelihood.Function, state likelihood.State, near *fit.Estimate) (*fit.Estimate, error) {
	e, err := f.climb(ctx, function, state, f.lifted(near))
	return e, f.explain(err)
}

// Passes counts the evaluations of the criterion in all climbs so far.
func (f *Fitter) Passes() int { return f.solver.Passes }

// Without refits on some of the engine's rows, given in rising order.
func (f *Fitter) Without(ctx context.Context, y [][]float64, near *fit.Estimate, kept []int) (*fit.Estimate, error) {
	if len(kept) < len(near.Theta)/len(f.Response.Parts) && !f.Penalty.Any() && !f.Frequency.Defined() || len(kept) == 0 {
		return nil, errors.New("too few rows are left")
	}
	reduced, err := f.Subset(kept)
	if err != nil {
		return nil, err
	}
	g, y := New(reduced), spec.PickAll(y, kept)
	e, err := g.Again(ctx, y, near)
	if err != nil {
		return g.rescue(ctx, y, err)
	}
	// Where a likelihood is dear, other maxima are sought only if the whole data had them.
	if f.Several || f.Unperturbed.Dependence == assemble.Independent && f.Observation.Rule == spec.Whole {
		if e, err = g.highest(ctx, y, e, nil); err != nil {
			return nil, err
		}
	}
	return g.settle(ctx, y, e)
}

// Supply takes an estimate that was made elsewhere.
func (f *Fitter) Supply(ctx context.Context, y [][]float64, estimates map[string]float64) (*fit.Estimate, error) {
	theta, held, err := f.Params.Working(estimates)
	if err != nil {
		return nil, err
	}
	if f.beginSmoothing() != nil {
		return nil, errors.New("supplied estimates need the smoothing parameters that they were made with, as in s(t, sp = 0.5)")
	}
	if f.Model, f.Integral, err = f.Refined(ctx, &likelihood.State{Theta: theta, Y: y}); err != nil {
		return nil, err
	}
	function, err := f.score()
	if err != nil {
		return nil, err
	}
	e, err := f.solver.At(ctx, fit.Problem{Function: function, State: likelihood.State{Y: y}, Held: held}, theta)
	if failure, ok := errors.AsType[*fit.Failure](err); ok {
		return nil, fmt.Errorf("the supplied estimates are not a maximum: the likelihood is flat or curves upward in %s", f.names(f.moving(failure)))
	}
	if notFinite, ok := errors.AsType[*likelihood.NotFinite](err); ok {
		return nil, fmt.Errorf("the log-density is not finite at the supplied estimates: %w", notFinite)
	}
	return e, err
}
