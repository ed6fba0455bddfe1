package study

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/simulation"
)

// Options change how a study is run, and never its result.
type Options struct {
	// Save names a file that each replicate is added to as it ends. Those that it already holds are not run
	// again, provided that their setting, data and seed are as they were. A scheme of your own is known
	// there only by its name.
	Save string
	// Progress is called at the start, with the replicates that were saved, and after each further one.
	// Calls do not overlap, but may come from any goroutine.
	Progress func(done, total int)
}

// run is a study under way.
type run struct {
	sync.Mutex
	settings    []*simulation.Setting
	tallies     []simulation.Tallies
	restored    map[replicate]bool
	done, total int
	save        func(simulation.Record) error
	progress    func(done, total int)
}

type replicate struct {
	setting, index int
}

// Run runs the study on all cores. A replicate that cannot be analysed is counted in the result, and is
// no error.
func (s *Study) Run(ctx context.Context, options Options) (_ *Result, err error) {
	r := &run{settings: s.plan.Settings, tallies: s.newTallies(), restored: map[replicate]bool{}, progress: options.Progress}
	for _, setting := range r.settings {
		r.total += setting.Replicates
	}
	if options.Save == "" {
		err = r.finish(ctx)
	} else {
		err = r.resume(ctx, options.Save)
	}
	if err != nil {
		return nil, err
	}
	return s.result(r.tallies), nil
}

func (r *run) resume(ctx context.Context, path string) error {
	alike := map[string][]int{}
	for k, setting := range r.settings {
		alike[setting.Digest] = append(alike[setting.Digest], k)
	}
	saved, err := simulation.OpenSaved(path, func(record simulation.Record) {
		for _, k := range alike[record.Setting] {
			which := replicate{k, record.Index}
			if record.Index < r.settings[k].Replicates && !r.restored[which] {
				r.restored[which] = true
				r.tallies[k].Add(record.Index, record.Outcomes)
				r.done++
			}
		}
	})
	if err != nil {
		return fmt.Errorf("saving progress: %w", err)
	}
	r.save = saved.Append
	return cmp.Or(r.finish(ctx), saved.Close())
}

func (r *run) finish(ctx context.Context) error {
	r.report()
	for k, setting := range r.settings {
		err := parallel.InOrder(ctx, setting.Replicates, func(_, index int) error {
			if r.restored[replicate{k, index}] {
				return nil
			}
			outcomes, err := setting.Replicate(ctx, index)
			if err != nil {
				return err
			}
			return r.record(replicate{k, index}, outcomes)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) record(which replicate, outcomes []simulation.Outcome) error {
	r.Lock()
	defer r.Unlock()
	if r.save != nil {
		if err := r.save(simulation.Record{Setting: r.settings[which.setting].Digest, Index: which.index, Outcomes: outcomes}); err != nil {
			return fmt.Errorf("saving progress: %w", err)
		}
	}
	r.tallies[which.setting].Add(which.index, outcomes)
	r.done++
	r.report()
	return nil
}

func (r *run) report() {
	if r.progress != nil {
		r.progress(r.done, r.total)
	}
}
