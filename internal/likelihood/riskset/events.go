package riskset

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// eventJet holds, for each event, the derivatives of a function of its sums. A nil column is zero.
type eventJet struct {
	first  sums           // F′, by sum and event
	second [sumCount]sums // symmetric
}

// times returns F″t, in into.
func (j *eventJet) times(into *sums, t sums) sums {
	var result sums
	for a := range sumCount {
		for b, bend := range j.second[a] {
			switch {
			case bend == nil || t[b] == nil:
			case result[a] == nil:
				into[a] = resize(into[a], len(bend))
				result[a] = into[a]
				kernel.Mul(result[a], bend, t[b])
			default:
				kernel.MulAdd(result[a], bend, t[b], result[a])
			}
		}
	}
	return result
}

// columns hands out columns over the events, and reuses them from one evaluation to the next.
type columns struct {
	all  [][]float64
	used int
}

// next returns a column with any contents.
func (c *columns) next(n int) []float64 {
	if c.used == len(c.all) {
		c.all = append(c.all, nil)
	}
	c.all[c.used] = resize(c.all[c.used], n)
	c.used++
	return c.all[c.used-1]
}

// denominators are Efron's S + fD, with f = −k/d for k < d, event by event.
type denominators struct {
	*riskSets
	sums     sums
	columns  *columns
	event    []int32   // of each denominator
	fraction []float64 // f
	value    []float64 // S + fD, relative to the event's level
	count    []float64 // d, for each event
}

func (d *denominators) reset(sets *riskSets, at sums, c *columns) {
	d.riskSets, d.sums, d.columns = sets, at, c
	d.event, d.fraction, d.value = d.event[:0], resize(d.fraction, len(d.dead))[:0], resize(d.value, len(d.dead))[:0]
	d.event = slices.Grow(d.event, len(d.dead))
	for event, shares := range d.shares {
		total := at[sumS][event]
		if d.levelled.levels[event] == vacant {
			total = 1 // every row at risk has the weight zero, and so F = 0
		}
		d.event, d.fraction, d.value = append(d.event, int32(event)), append(d.fraction, 0), append(d.value, total)
		for k := int32(1); k < shares; k++ {
			f := -float64(k) / float64(shares)
			d.event, d.fraction, d.value = append(d.event, int32(event)), append(d.fraction, f), append(d.value, total+f*at[sumD][event])
		}
	}
	d.count = resize(d.count, d.events())
	for event, shares := range d.shares {
		d.count[event] = float64(shares)
	}
}

// mean returns scale times each event's mean of the terms.
func (d *denominators) mean(scale float64, terms []float64) []float64 {
	means := d.columns.next(d.events())
	if !d.tied {
		kernel.MulScalar(means, terms, scale)
		return means
	}
	clear(means)
	for k, event := range d.event {
		means[event] += scale * terms[k]
	}
	kernel.Div(means, means, d.count)
	return means
}

// moments returns scale times the means of the terms times f⁰, f¹… up to this power. Without ties f = 0.
func (d *denominators) moments(scale float64, terms []float64, power int) (means [3][]float64) {
	means[0] = d.mean(scale, terms)
	for k := 1; k <= power && d.tied; k++ {
		terms = d.product(terms, d.fraction)
		means[k] = d.mean(scale, terms)
	}
	return means
}

// product returns a·b, where nil stands for zero.
func (d *denominators) product(a, b []float64) []float64 {
	if a == nil {
		return nil
	}
	result := d.columns.next(len(a))
	kernel.Mul(result, a, b)
	return result
}

// weighted returns the moments times W.
func (d *denominators) weighted(means [3][]float64) [3][]float64 {
	for k, mean := range means {
		means[k] = d.product(mean, d.sums[sumW])
	}
	return means
}

// logarithms returns each event's mean logarithm, relative to its level.
// That is the mean over k < d of log(S − kD/d), less the level.
func (d *denominators) logarithms() []float64 {
	logs := d.columns.next(len(d.value))
	kernel.Log(logs, d.value)
	return d.mean(1, logs)
}

func (j *eventJet) set(a, b int, bend []float64) { j.second[a][b], j.second[b][a] = bend, bend }

// setPairs sets the second derivatives between (S, D) and another such pair of sums, from the moments in f.
func (j *eventJet) setPairs(s, d int, moments [3][]float64) {
	j.set(sumS, s, moments[0])
	j.set(sumS, d, moments[1])
	j.set(sumD, s, moments[1])
	j.set(sumD, d, moments[2])
}

// setWithWeight sets the derivatives in a pair of sums, of a function that is W times one with these.
func (d *denominators) setWithWeight(j *eventJet, s, dead int, perWeight [3][]float64) {
	whole := d.weighted(perWeight)
	j.first[s], j.first[dead] = whole[0], whole[1]
	j.set(sumW, s, perWeight[0])
	j.set(sumW, dead, perWeight[1])
}

// jets returns the derivatives of F, given the mean logarithms. With x = 1/(S + fD), and each index S
// bringing the factor 1 and each D the factor f,
//
//	F_W = −mean log(1/x),   F_S = −W·mean x,   F_SS = W·mean x².
//
// If the sums include Ṡ and Ḋ, it also returns those of the derivative along λ. With u = x(Ṡ + fḊ),
//
//	Ḟ = −W·mean u,   Ḟ_S = W·mean ux,   Ḟ_SS = −2W·mean ux²,   Ḟ_Ṡ = F_S,   Ḟ_SṠ = F_SS.
func (d *denominators) jets(logarithms []float64) (plain, along eventJet) {
	x := d.columns.next(len(d.value))
	kernel.ScalarDiv(x, 1, d.value)
	slopes, bends := d.moments(-1, x, 1), d.weighted(d.moments(1, d.product(x, x), 2))
	d.setWithWeight(&plain, sumS, sumD, slopes)
	plain.setPairs(sumS, sumD, bends)
	plain.first[sumW] = d.columns.next(d.events())
	for event, level := range d.levelled.levels[:d.events()] {
		plain.first[sumW][event] = -logarithms[event] - level
		if level == vacant {
			plain.first[sumW][event] = 0
		}
	}
	if d.sums[sumSDot] == nil {
		return plain, along
	}
	u := d.columns.next(len(x))
	for k, event := range d.event {
		u[k] = x[k] * d.sums[sumSDot][event]
		if d.tied {
			u[k] += x[k] * d.fraction[k] * d.sums[sumDDot][event]
		}
	}
	ux := d.product(u, x)
	d.setWithWeight(&along, sumS, sumD, d.moments(1, ux, 1))
	d.setWithWeight(&along, sumSDot, sumDDot, slopes)
	along.setPairs(sumS, sumD, d.weighted(d.moments(-2, d.product(ux, x), 2)))
	along.setPairs(sumSDot, sumDDot, bends)
	along.first[sumW] = d.mean(-1, u)
	return plain, along
}
