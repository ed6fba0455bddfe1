// Package censoring draws censoring times for the conditional bootstrap of Davison and Hinkley (1997,
// §3.5 and §7.3). A censored row keeps its time. Any other row was censored no earlier than its death,
// and draws from the Kaplan–Meier law of the censoring, given that.
package censoring

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// Conditional is the law of each row's censoring time, given what was seen. It is safe to share between
// goroutines.
type Conditional struct {
	times    []float64
	censored []bool

	steps []float64 // the distinct censoring times, rising
	// hazard[k] is −Σ log(1 − hⱼ) over the steps j < k, without those at which hⱼ = 1. With late entry
	// such a step need not be the last.
	hazard  []float64
	certain []int32 // the first step from k on at which hⱼ = 1, or len(steps)
	first   []int32 // for each row, the first step that is not before its time
}

// NewConditional estimates the law. Entry is nil, or the time after which each row was followed. Where
// deaths and censorings tie, the deaths come first. It keeps times and censored, which must not change.
func NewConditional(times []float64, censored []bool, entry []float64) *Conditional {
	c := &Conditional{times: times, censored: censored, hazard: []float64{0}, first: make([]int32, len(times))}
	var lost []float64
	for row, time := range times {
		if censored[row] {
			lost = append(lost, time)
		}
	}
	slices.Sort(lost)
	exits, entries := slices.Sorted(slices.Values(times)), slices.Sorted(slices.Values(entry))
	for len(lost) > 0 {
		time := lost[0]
		count := max(countUpTo(lost, time), 1)
		notYetIn := len(entries) - sort.SearchFloat64s(entries, time)
		staying := len(exits) - countUpTo(exits, time) - notYetIn
		total := c.hazard[len(c.steps)]
		if staying > 0 {
			total += math.Log1p(float64(count) / float64(staying))
		} else {
			c.markCertain()
		}
		c.steps, c.hazard, lost = append(c.steps, time), append(c.hazard, total), lost[count:]
	}
	c.markCertain()
	for row, time := range times {
		c.first[row] = int32(sort.SearchFloat64s(c.steps, time))
	}
	return c
}

// markCertain records that no draw gets past the step that comes next.
func (c *Conditional) markCertain() {
	for len(c.certain) <= len(c.steps) {
		c.certain = append(c.certain, int32(len(c.steps)))
	}
}

// countUpTo returns how many of the sorted values are at most x.
func countUpTo(sorted []float64, x float64) int {
	return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x })
}

// Draw returns a censoring time for a row. It is +Inf with the probability that the law leaves beyond its
// last step. A death at the time returned counts as seen.
func (c *Conditional) Draw(row int, random *rand.Rand) float64 {
	if c.censored[row] {
		return c.times[row]
	}
	first := int(c.first[row])
	step := first + countUpTo(c.hazard[first+1:c.certain[first]+1], c.hazard[first]+random.ExpFloat64())
	if step == len(c.steps) {
		return math.Inf(1)
	}
	return c.steps[step]
}
