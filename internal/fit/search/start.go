package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
)

func (f *Fitter) resetStart() {
	f.start = f.start[:0]
	for j := range f.Params.List {
		f.start = append(f.start, f.Params.List[j].Start)
	}
	f.start = f.Params.Basis.Working(f.start)
}

// guess sets the start of the fit. For a formula it regresses the linked response on the predictor or,
// if level, the linked average response.
func (f *Fitter) guess(ctx context.Context, y [][]float64, thin int, level bool) error {
	f.resetStart()
	if f.Start.Link != nil || f.Start.Moment.Defined() {
		if err := f.link(ctx, y[0], thin, level); err != nil {
			return err
		}
		if err := f.leastSquares(ctx, thin); err != nil {
			return err
		}
		if err := f.startDispersion(ctx, y, thin); err != nil {
			return err
		}
	}
	if f.Params.Blocks == nil {
		return nil
	}
	f.fitTypical(ctx, y, thin)
	if err := f.shareVariance(ctx, thin); err != nil || level {
		return err
	}
	f.matchComponents(ctx)
	return nil
}

// startDispersion sets φ to the mean of the family's moment. The parameter is log φ, or log √φ under Start.Root.
func (f *Fitter) startDispersion(ctx context.Context, y [][]float64, thin int) error {
	j := f.Start.Dispersion
	if j < 0 || !f.Start.Moment.Defined() {
		return nil
	}
	moment, err := f.mean(ctx, f.Sum(f.Start.Moment), y, thin)
	if f.Frequency.Defined() && err == nil {
		var count float64
		count, err = f.mean(ctx, f.Sum(expr.Const(1)), y, thin)
		moment /= count
	}
	written := f.Params.Basis.Written(f.start)
	written[j] = math.Log(moment)
	if f.Start.Root {
		written[j] /= 2
	}
	f.start = f.Params.Basis.Working(written)
	return err
}

// fitTypical moves the start to a rough fit without the random effects, which costs no integrals.
func (f *Fitter) fitTypical(ctx context.Context, y [][]float64, thin int) {
	if !f.Unperturbed.Seen.Defined() || f.Unperturbed.Dependence == assemble.Normal && (f.Start.Plain || f.Start.Coefficients > 0) {
		return
	}
	function, err := f.Penalized(f.Sum(f.Unperturbed.Seen)).Function(likelihood.Request{Theta: true})
	if err != nil {
		return
	}
	problem := fit.Problem{Function: function, State: likelihood.State{Y: y, Thin: thin}, Rows: f.Frame.Rows(), MaxStep: f.maxStep, Rough: true, Budget: 50}
	used := f.Latents.AtZero(f.Unperturbed.Seen).Vars()
	for j := range f.start {
		if !slices.Contains(used, predictor.Theta(j)) {
			problem.Held = append(problem.Held, j)
		}
	}
	if e, err := f.linear.Maximize(ctx, problem, f.start); err == nil {
		copy(f.start, e.Theta)
	}
}

// shareVariance gives half of the working residuals' variance to the random effects.
func (f *Fitter) shareVariance(ctx context.Context, thin int) error {
	share := 0.5 // on the scale of a log or a logit
	if f.Start.Link != nil && !f.discrete() {
		if err := f.residualSpread(ctx, thin); err != nil {
			return err
		}
		share = f.spread / 2
	}
	if f.Start.Root {
		f.start[f.Start.Dispersion] -= math.Ln2 / 2
	}
	for _, b := range f.Params.Blocks {
		for i := range b.K {
			f.start[b.Param(i, i)] = cmp.Or(f.Params.List[b.Param(i, i)].Start, math.Sqrt(share/float64(len(f.Latents.Values))))
		}
	}
	return nil
}

// link sets the working response.
func (f *Fitter) link(ctx context.Context, y []float64, thin int, level bool) error {
	if f.working[0] == nil {
		f.working[0] = make([]float64, len(y)) // not in huge pages, as a thinned start touches little of it
	}
	link, stride := f.Start.Link, tape.Batch*max(thin, 1)
	clear(f.totals[:])
	err := parallel.Sum(ctx, f.totals[:], len(y), 16*stride, func(totals []float64, from, to int) error {
		for lo := from; lo < to; lo += stride {
			z := f.inside(y, lo, min(lo+tape.Batch, to))
			totals[0], totals[1] = totals[0]+kernel.Sum(z), totals[1]+float64(len(z))
			for i := 0; !level && link != nil && i < len(z); i++ {
				z[i] = link(z[i])
			}
		}
		return nil
	})
	if link == nil {
		clear(f.working[0])
	} else if level {
		kernel.Fill(f.working[0], link(f.totals[0]/f.totals[1]))
	}
	return err
}

