package autoinfl

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/fit/search"
	"github.com/autoinfl/autoinfl/internal/spec"
)

// Summary returns the estimates.
func (f *Fitted) Summary() Summary {
	summary := f.summary
	summary.Parameters = slices.Clone(summary.Parameters)
	summary.Smooths = slices.Clone(summary.Smooths)
	summary.Success = maps.Clone(summary.Success)
	return summary
}

// Warnings returns those about the data and the fit. Every result repeats them.
func (f *Fitted) Warnings() []Warning { return slices.Clone(f.warnings) }

// describe sets what the summary says without an estimate.
func (f *Fitted) describe() {
	m := f.model
	f.summary = Summary{Model: m.Text, Family: m.Family, Rows: m.Frame.Rows()}
	if m.Frame.Groups != nil {
		f.summary.Clusters = m.Frame.Groups.Count()
	}
	if len(m.Response.Success) > 0 {
		f.summary.Success = m.Response.Success
	}
	f.summary.Censored = m.Observation.Rule == spec.Censored
	for row := 0; m.Observation.Rule != spec.Whole && row < f.summary.Rows; row++ {
		if !f.seen(row) {
			f.summary.Unseen++
		}
	}
	f.warnings = slices.Clone(m.Warnings)
}

// seen reports whether one of the engine's rows shows its whole response.
func (f *Fitted) seen(row int) bool {
	switch o := f.model.Observation; o.Rule {
	case spec.Censored:
		return f.y[spec.StatusColumn][row] == spec.Exact
	case spec.Missing:
		return f.y[o.Indicator][row] == 1
	}
	return true
}

// assume takes the true θ.
func (f *Fitted) assume() (*Fitted, error) {
	params := f.model.Params
	theta, _, err := params.Working(f.settings.truth)
	if err != nil {
		return nil, fmt.Errorf("the true parameters: %w", err)
	}
	f.estimate = &fit.Estimate{Theta: theta}
	f.describe()
	for j, p := range params.List {
		value, _ := params.Value(j, theta, nil)
		f.summary.Parameters = append(f.summary.Parameters, Parameter{Name: p.Name, Estimate: value, Variance: p.Variance, Term: p.Term})
	}
	return f, nil
}

func (f *Fitted) summarize(ctx context.Context, fitter *search.Fitter) (err error) {
	m, e := f.model, f.estimate
	f.describe()
	f.summary.LogLik, f.summary.Integral = e.Value, Integral(fitter.Integral)
	if m.Penalty.Any() {
		f.summary.Penalty = m.Params.Eval(m.Penalty.Total(), e.Theta)
		if f.summary.LogLik, err = m.LogLik(ctx, f.y, e.Theta); err != nil {
			return err
		}
	}
	values, standardErrors := m.Params.Estimates(e)
	for j, p := range m.Params.List {
		f.summary.Parameters = append(f.summary.Parameters, Parameter{p.Name, values[j], standardErrors[j], p.Variance, standardErrors[j] == 0, p.Term})
	}
	for _, smooth := range m.Penalty.Smooths {
		f.summary.Smooths = append(f.summary.Smooths, Smooth{Term: smooth.Label, SP: smooth.Lambda, EDF: fitter.EDF(smooth, e)})
	}
	f.warnOfBoundary()
	f.warnOfFit(ctx, fitter)
	return nil
}

func (f *Fitted) warnOfBoundary() {
	zero, held, named := f.model.Start.Zero, f.estimate.Held(), false
	if zero != nil && !slices.ContainsFunc(zero, func(j int) bool { return !slices.Contains(held, j) }) {
		f.warn("boundary", "the share of extra zeros is on the boundary, at 0 (or at 1 in some rows that are zero), and its coefficients are held there; "+
			"the data do not need zero inflation")
		named = true
	} else {
		zero = nil
	}
	for j, p := range f.summary.Parameters {
		if p.Held && !slices.Contains(zero, j) {
			f.warn("boundary", "%s is on the boundary of its range, at %.4g, and is held there", p.Name, p.Estimate)
			named = true
		}
	}
	switch {
	case len(held) == 0 || named:
	case slices.Contains(f.model.Start.Zero, held[0]):
		f.warn("boundary", "the share of extra zeros is on the boundary, at 0 or 1, in some rows, and is held there")
	default:
		f.warn("boundary", "the covariance of the random effects is singular, on the boundary of its range, and is held there")
	}
}

func (f *Fitted) warnOfFit(ctx context.Context, fitter *search.Fitter) {
	e := f.estimate
	if len(e.Theta) == f.summary.Rows && len(f.y) == 1 && !f.model.Penalty.Any() {
		f.warn("saturated", "the model has as many parameters as rows, so it fits each row whatever its weight")
	}
	if in := fitter.Integral; in.Error > 1e-6*max(1, float64(f.summary.Rows)/1e4) {
		f.warn("integral-error", "the integrals did not settle: by %s the log-likelihood is accurate only to about %.1g, and the measures are no more exact", in.Method, in.Error)
	}
	if message := fitter.Rivalry(e); message != "" {
		f.several = true
		f.warn("several-maxima", "%s", message)
	}
	if message := fitter.Boundary(ctx, e); message != "" {
		f.warn("boundary", "%s", message)
	} else {
		f.warnOfScore()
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
