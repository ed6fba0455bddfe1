package present

import (
	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// LabelWidth is the most columns that a user's label takes in a sentence or a table.
const LabelWidth = 32

// Name returns a short, printable name for component i, such as "21" or "21 (Air.Flow)".
func Name(c *autoinfl.Components, i int) string {
	name := safetext.Shorten(c.ID.At(i), LabelWidth)
	if c.Omega != nil {
		if omega := safetext.Shorten(c.Omega.At(i), LabelWidth); omega != name && omega != "" {
			name += " (" + omega + ")"
		}
	}
	return name
}

// Unit returns what a component's ID names.
func Unit(c *autoinfl.Components) string {
	if c.Unit == "" {
		return "component"
	}
	return c.Unit
}

// Noun returns the word by which to count components. It is not the unit if each unit has several.
func Noun(c *autoinfl.Components) string {
	if c.Omega != nil {
		return "component"
	}
	return Unit(c)
}

// Measure returns the name of the signed measure that r.Influence returns.
func Measure(r *autoinfl.Result) string {
	switch {
	case r.Components.SI == nil:
		return "C"
	case r.FirstOrder:
		return "FI"
	}
	return "SI"
}

// HasInvariants reports whether r has FI, SI and the eigenvalues, which need a metric of full rank.
func HasInvariants(r *autoinfl.Result) bool {
	return r.Geometry.Verdict != autoinfl.Singular && r.Geometry.Verdict != autoinfl.None
}

// Below these counts nothing can stand out. None of n values lies more than (n − 1)/√n standard
// deviations above their mean, and no p-value from B replicates is below 1/(B + 1).
const (
	fewestComponents = 6
	fewestReplicates = 19
)

// CanStandOut reports whether the rule for standing out could have marked anything.
func CanStandOut(r *autoinfl.Result) bool {
	if c := r.Calibration; c != nil {
		return c.Replicates-c.Failed >= fewestReplicates
	}
	return r.Components.Len() >= fewestComponents
}

// StandsOut returns, for each component, whether it stands out.
func StandsOut(r *autoinfl.Result) []bool {
	marked := make([]bool, r.Components.Len())
	for _, i := range r.StandOuts.Indices {
		marked[i] = true
	}
	return marked
}
