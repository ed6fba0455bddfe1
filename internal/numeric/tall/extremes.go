package tall

import (
	"context"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// MinMax is [kernel.MinMax] on all cores.
func MinMax(values []float64) (lowest, highest float64) {
	const grain = 1 << 16
	if len(values) <= grain {
		return kernel.MinMax(values)
	}
	split := parallel.Segments(len(values), grain, 64)
	ends := make([]float64, 2*split.Count())
	_ = parallel.Run(context.Background(), split.Count(), func(_, segment int) error { // it cannot fail
		lo, hi := split.Bounds(segment)
		ends[2*segment], ends[2*segment+1] = kernel.MinMax(values[lo:hi])
		return nil
	})
	return kernel.MinMax(ends)
}
