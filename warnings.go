package autoinfl

import (
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

func (r *Result) warn(code, format string, args ...any) {
	r.Warnings = append(r.Warnings, Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func (r *Result) addWarnings() {
	a := r.analysis
	if a.metric.Geometry != nil {
		r.warnOfDensity()
	}
	if bound := a.measures.Eigen.Error; bound > 0 {
		r.warn("eigenvalue-error", "the eigenvalues lie so close together that they are known only to %.1g of the first", bound)
	}
	if spread := a.measures.NormError; spread > 0 {
		r.warn("norm-estimated", "the norm that divides B and SSI was estimated, with a relative standard error of %.1g; "+
			"the other measures and the ranking do not depend on it", spread)
	}
	if names := r.Geometry.Redundant; names != nil {
		r.warn("singular", "the scheme is singular, so there is no FI or SI; redundant: %s", suggest.List(names, 6))
	}
	if a.measures.Flat() {
		r.warn("flat", "the objective does not respond to this scheme, to second order, so every measure is 0")
	}
	r.warnOfVanishingMetric()
}

const withoutDensity = "use --no-geometry, which gives C and B"

func (r *Result) warnOfDensity() {
	a := r.analysis
	switch a.improper {
	case assemble.OffByConstant:
		r.warn("not-a-density", "the expression is not a density of its response: its integral is off by a factor that does not depend on the "+
			"parameters (up to %.3g in the logarithm), and it was normalised. If only a constant is left out, all but the log-likelihood is right; "+
			"if it is no model for the data, as with Huber's criterion, %s", a.metric.Mass, withoutDensity)
	case assemble.NoDensity:
		r.warn("not-a-density", "the expression is not a density of its response: its integral is not 1 (off by up to %.3g in the logarithm) and "+
			"depends on the parameters. So g, FI and SI are those of another model. If it is a censored log-likelihood, type the density alone, "+
			"with --response 'Surv(time, status)'; otherwise %s", a.metric.Mass, withoutDensity)
	}
	for _, w := range a.metric.Warnings() {
		if w.Code != likelihood.NotNormalized || !a.perturbed.Scheme.Unnormalized {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

// warnOfVanishingMetric speaks up if a leading row owes its place to being divided by a tiny gᵢᵢ.
func (r *Result) warnOfVanishingMetric() {
	const leaders, tiny = 3, 0.05
	if r.Geometry.Verdict != Rescaled || r.analysis.perturbed.Dependence != assemble.Independent || r.Components.Unit != "row" || r.analysis.fitted.model.Frequency.Defined() || !r.analysis.metric.G.Scalar() {
		return
	}
	g, influence := r.Components.G, r.Influence()
	typical, top := kernel.Sum(g)/float64(len(g)), r.Top(leaders+1)
	bar := math.Abs(influence[top[len(top)-1]])
	for _, i := range top[:len(top)-1] {
		if g[i] < tiny*typical && math.Abs(influence[i])*g[i]/typical < bar {
			r.warn("vanishing-metric", "%s ranks high only because its g is near zero (%.2g, against a mean of %.2g); "+
				"a random design (--design random) treats all rows alike", r.name(i), g[i], typical)
			return
		}
	}
}
