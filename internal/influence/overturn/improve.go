package overturn

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// grow is a beam search: it adds one unit at a time to each of the sets that have come nearest.
func (s *search) grow(ctx context.Context, a *aim) {
	allowance := s.allowance() / len(a.goal.aims)
	perLevel, limit := allowance/s.largestUseful(a.goal), s.spent+2*allowance
	if perLevel < 3 {
		return
	}
	branches := int(math.Sqrt(2 * float64(perLevel)))
	if perLevel >= 8*s.Units.Count {
		branches = s.Units.Count
	}
	beam := []*Refit{s.whole}
	for size := 1; size <= s.largestUseful(a.goal) && len(beam) > 0 && s.spent < limit; size++ {
		if known := a.nearest[size-1]; known != nil && !slices.Contains(beam, known) {
			beam = append(beam, known)
		}
		var jobs []job
		seen := map[uint64]bool{}
		for _, from := range beam {
			_, additions := s.candidates(ctx, a, from, max(branches, perLevel/len(beam)))
			for _, unit := range additions {
				if units := with(from.Units, unit); !seen[key(units)] {
					jobs, seen[key(units)] = append(jobs, job{units, from}), true
				}
			}
		}
		beam = slices.DeleteFunc(s.refit(ctx, jobs...), func(r *Refit) bool { return r.Failure != nil })
		slices.SortStableFunc(beam, func(x, y *Refit) int { return cmp.Compare(a.margin(x), a.margin(y)) })
		beam = beam[:min(len(beam), perLevel/branches)]
	}
}

// exchange drops a unit from the smallest set found, and swaps units in and out until it is enough again.
func (s *search) exchange(ctx context.Context, a *aim) {
	g := a.goal
	if g.fewest == nil || a != g.leading || s.frugal() {
		return
	}
	limit, count := s.spent+s.allowance(), min(int(math.Sqrt(float64(s.allowance())/8)), 20)
	for s.spent < limit && s.largestUseful(g) > s.exhausted {
		from, size := g.fewest, s.largestUseful(g)
		var jobs []job
		weakest, _ := s.candidates(ctx, a, from, count)
		for _, unit := range weakest {
			jobs = append(jobs, job{less(from.Units, unit), from})
		}
		s.refit(ctx, jobs...)
		for nearer := true; nearer && g.fewest == from && s.spent < limit; {
			nearer = s.swap(ctx, a, a.nearest[size], count)
		}
		if g.fewest == from {
			return
		}
	}
}

// swap tries exchanges of one unit, and reports whether any came nearer.
func (s *search) swap(ctx context.Context, a *aim, from *Refit, count int) bool {
	if from == nil {
		return false
	}
	var jobs []job
	weakest, additions := s.candidates(ctx, a, from, count)
	for _, out := range weakest {
		for _, in := range additions {
			jobs = append(jobs, job{with(less(from.Units, out), in), from})
		}
	}
	s.refit(ctx, jobs...)
	return a.margin(a.nearest[len(from.Units)]) < a.margin(from)-1e-9
}

// candidates returns up to count units of a set that do least for it, and as many others that would do most.
func (s *search) candidates(ctx context.Context, a *aim, at *Refit, count int) (weakest, additions []int) {
	if count >= s.Units.Count {
		for unit := range s.Units.Count {
			additions = append(additions, unit)
		}
		return at.Units, outside(at.Units, additions)
	}
	slopes := s.slopes(ctx, a, at)
	if slopes == nil {
		return nil, nil
	}
	size := min(len(at.Units)+count, len(slopes))
	weakest, additions = slices.Clone(at.Units), outside(at.Units, steepest(slopes, 0, size, size))
	falling(weakest, slopes)
	falling(additions, slopes)
	return weakest[max(len(weakest)-count, 0):], additions[:min(count, len(additions))]
}

func with(set []int, unit int) []int {
	place, _ := slices.BinarySearch(set, unit)
	return slices.Concat(set[:place], []int{unit}, set[place:])
}

func less(set []int, unit int) []int {
	place, _ := slices.BinarySearch(set, unit)
	return slices.Concat(set[:place], set[place+1:])
}
