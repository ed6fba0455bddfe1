package expect

import (
	"context"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// RowError is the error for a row whose expectations cannot be taken.
type RowError struct {
	Row   int
	Place string
	Cause error
}

func (e *RowError) Error() string { return "no geometry at " + e.Place + ": " + e.Cause.Error() }

func (e *RowError) Unwrap() error { return e.Cause }

// Tensors fills a column for each entry of the rows' G, T and E, in that order.
// Within each, (a, b) is at a·d + b and (a, b, c) at (a·d + b)·d + c.
func (p *Plan) Tensors(ctx context.Context, in *predictor.Inputs, use likelihood.Use, columns [][]float64) (likelihood.Report, error) {
	return p.fill(ctx, in, use, p.d.g(), columns)
}

// fill sets columns to the rows' moments from first on.
func (p *Plan) fill(ctx context.Context, in *predictor.Inputs, use likelihood.Use, first int, columns [][]float64) (likelihood.Report, error) {
	return p.each(ctx, in, use, nil, func(_ *worker, _ []float64, lo int, moments [][]float64) {
		for m, column := range columns {
			copy(column[lo:], moments[first+m])
		}
	})
}

// Uses reports whether the moments may depend on any of these variables. A location is not among them.
func (p *Plan) Uses(names []string) bool {
	switch {
	case p.factors != nil:
		return slices.ContainsFunc(slices.Concat(p.factors...), func(part *Plan) bool { return part.Uses(names) })
	case p.integrand != nil:
		return graph.Uses(names, p.integrand.keys...)
	}
	return graph.Uses(names, slices.Concat(p.density.First, p.density.Second)...) || graph.Uses(names, p.density.Log)
}
