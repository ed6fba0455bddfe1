package riskset

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Orders remembers the risk sets of the latest responses, so that models on the same rows share one sort.
// The zero value is ready to use, and it is safe to share between goroutines.
type Orders struct {
	mutex  sync.Mutex
	recent []*order // the latest used first; never changed in place

	evaluations sync.Pool // whose memory any model may reuse
}

// order is all that depends on the times alone. It does not change.
type order struct {
	time, status, entry []float64 // copies of what it was made from
	strata              []int32

	spans []span // for each row, the events at which it is at risk; they run by stratum and then by time
	cover *cover // of those spans

	// The rows that die, in their own order so that passes over them read memory in order, and their events.
	dead, eventOf []int32
	deaths        []int32 // for each event, how many
	witness       []int32 // for each event, one of its dead
}

func (o *order) events() int { return len(o.witness) }

// order returns the risk sets of a response. It compares contents, since callers reuse their buffers.
func (m *Model) order(y [][]float64) (*order, error) {
	if n := m.Design.Rows(); len(y) < 2 || len(y[timeColumn]) != n || len(y[statusColumn]) != n {
		return nil, errors.New("a partial likelihood needs a time and a status for each row")
	}
	for _, o := range m.Orders.latest() {
		if slices.Equal(o.time, y[timeColumn]) && slices.Equal(o.status, y[statusColumn]) &&
			slices.Equal(o.entry, m.Entry) && slices.Equal(o.strata, m.Strata) {
			m.Orders.use(o)
			return o, nil
		}
	}
	o := &order{time: slices.Clone(y[timeColumn]), status: slices.Clone(y[statusColumn]), entry: slices.Clone(m.Entry), strata: slices.Clone(m.Strata)}
	if row, err := o.arrange(); err != nil {
		return nil, fmt.Errorf("%w in %s", err, m.Design.Describe(row, nil))
	}
	m.Orders.use(o)
	return o, nil
}

func (c *Orders) latest() []*order {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.recent
}

// use puts an order first, and keeps enough of the others for a simulation on each core.
func (c *Orders) use(o *order) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.recent) > 0 && c.recent[0] == o {
		return
	}
	recent, most := []*order{o}, 2*runtime.GOMAXPROCS(0)
	for _, other := range c.recent {
		if other != o && len(recent) < most {
			recent = append(recent, other)
		}
	}
	c.recent = recent
}

// arrange finds the events and the spans, or a row that is not valid.
func (o *order) arrange() (int, error) {
	n := len(o.time)
	for row, time := range o.time {
		switch status := o.status[row]; {
		case math.IsNaN(time) || o.entry != nil && math.IsNaN(o.entry[row]):
			return row, errors.New("a time is missing")
		case status != 0 && status != 1:
			return row, fmt.Errorf("the status is %v, and neither 0 nor 1,", status)
		}
	}
	ends, sorted := o.ends()
	for row := range o.entry {
		if ends[n+row] >= ends[row] {
			return row, fmt.Errorf("the interval from %v to %v has no length, to within rounding error,", o.entry[row], o.time[row])
		}
	}
	strata := make([]int32, len(ends))
	if o.strata != nil {
		strata = slices.Repeat(o.strata, len(ends)/n)
		sorted = sortByCode(sorted, strata)
	}
	dead := int(kernel.Sum(o.status))
	o.spans, o.deaths, o.witness = make([]span, n), make([]int32, 0, dead), make([]int32, 0, dead)
	var opening int32 // the stratum's first event
	for lo, hi := 0, 0; lo < len(sorted); lo = hi {
		stratum, time := strata[sorted[lo]], ends[sorted[lo]]
		if lo > 0 && stratum != strata[sorted[lo-1]] {
			opening = int32(o.events())
		}
		var deaths, witness int32
		for ; hi < len(sorted) && ends[sorted[hi]] == time && strata[sorted[hi]] == stratum; hi++ {
			if end := sorted[hi]; int(end) < n && o.status[end] == 1 {
				deaths, witness = deaths+1, end
			}
		}
		if deaths > 0 {
			o.deaths, o.witness = append(o.deaths, deaths), append(o.witness, witness)
		}
		o.place(sorted[lo:hi], opening)
	}
	o.dead, o.eventOf = make([]int32, 0, dead), make([]int32, 0, dead)
	for row, status := range o.status {
		if status == 1 {
			o.dead, o.eventOf = append(o.dead, int32(row)), append(o.eventOf, o.spans[row].hi-1)
		}
	}
	o.cover = newCover(o.events(), o.spans)
	return 0, nil
}

// place records that these ends of intervals come after the events so far. A row is at risk at its own
// time, and not at its entry.
func (o *order) place(ends []int32, opening int32) {
	n, events := int32(len(o.time)), int32(o.events())
	for _, end := range ends {
		switch {
		case end >= n:
			o.spans[end-n].lo = events
		case o.entry == nil:
			o.spans[end] = span{opening, events}
		default:
			o.spans[end].hi = events
		}
	}
}

// ends returns the times followed by the entries, with their indices in rising order. As in R's coxph,
// neighbours tie if they differ by at most √ε, absolutely or relative to the mean size of the distinct
// values. Tied values become the least of them.
func (o *order) ends() (ends []float64, sorted []int32) {
	const rootEpsilon = 0x1p-26
	ends = slices.Concat(o.time, o.entry)
	sorted = sortByValue(ends)
	total, distinct, previous := 0.0, 0.0, math.Inf(-1)
	for _, end := range sorted {
		if value := ends[end]; value != previous && !math.IsInf(value, 0) {
			total, distinct, previous = total+math.Abs(value), distinct+1, value
		}
	}
	tolerance, least := rootEpsilon*max(1, total/max(distinct, 1)), math.Inf(-1)
	previous = least
	for _, end := range sorted {
		if ends[end]-previous > tolerance {
			least = ends[end]
		}
		previous, ends[end] = ends[end], least
	}
	return ends, sorted
}
