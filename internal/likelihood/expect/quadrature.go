package expect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
)

// Relative errors: what adaptive rules aim for, what is negligible in a tail, and what is refused.
const (
	tolerance    = 1e-10
	tailShare    = 1e-14
	unacceptable = 1e-6
	mostPanels   = 600
)

// panel is a stretch of the rule: either t from lo to hi, where x = centre + scale·sinh t, or the
// counts from lo to hi.
type panel struct {
	lo, hi float64
	counts bool
	stale  bool // the integrand has yet to be evaluated on it

	err, share float64 // the largest over the moments: of its error, and of its part in the total
}

// quadrature integrates or sums over one response, on one goroutine.
type quadrature struct {
	*integrand
	support              model.Support
	logs, values, points *tape.Runner
	input                [1][]float64
	within               [tape.Batch]float64
	locator              locator
	nodes

	top           float64   // the largest count
	marks, breaks []float64 // the landmarks in x, and the ends of panels in t
	lastKink      float64
	main          peak    // the centre and the scale of the sinh map
	handover      float64 // the count at which summing gives way to integrating; 0 if it does not
	panels        []panel
	x, excess     []float64   // the points, and Kronrod less Gauss weights; node j of panel i is at i·panelNodes + j
	terms, gaps   []float64   // of the error, by node and by panel
	byPanel       [][]float64 // the terms
	ends          [2]int      // the outermost panels; −1 where the support ends
	remote        []int       // nodes that must not matter
	accuracy      accuracy
	remoteShare   float64
	massShare     float64 // the part of the mass itself that is remote or outermost
}

func newQuadrature(f *integrand, d shape, support model.Support) *quadrature {
	q := &quadrature{integrand: f, support: support, nodes: nodes{d: d},
		logs: f.log.NewRunner(tape.Batch), values: f.all.NewRunner(tape.Batch), points: f.landmarks.NewRunner(1)}
	q.locator = locator{counts: support == model.Count || support == model.Binary, log: func(heights, xs []float64) {
		for lo := 0; lo < len(xs); lo += tape.Batch {
			n := min(tape.Batch, len(xs)-lo)
			q.input[0] = xs[lo:]
			if q.locator.counts { // outside the support, log Γ would take its slow path for nothing
				q.input[0] = clamped(q.within[:n], xs[lo:], 0, q.top)
			}
			copy(heights[lo:], q.logs.Run(q.input[:], n)[0])
		}
		for i, x := range xs {
			if q.locator.counts && (x < 0 || x > q.top) {
				heights[i] = math.Inf(-1)
			}
		}
	}}
	return q
}

func clamped(dst, xs []float64, lo, hi float64) []float64 {
	for i := range dst {
		dst[i] = min(max(xs[i], lo), hi)
	}
	return dst
}

// locate finds the peaks of the density at a key.
func (q *quadrature) locate(key []float64) error {
	q.mark(key)
	q.logs.SetScalars(key)
	return q.locator.find(q.marks, q.top)
}

// mark sets the keys, the largest count and the landmarks.
func (q *quadrature) mark(key []float64) {
	q.values.SetScalars(key)
	q.points.SetScalars(key)
	points := q.points.Run(nil, 1)
	q.top, q.marks, q.lastKink = points[0][0], q.marks[:0], 0
	if q.support == model.Binary {
		q.top = 1
	}
	for i, point := range points[1:] {
		if x := point[0]; dense.Finite(x) {
			q.marks = append(q.marks, x)
			if i < q.kinks {
				q.lastKink = max(q.lastKink, x)
			}
		}
	}
	slices.Sort(q.marks)
}

func (q *quadrature) moments(ctx context.Context, key, moments []float64) (accuracy, error) {
	q.ctx = ctx
	q.mark(key)
	q.panels, q.handover = q.panels[:0], 0
	if q.locator.counts && q.top >= 0 && q.top < shortSum {
		return q.sumAll(moments)
	}
	q.logs.SetScalars(key)
	if err := q.locator.find(q.marks, q.top); err != nil {
		return accuracy{}, err
	}
	if q.locator.counts {
		return q.sum(moments)
	}
	q.main = q.locator.peaks[0]
	q.cover(q.locator.extent(40))
	return q.refine(moments)
}

