package riskset

import (
	"cmp"
	"math"
	"slices"
)

// sortByCode returns the items in the order of their codes, which are small and not negative, and
// otherwise as they were. Nil items stand for all.
func sortByCode(items, codes []int32) []int32 {
	if len(codes) == 0 {
		return nil
	}
	next, sorted := make([]int32, slices.Max(codes)+2), make([]int32, len(codes))
	for _, code := range codes {
		next[code+1]++
	}
	for code := range next[1:] {
		next[code+1] += next[code]
	}
	for k := range int32(len(codes)) {
		item := k
		if items != nil {
			item = items[k]
		}
		sorted[next[codes[item]]] = item
		next[codes[item]]++
	}
	return sorted
}

// sortByValue returns the indices of the values, none of which is NaN, from the least to the greatest.
// It is a radix sort on the leading 33 bits, and then sorts what those leave tied.
func sortByValue(values []float64) []int32 {
	const bits, digits = 11, 3
	const shift, mask = 64 - bits*digits, 1<<bits - 1
	// An item is the leading bits of its value, in a form that rises with it, and then its index.
	items, spare := make([]uint64, len(values)), make([]uint64, len(values))
	var next [digits][1 << bits]int32
	for i, value := range values {
		key := math.Float64bits(value)
		key ^= uint64(int64(key)>>63) | 1<<63
		items[i] = key>>shift<<shift | uint64(i)
		for digit := range digits {
			next[digit][key>>(shift+bits*digit)&mask]++
		}
	}
	for digit := range digits {
		places, total := &next[digit], int32(0)
		for bucket, count := range places {
			places[bucket], total = total, total+count
		}
		for _, item := range items {
			bucket := item >> (shift + bits*digit) & mask
			spare[places[bucket]] = item
			places[bucket]++
		}
		items, spare = spare, items
	}
	sorted := make([]int32, len(values))
	for k, item := range items {
		sorted[k] = int32(item & (1<<shift - 1))
	}
	for lo, hi := 0, 1; lo < len(items); lo, hi = hi, hi+1 {
		rising := true
		for ; hi < len(items) && items[hi]>>shift == items[lo]>>shift; hi++ {
			rising = rising && values[sorted[hi-1]] <= values[sorted[hi]]
		}
		if !rising {
			slices.SortStableFunc(sorted[lo:hi], func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
		}
	}
	return sorted
}
