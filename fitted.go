package autoinfl

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/bind"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// Fitted is a model at its estimate. It is safe to share between goroutines. It refers to the table's
// columns without copying them, so they must not change while it or its results are in use.
type Fitted struct {
	model    *bind.Model
	settings settings
	y        [][]float64
	estimate *fit.Estimate
	summary  Summary
	warnings []Warning
	refitted bool
	several  bool // the likelihood has other maxima

	simulator struct {
		sync.Mutex
		draw bind.Simulator
	}
}

// Fit fits a model by maximum likelihood, from a start of its own. Rows with missing values and aliased
// columns are left out, with a warning.
func Fit(ctx context.Context, data *table.Table, m model.Model, options ...Option) (*Fitted, error) {
	f := &Fitted{settings: settings{}.with(options)}
	var err error
	if f.model, err = bind.New(data, m, f.settings.id, f.settings.planned...); err != nil {
		return nil, f.failure(err)
	}
	f.y = f.model.Y
	return f.fit(ctx)
}

func (f *Fitted) fit(ctx context.Context) (_ *Fitted, err error) {
	fitter := f.model.NewFitter()
	if f.settings.estimates != nil {
		f.estimate, err = fitter.Supply(ctx, f.y, f.settings.estimates)
	} else {
		f.estimate, err = fitter.Fit(ctx, f.y)
	}
	if err != nil {
		return nil, f.failure(err)
	}
	f.summarize()
	if message := fitter.Rivalry(f.estimate); message != "" {
		f.several = true
		f.warn("several-maxima", "%s", message)
	}
	if message := fitter.Boundary(ctx, f.estimate); message != "" {
		f.warn("boundary", "%s", message)
	} else {
		f.warnOfScore()
	}
	return f, nil
}

// failure keeps the warnings about the data with the error of a fit, as they may be its cause.
func (f *Fitted) failure(err error) error {
	if f.model == nil || len(f.model.Warnings) == 0 {
		return err
	}
	failure := &stored.Failure{Err: err}
	for _, w := range f.model.Warnings {
		failure.Warnings = append(failure.Warnings, stored.Warning(w))
	}
	return failure
}

// Refit fits the same model to a new response: a slice for each dimension, with a value for each row
// used, in the table's order and on the model's scale (log y, if the formula says so). Neither it nor
// the analysis of what it returns differentiates or compiles anything that has been before.
func (f *Fitted) Refit(ctx context.Context, response ...[]float64) (*Fitted, error) {
	g := &Fitted{model: f.model, settings: f.settings, refitted: true}
	g.settings.estimates = nil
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
		y[k] = f.model.FileOrder(y[k])
	}
	return y, nil
}

func (f *Fitted) draw(ctx context.Context) (_ bind.Simulator, err error) {
	f.simulator.Lock()
	defer f.simulator.Unlock()
	if f.simulator.draw == nil {
		draw, err := f.model.NewSimulator(ctx, f.estimate.Theta)
		if err != nil {
			return nil, err
		}
		f.simulator.draw = draw
	}
	return f.simulator.draw, nil
}

func (f *Fitted) newResponse() [][]float64 {
	y := make([][]float64, len(f.y))
	for k := range y {
		y[k] = make([]float64, f.summary.Rows)
	}
	return y
}

// Summary returns the estimates.
func (f *Fitted) Summary() Summary {
	summary := f.summary
	summary.Parameters = slices.Clone(summary.Parameters)
	summary.Success = maps.Clone(summary.Success)
	return summary
}

// Warnings returns those about the data and the fit. Every result repeats them.
func (f *Fitted) Warnings() []Warning { return slices.Clone(f.warnings) }

func (f *Fitted) summarize() {
	m, e := f.model, f.estimate
	f.summary = Summary{Model: m.Text, Family: m.Family, Rows: m.Design.Rows(), LogLik: e.Value}
	if m.Groups != nil {
		f.summary.Clusters = m.Groups.Count()
	}
	if len(m.Success) > 0 {
		f.summary.Success = m.Success
	}
	f.warnings = slices.Clone(m.Warnings)
	values, errors := m.Estimates(e)
	for j, p := range m.Parameters {
		held := errors[j] == 0
		f.summary.Parameters = append(f.summary.Parameters, Parameter{p.Name, values[j], errors[j], p.Variance, held, p.Term})
		if held {
			f.warn("boundary", "%s is on the boundary of its range, at %.4g, and is held there", p.Name, values[j])
		}
	}
	if len(e.Held()) > 0 && !slices.Contains(errors, 0) {
		f.warn("boundary", "the covariance of the random effects is singular, on the boundary of its range, and is held there")
	}
	if len(e.Theta) == f.summary.Rows && len(f.y) == 1 {
		f.warn("saturated", "the model has as many parameters as rows, so it fits each row whatever its weight")
	}
}

func (f *Fitted) warnOfScore() {
	e := f.estimate
	switch distance := math.Sqrt(e.Decrement); {
	case f.settings.estimates != nil && distance > 0.01:
		f.warn("score-not-zero", "the score is not near zero at the supplied estimates: they are %.2g standard errors from the maximum, "+
			"which the measures assume", distance)
	case f.settings.estimates == nil && e.Decrement > 1e-13*float64(f.summary.Rows):
		f.warn("rounding", "rounding error stopped the fit %.1g standard errors short of the maximum, and the measures are no more exact", distance)
	}
}

func (f *Fitted) warn(code, format string, args ...any) {
	f.warnings = append(f.warnings, Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}
