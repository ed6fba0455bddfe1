package parallel

import "context"

// Sum adds to total what add gives for each segment of n items, in the order of the segments.
func Sum(ctx context.Context, total []float64, n, grain int, add func(sum []float64, lo, hi int) error) error {
	if n <= grain {
		if err := ctx.Err(); err != nil {
			return err
		}
		return add(total, 0, n)
	}
	const budget, line = 1 << 22, 16 // floats for all partial sums; floats between two of them
	stride := len(total) + line
	split := Segments(n, grain, min(max(budget/stride, 2), 64))
	partial := make([]float64, split.Count()*stride)
	err := Run(ctx, split.Count(), func(_, segment int) error {
		lo, hi := split.Bounds(segment)
		return add(partial[segment*stride:][:len(total)], lo, hi)
	})
	for segment := range split.Count() {
		for i, v := range partial[segment*stride:][:len(total)] {
			total[i] += v
		}
	}
	return err
}

// Each calls do for each segment of n items.
func Each(ctx context.Context, n, grain int, do func(lo, hi int) error) error {
	return Sum(ctx, nil, n, grain, func(_ []float64, lo, hi int) error { return do(lo, hi) })
}
