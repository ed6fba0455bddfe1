package latent

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// cumulants takes one unit's derivatives from its posterior. They are in slots: the parameters that the
// unit touches, and then its components of ω.
type cumulants struct {
	q         *posterior
	wants     likelihood.Request
	sheets    []*sheet
	averaging bool // the derivatives are those of a posterior mean
	indexed   bool // units differ in the parameters that they touch

	value  float64
	noise  float64   // a generous guess at the error of the log-likelihood
	first  []float64 // the gradient, by slot
	second []float64 // its sum with its transpose is the Hessian, apart from the curves
	// By sheet and pair of channels, each row's mean second derivative times its unit's weight. They
	// reach θ once for the whole piece.
	curves [][][]float64
	lo     int

	params []int // the entry of θ in each of the first slots
	slotOf []int // by parameter
	slots  int

	scores, slopes   [][]float64 // by slot and node: of the log-density, and of the averaged function
	store            []float64   // of both
	tilt             []float64   // p times the centred averaged function
	dead             []int       // nodes without mass, at which derivatives may be anything
	byRow            [][]float64
	weights          [][]float64 // one vector
	sum, means, ones []float64
}

func newCumulants(q *posterior, wants likelihood.Request, terms []*term) cumulants {
	c := cumulants{q: q, wants: wants, sheets: newSheets(terms), averaging: terms[0].averaged.value != absent,
		curves: make([][][]float64, len(terms)), slotOf: slices.Repeat([]int{absent}, q.design.Q), weights: make([][]float64, 1)}
	for _, t := range terms {
		c.indexed = c.indexed || slices.ContainsFunc(t.channels, func(channel *predictor.Channel) bool { return len(channel.Matrix.Indexed) > 0 })
	}
	c.assignParams(0, 0)
	return c
}

// cross returns entry (a, b) of second plus its transpose. Second is slots×slots, by rows.
func (c *cumulants) cross(a, b int) float64 { return c.second[a*c.slots+b] + c.second[b*c.slots+a] }

func (c *cumulants) clearCurves(p piece) {
	c.lo = p.lo
	for which, s := range c.sheets {
		c.curves[which] = sized(c.curves[which], len(s.pairs))
		for i, pair := range s.pairs {
			if pair[0] < len(s.channels) && s.curving(i) {
				c.curves[which][i] = dense.Resize(c.curves[which][i], p.hi-p.lo)
			}
		}
	}
}

// curving reports whether a pair's second derivative is not structurally zero.
func (s *shape) curving(pair int) bool {
	return s.log.second[pair] != absent || s.wanted().second[pair] != absent
}

// take sets a unit's derivatives, and reports whether it has a likelihood. It climbs from the unit's rung
// while that is plainly too low: for the posterior, or for a score in ω or the averaged function, which
// the posterior at ω⁰ need not show.
func (c *cumulants) take(unit int, weight float64) bool {
	const roughPosterior, roughScore, roughAveraged, mostNodes = 1e-3, 1e-4, 1e-5, 5000
	q := c.q
	for level := q.start(unit); ; level++ {
		last := level == q.ladder.top() || q.ladder[level+1].nodes > mostNodes
		// Most nodes of a large rule carry nothing, which the log-density alone shows.
		large, sheets := q.ladder[level].nodes > tape.Batch, c.sheets
		if large {
			sheets = q.heights
		}
		rough := c.weigh(unit, level, sheets)
		if !last && (rough > roughPosterior || q.grid != nil && q.grid.signs != nil && !dense.Finite(c.value)) {
			continue
		}
		if !dense.Finite(c.value) {
			return false
		}
		if large {
			q.thin()
		}
		if large && c.averaging {
			q.weigh(c.sheets)
		}
		c.differentiate(unit, weight, !large || c.averaging)
		if last || c.roughness(c.scores[len(c.params):]...) <= roughScore && (!c.averaging || c.roughness(q.t) <= roughAveraged) {
			return true
		}
	}
}

// weigh sets the value and its noise on a rung, and returns the posterior's roughness or a like figure.
func (c *cumulants) weigh(unit, level int, sheets []*sheet) float64 {
	q, r := c.q, c.q.ladder[level]
	if r.coarser == nil {
		c.value = q.at(unit, level, sheets)
		if !dense.Finite(c.value) {
			return 0
		}
		rough := q.roughness(nil)
		c.noise = 0.1 * math.Pow(rough, 1.3)
		return rough
	}
	coarse := math.NaN()
	if q.place(unit, rung{grid: r.coarser}, q.modes.of(unit).root) {
		coarse = q.weigh(q.heights)
	}
	c.value, c.noise = q.at(unit, level, sheets), 1
	if gap := math.Abs(c.value - coarse); gap < 1 {
		c.noise = gap
	}
	return c.noise
}

