package latent

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

const (
	panelNodes     = 24
	mostPanels     = 400
	panelTolerance = 1e-10 // of a panel's last Legendre coefficients, against the whole mass
	depth          = 38    // the logarithm of the share of the mass that a tail may be left with
	mostCounts     = 1 << 20
)

// line makes a rule for a log-density in one variable, of any shape. It scans for the peak, and then
// lays Gauss–Legendre panels in t, where x = centre + scale·sinh t, so that tails which fall like a power
// fall exponentially. A panel is halved until the density is a polynomial on it.
type line struct {
	log   func(heights, xs []float64)
	marks []float64 // more points to scan
	// The rule: its nodes, the logarithms of their weights, and the log-density at them.
	x, logWeight, height []float64

	scan, scanned      []float64 // the points in rising order, and the log-density at them
	fresh, freshHeight []float64
	centre, scale, top float64 // the main peak's place, width and log-density
	breaks             []float64
	waiting, halves    [][2]float64 // panels, by their ends in t
	kept               [][2]float64
}

// legendre holds the rule on (−1, 1), and the weights that give the last two coefficients of a series.
var legendre = sync.OnceValue(func() (rule struct {
	x, weight [panelNodes]float64
	last      [2][panelNodes]float64
}) {
	quad.Legendre{}.FixedLocations(rule.x[:], rule.weight[:], -1, 1)
	for j, x := range rule.x {
		older, p := 1.0, x
		for k := 1.0; k < panelNodes-1; k++ {
			older, p = p, ((2*k+1)*x*p-k*older)/(k+1)
		}
		rule.last[0][j], rule.last[1][j] = older*math.Sqrt(2*panelNodes), p*math.Sqrt(2*panelNodes)
	}
	return rule
})

var (
	nearOffsets = []float64{0x1p-12, 0x1p-8, 0x1p-4, 0.25, 0.5, 1, 2, 3, 4, 6, 8, 16, 64, 256, 0x1p10, 0x1p13, 0x1p16, 0x1p20}
	allOffsets  = slices.Concat(nearOffsets, []float64{1e7, 1e8, 1e10, 1e12, 1e15, 1e20, 1e30, 1e45, 1e70, 1e100, 1e150})
)

// evaluate takes the log-density to be −∞ where it is not finite.
func (l *line) evaluate(heights, xs []float64) {
	if len(xs) == 0 {
		return
	}
	l.log(heights, xs)
	for i, h := range heights {
		if !dense.Finite(h) {
			heights[i] = math.Inf(-1)
		}
	}
}

// survey scans [lo, hi] about zero and its ends, closes in on the peaks, and returns the range
// outside which the mass is negligible. It reports whether there is such a range.
func (l *line) survey(lo, hi float64, whole bool) (from, to float64, ok bool) {
	for _, offsets := range [2][]float64{nearOffsets, allOffsets} {
		l.scan = append(l.scan[:0], l.marks...)
		for _, anchor := range [3]float64{0, lo, hi} {
			if !dense.Finite(anchor) {
				continue
			}
			l.scan = append(l.scan, anchor)
			for _, offset := range offsets {
				l.scan = append(l.scan, anchor-offset, anchor+offset)
			}
		}
		l.scan = tidy(l.scan, lo, hi, whole)
		l.scanned = sized(l.scanned, len(l.scan))
		l.evaluate(l.scanned, l.scan)
		if len(l.scan) == 0 || math.IsInf(slices.Max(l.scanned), -1) {
			continue
		}
		l.zoom(whole)
		first, last := l.extent()
		if (first >= 0 || l.scan[0] == lo) && (last < len(l.scan) || l.scan[last-1] == hi) {
			return l.scan[max(first, 0)], l.scan[min(last, len(l.scan)-1)], true
		}
	}
	return 0, 0, false
}

// tidy returns the distinct points in [lo, hi] in order, rounded if they must be whole numbers.
func tidy(xs []float64, lo, hi float64, whole bool) []float64 {
	for i := 0; whole && i < len(xs); i++ {
		xs[i] = math.Round(xs[i])
	}
	xs = slices.DeleteFunc(xs, func(x float64) bool { return x < lo || x > hi })
	slices.Sort(xs)
	return slices.Compact(xs)
}

// summit reports whether a point of the scan is the highest, or stands above both its neighbours.
func (l *line) summit(i int) bool {
	h := l.scanned[i]
	return l.scan[i] == l.centre || i > 0 && i+1 < len(l.scan) && h > l.scanned[i-1] && h >= l.scanned[i+1]
}

