package bind

import (
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// subset returns some rows of a frame. Columns that the engine made keep their values, so lags do not change.
func (f *frame) subset(kept []int) *frame {
	s := &frame{table: f.table, count: len(kept), ids: f.ids, clean: f.clean, made: map[string][]float64{}}
	for _, row := range kept {
		s.rows = append(s.rows, f.source(row))
	}
	for name, values := range f.made {
		s.made[name] = pick(values, kept)
	}
	if f.starts != nil {
		visits, _ := f.Values(visit) // the frame makes it
		s.made[visit] = pick(visits, kept)
	}
	return s
}

func pickAll(columns [][]float64, kept []int) (picked [][]float64) {
	for _, column := range columns {
		picked = append(picked, pick(column, kept))
	}
	return picked
}

// subset returns the same model on some of its rows.
func (m *Model) subset(kept []int) (_ *Model, err error) {
	s := &Model{Parameters: m.Parameters, Responses: m.Responses, frame: m.frame.subset(kept), maxStep: m.maxStep, terms: m.terms,
		responses: m.responses, trials: m.trials, density: m.density, clustered: m.clustered}
	s.Design = predictor.New(s.frame, m.Design.Q)
	s.Design.Basis = m.Design.Basis
	if m.regression != nil {
		s.regression = new(*m.regression)
		s.regression.leastSquares = rows.New(rows.Spec{Design: s.Design, Log: m.regression.leastSquares.Log})
	}
	if m.Groups == nil {
		s.Base = rows.New(s.rowSpec(m.terms.LogPDF))
		return s, nil
	}
	s.Groups = &likelihood.Grouping{Starts: []int{0}}
	for u, label := range m.Groups.Labels {
		if end := sort.SearchInts(kept, m.Groups.Starts[u+1]); end > s.Groups.Starts[s.Groups.Count()] {
			s.Groups.Starts, s.Groups.Labels = append(s.Groups.Starts, end), append(s.Groups.Labels, label)
		}
	}
	s.frame.starts = s.Groups.Starts
	s.Base, err = gaussian.New(gaussian.Spec{Design: s.Design, Groups: s.Groups, Terms: m.clustered.terms})
	return s, err
}

// remaining returns the engine's rows that are left without some units.
func (m *Model) remaining(byRow bool, units []int) (kept []int) {
	gone := make([]bool, m.frame.count)
	for _, unit := range units {
		lo, hi := unit, unit+1
		if !byRow {
			lo, hi = m.Groups.Starts[unit], m.Groups.Starts[unit+1]
		} else if m.Groups != nil && m.Groups.Order != nil {
			lo = slices.Index(m.Groups.Order, unit)
			hi = lo + 1
		}
		for row := lo; row < hi; row++ {
			gone[row] = true
		}
	}
	kept = make([]int, 0, len(gone))
	for row := range gone {
		if !gone[row] {
			kept = append(kept, row)
		}
	}
	return kept
}

// Without refits without some clusters or, if byRow, some rows, numbered in the order of the file.
func (f *Fitter) Without(ctx context.Context, y [][]float64, near *fit.Estimate, byRow bool, units []int) (*fit.Estimate, error) {
	kept := f.remaining(byRow, units)
	if len(kept) < len(near.Theta)/len(y) || len(kept) == 0 {
		return nil, errors.New("too few rows are left")
	}
	reduced, err := f.subset(kept)
	if err != nil {
		return nil, err
	}
	function, err := reduced.Base.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	g, y := reduced.NewFitter(), pickAll(y, kept)
	e, err := g.From(ctx, function, likelihood.State{Y: y}, near)
	if err != nil {
		return g.rescue(ctx, y, err)
	}
	return g.highest(ctx, y, e, nil)
}

// LogLik returns the log-likelihood of all the rows at θ.
func (m *Model) LogLik(ctx context.Context, y [][]float64, theta []float64) (float64, error) {
	function, err := m.Base.Function(likelihood.Request{})
	if err != nil {
		return 0, err
	}
	var at likelihood.Expansion
	err = function.Expand(ctx, &likelihood.State{Theta: theta, Y: y}, &at)
	return at.Value, err
}