// roughness is the largest roughness of these centred functions, against the largest spread of one.
func (c *cumulants) roughness(functions ...[]float64) float64 {
	roughness, variance := 0.0, 1e-16
	for _, values := range functions {
		kernel.Mul(c.sum, c.q.p, values)
		roughness, variance = max(roughness, c.q.roughness(values)), max(variance, kernel.Dot(c.sum, values))
	}
	return roughness / math.Sqrt(variance)
}

// differentiate takes the derivatives at the nodes. If the sheets were weighed, each holds its last block.
func (c *cumulants) differentiate(unit int, weight float64, weighed bool) {
	q := c.q
	c.dead = c.dead[:0]
	for k, share := range q.p {
		if math.Abs(share) < 1e-100 {
			c.dead = append(c.dead, k)
		}
	}
	if c.averaging {
		c.bury(q.t)
		c.value, c.tilt = centre(q.t, q.p), sized(c.tilt, q.n)
		kernel.Mul(c.tilt, q.p, q.t)
	}
	c.assignSlots(unit)
	for which, s := range c.sheets {
		start, end := q.rowsOf(which, unit)
		for lo, block := start, q.blockRows(s); lo < end && len(s.log.first) > 0; lo += block {
			hi := min(lo+block, end)
			if !weighed || end-start > block {
				s.evaluate(lo, hi, q.z, q.n)
			}
			for i := 0; len(c.dead) > 0 && i < len(s.out); i++ {
				c.bury(s.out[i])
			}
			c.addScores(c.scores, s, &s.log, lo, hi)
			if c.averaging {
				c.addScores(c.slopes, s, &s.averaged, lo, hi)
			}
			c.addMeans(which, lo, hi, weight)
		}
	}
	c.addCovariances()
}

// bury zeroes the dead nodes of each row.
func (c *cumulants) bury(cells []float64) {
	for ; len(cells) > 0; cells = cells[c.q.n:] {
		for _, k := range c.dead {
			cells[k] = 0
		}
	}
}

// assignParams gives a slot to each parameter that rows lo to hi touch.
func (c *cumulants) assignParams(lo, hi int) {
	for _, param := range c.params {
		c.slotOf[param] = absent
	}
	c.params = c.params[:0]
	assign := func(param int) {
		if param >= 0 && c.slotOf[param] == absent {
			c.slotOf[param], c.params = len(c.params), append(c.params, param)
		}
	}
	for _, s := range c.sheets {
		for _, channel := range s.channels {
			for j := range channel.Matrix.Dense {
				assign(channel.Matrix.Dense[j].At)
			}
			for _, column := range channel.Matrix.Indexed {
				for _, at := range column.At[lo:hi] {
					assign(int(at))
				}
			}
		}
	}
}

func (c *cumulants) assignSlots(unit int) {
	if c.indexed {
		c.assignParams(c.q.rows(unit))
	}
	c.slots = len(c.params)
	if omegaOrder(c.wants) > 0 {
		c.slots += c.q.locals(unit) + c.q.layout.Shared
	}
	c.first, c.second = sized(c.first, c.slots), dense.Resize(c.second, c.slots*c.slots)
	n := c.q.n
	c.store, c.scores, c.slopes = dense.Resize(c.store, 2*c.slots*n), sized(c.scores, c.slots), sized(c.slopes, c.slots)
	for a := range c.slots {
		c.scores[a], c.slopes[a] = c.store[a*n:][:n], c.store[(c.slots+a)*n:][:n]
	}
}

// split returns the values at the nodes of each row of a block.
func (c *cumulants) split(cells []float64) [][]float64 {
	n := c.q.n
	c.byRow = sized(c.byRow, len(cells)/n)
	for i := range c.byRow {
		c.byRow[i] = cells[i*n:][:n]
	}
	return c.byRow
}

// addDots adds to each sum the product of its vector with the weights.
func (c *cumulants) addDots(sums []float64, vectors [][]float64, weights []float64) {
	c.weights[0] = weights
	kernel.Cross(sums, len(vectors), c.weights, vectors, c.q.n)
}

func (c *cumulants) omegaSlot(row, name int) int {
	return len(c.params) + c.q.component(c.q.unit, row, name)
}

// addScores adds a block's first derivatives to those of the unit, node by node.
func (c *cumulants) addScores(scores [][]float64, s *sheet, j *jet, lo, hi int) {
	for variable, output := range j.first {
		if output == absent {
			continue
		}
		c.split(s.out[output])
		if variable < len(s.channels) {
			c.addChannel(scores, s.channels[variable].Matrix, lo, hi)
			continue
		}
		for i, values := range c.byRow {
			score := scores[c.omegaSlot(lo+i, variable-len(s.channels))]
			kernel.Add(score, score, values)
		}
	}
}