// inside sets some of the working response to y, with counts pulled away from the ends of their range.
// That is (y + ½)/(n + 1) for n trials, (y + ¼)/1.5 for a binary response, and y + ½ for any other count.
func (f *Fitter) inside(y []float64, lo, hi int) []float64 {
	z := f.working[0][lo:hi]
	copy(z, y[lo:hi])
	switch support := f.Response.Parts[0].Support; {
	case f.Response.Trials.Defined():
		for i, most := range f.Frame.Made(f.Response.Trials)[lo:hi] {
			z[i] = (z[i] + 0.5) / (most + 1)
		}
	case support == model.Binary:
		kernel.AddScalar(z, z, 0.25)
		kernel.DivScalar(z, z, 1.5)
	case support == model.Count:
		kernel.AddScalar(z, z, 0.5)
	}
	return z
}

// squares returns −½Σ(z − η)² for the working response z.
func (f *Fitter) squares() likelihood.Criterion {
	if f.workingModel == nil {
		residual := expr.Var(predictor.Response(0)).Sub(f.Predictors[spec.Mean])
		f.workingModel = f.Sum(residual.Pow(expr.Const(2)).Div(expr.Const(-2)))
	}
	return f.workingModel
}

// leastSquares takes one Newton step in the coefficients, which solves the working regression.
func (f *Fitter) leastSquares(ctx context.Context, thin int) error {
	count := f.Start.Coefficients
	if count == 0 {
		return nil
	}
	function, err := f.Penalized(f.squares()).Function(likelihood.Request{Theta: true})
	if err != nil {
		return err
	}
	problem := fit.Problem{Function: function, State: likelihood.State{Y: f.working[:], Thin: thin}}
	for j := count + len(f.beyond); j < len(f.start); j++ {
		f.beyond = append(f.beyond, j)
	}
	problem.Held = f.beyond
	e, err := f.linear.At(ctx, problem, f.start)
	if err != nil {
		return err
	}
	e.Solve(e.Expansion.Theta)
	kernel.Add(f.start[:count], f.start, e.Expansion.Theta)
	return nil
}

func (f *Fitter) mean(ctx context.Context, of likelihood.Criterion, y [][]float64, thin int) (float64, error) {
	function, err := of.Function(likelihood.Request{})
	if err != nil {
		return 0, err
	}
	f.state = likelihood.State{Theta: f.start, Y: y, Thin: thin}
	err = function.Expand(ctx, &f.state, &f.sum)
	return f.sum.Value / f.totals[1], err
}

func (f *Fitter) residualSpread(ctx context.Context, thin int) error {
	half, err := f.mean(ctx, f.squares(), f.working[:], thin)
	f.spread = -2 * half
	return err
}

// refuseExactFit returns an error if the mean can pass through every response, since a dispersion then
// has no maximum. A sample of the rows nearly always settles it.
func (f *Fitter) refuseExactFit(ctx context.Context, y [][]float64) error {
	if f.Start.Link == nil || !f.Predictors[spec.Dispersion].Defined() || f.discrete() || f.Penalty.Any() || f.Observation.Rule != spec.Whole {
		return nil
	}
	if f.fitsExactly(ctx, y[0], f.thinning()) && f.fitsExactly(ctx, y[0], 0) {
		return fmt.Errorf("the model fits %s exactly, so there is no variation for influence to be measured against", f.Response.Parts[0].Name)
	}
	return nil
}

// fitsExactly reports whether the residuals of the working regression are rounding error. If that
// regression fails, the fit itself will say why.
func (f *Fitter) fitsExactly(ctx context.Context, y []float64, thin int) bool {
	f.resetStart()
	if cmp.Or(f.link(ctx, y, thin, false), f.leastSquares(ctx, thin), f.residualSpread(ctx, thin)) != nil {
		return false
	}
	z := f.working[0]
	if thin > 0 {
		z = z[:tape.Batch]
	}
	lowest, highest := kernel.MinMax(z)
	if math.Sqrt(f.spread) > 1e-2*(highest-lowest)+1e-6*max(-lowest, highest) {
		return false // far more than one step's rounding error
	}
	// The second step removes the rounding error of the first.
	if cmp.Or(f.leastSquares(ctx, thin), f.residualSpread(ctx, thin)) != nil {
		return false
	}
	return math.Sqrt(f.spread) <= max(1e-14*max(-lowest, highest), 1e-11*(highest-lowest))
}
