package influence

import (
	"context"
	"math"
)

// LeadingEigenvalue returns the largest |SI| in any direction.
// Where a cheap upper bound on it is below bar, it returns that bound.
func LeadingEigenvalue(ctx context.Context, m *Metric, d *Derivatives, bar float64) (float64, error) {
	var whitened []float64
	if d.Gradient != nil {
		whitened = m.whiten(d.Gradient)
	}
	relative := m.relative(d.covariant(m, whitened))
	var gram []float64
	if relative.LowRank() && relative.Factor != nil {
		gram = relative.Factor.Gram(nil)
		if norm, err := relative.Norm(ctx, gram); err == nil && norm.Value < bar {
			return norm.Value, nil
		}
	}
	pairs, err := relative.Leading(ctx, gram, 1)
	if err != nil || len(pairs.Values) == 0 {
		return 0, err
	}
	return math.Abs(pairs.Values[0]), nil
}
