// Package parallel spreads numbered tasks over the cores.
//
// Callers cut their work into tasks by its size alone and merge the tasks' results in order, so the
// number of cores never changes a bit of a result.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many workers [Run] uses for this many tasks.
func Workers(tasks int) int {
	if tasks <= 1 {
		return 1
	}
	return min(tasks, runtime.GOMAXPROCS(0))
}

// Run calls do for each task from 0 to tasks−1. No two calls that overlap share a worker number,
// which is below Workers(tasks). It stops early on an error and returns that of the lowest task.
//
// Each worker starts on a stretch of its own and then helps with the others. Neighbouring tasks fill
// neighbouring memory, and two cores that fault on the same huge page both pay for it.
func Run(ctx context.Context, tasks int, do func(worker, task int) error) error {
	return run(ctx, tasks, Workers(tasks), do)
}

// InOrder is [Run], but starts the tasks in the order of their numbers.
func InOrder(ctx context.Context, tasks int, do func(worker, task int) error) error {
	return run(ctx, tasks, 1, do)
}

func run(ctx context.Context, tasks, stretches int, do func(worker, task int) error) error {
	workers := Workers(tasks)
	if workers == 1 {
		for task := range tasks {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := do(0, task); err != nil {
				return err
			}
		}
		return nil
	}
	var (
		taken  = make([]atomic.Int64, stretches)
		group  sync.WaitGroup
		mutex  sync.Mutex
		first  error
		lowest atomic.Int64 // the task that gave it
	)
	lowest.Store(int64(tasks))
	fail := func(task int64, err error) {
		mutex.Lock()
		defer mutex.Unlock()
		if task < lowest.Load() {
			first = err
			lowest.Store(task)
		}
	}
	work := func(worker int) {
		for k := range stretches {
			s := (worker + k) % stretches
			from, to := int64(s*tasks/stretches), int64((s+1)*tasks/stretches)
			for task := from + taken[s].Add(1) - 1; task < min(to, lowest.Load()); task = from + taken[s].Add(1) - 1 {
				if err := ctx.Err(); err != nil {
					fail(task, err)
				} else if err := do(worker, int(task)); err != nil {
					fail(task, err)
				}
			}
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	return first
}

// Split cuts n items into segments of about equal size.
type Split struct {
	Items, Size int
}

// Segments returns a split into at most limit segments, each a multiple of grain items long.
func Segments(n, grain, limit int) Split {
	grains := (n + grain - 1) / grain
	return Split{Items: n, Size: grain * max(1, (grains+limit-1)/limit)}
}

// Count returns the number of segments.
func (s Split) Count() int { return (s.Items + s.Size - 1) / s.Size }

// Bounds returns the first item of a segment and the one after its last.
func (s Split) Bounds(segment int) (lo, hi int) {
	return segment * s.Size, min(s.Items, (segment+1)*s.Size)
}

// Ranges calls do on segments of n items, each at least grain long, on all cores.
func Ranges(n, grain int, do func(lo, hi int)) {
	if n <= grain {
		do(0, n)
		return
	}
	split := Segments(n, grain, 64)
	_ = Run(context.Background(), split.Count(), func(_, segment int) error { // do cannot fail
		do(split.Bounds(segment))
		return nil
	})
}
