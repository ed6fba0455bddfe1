// Package study measures by simulation how well perturbation schemes find planted rows or clusters: their
// level, their power, and the rank that they give the planted units.
//
// A study is stated in a small YAML file, which docs/study.md describes. [Load] reads it, with any
// schemes of your own, and [Study.Run] runs it on all cores. To spread it over machines, run its
// [Study.Parts] anywhere and [Study.Combine] what they return. On like processors the result is the same
// to the last bit, however the work is split, stopped or repeated.
package study

import (
	"context"
	"os"

	"github.com/autoinfl/autoinfl/internal/simulation"
	"github.com/autoinfl/autoinfl/schemes"
)

// Study is a study file that has been read. It is safe to share between goroutines.
type Study struct {
	plan *simulation.Study
}

// Load reads a study file and its data, and tries a few replicates to find mistakes early. An error in
// the file names the line. Schemes of your own are studied beside those that the file names.
func Load(ctx context.Context, path string, own ...schemes.Scheme) (*Study, error) {
	s, err := Parse(ctx, path, os.ReadFile, own...)
	if err != nil {
		return nil, err
	}
	if err := s.Check(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// Parse is [Load] without the [Study.Check], for files that need not be on a disk: it calls read for the
// study file and for each data file that this names.
func Parse(ctx context.Context, path string, read func(path string) ([]byte, error), own ...schemes.Scheme) (*Study, error) {
	plan, err := simulation.Parse(ctx, simulation.Source{Path: path, Read: read, Own: own})
	if err != nil {
		return nil, err
	}
	return &Study{plan}, nil
}

// Check tries a few replicates. It returns an error, with the line to blame, if the data of a setting
// can never be drawn, or if every setting of a design always fails for one cause.
func (s *Study) Check(ctx context.Context) error { return s.plan.Check(ctx) }

func (s *Study) newTallies() []simulation.Tallies {
	tallies := make([]simulation.Tallies, len(s.plan.Settings))
	for k, setting := range s.plan.Settings {
		tallies[k] = setting.NewTallies()
	}
	return tallies
}
