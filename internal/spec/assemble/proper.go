package assemble

import (
	"context"
	"errors"
)

// Impropriety says how a log-density fails to integrate to one.
type Impropriety int

// The kinds of impropriety. Under the second, the fit is still that of the normalised density.
const (
	Proper Impropriety = iota
	OffByConstant
	NoDensity
)

// ErrNoDensity is the error for a simulation from an expression whose integral depends on θ.
var ErrNoDensity = errors.New("the expression is not a density of its response (not-a-density), so no data can be simulated from it")

// Impropriety integrates the unperturbed density of each row at θ.
func (m *Model) Impropriety(ctx context.Context, theta []float64) (Impropriety, error) {
	report, err := m.Sum(m.Unperturbed.Log).Checks(ctx, theta)
	switch {
	case ctx.Err() != nil:
		return Proper, ctx.Err()
	case report.Mass <= report.Tolerance(): // also where the scores in θ have no moments to judge by
		return Proper, nil
	case err != nil || report.MeanScore > report.Tolerance():
		return NoDensity, nil
	}
	return OffByConstant, nil
}
