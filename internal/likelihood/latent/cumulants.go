package latent

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// cumulants takes one unit's derivatives from its posterior. They are in slots: the parameters that the
// unit touches, and then its components of ω.
type cumulants struct {
	q      *posterior
	wants  likelihood.Request
	sheets []*sheet

	value  float64
	first  []float64
	second []float64 // its sum with its transpose is the Hessian, apart from the curves
	// By sheet and pair of channels, each row's mean second derivative times its unit's weight. They
	// reach θ once for the whole piece.
	curves [][][]float64
	lo     int

	params []int
	slotOf []int // by parameter
	slots  int

	scores, slopes [][]float64 // by slot and node: of the log-density, and of the averaged function
	tilt           []float64   // p times the centred averaged function
	dead           []int       // nodes without mass, at which derivatives may be anything
	byRow          [][]float64
	sum, ones      []float64
}

func (c *cumulants) cross(a, b int) float64 { return c.second[a*c.slots+b] + c.second[b*c.slots+a] }

func (c *cumulants) averaging() bool { return c.sheets[0].averaged.value != absent }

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
// while that is plainly too low for the posterior, or for a score in ω, which the posterior at ω⁰ need
// not show.
func (c *cumulants) take(unit int, weight float64) bool {
	const roughPosterior, roughScore, mostNodes = 1e-3, 1e-4, 5000
	q := c.q
	top := max(len(q.ladder)-2, 0)
	for level := min(q.Rule.level(unit, q.count()), top); ; level++ {
		last := level == top || q.ladder[level+1].nodes > mostNodes
		c.value = q.at(unit, level, c.sheets)
		if !dense.Finite(c.value) {
			return false
		}
		if !last && q.roughness(q.p) > roughPosterior {
			continue
		}
		c.differentiate(unit, weight)
		if last || c.scoreRoughness() <= roughScore {
			return true
		}
	}
}

// scoreRoughness is the largest roughness of a centred score in ω, against the largest spread of one.
func (c *cumulants) scoreRoughness() float64 {
	roughness, variance := 0.0, 1e-16
	for _, score := range c.scores[len(c.params):] {
		kernel.Mul(c.sum, c.q.p, score)
		roughness, variance = max(roughness, c.q.roughness(c.sum)), max(variance, kernel.Dot(c.sum, score))
	}
	return roughness / math.Sqrt(variance)
}

func (c *cumulants) differentiate(unit int, weight float64) {
	q := c.q
	c.dead = c.dead[:0]
	for k, share := range q.p {
		if math.Abs(share) < 1e-100 {
			c.dead = append(c.dead, k)
		}
	}
	if c.averaging() {
		c.bury(q.t)
		c.value, c.tilt = centre(q.t, q.p), sized(c.tilt, q.n)
		kernel.Mul(c.tilt, q.p, q.t)
	}
	c.assignSlots(unit)
	for which, s := range c.sheets {
		start, end := q.rowsOf(which, unit)
		for lo, block := start, q.blockRows(s); lo < end && len(s.log.first) > 0; lo += block {
			hi := min(lo+block, end)
			if end-start > block {
				s.evaluate(lo, hi, q.z, q.n)
			}
			for i := 0; len(c.dead) > 0 && i < len(s.out); i++ {
				c.bury(s.out[i])
			}
			c.addScores(c.scores, s, &s.log, lo, hi)
			if c.averaging() {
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

func (c *cumulants) assignSlots(unit int) {
	for _, param := range c.params {
		c.slotOf[param] = absent
	}
	c.params = c.params[:0]
	assign := func(param int) {
		if param >= 0 && c.slotOf[param] == absent {
			c.slotOf[param], c.params = len(c.params), append(c.params, param)
		}
	}
	lo, hi := c.q.rows(unit)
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
	c.slots = len(c.params)
	if omegaOrder(c.wants) > 0 {
		c.slots += c.q.locals(unit) + c.q.layout.Shared
	}
	c.first, c.second = sized(c.first, c.slots), dense.Resize(c.second, c.slots*c.slots)
	c.scores, c.slopes = resized(c.scores, c.slots, c.q.n), resized(c.slopes, c.slots, c.q.n)
	for a := range c.slots {
		clear(c.scores[a])
		if c.averaging() {
			clear(c.slopes[a])
		}
	}
}

func (c *cumulants) omegaSlot(row, name int) int {
	return len(c.params) + c.q.component(c.q.unit, row, name)
}

// addScores adds a block's first derivatives to those of the unit, node by node.
func (c *cumulants) addScores(scores [][]float64, s *sheet, j *jet, lo, hi int) {
	n := c.q.n
	for variable, output := range j.first {
		if output == absent {
			continue
		}
		c.byRow = c.byRow[:0]
		for i := range hi - lo {
			c.byRow = append(c.byRow, s.out[output][i*n:][:n])
		}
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
	s, n := c.sheets[which], c.q.n
	k := len(s.channels)
	for i, pair := range s.pairs {
		own, tilted := s.wanted().second[i], absent
		if c.averaging() {
			tilted = s.log.second[i]
		}
		for row := lo; row < hi && s.curving(i); row++ {
			mean := 0.0
			if own != absent {
				mean = kernel.Dot(c.q.p, s.out[own][(row-lo)*n:])
			}
			if tilted != absent {
				mean += kernel.Dot(c.tilt, s.out[tilted][(row-lo)*n:])
			}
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
	if c.averaging() {
		kernel.MulScalar(c.sum, c.tilt, 0.5)
	} else {
		kernel.MulScalar(c.sum, p, 0.5)
	}
	for a, score := range c.scores {
		left := c.slopes[a]
		c.first[a] = centre(score, p)
		if !c.averaging() {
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
