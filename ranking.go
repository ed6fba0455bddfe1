package autoinfl

import (
	"cmp"
	"math"
	"slices"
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
		if kept = append(kept, i); len(kept) == 2*n {
			sortBySize(kept, values)
			kept, bar = kept[:n], math.Abs(values[kept[n-1]])
		}
	}
	sortBySize(kept, values)
	return kept[:n]
}

func sortBySize(indices []int, values []float64) {
	slices.SortFunc(indices, func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(values[b]), math.Abs(values[a])), cmp.Compare(a, b))
	})
}
