package bind

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/dense"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/kernel"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/tape"
	"github.com/autoinfl/autoinfl/model"
)

// Fitter fits one model to one response after another, reusing its space.
type Fitter struct {
	*Model
	solver, linear fit.Solver
	sum            likelihood.Expansion
	state          likelihood.State
	start          []float64
	working        [1][]float64 // the response on the scale of the linear predictor
	used           int          // rows that a thinned sum takes
	spread         float64      // the mean squared residual of the working response
}

// NewFitter returns a fitter, for one goroutine.
func (m *Model) NewFitter() *Fitter { return &Fitter{Model: m} }

// guess sets the start of the fit. For a formula it regresses the linked response on the predictor or,
// if level, the linked average response.
func (f *Fitter) guess(ctx context.Context, y [][]float64, thin int, level bool) error {
	f.start = f.start[:0]
	for j := range f.Parameters {
		f.start = append(f.start, f.Parameters[j].start)
	}
	r := f.regression
	if r == nil {
		f.start = f.Space.Basis.Working(f.start)
		return nil
	}
	f.link(y[0], thin, level)
	if err := f.leastSquares(ctx, thin); err != nil {
		return err
	}
	var err error
	switch {
	case f.clustered != nil:
		err = f.shareVariance(ctx, thin)
	case r.dispersion >= 0 && r.moment.Defined():
		var moment float64
		moment, err = f.mean(ctx, f.Base, likelihood.Request{Summand: r.moment}, y, thin)
		f.start[r.dispersion] = math.Log(moment)
	}
	return err
}

// link sets the working response. Counts are first pulled away from the ends of their range.
func (f *Fitter) link(y []float64, thin int, level bool) {
	if f.working[0] == nil {
		f.working[0] = make([]float64, len(y)) // not in huge pages, as a thinned start touches little of it
	}
	predictor, support, most := f.regression.link.Predictor, f.terms.Support, f.frame.made[trials]
	total := 0.0
	f.used = 0
	for lo := 0; lo < len(y); lo += tape.Batch * max(thin, 1) {
		hi := min(lo+tape.Batch, len(y))
		z := f.working[0][lo:hi]
		switch copy(z, y[lo:hi]); {
		case most != nil:
			for i := range z {
				z[i] = (z[i] + 0.5) / (most[lo+i] + 1)
			}
		case support == model.Binary:
			kernel.AddScalar(z, z, 0.25)
			kernel.DivScalar(z, z, 1.5)
		case support == model.Count:
			kernel.AddScalar(z, z, 0.5)
		}
		total, f.used = total+kernel.Sum(z), f.used+len(z)
		for i := 0; !level && predictor != nil && i < len(z); i++ {
			z[i] = predictor(z[i])
		}
	}
	if predictor == nil {
		clear(f.working[0])
	} else if level {
		kernel.Fill(f.working[0], predictor(total/float64(f.used)))
	}
}

// leastSquares takes one Newton step in the coefficients, which solves the working regression.
func (f *Fitter) leastSquares(ctx context.Context, thin int) error {
	r := f.regression
	function, err := r.leastSquares.Function(likelihood.Request{Theta: true})
	if err != nil {
		return err
	}
	e, err := f.linear.At(ctx, fit.Problem{Function: function, State: likelihood.State{Y: f.working[:], Thin: thin}, Held: r.others}, f.start)
	if err != nil {
		return err
	}
	e.Solve(e.Expansion.Theta)
	kernel.Add(f.start[:r.coefficients], f.start, e.Expansion.Theta)
	return nil
}

func (f *Fitter) mean(ctx context.Context, of likelihood.Model, request likelihood.Request, y [][]float64, thin int) (float64, error) {
	function, err := of.Function(request)
	if err != nil {
		return 0, err
	}
	f.state = likelihood.State{Theta: f.start, Y: y, Thin: thin}
	err = function.Expand(ctx, &f.state, &f.sum)
	return f.sum.Value / float64(f.used), err
}

func (f *Fitter) residualSpread(ctx context.Context, thin int) error {
	half, err := f.mean(ctx, f.regression.leastSquares, likelihood.Request{}, f.working[:], thin)
	f.spread = -2 * half
	return err
}

// shareVariance gives half of the residual variance to the random effects.
func (f *Fitter) shareVariance(ctx context.Context, thin int) error {
	err := f.residualSpread(ctx, thin)
	c, residual := f.clustered, f.spread
	if len(c.blocks) > 0 {
		residual /= 2
	}
	if c.sigma >= 0 {
		f.start[c.sigma] = math.Log(residual) / 2
	}
	for _, b := range c.blocks {
		for i := range b.k {
			f.start[b.param(i, i)] = math.Sqrt(residual / float64(len(c.terms.Effects)))
		}
	}
	return err
}

// refuseExactFit returns an error if the mean can pass through every response, since a dispersion then
// has no maximum.
func (f *Fitter) refuseExactFit(ctx context.Context, y [][]float64, thin int) error {
	r := f.regression
	if r == nil || r.dispersion < 0 && f.clustered == nil || f.terms.Support == model.Count || r.link.Predictor == nil {
		return nil
	}
	for pass, thin := range [...]int{thin, 0} {
		err := f.guess(ctx, y, thin, false)
		if _, outside := errors.AsType[*likelihood.Outside](err); outside || err == nil {
			if !dense.Finite(f.start[:r.coefficients]...) {
				return nil
			}
			clear(f.start[r.coefficients:][:min(1, r.dispersion+1)])
			err = errors.Join(f.leastSquares(ctx, thin), f.residualSpread(ctx, thin))
		}
		if err != nil {
			return ctx.Err() // the fit itself will say what is wrong
		}
		z := f.working[0][:min(len(f.working[0]), max(tape.Batch, pass*len(y[0])))]
		size := kernel.MaxAbs(z)
		if math.Sqrt(f.spread) > max(1e-14*size, 1e-11*(slices.Max(z)-slices.Min(z))) {
			return nil
		}
	}
	return fmt.Errorf("the model fits %s exactly, so there is no variation for influence to be measured against", f.Responses[0].Name)
}
