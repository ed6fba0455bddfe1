// Package autoinfl finds the observations, clusters or assumptions that a fitted model's conclusions
// hang on, by the method of Zhu, Ibrahim, Lee and Zhang (2007), Annals of Statistics 35(6), 2565–2588.
//
// [Analyze] takes a table, a model and a perturbation scheme. It fits the model, derives the geometry of
// the perturbation, judges it, rescales it if need be, and measures each component's influence.
// Nothing is derived by hand, so a scheme or a density of your own gets all that the built-in ones do.
//
// To try several schemes on one fit, or to analyse many simulated responses without compiling again,
// use [Fit] and the methods of [Fitted].
package autoinfl

import (
	"context"

	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// Analyze fits a model and measures the influence of a perturbation on it. Data that cannot be analysed
// give an error that names the cause.
func Analyze(ctx context.Context, data *table.Table, m model.Model, s schemes.Scheme, options ...Option) (*Result, error) {
	fitted, err := Fit(ctx, data, m, append([]Option{Planned(s)}, options...)...)
	if err != nil {
		return nil, err
	}
	return fitted.Analyze(ctx, s)
}

// Analyze measures the influence of a perturbation on the fit. The options add to those given to [Fit].
func (f *Fitted) Analyze(ctx context.Context, s schemes.Scheme, options ...Option) (*Result, error) {
	// Step 1: the perturbed model.
	a, err := f.newAnalysis(ctx, s, f.settings.with(options))
	if err != nil {
		return nil, err
	}
	// Steps 2 and 3: its geometry, and the verdict.
	if err := a.judge(ctx); err != nil {
		return nil, err
	}
	// Step 4: the objective and its measures.
	derivatives, err := a.objective.Derivatives(ctx, a.Point, true)
	if err != nil {
		return nil, err
	}
	if a.measures, err = influence.Measure(ctx, a.metric, derivatives); err != nil {
		return nil, err
	}
	r := a.result()
	if err := r.overturn(ctx); err != nil {
		return nil, err
	}
	if err := r.calibrate(ctx); err != nil {
		return nil, err
	}
	r.findStandOuts()
	if err := r.findHeadline(ctx); err != nil {
		return nil, err
	}
	if err := r.confirm(ctx); err != nil {
		return nil, err
	}
	return r, nil
}