// zoom adds points to the scan until each summit has neighbours nearly as high, and sets the main peak.
func (l *line) zoom(whole bool) {
	const rounds, mostPoints = 60, 1500
	for round := 0; ; round++ {
		best, count := slices.Index(l.scanned, slices.Max(l.scanned)), len(l.scan)
		l.centre, l.top = l.scan[best], l.scanned[best]
		for left := count - 2; left >= 0 && round < rounds; left-- {
			high := left
			if l.scanned[left+1] > l.scanned[left] {
				high++
			}
			if math.Abs(l.scanned[left]-l.scanned[left+1]) > 2 && l.summit(high) && (count < mostPoints || l.scan[high] == l.centre) {
				l.subdivide(left, whole)
			}
		}
		if len(l.scan) == count {
			l.scale = l.width(best)
			return
		}
	}
}

// subdivide scans between a point and the next.
func (l *line) subdivide(left int, whole bool) {
	const parts = 8
	from, to := l.scan[left], l.scan[left+1]
	l.fresh = l.fresh[:0]
	for j := 1.0; j < parts; j++ {
		l.fresh = append(l.fresh, from+(to-from)*j/parts)
	}
	l.fresh = tidy(l.fresh, math.Nextafter(from, to), math.Nextafter(to, from), whole)
	l.freshHeight = sized(l.freshHeight, len(l.fresh))
	l.evaluate(l.freshHeight, l.fresh)
	l.scan, l.scanned = slices.Insert(l.scan, left+1, l.fresh...), slices.Insert(l.scanned, left+1, l.freshHeight...)
}

// width returns about how far from a summit the log-density has fallen by a half. A side that ends in a
// cliff does not count.
func (l *line) width(summit int) float64 {
	width, top := math.Inf(1), l.scanned[summit]
	for _, side := range [2]int{-1, 1} {
		i := summit
		for i >= 0 && i < len(l.scan) && l.scanned[i] >= top-0.25 {
			i += side
		}
		if i >= 0 && i < len(l.scan) && !math.IsInf(l.scanned[i], -1) {
			width = min(width, math.Abs(l.scan[i]-l.scan[summit])*max(1/math.Sqrt(2*(top-l.scanned[i])), 0.1))
		}
	}
	if math.IsInf(width, 1) {
		return min(1, l.scan[len(l.scan)-1]-l.scan[0])
	}
	return width
}

// cover sets the first panels for x between from and to. They grow away from the main peak, and are cut
// about the others, which their nodes might else step over.
func (l *line) cover(from, to float64) {
	angle := func(x float64) float64 { return math.Asinh((x - l.centre) / l.scale) }
	from, to = angle(from), angle(to)
	l.breaks = append(l.breaks[:0], from, 0, to)
	for t := 1.1; t < max(-from, to); t = max(t+1.1, 1.5*t) {
		l.breaks = append(l.breaks, -t, t)
	}
	for i, x := range l.scan {
		if x != l.centre && l.scanned[i] > l.top-depth && l.summit(i) && len(l.breaks) < mostPanels/4 {
			width := l.width(i)
			l.breaks = append(l.breaks, angle(x-12*width), angle(x-3*width), angle(x+3*width), angle(x+12*width))
		}
	}
	l.breaks, l.waiting = tidy(l.breaks, from, to, false), l.waiting[:0]
	for i, t := range l.breaks[1:] {
		l.waiting = append(l.waiting, [2]float64{l.breaks[i], t})
	}
}

// extent returns the points of the scan just outside those that matter. They may lie past its ends.
func (l *line) extent() (first, last int) {
	first, last = len(l.scan), 0
	for i, h := range l.scanned {
		if h >= l.top-depth || h > l.top-depth-350 && h+math.Log(math.Abs(l.scan[i]-l.centre)/l.scale) > l.top-depth {
			first, last = min(first, i-1), i+1
		}
	}
	return first, last
}

// integrate makes the rule for (lo, hi), with each panel then halved this many more times. It reports
// whether the density has a finite integral that is not zero.
func (l *line) integrate(lo, hi float64, halvings int) bool {
	from, to, ok := l.survey(lo, hi, false)
	if !ok || !(from < to) {
		return false
	}
	l.cover(from, to)
	l.refine()
	if halvings > 0 {
		for range halvings {
			l.halves = l.halves[:0]
			for _, panel := range l.kept {
				l.halves = appendHalves(l.halves, panel)
			}
			l.kept, l.halves = l.halves, l.kept
		}
		l.x, l.logWeight, l.height = l.x[:0], l.logWeight[:0], l.height[:0]
		l.lay(l.kept)
	}
	return true
}

