package riskset

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/censoring"
)

// NewSimulator returns a function that sets y[0] and y[1] to new times and statuses, by the conditional
// bootstrap of Davison and Hinkley (1997, algorithm 7.2), at the θ of the state and ω⁰. It is safe to share
// between goroutines.
//
// A row's death is drawn, given its entry, from exp(η) times Breslow's baseline hazard in its stratum, so
// it falls on an observed time of death. Its censoring time is drawn by package censoring, from all strata
// together. So a (start, stop] row without a death stays within its interval, and the rows of one subject
// are drawn independently. A row that would be followed for ever is censored at the last time in the data.
func (m *Model) NewSimulator(ctx context.Context, at *likelihood.State) (func(y [][]float64, random *rand.Rand), error) {
	compiled, err := m.Function(likelihood.Request{})
	if err != nil {
		return nil, err
	}
	e := &evaluation{function: compiled.(*function)}
	if err := e.sum(ctx, &likelihood.State{Theta: at.Theta, Y: at.Y}); err != nil {
		return nil, err
	}
	if _, err := e.value(e.denominators.logarithms()); err != nil {
		return nil, err
	}
	o, eta, hazard := e.sets.order, e.outputs[etaOutput], e.baseline()
	ends, _ := o.ends()
	times, censored := ends[:len(eta)], make([]bool, len(eta))
	for row, status := range o.status {
		censored[row] = status == 0
	}
	law, last := censoring.NewConditional(times, censored, ends[len(eta):]), slices.Max(times)
	return func(y [][]float64, random *rand.Rand) {
		for row := range eta {
			time, status := min(law.Draw(row, random), last), 0.0
			event := hazard.firstBeyond(int(o.spans[row].lo), math.Log(random.ExpFloat64())-eta[row])
			if event < o.events() {
				witness := o.witness[event]
				if times[witness] <= time && (o.strata == nil || o.strata[witness] == o.strata[row]) {
					time, status = times[witness], 1
				}
			}
			y[timeColumn][row], y[statusColumn][row] = time, status
		}
	}, nil
}

// hazardTree holds the logarithms of the baseline hazard, summed in a binary tree: node k has the children
// 2k and 2k + 1, and the second half is the events. No running sum would hold hazards of every size.
type hazardTree []float64

// baseline returns Breslow's estimate, W/S at each event.
func (e *evaluation) baseline() hazardTree {
	events, at := e.sets.events(), e.denominators.sums
	half := 1 << bits.Len(uint(events))
	tree := hazardTree(slices.Repeat([]float64{math.Inf(-1)}, 2*half))
	for event := range events {
		if at[sumW][event] > 0 {
			tree[half+event] = math.Log(at[sumW][event]/at[sumS][event]) - e.sets.levelled.levels[event]
		}
	}
	for k := half - 1; k > 0; k-- {
		tree[k] = max(tree[2*k], tree[2*k+1])
		if !math.IsInf(tree[k], -1) {
			tree[k] += math.Log1p(math.Exp(-math.Abs(tree[2*k] - tree[2*k+1])))
		}
	}
	return tree
}

// firstBeyond returns the first event at which the hazard, summed from another, passes exp(logTarget).
// If there is none, the result is beyond the events.
// With the target E·exp(−η), for a unit exponential E, that inverts a row's cumulative hazard.
func (t hazardTree) firstBeyond(from int, logTarget float64) int {
	half, left := len(t)/2, 1.0 // the share of the target that is still to go
	k := half + from
	for {
		k >>= bits.TrailingZeros(uint(k)) // the largest node that starts here
		share := math.Exp(t[k] - logTarget)
		if share > left {
			break
		}
		left -= share
		k++
		if k&(k-1) == 0 {
			return half
		}
	}
	for k < half {
		k *= 2
		if share := math.Exp(t[k] - logTarget); share <= left {
			left -= share
			k++
		}
	}
	return k - half
}
