package autoinfl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/internal/influence/calibrate"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/simulate"
)

// keptStatistics bounds the memory of a calibration, at 32 MB.
const keptStatistics = 1 << 22

func (r *Result) calibrate(ctx context.Context) error {
	a := r.analysis
	replicates := a.settings.calibrate
	if replicates == 0 {
		return nil
	}
	if a.improper == assemble.NoDensity {
		return fmt.Errorf("calibrating: %w", assemble.ErrNoDensity)
	}
	if a.metric.Singular() {
		r.warn("not-calibrated", "a singular scheme has no FI or SI to calibrate")
		return nil
	}
	draw, err := a.fitted.draw(ctx)
	if err != nil {
		return err
	}
	// The replicates' tables are checked on first use. Doing that here keeps it from depending on a race.
	if _, err := a.Model.Geometry(ctx, &likelihood.State{Theta: a.Estimate.Theta}, likelihood.Replicates); err != nil {
		return err
	}
	observed := slices.Clone(r.Influence())
	kernel.Abs(observed, observed)
	leading := slices.Repeat([]float64{math.NaN()}, replicates)
	outcome, err := calibrate.Study{
		Observed: observed, Replicates: replicates, Level: significance, Budget: keptStatistics,
		NewWorker: func() calibrate.Replicate { return r.replicator(ctx, draw, leading) },
		Track:     func(total int) func(int) { return a.settings.tracker("simulating", total) },
	}.Run(ctx)
	if err != nil {
		return fmt.Errorf("calibrating: %w", err)
	}
	r.Components.P, r.Components.PAdjusted, r.Components.Envelope = outcome.P, outcome.Adjusted, outcome.Envelope
	r.Calibration = &Calibration{Replicates: replicates, Failed: outcome.Failed, Seed: a.settings.seed, Censoring: a.fitted.simulator.censoring}
	r.Calibration.PLeading = calibrate.PValue(r.leading(), leading)
	if outcome.Failed > 0 {
		r.warn("failed-replicates", "%d of %d replicates failed and are left out of the p-values; the first: %v", outcome.Failed, replicates, outcome.Failure)
	}
	if outcome.Envelope == nil {
		r.warn("few-replicates", "with fewer than 19 replicates no p-value can be as small as 0.05")
	}
	return nil
}

// leading returns the ranking measure's largest size in any direction.
func (r *Result) leading() float64 {
	if r.FirstOrder || len(r.Eigenvalues) == 0 {
		return r.FIMax
	}
	return math.Abs(r.Eigenvalues[0])
}

// replicator returns a function that simulates, refits and measures, in space of its own. It notes in
// leading what [Result.leading] would be, or a bound on the same side of the observed value, for each
// replicate that succeeds.
func (r *Result) replicator(ctx context.Context, draw simulate.Simulator, leading []float64) calibrate.Replicate {
	a := r.analysis
	fitter, source := a.fitted.newFitter(), new(rand.PCG)
	random, at, state := rand.New(source), influence.Point{Model: a.Model, Y: a.fitted.newResponse(), Use: likelihood.Replicates, Room: new(influence.Room)}, new(likelihood.State)
	return func(b int) (_ []float64, err error) {
		source.Seed(scramble(a.settings.seed), scramble(scramble(a.settings.seed)+uint64(b)))
		if err := draw(ctx, at.Y, random); err != nil {
			return nil, err
		}
		if at.Estimate, err = fitter.Replicate(ctx, at.Y, a.Estimate); err != nil {
			return nil, err
		}
		state.Theta = at.Estimate.Theta
		tensors, err := at.Model.Geometry(ctx, state, at.Use)
		if err != nil {
			return nil, err
		}
		metric := influence.Judge(tensors)
		state.Spare = tensors
		if metric.Singular() {
			return nil, errors.New("the metric is singular")
		}
		derivatives, err := a.objective.Derivatives(ctx, at, !r.FirstOrder)
		if err != nil {
			return nil, err
		}
		statistics := influence.Statistic(metric, derivatives, r.FirstOrder)
		if predictor.FirstNotFinite(statistics) >= 0 {
			return nil, errors.New("a measure is not finite")
		}
		if !math.IsNaN(leading[b]) { // the second pass
			return statistics, nil
		}
		largest := kernel.MaxAbs(statistics)
		if r.FirstOrder {
			largest = kernel.Sum(statistics)
		} else if largest < r.leading() {
			if largest, err = influence.LeadingEigenvalue(ctx, metric, derivatives, (1-1e-6)*r.leading()); err != nil {
				return nil, err
			}
		}
		leading[b] = largest
		return statistics, nil
	}
}

// scramble is the mixing function of SplitMix64. It gives neighbouring seeds unrelated streams.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
