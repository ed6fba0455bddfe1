// Command bench times autoinfl beside whichever peers are installed, checks that the answers agree, and
// prints a Markdown table. It exits with 1 if an answer differs or a run fails.
//
// The peers are PyTorch with pandas, and R with lme4, survival, pscl and glmmTMB. Run it inside the
// module, on an idle machine:
//
//	go run ./bench
//	go run ./bench -only 'analyze|pass' -rows 100000
//	go run ./bench -purego
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

const (
	module = "github.com/autoinfl/autoinfl"

	fullRows = 1_000_000
	// fewestRows leaves the smallest workload, a hundredth of it, enough rows to be fitted.
	fewestRows = 20_000
)

type options struct {
	data, only, python string
	rows, runs         int
	peers              bool
}

func main() {
	var o options
	flag.StringVar(&o.data, "data", filepath.Join(os.TempDir(), "autoinfl-bench"), "the `directory` that keeps the data, about 1.5 GB at full size")
	flag.StringVar(&o.only, "only", "", "run only the lines whose names match this `regexp`")
	flag.StringVar(&o.python, "python", "", "the Python `program` that has PyTorch and pandas (default: python3 on the path, else the system's)")
	flag.IntVar(&o.rows, "rows", fullRows, "rows of the main workloads; the others shrink in proportion")
	flag.IntVar(&o.runs, "runs", 5, "runs of which each figure is the best")
	flag.BoolVar(&o.peers, "peers", true, "run the peers that are programs of their own")
	pure := flag.Bool("purego", false, "measure the pure Go kernels in place of the assembly")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if *pure && !pureGo() {
		err = rerunPure(ctx)
	} else {
		err = run(ctx, os.Stdout, o, lines())
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func pureGo() bool { return kernel.Name() == "purego" }

// rerunPure builds this command again, since the kernels are chosen by a build tag.
func rerunPure(ctx context.Context) error {
	command := exec.CommandContext(ctx, "go", append([]string{"run", "-tags", "purego", module + "/bench"}, os.Args[1:]...)...)
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	return command.Run()
}

// run prints each line as it is measured. One that fails does not stop the rest.
func run(ctx context.Context, w io.Writer, o options, lines []line) error {
	only, err := regexp.Compile(o.only)
	if err != nil {
		return fmt.Errorf("-only: %w", err)
	}
	if lines = slices.DeleteFunc(lines, func(l line) bool { return !only.MatchString(l.name) }); len(lines) == 0 {
		return fmt.Errorf("no line's name matches %q", o.only)
	}
	if o.rows < fewestRows || o.runs < 1 {
		return fmt.Errorf("-rows must be at least %d, and -runs at least 1", fewestRows)
	}
	programs, err := os.MkdirTemp("", "autoinfl-bench-programs")
	if err != nil {
		return err
	}
	defer os.RemoveAll(programs)
	h, err := newHarness(ctx, o, programs)
	if err != nil {
		return err
	}
	h.writeHeading(w)
	var failures []error
	for _, l := range lines {
		c, err := l.measure(h)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", l.name, err))
		}
		writeRow(w, l, c, err)
	}
	return errors.Join(failures...)
}
