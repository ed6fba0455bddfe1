package riskset

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// A feature is a quantity of a row that is summed. A dot stands for the derivative along λ.
const (
	risk    = iota // r
	weight         // w
	riskDot        // ṙ
	featureCount
)

// The sums of an event.
const (
	sumS    = iota // r over the risk set
	sumD           // r over the dead
	sumW           // w over the dead
	sumSDot        // ṙ over the risk set
	sumDDot        // ṙ over the dead
	sumCount
)

var featureOf = [sumCount]int{risk, risk, weight, riskDot, riskDot}

func overRiskSet(sum int) bool { return sum == sumS || sum == sumSDot }

// features has a column over the rows for each feature, and sums one over the events for each sum. A nil
// column is zero.
type (
	features [featureCount][]float64
	sums     [sumCount][]float64
)

// riskSets is the linear map from features to sums, at one θ and ω. An event's level is the highest η
// at risk then. Its sums of r are relative to the exponential of that, and a row's r to that of the row's
// own level.
type riskSets struct {
	*order
	levelled levelled
	rowLevel []float64
	toEvent  []float64 // for each of the dead, exp(its level − its event's)
	shares   []int32   // for each event, d, or 1 under Breslow's rule
	tied     bool      // some d is above 1, so that D matters
}

// headroom is how far a row of weight zero may lie above its level. Only its own derivative in the weight
// depends on that, and is capped at e²⁰⁰ times a hazard.
const headroom = 200

// reset finds the levels, and counts the deaths.
func (s *riskSets) reset(o *order, eta, weights []float64, breslow bool) {
	s.order, s.levelled.cover = o, o.cover
	s.levelled.levels, s.rowLevel = resize(s.levelled.levels, o.cover.size()), resize(s.rowLevel, len(eta))
	for row, w := range weights {
		s.rowLevel[row] = eta[row]
		if w == 0 {
			s.rowLevel[row] = math.Inf(-1)
		}
	}
	levels := s.levelled.levels
	o.cover.highest(levels, s.rowLevel)
	s.levelled.settle()
	for row, node := range o.cover.node {
		s.rowLevel[row] = max(levels[node], eta[row]-headroom)
	}
	s.toEvent, s.shares, s.tied = resize(s.toEvent, len(o.dead)), s.shares[:0], false
	for event := range o.events() {
		deaths := int32(0)
		for k := o.first[event]; k < o.first[event+1]; k++ {
			s.toEvent[k] = levels[o.cover.node[o.dead[k]]] - levels[event]
			if weights[o.dead[k]] != 0 && !breslow {
				deaths++
			}
		}
		s.shares, s.tied = append(s.shares, max(deaths, 1)), s.tied || deaths > 1
	}
	kernel.Exp(s.toEvent, s.toEvent)
}

// matters reports whether F depends on a sum.
func (s *riskSets) matters(sum int) bool { return s.tied || sum != sumD && sum != sumDDot }

// room is the space that one goroutine needs to go from rows to events and back.
type room struct {
	nodes        []float64
	given, taken features
	sums, pulls  sums
}

// collect returns the sums of the features. They are in into, which is made to fit.
func (s *riskSets) collect(into *sums, of features, r *room) sums {
	var result sums
	r.nodes = resize(r.nodes, s.cover.size())
	for sum, feature := range featureOf {
		values := of[feature]
		if values == nil || !s.matters(sum) {
			continue
		}
		into[sum] = resize(into[sum], s.events())
		result[sum] = into[sum]
		if overRiskSet(sum) {
			s.levelled.toLeaves(r.nodes, values)
			copy(result[sum], r.nodes)
			continue
		}
		totals := result[sum]
		clear(totals)
		for k, row := range s.dead {
			totals[s.eventOf[k]] += s.deathFactor(sum, k) * values[row]
		}
	}
	return result
}

// deathFactor takes a feature of the kth of the dead to the level of its event.
func (s *riskSets) deathFactor(sum, k int) float64 {
	if sum == sumW {
		return 1
	}
	return s.toEvent[k]
}

// distribute is the transpose of collect. Given derivatives in the sums, it returns those in the features.
func (s *riskSets) distribute(into *features, by sums, r *room) features {
	var result features
	r.nodes = resize(r.nodes, s.cover.size())
	for sum, feature := range featureOf {
		if by[sum] == nil {
			continue
		}
		fresh := result[feature] == nil
		into[feature] = resize(into[feature], len(s.time))
		values := into[feature]
		result[feature] = values
		if overRiskSet(sum) { // the first sum of its feature
			copy(r.nodes, by[sum])
			s.levelled.toSpans(values, r.nodes)
			continue
		}
		if fresh {
			clear(values)
		}
		for k, row := range s.dead {
			values[row] += s.deathFactor(sum, k) * by[sum][s.eventOf[k]]
		}
	}
	return result
}
