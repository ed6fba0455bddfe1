package main

import (
	"runtime"
	"runtime/debug"
	"time"
)

// patience bounds the time of one figure's runs: none after the first begins if, at their mean pace, it
// would end later. So a slow peer runs once.
const patience = 10 * time.Second

// sample is what one run gave, or the best of several.
type sample struct {
	seconds, bytes float64
	answers        map[answer]float64
}

// trial makes one run.
type trial func() (sample, error)

// best returns the least time and memory of each trial, and zeros after an error. The trials take
// turns, so that a busy spell of the machine falls on all of them.
func (h *harness) best(trials ...trial) ([]sample, error) {
	samples, spent := make([]sample, len(trials)), make([]time.Duration, len(trials))
	finished := make([]bool, len(trials))
	for run := range h.runs {
		for k, t := range trials {
			if finished[k] {
				continue
			}
			start := time.Now()
			s, err := t()
			if err != nil {
				return make([]sample, len(trials)), err
			}
			spent[k] += time.Since(start)
			finished[k] = outOfPatience(spent[k], run+1)
			if run > 0 {
				s.seconds, s.bytes = min(s.seconds, samples[k].seconds), min(s.bytes, samples[k].bytes)
			}
			samples[k] = s
		}
	}
	return samples, nil
}

func outOfPatience(spent time.Duration, runs int) bool {
	return spent+spent/time.Duration(runs) > patience
}

// race fills in a comparison of two trials' times, and checks their answers.
func (h *harness) race(c comparison, ours, theirs trial) (comparison, error) {
	samples, err := h.best(ours, theirs)
	if err != nil {
		return c, err
	}
	return c.of(samples[0], samples[1]), agree(samples[0], samples[1])
}

// of returns the comparison with its figures taken from two samples.
func (c comparison) of(ours, theirs sample) comparison {
	c.ours, c.peer = ours.seconds, theirs.seconds
	if c.bytes {
		c.ours, c.peer = ours.bytes, theirs.bytes
	}
	return c
}

// cold times work that starts with no spare heap, so that it pays for its pages as a peer in a new
// process does.
func cold(work func() error) trial {
	return func() (sample, error) {
		debug.FreeOSMemory()
		start := time.Now()
		err := work()
		return sample{seconds: time.Since(start).Seconds()}, err
	}
}

// warm times work that is meant to be repeated: the mean of a few calls, after one that is not timed.
func warm(work func() error) trial {
	const calls = 5
	return func() (sample, error) {
		runtime.GC() // or it would pay for the other side's garbage
		err := work()
		start := time.Now()
		for call := 0; call < calls && err == nil; call++ {
			err = work()
		}
		return sample{seconds: time.Since(start).Seconds() / calls}, err
	}
}
