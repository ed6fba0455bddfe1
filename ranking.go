package autoinfl

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/rank"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Influence returns the signed measure whose size ranks the components: FI where ∇f ≠ 0, else SI,
// or C if G is singular.
func (r *Result) Influence() []float64 {
	switch {
	case r.Components.SI == nil:
		return r.Components.C
	case r.FirstOrder:
		return r.Components.FI
	}
	return r.Components.SI
}

// Top returns the indices of the n most influential components, most influential first.
func (r *Result) Top(n int) []int {
	values := r.Influence()
	n = min(max(n, 0), len(values))
	if n == 0 {
		return nil
	}
	// Candidates gather until there are twice too many; trimming them raises the bar for the rest.
	kept, bar := make([]int, 0, min(2*n, len(values))), -1.0
	for i, v := range values {
		if math.Abs(v) <= bar {
			continue
		}
		kept = append(kept, i)
		if len(kept) == 2*n {
			rank.BySize(kept, values)
			kept, bar = kept[:n], math.Abs(values[kept[n-1]])
		}
	}
	rank.BySize(kept, values)
	return kept[:n]
}

// findStandOuts applies the simulated p-values if there are any, and else the usual rule of thumb.
func (r *Result) findStandOuts() {
	s := StandOuts{Measure: "|SI|"}
	if r.Components.SI == nil {
		s.Measure = "|C|"
	} else if r.FirstOrder {
		s.Measure = "FI"
	}
	values := r.Influence()
	if adjusted := r.Components.PAdjusted; adjusted != nil {
		s.Rule, s.Threshold = "an adjusted p-value of at most 0.05", significance
		for i, p := range adjusted {
			if p <= significance {
				s.Indices = append(s.Indices, i)
			}
		}
		rank.BySize(s.Indices, values)
	} else {
		s.Rule, s.Threshold = "more than 2 standard deviations above the mean", meanPlusTwoSD(values)
		s.Indices = rank.Above(values, s.Threshold)
	}
	r.StandOuts = s
}

const significance = 0.05

// meanPlusTwoSD is taken over the sizes of the values. Differences that are rounding error do not count.
func meanPlusTwoSD(values []float64) float64 {
	var sums [2]float64
	lowest, highest := tall.MinMax(values)
	unit := max(-lowest, highest, 1e-300) // keeps the squares in range

	_ = parallel.Sum(context.Background(), sums[:], len(values), 1<<15, func(sum []float64, lo, hi int) error { // it cannot fail
		var room [tape.Batch]float64
		for part := range slices.Chunk(values[lo:hi], len(room)) {
			sizes := room[:len(part)]
			kernel.Abs(sizes, part)
			kernel.MulScalar(sizes, sizes, 1/unit)
			sum[0], sum[1] = sum[0]+kernel.Sum(sizes), sum[1]+kernel.Dot(sizes, sizes)
		}
		return nil
	})
	n := float64(len(values))
	mean := sums[0] / n
	return unit * (mean + 2*math.Sqrt(max((sums[1]-n*mean*mean)/max(n-1, 1), 1e-12*mean*mean)))
}
