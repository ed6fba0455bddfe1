package overturn

import (
	"context"

	"gonum.org/v1/gonum/stat/combin"
)

// prove refits without every set that is smaller than one found, for each goal where that can be afforded.
func (s *search) prove(ctx context.Context) {
	allowance := int(proofWork / s.refitWork())
	for _, g := range s.goals {
		sets := 0.0
		for size := s.exhausted + 1; size <= s.largestUseful(g) && sets <= float64(allowance); size++ {
			sets += s.sets(size)
		}
		if sets <= float64(allowance) {
			s.exhaust(ctx, allowance, s.largestUseful(g))
		}
	}
}

func (s *search) sets(size int) float64 {
	return combin.GeneralizedBinomial(float64(s.Units.Count), float64(size))
}

// exhaust refits without all sets of one size after another, up to the largest, while the allowance lasts.
func (s *search) exhaust(ctx context.Context, allowance, largest int) {
	const batch = 1024
	limit := s.spent + allowance
	for size := s.exhausted + 1; size <= min(largest, max(s.largestUseful(s.goals[0]), s.largestUseful(s.goals[1]))); size++ {
		if s.sets(size) > float64(limit-s.spent) {
			return
		}
		var jobs []job
		for sets := combin.NewCombinationGenerator(s.Units.Count, size); sets.Next(); {
			if len(jobs) == batch {
				if s.refit(ctx, jobs...) == nil || s.spent > limit+allowance { // many fits have failed
					return
				}
				jobs = jobs[:0]
			}
			jobs = append(jobs, job{sets.Combination(nil), s.whole})
		}
		s.refit(ctx, jobs...)
		s.exhausted = size
	}
}