// angle returns the t at which x = centre + scale·sinh t. That map makes a power tail decay exponentially.
func (q *quadrature) angle(x float64) float64 { return math.Asinh((x - q.main.centre) / q.main.scale) }

// largestT bounds |t|: beyond it x² would overflow.
func (q *quadrature) largestT() float64 { return math.Asinh(min(1e150/q.main.scale, 1e150)) }

// cover lays panels over x from lo to hi and a little further, ending them at peaks and landmarks.
func (q *quadrature) cover(lo, hi float64) {
	from, to := q.angle(lo), q.angle(hi)
	breaks := q.breaks[:0]
	for _, p := range q.locator.peaks {
		if p == q.main {
			continue
		}
		breaks = append(breaks, q.angle(p.centre))
		for offset := p.scale; offset < max(30*p.scale, math.Abs(p.centre-q.main.centre)); offset *= 3 {
			breaks = append(breaks, q.angle(p.centre-offset), q.angle(p.centre+offset))
		}
	}
	for _, t := range breaks {
		from, to = min(from, t), max(to, t)
	}
	breaks = append(breaks, 0)
	for side, limit := range [2]float64{-from, to} {
		for t := 0.0; t < max(4.5, limit); {
			t = min(max(t+1, 1.5*t), q.largestT())
			breaks = append(breaks, float64(2*side-1)*t)
			if t == q.largestT() {
				break
			}
		}
	}
	from, to = slices.Min(breaks), slices.Max(breaks)
	if q.handover > 0 {
		from = q.angle(q.handover - handoverWidth)
		breaks = append(breaks, from, q.angle(q.handover), q.angle(q.handover+handoverWidth))
	}
	for _, x := range q.marks {
		breaks = append(breaks, q.angle(x))
	}
	slices.Sort(breaks)
	q.breaks = slices.Compact(breaks)
	for i, t := range q.breaks[1:] {
		if start := q.breaks[i]; start >= from && t <= to {
			q.panels = append(q.panels, panel{lo: start, hi: t, stale: true})
		}
	}
}

// place sets a panel's points, and its weights: those of the Gauss–Kronrod rule times dx/dt = scale·cosh t.
func (q *quadrature) place(index int) {
	p, at := q.panels[index], index*panelNodes
	x, weight, excess := q.x[at:][:panelNodes], q.weight[at:][:panelNodes], q.excess[at:][:panelNodes]
	if p.counts {
		for j := range x {
			x[j], weight[j], excess[j] = p.lo+float64(j), 1, 0
			if x[j] > p.hi {
				x[j], weight[j] = p.hi, 0
			} else if q.handover > 0 {
				weight[j] = summedShare(x[j] - q.handover)
			}
		}
		return
	}
	half := (p.hi - p.lo) / 2
	kernel.MulScalar(x, kronrodNodes[:], half)
	kernel.AddScalar(x, x, p.lo+half)
	kernel.Abs(weight, x)
	kernel.Expm1(weight, weight)
	for j, grown := range weight { // sinh and cosh from e^|t| − 1
		shrunk := grown / (grown + 1)
		x[j] = q.main.centre + q.main.scale*math.Copysign((grown+shrunk)/2, x[j])
		jacobian := half * q.main.scale * (1 + (grown-shrunk)/2)
		if q.handover > 0 {
			jacobian *= summedShare(q.handover - x[j])
		}
		weight[j], excess[j] = jacobian*kronrodWeights[j], jacobian*kronrodExcess[j]
	}
}

