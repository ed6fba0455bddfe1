package expect

import (
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// A sum over more counts than longestSum hands over to an integral. By Poisson's summation formula
// the two agree to rounding error for a summand that is smooth on the scale of a few counts, and a
// gradual handover keeps it so.
const (
	longestSum      = 4096
	longestBounded  = 1 << 20
	handoverSpread  = 3.0
	handoverWidth   = 24.0 // eight spreads
	furthestKink    = 1e5
	countsLogDepth  = 48
	fewestExtraSums = 8
)

// A support of fewer counts than shortSum is summed whole, which is quicker than finding its mass.
const shortSum = 6 * panelNodes

var errWideCount = errors.New("the count's distribution is too wide to sum, and not smooth enough to integrate")

// summedShare is the part of the summand that is summed at this distance past the handover: Φ(−distance/spread).
func summedShare(distance float64) float64 {
	return math.Erfc(distance/handoverSpread/math.Sqrt2) / 2
}

// sumAll takes the moments over the whole of a short support. Where the integrand is moderate at every count,
// there is no tail to judge and nothing to lift.
func (q *quadrature) sumAll(moments []float64) (accuracy, error) {
	q.coverCounts(0, q.top)
	q.evaluate()
	count := int(q.top) + 1
	lowest, highest := kernel.MinMax(q.raw[0][:count])
	moderate := count > 1 && highest-lowest < farTail && runnerUp(q.raw[0][:count], highest) >= highest+lifted
	for _, statistic := range q.raw[1:] {
		moderate = moderate && kernel.MaxAbs(statistic[:count]) < nearlyOverflowing
	}
	if !moderate {
		err := q.assess(moments)
		return q.accuracy, err
	}
	q.peak = highest
	kernel.AddScalar(q.p[:count], q.raw[0], -highest)
	kernel.Exp(q.p[:count], q.p)
	clear(q.p[count:])
	q.measure(moments, 0, count, nil)
	return accuracy{}, q.ctx.Err()
}

// runnerUp returns the larger neighbour of the highest value, which is at most the second highest.
func runnerUp(values []float64, highest float64) float64 {
	at := slices.Index(values, highest)
	switch at {
	case 0:
		return values[1]
	case len(values) - 1:
		return values[at-1]
	}
	return max(values[at-1], values[at+1])
}

// sum takes the moments of a count over the range that holds its mass, widened until the ends do not matter.
func (q *quadrature) sum(moments []float64) (accuracy, error) {
	lo, hi := q.locator.extent(countsLogDepth)
	main, longest := q.locator.peaks[0], float64(longestSum)
	if !math.IsInf(q.top, 1) {
		longest = longestBounded
	}
	stride := math.Ceil(max(fewestExtraSums, 2*main.scale))
	for step := stride; lo > 0 && q.locator.at(lo) > main.height-countsLogDepth; step = math.Ceil(1.5 * step) {
		lo = max(lo-step, 0)
	}
	for step := stride; hi < q.top && hi-lo <= longest && q.locator.at(hi) > main.height-countsLogDepth; step = math.Ceil(1.5 * step) {
		hi = min(hi+step, q.top)
	}
	// One more panel on each side shows whether the statistics outgrow the tails.
	for margin := float64(panelNodes); hi-lo <= longest; margin = hi - lo {
		lo, hi = max(lo-margin, 0), min(hi+margin, q.top)
		q.panels = q.panels[:0]
		q.coverCounts(lo, hi)
		if err := q.assess(moments); err != nil {
			return accuracy{}, err
		}
		if !slices.ContainsFunc(q.ends[:], func(i int) bool { return i >= 0 && q.panels[i].share > tailShare }) {
			return q.accuracy, nil
		}
	}
	return q.sumThenIntegrate(moments)
}

// leastChance stands for the probability of all other responses where one is certain to machine precision.
// The row's g is then tiny and not zero, which would make the scheme singular.
const leastChance = 1e-300

// lifted is a log-probability so small that the moments are linear in the probability.
const lifted = -40.0

// liftRareCounts raises the log-density of all counts but a nearly certain one, so that they do not
// underflow. It returns that count's node, and by how much the probabilities must be scaled back.
func (q *quadrature) liftRareCounts() (mode int, scale float64) {
	log, next := q.raw[0], math.Inf(-1)
	for i, h := range log {
		if q.weight[i] != 0 && (h > log[mode] || math.IsNaN(log[mode])) {
			mode = i
		}
	}
	for i, h := range log {
		if q.weight[i] != 0 && i != mode && h > next {
			next = h
		}
	}
	rarity := next - log[mode]
	if !(rarity < lifted) || math.IsInf(rarity, -1) {
		return mode, 1
	}
	for i := range log {
		if i != mode {
			log[i] = log[i] - next + log[mode] + lifted
		}
	}
	return mode, max(math.Exp(rarity), leastChance) / math.Exp(lifted)
}

// lowerRareCounts undoes the lift in the moments.
func (q *quadrature) lowerRareCounts(moments []float64, mode int, scale float64) {
	for k := range moments {
		certain := 0.0
		if k < q.d.g() {
			certain = q.raw[k][mode]
		}
		moments[k] = certain + scale*(moments[k]-certain)
	}
	for a := range int(q.d) {
		if diagonal := q.d.g() + a*int(q.d+1); scale*math.Exp(lifted) < 2*leastChance {
			moments[diagonal] = max(moments[diagonal], leastChance) // the score may be lost too
		}
	}
}

func (q *quadrature) coverCounts(lo, hi float64) {
	for ; lo <= hi; lo += panelNodes {
		q.panels = append(q.panels, panel{lo: lo, hi: min(lo+panelNodes-1, hi), counts: true, stale: true})
	}
}

// sumThenIntegrate uses Σ f(y) = Σ f(y)·w(y) + ∫ f(y)(1 − w(y))dy, where w is summedShare.
func (q *quadrature) sumThenIntegrate(moments []float64) (accuracy, error) {
	_, hi := q.locator.extent(countsLogDepth)
	q.handover = math.Ceil(q.lastKink) + 2*handoverWidth
	q.locator.peaks = slices.DeleteFunc(q.locator.peaks, func(p peak) bool { return p.centre < q.handover })
	if !math.IsInf(q.top, 1) || q.lastKink > furthestKink || slices.ContainsFunc(q.locator.peaks, func(p peak) bool { return p.scale < 2 }) {
		return accuracy{}, errWideCount
	}
	q.main = (peak{centre: q.handover, scale: handoverWidth})
	if len(q.locator.peaks) > 0 {
		q.main = q.locator.peaks[0]
	}
	q.panels = q.panels[:0]
	q.coverCounts(0, q.handover+handoverWidth)
	q.cover(q.handover-handoverWidth, max(hi, q.handover+handoverWidth))
	return q.refine(moments)
}
