package riskset

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// square is a matrix over the sums of one event.
// Entry (a, b) is at a·sumCount + b.
type square [sumCount * sumCount]float64

// SquaredNorm implements [blocks.Normer]. The norm is known if the risk sets are nested, as they are
// without late entry, and all but a few columns move a single row each.
// It is the sum of the squares of the entries of VᵀKV.
func (c *coupling) SquaredNorm(v blocks.Sparse) (float64, bool) {
	const mostWide = 200
	if !c.sets.nested() {
		return 0, false
	}
	var members []member
	var wide []int
	for k := range v.Cols() {
		more, local := c.appendMembers(members, v, k)
		if local && len(more) <= len(members)+1 {
			members = more
		} else {
			wide = append(wide, k)
		}
		if len(wide) > mostWide {
			return 0, false
		}
	}
	total, entries := c.nestedNorm(members), make([]float64, v.Cols())
	for _, k := range wide {
		// An entry counts for its mirror image too, unless that is in a wide column itself.
		v.TMul(entries, c.timesColumn(v, k))
		total += 2 * dense.Dot(entries, entries)
		for _, other := range wide {
			total -= entries[other] * entries[other]
		}
	}
	return total, true
}

// opens reports whether no row of an event's risk set was at risk at the event before, in nested sets.
func (s *riskSets) opens(event int) bool {
	return int(s.spans[s.witness[event]].lo) == event
}

// nested reports whether every row is at risk from the start of a run of events, and no event is vacant.
// A row's level is then that of its last event.
func (s *riskSets) nested() bool {
	opening := make([]int32, s.events())
	for event := range opening {
		opening[event] = int32(event)
		if !s.opens(event) {
			opening[event] = opening[event-1]
		}
	}
	late := slices.ContainsFunc(s.spans, func(r span) bool { return r.lo < r.hi && r.lo != opening[r.hi-1] })
	return !late && !slices.Contains(s.levelled.levels[:s.events()], vacant)
}

// nestedNorm returns Σ Kᵢⱼ² over pairs of members. Let i leave at event e and j no earlier, and let tᵢ
// and tⱼ be their changes in the sums of e. Then Kᵢⱼ = tᵢᵀMtⱼ, where M is F″ at e plus the part in S and Ṡ
// of all F″ before. So with A = Σ ttᵀ over those who leave at e, and B that over those who leave later,
// the event adds tr(MAM(A + 2B)).
func (c *coupling) nestedNorm(members []member) float64 {
	s, events := &c.sets, c.sets.events()
	steps := make([]float64, events) // from the squared level of an event to that of the one before
	earlier := make([][3]float64, events)
	pairs := [3][2]int{{sumS, sumS}, {sumS, sumSDot}, {sumSDot, sumSDot}}
	for event := 1; event < events; event++ {
		if s.opens(event) {
			continue
		}
		steps[event] = math.Exp(2 * (s.levelled.levels[event] - s.levelled.levels[event-1]))
		before := c.jet.at(event - 1)
		for k, pair := range pairs {
			earlier[event][k] = steps[event] * (earlier[event-1][k] + before[pair[0]*sumCount+pair[1]])
		}
	}
	members = slices.DeleteFunc(members, func(m member) bool { return s.spans[m.row].lo >= s.spans[m.row].hi })
	leaves := make([]int32, len(members))
	for i, m := range members {
		leaves[i] = s.spans[m.row].hi - 1
	}
	waiting, total := sortByCode(nil, leaves), 0.0
	var later [3]float64
	for event := events - 1; event >= 0; event-- {
		var leaving square
		for len(waiting) > 0 && int(leaves[waiting[len(waiting)-1]]) == event {
			m := members[waiting[len(waiting)-1]]
			leaving.addMember(m, s.status[m.row])
			waiting = waiting[:len(waiting)-1]
		}
		bend, both := c.jet.at(event), leaving
		for k, pair := range pairs {
			bend.addSymmetric(pair, earlier[event][k])
			both.addSymmetric(pair, 2*later[k])
			later[k] = steps[event] * (later[k] + leaving[pair[0]*sumCount+pair[1]])
		}
		total += traceOfProducts(&bend, &leaving, &both)
	}
	return total
}

// at returns F″ at one event.
func (j *eventJet) at(event int) (m square) {
	for a := range sumCount {
		for b := range sumCount {
			if bend := j.second[a][b]; bend != nil {
				m[a*sumCount+b] = bend[event]
			}
		}
	}
	return m
}

func (m *square) addSymmetric(pair [2]int, value float64) {
	m[pair[0]*sumCount+pair[1]] += value
	m[pair[1]*sumCount+pair[0]] = m[pair[0]*sumCount+pair[1]]
}

// addMember adds ttᵀ, for the change t that a member makes in the sums of its last event.
func (m *square) addMember(of member, status float64) {
	var t [sumCount]float64
	for sum, feature := range featureOf {
		t[sum] = of.along[feature]
		if !overRiskSet(sum) {
			t[sum] *= status
		}
	}
	for a := range sumCount {
		for b := range sumCount {
			m[a*sumCount+b] += t[a] * t[b]
		}
	}
}

// traceOfProducts returns tr(mamb), for symmetric matrices.
func traceOfProducts(m, a, b *square) float64 {
	var ma, bm square
	dense.Mul(ma[:], m[:], a[:], sumCount, sumCount, sumCount)
	dense.Mul(bm[:], b[:], m[:], sumCount, sumCount, sumCount)
	return dense.Dot(ma[:], bm[:])
}
