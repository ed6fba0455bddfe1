package riskset

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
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
// at risk then, or 0 if every η is moderate. Its sums of r are relative to the exponential of that, and a
// row's r to that of the row's own level.
type riskSets struct {
	*order
	levelled levelled
	rowLevel []float64
	toEvent  []float64 // for each of the dead, exp(its level − its event's); empty if all are 1
	shares   []int32   // for each event, d, or 1 under Breslow's rule
	tied     bool      // some d is above 1, so that D matters
}

// moderate is the largest |η| that needs no level. The third derivatives hold exp(3η) times powers of n.
const moderate = 60

// headroom is how far a row of weight zero may lie above its level. Only its own derivative in the weight
// depends on that, and is capped at e²⁰⁰ times a hazard.
const headroom = 200

// flatten sets every level to zero.
func (s *riskSets) flatten(o *order) {
	s.order, s.levelled.cover, s.toEvent = o, o.cover, s.toEvent[:0]
	s.levelled.levels, s.rowLevel = resize(s.levelled.levels, o.cover.size()), dense.Resize(s.rowLevel, len(o.time))
	s.levelled.flatten()
}

// findLevels sets the levels from the rows whose weight is not zero.
func (s *riskSets) findLevels(eta, weights []float64) {
	for row, w := range weights {
		s.rowLevel[row] = eta[row]
		if w == 0 {
			s.rowLevel[row] = math.Inf(-1)
		}
	}
	levels := s.levelled.levels
	s.cover.highest(levels, s.rowLevel)
	s.levelled.settle()
	for row, node := range s.cover.node {
		s.rowLevel[row] = max(levels[node], eta[row]-headroom)
	}
	s.toEvent = resize(s.toEvent, len(s.dead))
	for k, row := range s.dead {
		s.toEvent[k] = levels[s.cover.node[row]] - levels[s.eventOf[k]]
	}
	kernel.Exp(s.toEvent, s.toEvent)
}

// countShares sets each event's d, which leaves out the dead of weight zero.
func (s *riskSets) countShares(weights []float64, breslow bool) {
	s.shares, s.tied = append(s.shares[:0], s.deaths...), false
	for k, row := range s.dead {
		if weights[row] == 0 {
			s.shares[s.eventOf[k]]--
		}
	}
	for event, deaths := range s.shares {
		if breslow || deaths == 0 {
			s.shares[event] = 1
		}
		s.tied = s.tied || s.shares[event] > 1
	}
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
// At each event S = Σr and Ṡ = Σṙ over the rows at risk, and D = Σr, W = Σw and Ḋ = Σṙ over the dead.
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
		totals, factors, events := result[sum], s.deathFactors(sum), s.eventOf[:len(s.dead)]
		clear(totals)
		for k, row := range s.dead {
			value := values[row]
			if len(factors) > 0 {
				value *= factors[k]
			}
			totals[events[k]] += value
		}
	}
	return result
}

// deathFactors take a feature of each of the dead to the level of its event. They are empty if all are 1.
func (s *riskSets) deathFactors(sum int) []float64 {
	if sum == sumW {
		return nil
	}
	return s.toEvent
}

// distribute is the transpose of collect. Given derivatives in the sums, it returns those in the features.
// For a row, ∂/∂r is the sum of ∂/∂S over the events at which it is at risk, plus δ·∂/∂D at its own event,
// and likewise for ṙ; ∂/∂w is δ·∂/∂W there.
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
		slopes, factors, events := by[sum], s.deathFactors(sum), s.eventOf[:len(s.dead)]
		for k, row := range s.dead {
			slope := slopes[events[k]]
			if len(factors) > 0 {
				slope *= factors[k]
			}
			values[row] += slope
		}
	}
	return result
}
