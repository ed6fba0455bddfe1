package likelihood

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/table"
)

// The ways of taking an expectation.
const (
	Exact           = "exact"
	Summation       = "summation"
	Quadrature      = "quadrature"
	MonteCarlo      = "monte-carlo"
	QuasiMonteCarlo = "quasi-monte-carlo"
)

// Report says how far a field can be trusted.
type Report struct {
	Method string
	// The largest relative errors of G, and of T and E. For sampling they are standard errors.
	MetricError, ThirdError float64
	// Departures from a normalised density: |log mass|, |E ∂u|/√g and |E ∂²u + g|/g.
	Mass, MeanScore, Information float64
}

// Sampled reports whether the errors are standard errors.
func (r Report) Sampled() bool { return r.Method == MonteCarlo || r.Method == QuasiMonteCarlo }

// Tolerance is the least departure from a normalised density that is not the error of the expectations.
func (r Report) Tolerance() float64 { return max(1e-6, 10*max(r.MetricError, r.ThirdError)) }

// Merge keeps the worse of each figure.
func (r *Report) Merge(other Report) {
	r.MetricError, r.ThirdError = worse(r.MetricError, other.MetricError), worse(r.ThirdError, other.ThirdError)
	r.Mass, r.MeanScore = worse(r.Mass, other.Mass), worse(r.MeanScore, other.MeanScore)
	r.Information = worse(r.Information, other.Information)
}

// worse passes over the NaN of a departure measured against g = 0.
func worse(known, other float64) float64 {
	if other > known && other < 1e300 {
		return other
	}
	return known
}

// Warning is something to know before relying on a result.
type Warning = table.Warning

// NotNormalized is the code of the warning for an expression that does not integrate to one.
const NotNormalized = "not-normalised"

// Warnings returns what the report gives cause for.
func (r Report) Warnings() []Warning {
	all := []Warning{{Code: NotNormalized, Message: r.unnormalized()}, {Code: "expectation-error", Message: r.inexact()}}
	return slices.DeleteFunc(all, func(w Warning) bool { return w.Message == "" })
}

// unnormalized says how the expression as written fails to be a density, if it does.
func (r Report) unnormalized() string {
	tolerance := r.Tolerance()
	const ending = ", so it was normalised for the geometry"
	switch {
	case r.Mass > tolerance:
		return fmt.Sprintf("the density does not integrate to 1 (its logarithm is off by %.3g)%s", r.Mass, ending)
	case r.MeanScore > tolerance:
		return fmt.Sprintf("the density does not integrate to 1 away from this ω (its mean score is %.3g standard deviations)%s", r.MeanScore, ending)
	case r.Information > tolerance:
		return fmt.Sprintf("the density does not integrate to 1 away from this ω (the information identity is off by %.3g)%s", r.Information, ending)
	}
	return ""
}

// inexact says how uncertain the expectations are, if that is more than usual for the method.
func (r Report) inexact() string {
	switch worst := max(r.MetricError, r.ThirdError); {
	case r.Sampled() && (r.MetricError > 0.01 || r.ThirdError > 0.1):
		return fmt.Sprintf("the relative standard error is %.2g for g and %.2g for T and Γ; more draws would lower it", r.MetricError, r.ThirdError)
	case !r.Sampled() && worst > 1e-9:
		return fmt.Sprintf("the expectations are accurate only to about %.1g", worst)
	}
	return ""
}