// addChannel is the chain rule for a channel η = Xθ: at each node, θⱼ's score gains Σᵢ Xᵢⱼ ∂/∂ηᵢ over the rows.
func (c *cumulants) addChannel(scores [][]float64, m *tall.Matrix, lo, hi int) {
	c.sum = sized(c.sum, c.q.n)
	if len(c.ones) < hi-lo {
		c.ones = slices.Repeat([]float64{1}, hi-lo)
	}
	for j := range m.Dense {
		column, coefficients := &m.Dense[j], c.ones[:hi-lo]
		if column.Values != nil {
			coefficients = column.Values[lo:hi]
		}
		score := scores[c.slotOf[column.At]]
		kernel.Combine(c.sum, 0, c.byRow, coefficients)
		kernel.MulScalarAdd(score, c.sum, column.Scale, score)
	}
	for _, column := range m.Indexed {
		for i, at := range column.At[lo:hi] {
			if at >= 0 {
				score := scores[c.slotOf[at]]
				kernel.MulScalarAdd(score, c.byRow[i], entry(column.Values, lo+i), score)
			}
		}
	}
}

// entry reads a column in which nil stands for ones.
func entry(values []float64, row int) float64 {
	if values == nil {
		return 1
	}
	return values[row]
}

// addMeans takes in the terms that hold a row's second derivatives: E uab, or E tab + Cov(t, uab).
func (c *cumulants) addMeans(which, lo, hi int, weight float64) {
	s := c.sheets[which]
	k := len(s.channels)
	for i, pair := range s.pairs {
		if !s.curving(i) {
			continue
		}
		c.means = dense.Resize(c.means, hi-lo)
		if own := s.wanted().second[i]; own != absent {
			c.addDots(c.means, c.split(s.out[own]), c.q.p)
		}
		if tilted := s.log.second[i]; c.averaging && tilted != absent {
			c.addDots(c.means, c.split(s.out[tilted]), c.tilt)
		}
		for offset, mean := range c.means {
			row := lo + offset
			switch a, b := pair[0], pair[1]; {
			case a < k:
				c.curves[which][i][row-c.lo] = weight * mean
			case b < k:
				c.addRow(c.second[c.omegaSlot(row, a-k)*c.slots:], s.channels[b].Matrix, row, mean)
			case a == b:
				c.second[c.omegaSlot(row, a-k)*(c.slots+1)] += mean / 2
			default:
				c.second[c.omegaSlot(row, a-k)*c.slots+c.omegaSlot(row, b-k)] += mean
			}
		}
	}
}

// addRow adds a multiple of a row of a channel's coefficients to a vector over the slots.
func (c *cumulants) addRow(sum []float64, m *tall.Matrix, row int, times float64) {
	for _, column := range m.Dense {
		sum[c.slotOf[column.At]] += times * column.Scale * entry(column.Values, row)
	}
	for _, column := range m.Indexed {
		if at := column.At[row]; at >= 0 {
			sum[c.slotOf[at]] += times * entry(column.Values, row)
		}
	}
}

// addCovariances sets the first derivatives, and takes in the terms that hold products of them. With
// centred scores s, those are Σ (la sb + lb sa) over the nodes, for l = p s/2, or l = p ∂t + p t s/2.
func (c *cumulants) addCovariances() {
	p, n := c.q.p, c.q.n
	c.sum = sized(c.sum, n)
	if c.averaging {
		kernel.MulScalar(c.sum, c.tilt, 0.5)
	} else {
		kernel.MulScalar(c.sum, p, 0.5)
	}
	clear(c.first)
	c.addDots(c.first, c.scores, p)
	for a, score := range c.scores {
		left := c.slopes[a]
		kernel.AddScalar(score, score, -c.first[a])
		if !c.averaging {
			kernel.Mul(left, c.sum, score)
			continue
		}
		c.first[a] = centre(left, p) + kernel.Dot(c.tilt, score)
		kernel.Mul(left, left, p)
		kernel.MulAdd(left, c.sum, score, left)
	}
	k := len(c.params)
	block := func(wanted bool, top, bottom, left, right int) {
		if wanted && n > 1 && top < bottom && left < right {
			kernel.Cross(c.second[top*c.slots+left:], c.slots, c.slopes[top:bottom], c.scores[left:right], n)
		}
	}
	block(c.wants.Theta, 0, k, 0, k)
	block(c.wants.Mixed, 0, k, k, c.slots)
	block(c.wants.Mixed, k, c.slots, 0, k)
	block(c.wants.Omega, k, c.slots, k, c.slots)
}
