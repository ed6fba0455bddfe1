package influence

import "context"

// LeadingEigenvalue returns the largest |SI| in any direction.
// Where a cheap upper bound on it is below bar, it returns that bound.
func LeadingEigenvalue(ctx context.Context, m *Metric, d *Derivatives, bar float64) (float64, error) {
	var whitened []float64
	if d.Gradient != nil {
		whitened = m.whiten(d.Gradient)
	}
	return m.relative(d.covariant(m, whitened)).Largest(ctx, bar)
}
