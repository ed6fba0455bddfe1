package bind

import (
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/autoinfl/autoinfl/internal/clusters"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/rows"
	"github.com/autoinfl/autoinfl/internal/space"
)

// subset is some rows of a frame. Columns that the engine made keep their values, so lags do not change.
type subset struct {
	*frame
	kept    []int
	columns likelihood.Cache[string, []float64]
}

func (s *subset) Rows() int { return len(s.kept) }

func (s *subset) Describe(row int, columns []string) string {
	return s.frame.Describe(s.kept[row], columns)
}

func (s *subset) Values(name string) ([]float64, error) {
	return s.columns.Get(name, func(string) ([]float64, error) {
		values, err := s.frame.Values(name)
		if err != nil {
			return nil, err
		}
		return pick(values, s.kept), nil
	})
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
	reduced := space.New(&subset{frame: f.frame, kept: kept}, f.Space.Q)
	reduced.Basis = f.Space.Basis
	var model likelihood.Model = rows.New(rows.Spec{Space: reduced, Log: f.terms.LogPDF})
	if f.Groups != nil {
		groups := &clusters.Grouping{Starts: []int{0}}
		for u, label := range f.Groups.Labels {
			if end := sort.SearchInts(kept, f.Groups.Starts[u+1]); end > groups.Starts[groups.Count()] {
				groups.Starts, groups.Labels = append(groups.Starts, end), append(groups.Labels, label)
			}
		}
		var err error
		if model, err = clusters.New(clusters.Spec{Space: reduced, Groups: groups, Terms: f.clustered.terms}); err != nil {
			return nil, err
		}
	}
	function, err := model.Function(likelihood.Request{Theta: true})
	if err != nil {
		return nil, err
	}
	var state likelihood.State
	for _, column := range y {
		state.Y = append(state.Y, pick(column, kept))
	}
	return f.From(ctx, function, state, near)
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
