package bind

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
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
	totals         [2]float64   // the sum of the responses that a thinned start takes, and their number
	others         []rival      // what the last fit found besides its estimate
	bounded        bool         // it left a mean at an end of its range
	spread         float64      // the mean squared residual of the working response
}

// NewFitter returns a fitter, for one goroutine.
func (m *Model) NewFitter() *Fitter { return &Fitter{Model: m} }

func (f *Fitter) resetStart() {
	f.start = f.start[:0]
	for j := range f.Parameters {
		f.start = append(f.start, f.Parameters[j].start)
	}
}

// guess sets the start of the fit. For a formula it regresses the linked response on the predictor or,
// if level, the linked average response.
func (f *Fitter) guess(ctx context.Context, y [][]float64, thin int, level bool) error {
	f.resetStart()
	r := f.regression
	if r == nil {
		f.start = f.Design.Basis.Working(f.start)
		return nil
	}
	if err := cmp.Or(f.link(ctx, y[0], thin, level), f.leastSquares(ctx, thin)); err != nil {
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

// link sets the working response.
func (f *Fitter) link(ctx context.Context, y []float64, thin int, level bool) error {
	if f.working[0] == nil {
		f.working[0] = make([]float64, len(y)) // not in huge pages, as a thinned start touches little of it
	}
	predictor, stride := f.regression.link.Predictor, tape.Batch*max(thin, 1)
	clear(f.totals[:])
	err := parallel.Sum(ctx, f.totals[:], len(y), 16*stride, func(totals []float64, from, to int) error {
		for lo := from; lo < to; lo += stride {
			z := f.inside(y, lo, min(lo+tape.Batch, to))
			totals[0], totals[1] = totals[0]+kernel.Sum(z), totals[1]+float64(len(z))
			for i := 0; !level && predictor != nil && i < len(z); i++ {
				z[i] = predictor(z[i])
			}
		}
		return nil
	})
	if predictor == nil {
		clear(f.working[0])
	} else if level {
		kernel.Fill(f.working[0], predictor(f.totals[0]/f.totals[1]))
	}
	return err
}

// inside sets some of the working response to y, with counts pulled away from the ends of their range.
func (f *Fitter) inside(y []float64, lo, hi int) []float64 {
	z := f.working[0][lo:hi]
	switch copy(z, y[lo:hi]); {
	case f.trials.Defined():
		for i, most := range f.frame.made[trials][lo:hi] {
			z[i] = (z[i] + 0.5) / (most + 1)
		}
	case f.terms.Support == model.Binary:
		kernel.AddScalar(z, z, 0.25)
		kernel.DivScalar(z, z, 1.5)
	case f.terms.Support == model.Count:
		kernel.AddScalar(z, z, 0.5)
	}
	return z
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
	return f.sum.Value / f.totals[1], err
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
// has no maximum. A sample of the rows nearly always settles it.
func (f *Fitter) refuseExactFit(ctx context.Context, y [][]float64) error {
	r := f.regression
	if r == nil || r.dispersion < 0 && f.clustered == nil || f.terms.Support == model.Count || r.link.Predictor == nil {
		return nil
	}
	if f.fitsExactly(ctx, y[0], f.thinning()) && f.fitsExactly(ctx, y[0], 0) {
		return fmt.Errorf("the model fits %s exactly, so there is no variation for influence to be measured against", f.Responses[0].Name)
	}
	return nil
}

// fitsExactly reports whether the residuals of the working regression are rounding error. If that
// regression fails, the fit itself will say why.
func (f *Fitter) fitsExactly(ctx context.Context, y []float64, thin int) bool {
	f.resetStart()
	// The second step removes the rounding error of the first.
	if cmp.Or(f.link(ctx, y, thin, false), f.leastSquares(ctx, thin), f.leastSquares(ctx, thin), f.residualSpread(ctx, thin)) != nil {
		return false
	}
	z := f.working[0]
	if thin > 0 {
		z = z[:tape.Batch]
	}
	lowest, highest := kernel.MinMax(z)
	return math.Sqrt(f.spread) <= max(1e-14*max(-lowest, highest), 1e-11*(highest-lowest))
}