// evaluate sets the integrand on the new panels, and returns the number of nodes.
func (q *quadrature) evaluate() int {
	count := len(q.panels) * panelNodes
	q.resize(count)
	q.x, q.excess = slices.Grow(q.x, max(0, count-len(q.x)))[:count], slices.Grow(q.excess, max(0, count-len(q.excess)))[:count]
	for first := 0; first < len(q.panels) && q.ctx.Err() == nil; first++ {
		last := first
		for ; last < len(q.panels) && q.panels[last].stale && (last-first+1)*panelNodes <= tape.Batch; last++ {
			q.place(last)
			q.panels[last].stale = false
		}
		if last > first {
			q.input[0] = q.x[first*panelNodes:]
			for k, values := range q.values.Run(q.input[:], (last-first)*panelNodes) {
				copy(q.raw[k][first*panelNodes:], values)
			}
			first = last - 1
		}
	}
	return count
}

// assess evaluates the new panels, and sets the moments and each panel's error and share.
func (q *quadrature) assess(moments []float64) error {
	count, mode, scale := q.evaluate(), 0, 1.0
	if q.locator.counts && q.handover == 0 && count < 8*panelNodes {
		mode, scale = q.liftRareCounts()
	}
	if err := q.prepare(); err != nil {
		return err
	}
	q.survey()
	q.measure(moments, 0, count, q.inspect)
	if err := q.ctx.Err(); err != nil {
		return err
	}
	if scale != 1 {
		q.lowerRareCounts(moments, mode, scale)
	}
	if q.remoteShare > unacceptable || !dense.Finite(moments...) {
		return q.divergence()
	}
	return nil
}

// divergence says what it is that does not die away in the tails.
func (q *quadrature) divergence() error {
	if q.massShare > unacceptable {
		return ErrImproper
	}
	return errInfinite
}

// survey finds the outermost panels, and the nodes that must not matter: those far down a tail, and
// those just short of where the arithmetic overflows.
func (q *quadrature) survey() {
	q.accuracy, q.remoteShare, q.remote, q.ends = accuracy{}, 0, append(q.remote[:0], q.huge...), [2]int{-1, -1}
	for i := range q.panels {
		p := &q.panels[i]
		p.err, p.share = 0, 0
		if p.counts && q.handover > 0 {
			continue
		}
		if q.ends[0] < 0 || p.lo < q.panels[q.ends[0]].lo {
			q.ends[0] = i
		}
		if q.ends[1] < 0 || p.hi > q.panels[q.ends[1]].hi {
			q.ends[1] = i
		}
	}
	if first := q.panels[q.ends[0]]; q.handover > 0 || first.counts && first.lo == 0 {
		q.ends[0] = -1
	}
	if last := q.panels[q.ends[1]]; last.counts && last.hi >= q.top {
		q.ends[1] = -1
	}
	bound := 1e100
	if q.support == model.Positive || q.support == model.Unit {
		bound = 230 // its logarithm
	}
	var below, above bool
	for i, h := range q.raw[0] {
		if x := q.x[i]; math.IsInf(h, -1) && q.weight[i] != 0 {
			below, above, q.accuracy.edge = below || x < -bound, above || x > bound, q.accuracy.edge || math.Abs(x) <= bound
		}
	}
	for i, h := range q.raw[0] {
		if x := q.x[i]; q.p[i] > 0 && (h < q.peak-farTail || below && x < -bound || above && x > bound) {
			q.remote = append(q.remote, i)
		}
	}
}

