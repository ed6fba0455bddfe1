package autoinfl

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/internal/spec/simulate"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// Fitted is a model at its estimate. It is safe to share between goroutines. It refers to the table's
// columns without copying them, so they must not change while it or its results are in use.
type Fitted struct {
	model    *assemble.Model
	settings settings
	y        [][]float64
	estimate *fit.Estimate
	summary  Summary
	warnings []Warning
	refitted bool
	several  bool // the likelihood has other maxima

	overturnings sync.Map // from overturnKey to Overturning

	simulator struct {
		sync.Mutex
		draw      simulate.Simulator
		censoring string
	}
}

// Fit fits a model by maximum likelihood, from a start of its own. Rows with missing values and aliased
// columns are left out, with a warning.
func Fit(ctx context.Context, data *table.Table, m model.Model, options ...Option) (*Fitted, error) {
	f := &Fitted{settings: settings{}.with(options)}
	how := f.settings.build
	how.Check = f.settings.checkPlanned
	s, err := build.New(data, m, how)
	if err == nil {
		f.model, err = assemble.New(s)
	}
	if err != nil {
		return nil, withWarnings(err, s.Warnings)
	}
	f.y = s.Response.Y
	if f.settings.truth != nil {
		return f.assume()
	}
	return f.fit(ctx)
}

// checkPlanned refuses, before any work, a planned scheme that is too large for q parameters.
func (s settings) checkPlanned(rows *frame.Frame, q int) error {
	for _, scheme := range s.planned {
		if err := perturb.CheckSize(scheme, rows, q); err != nil {
			return fmt.Errorf("the scheme %s: %w", scheme.Name, err)
		}
	}
	return nil
}

func (f *Fitted) fit(ctx context.Context) (_ *Fitted, err error) {
	fitter := search.New(f.model)
	if f.settings.estimates != nil {
		f.estimate, err = fitter.Supply(ctx, f.y, f.settings.estimates)
	} else {
		f.estimate, err = fitter.Fit(ctx, f.y)
	}
	if err == nil {
		f.model = fitter.Model
		err = f.summarize(ctx, fitter)
	}
	if err != nil {
		return nil, withWarnings(err, f.model.Warnings)
	}
	return f, nil
}

// withWarnings keeps the warnings about the data with the error of a fit, as they may be its cause.
func withWarnings(err error, warnings []Warning) error {
	if len(warnings) == 0 {
		return err
	}
	failure := &stored.Failure{Err: err}
	for _, w := range warnings {
		failure.Warnings = append(failure.Warnings, stored.Warning(w))
	}
	return failure
}

// Refit fits the same model to a new response: a slice for each dimension, with a value for each row
// used, in the table's order and on the model's scale (log y, if the formula says so). Categories
// count from 0. A censored response is the time, the status (0 right-censored, 1 exact, 2 left-censored,
// 3 an interval) and, if the data have intervals, their upper ends. Where missing responses are integrated
// out, one slice is 1 in the rows that are seen.
//
// Neither it nor
// the analysis of what it returns differentiates or compiles anything that has been before.
func (f *Fitted) Refit(ctx context.Context, response ...[]float64) (*Fitted, error) {
	g := &Fitted{model: f.model, settings: f.settings, refitted: true}
	g.settings.estimates, g.settings.truth = nil, nil
	var err error
	if g.y, err = f.model.Accept(response); err != nil {
		return nil, err
	}
	return g.fit(ctx)
}

// Simulate draws a response from the fitted model, in the form that [Fitted.Refit] takes.
func (f *Fitted) Simulate(ctx context.Context, random *rand.Rand) ([][]float64, error) {
	draw, err := f.draw(ctx)
	if err != nil {
		return nil, err
	}
	y := f.newResponse()
	if err := draw(ctx, y, random); err != nil {
		return nil, err
	}
	for k := range y {
		y[k] = frame.FileOrder(f.model.Frame, y[k])
	}
	return y, nil
}

func (f *Fitted) draw(ctx context.Context) (simulate.Simulator, error) {
	f.simulator.Lock()
	defer f.simulator.Unlock()
	if f.simulator.draw == nil {
		draw, censoring, err := simulate.New(ctx, f.model, f.estimate.Theta, f.y)
		if err != nil {
			return nil, err
		}
		f.simulator.draw, f.simulator.censoring = draw, censoring
	}
	return f.simulator.draw, nil
}

func (f *Fitted) newFitter() *search.Fitter {
	fitter := search.New(f.model)
	fitter.Several = f.several
	return fitter
}

func (f *Fitted) newResponse() [][]float64 {
	y := make([][]float64, len(f.y))
	for k := range y {
		y[k] = make([]float64, f.summary.Rows)
	}
	return y
}
