package overturn

import (
	"context"
	"slices"
)

// descend is Newton's method for the set: it takes the smallest set that the slopes at the last refit
// say is enough, and refits. Units that were masked come to light as those that masked them go.
func (s *search) descend(ctx context.Context, a *aim) {
	const mostRounds, extraRounds = 60, 12 // the extra ones are for finding any set at all
	path := a.approach()
	at, ceiling, tried := path[len(path)-1], s.most, map[uint64]bool{}
	var slopes []float64
	var kept []int // units without which there was no fit
	rounds := min(s.allowance(), mostRounds)
	for round := 0; round < rounds || a.goal.fewest == nil && round < rounds+extraRounds; round++ {
		if slopes == nil {
			slopes = s.slopes(ctx, a, at)
		}
		if slopes == nil {
			return
		}
		for _, unit := range kept {
			slopes[unit] = last
		}
		units := s.propose(a, at, slopes, ceiling, tried)
		if units == nil {
			return
		}
		tried[key(units)] = true
		refits := s.refit(ctx, job{units, at})
		switch size := len(at.Units); {
		case refits == nil:
			return
		case refits[0].Failure == nil:
			at, slopes = refits[0], nil
			ceiling = min(s.most, max(ceiling, 2*len(units)-size))
		case len(units) > size+1:
			ceiling = (size + len(units)) / 2
		default:
			added := outside(at.Units, units)
			if len(added) == 0 {
				return
			}
			falling(added, slopes)
			kept, ceiling = append(kept, added[len(added)-1]), s.most
		}
	}
}

// propose returns the next set to try, or nil if there is none worth it.
// To first order a set S has the margin of at, plus the slopes of at's units, less the slopes of S.
func (s *search) propose(a *aim, at *Refit, slopes []float64, ceiling int, tried map[uint64]bool) []int {
	const overshoot = 1.03 // so that the steps do not all fall just short
	size, found := len(at.Units), a.goal.fewest != nil
	needed := a.margin(at)
	if !found {
		needed *= overshoot
	}
	needed += sumOver(at.Units, slopes)
	most := min(ceiling, s.largestUseful(a.goal), size+1+(s.Units.Count-size)/4)
	if most < 1 {
		return nil
	}
	units := steepest(slopes, needed, 1, most)
	if tried[key(units)] && !found && size < most {
		units = steepest(slopes, needed, size+1, most)
	}
	if tried[key(units)] {
		return nil
	}
	// Where refits are dear, one must promise to save more than a unit in a thousand.
	if found && s.frugal() && (sumOver(units, slopes) <= needed || len(a.goal.fewest.Units)-len(units) <= len(units)/1000) {
		return nil
	}
	return units
}

func sumOver(units []int, slopes []float64) (sum float64) {
	for _, unit := range units {
		sum += slopes[unit]
	}
	return sum
}

// outside returns the candidates that are not in a set.
func outside(set, candidates []int) []int {
	return slices.DeleteFunc(slices.Clone(candidates), func(unit int) bool {
		_, in := slices.BinarySearch(set, unit)
		return in
	})
}

// key hashes a set. A collision would only leave one set untried by a stage that proves nothing.
func key(units []int) (hash uint64) {
	for _, unit := range units {
		hash = (hash ^ hash>>29 + uint64(unit) + 1) * 0x9e3779b97f4a7c15
	}
	return hash
}