// inspect notes, for the moment at one position, each panel's error |Kronrod − Gauss|, and the share of
// ∫|integrand| that lies in the outermost panels or at remote nodes. All are relative to size.
func (q *quadrature) inspect(at int, integrand []float64, size float64) {
	if size == 0 {
		return
	}
	total := 0.0
	for i, gap := range q.panelGaps(integrand) {
		err := math.Abs(gap) / size
		if !(err <= q.panels[i].err) {
			q.panels[i].err = err
		}
		total += err
	}
	if at < q.d.t() {
		q.accuracy.metric = max(q.accuracy.metric, total)
	} else {
		q.accuracy.third = max(q.accuracy.third, total)
	}
	for _, i := range q.ends {
		if i >= 0 {
			share := 0.0
			for j := i * panelNodes; j < (i+1)*panelNodes; j++ {
				share += math.Abs(integrand[j]) * q.weight[j]
			}
			q.panels[i].share = max(q.panels[i].share, share/size)
		}
	}
	share := 0.0
	for _, j := range q.remote {
		share += math.Abs(integrand[j]) * q.weight[j]
	}
	q.remoteShare = max(q.remoteShare, share/size)
	if at == 0 { // the mass comes first
		q.massShare = q.remoteShare
		for _, i := range q.ends {
			if i >= 0 && max(-q.panels[i].lo, q.panels[i].hi) >= q.largestT() {
				q.massShare = max(q.massShare, q.panels[i].share)
			}
		}
	}
}

var panelOfOnes = [][]float64{slices.Repeat([]float64{1}, panelNodes)}

// panelGaps returns Kronrod's sum less Gauss's in each panel, or nil if all the panels are sums over counts.
func (q *quadrature) panelGaps(integrand []float64) []float64 {
	if q.locator.counts && q.handover == 0 {
		return nil
	}
	count := len(q.panels)
	if len(q.byPanel) < count {
		q.terms = make([]float64, 2*count*panelNodes)
		q.byPanel = slices.Collect(slices.Chunk(q.terms, panelNodes))
	}
	q.gaps = dense.Resize(q.gaps, count)
	kernel.Mul(q.terms[:len(q.excess)], q.excess, integrand)
	kernel.Cross(q.gaps, 1, q.byPanel[:count], panelOfOnes, panelNodes)
	return q.gaps
}

// refine halves the panels whose error matters, and adds panels where a tail does.
func (q *quadrature) refine(moments []float64) (accuracy, error) {
	for {
		if err := q.assess(moments); err != nil {
			return accuracy{}, err
		}
		count, leftOut := len(q.panels), 0.0
		for side, i := range q.ends {
			if i < 0 || q.panels[i].share <= tailShare {
				continue
			}
			end := [2]float64{-q.panels[i].lo, q.panels[i].hi}[side]
			further := min(max(end+1, 1.5*end), q.largestT())
			if further <= end {
				leftOut += q.panels[i].share
			} else if side == 0 {
				q.panels = append(q.panels, panel{lo: -further, hi: -end, stale: true})
			} else {
				q.panels = append(q.panels, panel{lo: end, hi: further, stale: true})
			}
		}
		if leftOut > unacceptable {
			return accuracy{}, q.divergence()
		}
		if count < mostPanels && max(q.accuracy.metric, q.accuracy.third) > tolerance {
			q.halve(count)
		}
		if len(q.panels) == count {
			return q.verdict(leftOut)
		}
	}
}

// halve splits those of the first count panels whose error is above an even share of the tolerance.
func (q *quadrature) halve(count int) {
	worst := 0.0
	for _, p := range q.panels[:count] {
		worst = max(worst, p.err)
	}
	for i, p := range q.panels[:count] {
		middle := (p.lo + p.hi) / 2
		if p.err > max(tolerance/float64(2*count), worst/1e4) && p.hi-p.lo > 1e-14*math.Abs(middle) {
			q.panels[i] = panel{lo: p.lo, hi: middle, stale: true}
			q.panels = append(q.panels, panel{lo: middle, hi: p.hi, stale: true})
		}
	}
}

// verdict adds the share of the tails that was left out to the error, and refuses too large a sum.
func (q *quadrature) verdict(leftOut float64) (accuracy, error) {
	a := q.accuracy
	a.metric, a.third = a.metric+leftOut, a.third+leftOut
	if worst := max(a.metric, a.third); !(worst <= unacceptable) {
		return a, fmt.Errorf("an expectation did not converge (relative error %.1g); a moment of the score may be infinite", worst)
	}
	return a, nil
}
