// Package rank orders components by the size of a measure.
package rank

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// Above returns the indices whose size is above the bar, largest first.
func Above(values []float64, bar float64) []int {
	split := parallel.Segments(len(values), 1<<15, 64)
	each := func(do func(segment, lo int, part []float64)) {
		_ = parallel.Run(context.Background(), split.Count(), func(_, segment int) error { // it cannot fail
			lo, hi := split.Bounds(segment)
			do(segment, lo, values[lo:hi])
			return nil
		})
	}
	starts := make([]int, split.Count()+1)
	each(func(segment, _ int, part []float64) {
		count := 0
		for _, v := range part {
			if math.Abs(v) > bar {
				count++
			}
		}
		starts[segment+1] = count
	})
	for segment := range split.Count() {
		starts[segment+1] += starts[segment]
	}
	found := slices.Grow([]int(nil), starts[split.Count()])[:starts[split.Count()]]
	each(func(segment, lo int, part []float64) {
		next := starts[segment]
		for i, v := range part {
			if math.Abs(v) > bar {
				found[next], next = lo+i, next+1
			}
		}
	})
	BySize(found, values)
	return found
}

// BySize sorts indices by falling |values[i]|, and then by rising i.
func BySize(indices []int, values []float64) {
	order := func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(values[b]), math.Abs(values[a])), cmp.Compare(a, b))
	}
	if len(indices) < 1024 {
		slices.SortFunc(indices, order)
		return
	}
	// Sorting plain integers is several times as fast, so the leading bits of each size go above its
	// index, in place. Only those that agree in all of them are then compared in full.
	mask := 1<<bits.Len(uint(len(values))) - 1
	for k, i := range indices {
		indices[k] = int((math.MaxInt64-math.Float64bits(math.Abs(values[i])))>>(64-bits.UintSize))&^mask | i
	}
	sortInts(indices)
	for lo, hi := 0, 0; lo < len(indices); lo = hi {
		for leading := indices[lo] &^ mask; hi < len(indices) && indices[hi]&^mask == leading; hi++ {
			indices[hi] &= mask
		}
		if hi-lo > 1 {
			slices.SortFunc(indices[lo:hi], order)
		}
	}
}

// sortInts splits the keys about a typical one, and sorts the two parts side by side.
func sortInts(keys []int) {
	var sample [31]int
	for k := range sample {
		sample[k] = keys[k*len(keys)/len(sample)]
	}
	slices.Sort(sample[:])
	below := 0
	for k, key := range keys {
		keys[k], keys[below] = keys[below], key
		if key < sample[len(sample)/2] {
			below++
		}
	}
	parts := [2][]int{keys[:below], keys[below:]}
	parallel.Ranges(len(parts), 1, func(lo, hi int) {
		for _, part := range parts[lo:hi] {
			slices.Sort(part)
		}
	})
}
