// Command calibration measures, by seeded simulation, how often adjusted p-values raise a false alarm
// and how often they find a planted outlier. It exits with 1 if a share is outside its wanted range.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/table"
)

const level = 0.05

type study struct {
	sets, replicates int
	seed             uint64
}

func main() {
	var s study
	flag.IntVar(&s.sets, "sets", 1000, "data sets for each design")
	flag.IntVar(&s.replicates, "replicates", 199, "replicates for each data set")
	flag.Uint64Var(&s.seed, "seed", 1, "the seed of all random numbers")
	flag.Parse()
	if err := s.run(context.Background(), os.Stdout, designs); err != nil {
		fmt.Fprintln(os.Stderr, "calibration:", err)
		os.Exit(1)
	}
}

func (s study) run(ctx context.Context, w io.Writer, designs []design) error {
	if s.sets < 1 || s.replicates < 19 {
		return errors.New("the study needs at least 1 data set and 19 replicates")
	}
	fmt.Fprintf(w, "%d data sets for each line, %d replicates for each, seed %d.\n\n", s.sets, s.replicates, s.seed)
	fmt.Fprintln(w, "| Data | Adjusted p ≤ 0.05 | Standard error | Wanted | Failed replicates | Result |\n|---|--:|--:|--:|--:|---|")
	var missed error
	for k, d := range designs {
		finds, failed, err := s.count(ctx, d, rand.New(rand.NewPCG(s.seed, uint64(k))))
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, err)
		}
		share, result := float64(finds)/float64(s.sets), "met"
		if share < d.low || share > d.high {
			result, missed = "missed", errors.New("a share is outside its wanted range")
		}
		fmt.Fprintf(w, "| %s | %.1f%% | %.1f%% | %.0f%% to %.0f%% | %d | %s |\n",
			d.name, 100*share, 100*math.Sqrt(share*(1-share)/float64(s.sets)), 100*d.low, 100*d.high, failed, result)
	}
	return missed
}

// count returns how many data sets had a find, and how many replicates failed. No data set is left
// out: one that cannot be analysed stops the study.
func (s study) count(ctx context.Context, d design, random *rand.Rand) (finds, failed int, err error) {
	for set := range s.sets {
		data, err := table.New(d.draw(random)...)
		if err != nil {
			return 0, 0, err
		}
		r, err := autoinfl.Analyze(ctx, data, d.model, d.scheme, autoinfl.Calibrate(s.replicates, random.Uint64()))
		if err != nil {
			return 0, 0, fmt.Errorf("data set %d: %w", set+1, err)
		}
		p := r.Components.PAdjusted
		if d.planted {
			p = p[:1]
		}
		if slices.Min(p) <= level {
			finds++
		}
		failed += r.Calibration.Failed
	}
	return finds, failed, nil
}
