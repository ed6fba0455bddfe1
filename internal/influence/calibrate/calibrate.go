// Package calibrate turns simulated statistics into p-values, alone and adjusted by their maximum.
//
// Each component is first divided by its mean over the replicates and the observed data together. That
// treats the data as one more replicate, so the test keeps its level however few replicates there are.
// It takes two passes; if the statistics are too many to keep, the second simulates them again.
package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// Replicate returns the statistics of replicate b, which depend on b alone.
type Replicate func(b int) ([]float64, error)

// Study is a simulation.
type Study struct {
	Observed   []float64
	Replicates int
	Level      float64
	// NewWorker returns a function for one goroutine to call.
	NewWorker func() Replicate
	// Track returns a counter of this much work.
	Track func(total int) func(more int)
	// Budget is the most statistics to keep between the passes.
	Budget int
}

// Outcome holds a value for each component.
type Outcome struct {
	P, Adjusted []float64
	Envelope    []float64 // the statistic above which Adjusted ≤ Level; nil with too few replicates
	Failed      int
	Failure     error // of the first replicate that failed
}

type run struct {
	Study
	workers  sync.Pool
	kept     [][]float64
	failures []error
	progress func(int)
}

// each calls use with every replicate that succeeds, and adds up its sums in a fixed order.
func (r *run) each(ctx context.Context, total []float64, use func(sum []float64, b int, statistics []float64)) error {
	const grain = 8
	return parallel.Sum(ctx, total, r.Replicates, grain, func(sum []float64, lo, hi int) error {
		replicate, ok := r.workers.Get().(*Replicate)
		if !ok {
			replicate = new(r.NewWorker())
		}
		defer r.workers.Put(replicate)
		for b := lo; b < hi && ctx.Err() == nil; b++ {
			if statistics := r.statistics(*replicate, b); r.failures[b] == nil {
				use(sum, b, statistics)
			}
		}
		return ctx.Err()
	})
}

// statistics returns those of replicate b, from the first pass if they were kept.
func (r *run) statistics(replicate Replicate, b int) (statistics []float64) {
	if r.kept != nil && (r.kept[b] != nil || r.failures[b] != nil) {
		return r.kept[b]
	}
	statistics, r.failures[b] = replicate(b)
	if r.kept != nil {
		r.kept[b] = statistics
	}
	r.progress(1)
	return statistics
}

// tie is how far below the observed value a replicate still counts as equal to it.
const tie = 1 - 1e-9

// Run carries out the study.
func (s Study) Run(ctx context.Context) (*Outcome, error) {
	p, r := len(s.Observed), &run{Study: s, failures: make([]error, s.Replicates)}
	if s.Replicates*p <= s.Budget {
		r.kept, r.progress = make([][]float64, s.Replicates), s.Track(s.Replicates)
	} else {
		r.progress = s.Track(2 * s.Replicates)
	}
	sums := make([]float64, 2*p)
	err := r.each(ctx, sums, func(sum []float64, _ int, statistics []float64) {
		for i, value := range statistics {
			sum[i] += value
			if value >= tie*s.Observed[i] {
				sum[p+i]++
			}
		}
	})
	if err != nil {
		return nil, err
	}
	o := &Outcome{P: sums[p:], Adjusted: make([]float64, p)}
	for _, failure := range slices.Backward(r.failures) {
		if failure != nil {
			o.Failed, o.Failure = o.Failed+1, failure
		}
	}
	if o.Failed == s.Replicates {
		return nil, fmt.Errorf("every replicate failed: %w", o.Failure)
	}
	// A component that is only rounding error, such as a row of leverage one, must not be blown up.
	scale := sums[:p]
	kernel.Add(scale, scale, s.Observed)
	kernel.AddScalar(scale, scale, 1e-14*kernel.MaxAbs(scale)+1e-300)
	maxima := slices.Repeat([]float64{math.NaN()}, s.Replicates)
	err = r.each(ctx, nil, func(_ []float64, b int, statistics []float64) {
		kernel.Div(statistics, statistics, scale)
		maxima[b] = kernel.MaxAbs(statistics)
	})
	o.finish(s, scale, slices.DeleteFunc(maxima, math.IsNaN))
	return o, err
}

// finish turns counts into p-values. With the observed tᵢ, and t*ᵢ in each of the B replicates that succeeded,
//
//	Pᵢ        = (1 + #{t*ᵢ ≥ tᵢ}) / (B + 1)
//	Adjustedᵢ = (1 + #{maxⱼ |t*ⱼ|/scaleⱼ ≥ tᵢ/scaleᵢ}) / (B + 1), and at least Pᵢ.
//
// The envelope is scaleᵢ times the ⌊Level·(B + 1)⌋th largest of those maxima.
func (o *Outcome) finish(s Study, scale, maxima []float64) {
	slices.Sort(maxima)
	count := float64(len(maxima) + 1)
	for i, observed := range s.Observed {
		o.P[i] = (1 + o.P[i]) / count
		o.Adjusted[i] = max((count-float64(sort.SearchFloat64s(maxima, tie*observed/scale[i])))/count, o.P[i])
	}
	if rank := int(s.Level*count + 1e-9); rank > 0 {
		o.Envelope = scale
		kernel.MulScalar(o.Envelope, scale, maxima[len(maxima)-rank])
	}
}

// PValue returns (1 + #{t* ≥ t})/(B + 1) for one statistic t and its B replicates t*. Those that are NaN
// have failed, and do not count.
func PValue(observed float64, replicates []float64) float64 {
	asLarge, count := 1.0, 1.0
	for _, value := range replicates {
		if !math.IsNaN(value) {
			count++
		}
		if value >= tie*observed {
			asLarge++
		}
	}
	return asLarge / count
}
