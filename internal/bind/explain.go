package bind

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// moving returns the parameters that take a real part in a failure's direction.
func (m *Model) moving(failure *fit.Failure) (indices []int) {
	share := slices.Clone(failure.Direction)
	if failure.Kind != fit.Flat {
		share = m.Design.Basis.Written(share)
		for j, value := range m.Design.Basis.Written(failure.Theta) {
			share[j] /= max(math.Abs(value), math.Abs(share[j]), 1e-300)
		}
	}
	largest := 0.0
	for _, s := range share {
		largest = max(largest, math.Abs(s))
	}
	for j, s := range share {
		if !(math.Abs(s) < 0.1*largest) {
			indices = append(indices, j)
		}
	}
	return indices
}

func (m *Model) names(indices []int) string {
	var names []string
	for _, j := range indices {
		names = append(names, m.Parameters[j].Name)
	}
	return list(names)
}

// explain words a failure in the model's own terms.
func (m *Model) explain(err error) error {
	if outside, ok := errors.AsType[*likelihood.NotFinite](err); ok {
		return fmt.Errorf("the log-density is not finite where the fit starts: %w", outside)
	}
	failure, ok := errors.AsType[*fit.Failure](err)
	if !ok {
		return err
	}
	moving := m.moving(failure)
	names, dispersion := m.names(moving), m.regression != nil && slices.Equal(moving, []int{m.regression.dispersion})
	switch support := m.terms.Support; {
	case dispersion && support == model.Count && failure.Theta[moving[0]] < 0:
		failure.Kind = fit.Runaway // rounding error can make the last stretch look flat
		return fmt.Errorf("%w: the dispersion goes to 0 (an infinite size), as the counts vary no more than a Poisson's; use that family", failure)
	case failure.Kind == fit.Runaway && (support == model.Binary || support == model.Count) && m.regression != nil:
		if len(moving) > 1 && m.Parameters[moving[0]].Name == "(Intercept)" {
			names = m.names(moving[1:])
		}
		return fmt.Errorf("%w (separation): %s can predict some responses perfectly, so there is no finite estimate", failure, names)
	case failure.Kind == fit.Runaway:
		return fmt.Errorf("%w, or to the end of its range: %s", failure, names)
	case m.kinked():
		failure.Kind = fit.Stuck
		return fmt.Errorf("%w, and the log-density has a kink in %s: influence needs a likelihood that is smooth in its parameters", failure, names)
	case failure.Kind == fit.Flat:
		return fmt.Errorf("%w: the likelihood is flat in %s", failure, names)
	}
	return fmt.Errorf("%w: %s kept moving; the likelihood may have no maximum (as with an exact fit) or one on a boundary, or need a better start", failure, names)
}

func (m *Model) kinked() bool {
	return m.density != nil && slices.ContainsFunc(graph.Vars(graph.Kinks(m.terms.LogPDF)...), func(name string) bool {
		_, isParameter := predictor.ThetaIndex(name)
		return isParameter
	})
}
