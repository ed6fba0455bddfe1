// Package present holds what reports and plots share: the check that a result can be shown, and the
// words and numbers they show it in.
package present

import (
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl"
)

// Column is one measure, for every component.
type Column struct {
	Key    string // its name in JSON and CSV
	Values []float64
}

// Columns returns every measure in the order of output, with nil Values where one does not exist.
func Columns(c *autoinfl.Components) []Column {
	return []Column{
		{"g", c.G}, {"t", c.T}, {"gamma0", c.Gamma0}, {"grad", c.Grad}, {"c", c.C}, {"b", c.B},
		{"fi", c.FI}, {"si", c.SI}, {"ssi", c.SSI}, {"hmax", c.HMax},
		{"p", c.P}, {"p_adjusted", c.PAdjusted}, {"envelope", c.Envelope},
	}
}

// Check returns an error if the parts of r do not fit together. Results have exported fields, so they
// need not come from an analysis.
func Check(r *autoinfl.Result) error {
	if r == nil {
		return errors.New("the result is nil")
	}
	n := r.Components.Len()
	for _, column := range Columns(&r.Components) {
		if column.Values != nil && len(column.Values) != n {
			return fmt.Errorf("the result has %d values of %s for %d components", len(column.Values), column.Key, n)
		}
	}
	if n == 0 || r.Components.ID == nil || r.Influence() == nil {
		return errors.New("the result has no labelled components to rank")
	}
	if r.Components.G == nil && r.Geometry.Verdict != autoinfl.None {
		return fmt.Errorf("the result has the verdict %q but no g", r.Geometry.Verdict)
	}
	for _, i := range r.StandOuts.Indices {
		if i < 0 || i >= n {
			return fmt.Errorf("stand-out %d is not among the result's %d components", i, n)
		}
	}
	q := len(r.Fit.Parameters)
	refits := Deletions(r)
	if r.Headline != nil {
		refits = append(refits, *r.Headline)
	}
	for _, d := range refits {
		if d.Failure == "" && (len(d.Estimates) != q || len(d.Shifts) != q) {
			return fmt.Errorf("a deletion has %d estimates and %d shifts for %d parameters", len(d.Estimates), len(d.Shifts), q)
		}
	}
	return checkOverturnings(r.Overturnings)
}

// Deletions returns the single deletions of r and then the joint one.
func Deletions(r *autoinfl.Result) []autoinfl.Deletion {
	if r.Confirmation == nil {
		return nil
	}
	all := append([]autoinfl.Deletion(nil), r.Confirmation.Deletions...)
	if joint := r.Confirmation.Joint; joint != nil {
		all = append(all, *joint)
	}
	return all
}