func appendHalves(panels [][2]float64, panel [2]float64) [][2]float64 {
	middle := (panel[0] + panel[1]) / 2
	return append(panels, [2]float64{panel[0], middle}, [2]float64{middle, panel[1]})
}

// lay appends the nodes of some panels to the rule.
// Node ξ of (−1, 1), with the weight w, goes to t = m + hξ in the panel m ± h, and has the weight h·w·scale·cosh t.
func (l *line) lay(panels [][2]float64) {
	rule, start := legendre(), len(l.x)
	l.fresh = l.fresh[:0]
	for _, panel := range panels {
		half := (panel[1] - panel[0]) / 2
		for j, x := range rule.x {
			l.fresh = append(l.fresh, math.Abs(panel[0]+half*(1+x)))
			l.x = append(l.x, math.Copysign(l.scale, panel[0]+half))
			l.logWeight = append(l.logWeight, half*l.scale*rule.weight[j])
		}
	}
	kernel.Expm1(l.fresh, l.fresh)
	x, weight := l.x[start:], l.logWeight[start:]
	for i, grown := range l.fresh { // sinh and cosh from e^|t| − 1
		shrunk := grown / (grown + 1)
		x[i] = l.centre + x[i]*(grown+shrunk)/2
		weight[i] *= 1 + (grown-shrunk)/2
	}
	kernel.Log(weight, weight)
	l.height = append(l.height, x...)
	l.evaluate(l.height[start:], x)
}

// refine lays the waiting panels, and halves those that need it.
func (l *line) refine() {
	rule, mass := legendre(), 0.0
	l.x, l.logWeight, l.height, l.kept = l.x[:0], l.logWeight[:0], l.height[:0], l.kept[:0]
	tolerance := max(panelTolerance, 1e-14*math.Abs(l.top))
	for len(l.waiting) > 0 {
		start := len(l.x)
		l.lay(l.waiting)
		shares := l.fresh
		kernel.Add(shares, l.logWeight[start:], l.height[start:])
		kernel.AddScalar(shares, shares, -l.top-math.Log(l.scale))
		kernel.Exp(shares, shares)
		whole, end := mass+kernel.Sum(shares), start
		l.halves = l.halves[:0]
		for i, panel := range l.waiting {
			share := shares[i*panelNodes:][:panelNodes]
			rough := math.Abs(kernel.Dot(share, rule.last[0][:]))+math.Abs(kernel.Dot(share, rule.last[1][:])) > tolerance*whole
			if rough && len(l.kept)+2*len(l.waiting) < mostPanels {
				l.halves = appendHalves(l.halves, panel)
				continue
			}
			for _, column := range [3][]float64{l.x, l.logWeight, l.height} {
				copy(column[end:end+panelNodes], column[start+i*panelNodes:])
			}
			l.kept, mass, end = append(l.kept, panel), mass+kernel.Sum(share), end+panelNodes
		}
		l.x, l.logWeight, l.height = l.x[:end], l.logWeight[:end], l.height[:end]
		l.waiting, l.halves = l.halves, l.waiting
	}
}

// sum makes the rule for the whole numbers from lo to hi, and reports whether they are few enough.
func (l *line) sum(lo, hi float64) bool {
	const stride = 32
	if _, _, ok := l.survey(lo, hi, true); !ok {
		return false
	}
	first, last := l.extent()
	from, to := l.scan[first+1], l.scan[last-1]
	l.x, l.height = l.x[:0], l.height[:0]
	for _, side := range [2]float64{-1, 1} {
		next := l.centre + max(side, 0)
		for more := true; more && next >= lo && next <= hi; {
			start := len(l.x)
			for ; len(l.x) < start+stride && next >= lo && next <= hi; next += side {
				l.x, l.height = append(l.x, next), append(l.height, 0)
			}
			if len(l.x) > mostCounts {
				return false
			}
			l.evaluate(l.height[start:], l.x[start:])
			more = next >= from && next <= to || l.height[len(l.x)-1] > l.top-depth
		}
	}
	l.logWeight = dense.Resize(l.logWeight, len(l.x))
	return true
}

// prune drops the nodes whose share of the mass is below e^−depth of the largest.
func (l *line) prune(depth float64) {
	kernel.Add(l.height, l.height, l.logWeight)
	_, top := kernel.MinMax(l.height)
	kept := 0
	for i, share := range l.height {
		if share > top-depth {
			l.x[kept], l.logWeight[kept], l.height[kept] = l.x[i], l.logWeight[i], share-l.logWeight[i]
			kept++
		}
	}
	l.x, l.logWeight, l.height = l.x[:kept], l.logWeight[:kept], l.height[:kept]
}
