// Package rank orders components by the size of a measure.
package rank

import (
	"cmp"
	"math"
	"slices"
)

type entry struct {
	key   uint64 // falls as the size rises
	index int
}

// BySize sorts indices by falling |values[i]|. Ties keep their order.
func BySize(indices []int, values []float64) {
	entries := make([]entry, len(indices))
	for k, i := range indices {
		entries[k] = entry{^math.Float64bits(math.Abs(values[i])), i}
	}
	if len(entries) < 256 {
		slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	} else {
		entries = radixSort(entries)
	}
	for k, e := range entries {
		indices[k] = e.index
	}
}

// radixSort is there because a comparison sort of the stand-outs among a million rows takes as long as
// a pass of the fit.
func radixSort(entries []entry) []entry {
	const bits, mask = 11, 1<<11 - 1
	spare := make([]entry, len(entries))
	for shift := 0; shift < 64; shift += bits {
		var next [mask + 1]int
		for _, e := range entries {
			next[e.key>>shift&mask]++
		}
		start := 0
		for digit, count := range next {
			next[digit], start = start, start+count
		}
		for _, e := range entries {
			digit := e.key >> shift & mask
			spare[next[digit]] = e
			next[digit]++
		}
		entries, spare = spare, entries
	}
	return entries
}
