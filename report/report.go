// Package report writes the results of [autoinfl.Analyze] for people and for programs.
//
// [Text] is for a terminal, [HTML] is one offline page with plots, and [JSON] and [CSV] hold every
// number exactly. Each takes one result, or several that apply different schemes to the same fit.
//
// Labels and names from the data stay text in all four: control characters are spelled out, markup is
// escaped, and a CSV cell never becomes a spreadsheet formula.
package report

import (
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

// Options adjusts a report. The zero value gives the defaults.
type Options struct {
	// Top lists only that many of the most influential components, most influential first. If it is 0,
	// Text lists 10, the table of HTML up to 500, and JSON and CSV all of them in their own order.
	Top int
	// Command is the command line that made the results. HTML shows it.
	Command string
}

func check(o Options, results []*autoinfl.Result) error {
	if o.Top < 0 {
		return fmt.Errorf("report: Top is %d, and must not be negative", o.Top)
	}
	if len(results) == 0 {
		return errors.New("report: there is no result to write")
	}
	for _, r := range results {
		if err := present.Check(r); err != nil {
			return fmt.Errorf("report: %w", err)
		}
		if first := results[0]; r.Fit.Model != first.Fit.Model || r.Fit.Family != first.Fit.Family ||
			r.Fit.Rows != first.Fit.Rows || len(r.Fit.Parameters) != len(first.Fit.Parameters) {
			return fmt.Errorf("report: the results for %q and %q come from different fits", first.Scheme, r.Scheme)
		}
	}
	return nil
}

// allWarnings returns each warning once, as those about the fit recur under every scheme.
func allWarnings(results []*autoinfl.Result) []autoinfl.Warning {
	var all []autoinfl.Warning
	seen := map[autoinfl.Warning]bool{}
	for _, r := range results {
		for _, w := range r.Warnings {
			if !seen[w] {
				seen[w] = true
				all = append(all, w)
			}
		}
	}
	return all
}
