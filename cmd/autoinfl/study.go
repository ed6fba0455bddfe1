package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/study"
)

type studyFlags struct {
	format, output, plots, save string
	plotFormats                 []string
}

func studyCommand() *cobra.Command {
	f := &studyFlags{format: "table"}
	command := &cobra.Command{
		Use:   "study FILE",
		Short: "Measure the level and power of schemes by simulation",
		Long: `Simulate data, plant rows or clusters in them, and count how often each scheme finds those and how
often it raises a false alarm. FILE states the design, as docs/study.md describes:

  version: 1
  replicates: 1000
  grid:
    shift: [2, 4, 6]
  data:
    rows: 60
    columns:
      x: normal(0, 1)
  analyze:               # the flags of autoinfl analyze
    model: y ~ x
    calibrate: 199
  truth: {(Intercept): 1, x: 1, dispersion: 1}
  contamination:
    rows: 1
    change:
      y: y + $shift

Progress is saved as it is made. If the study is stopped, the same command takes it up again.`,
		Example: `  autoinfl study power.yaml --plots figures`,
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	flags := command.Flags()
	flagtext.Choice(command, &f.format, "format", "the form of the result", "table", "json", "csv")
	flags.StringVarP(&f.output, "output", "o", "", "write the result to `FILE`, not standard output")
	flags.StringVar(&f.plots, "plots", "", "write the plots into `DIR`")
	flags.StringSliceVar(&f.plotFormats, "plot-format", plotFormats, "the `FORMATS` of --plots")
	flagtext.Complete(command, "plot-format", plotFormats)
	flags.StringVar(&f.save, "save", "", "save progress in `FILE`, and keep it (default: the study's name with .progress, removed at the end)")
	return command
}

func (f *studyFlags) check(command *cobra.Command) error {
	for _, format := range f.plotFormats {
		if err := flagtext.Among(format, plotFormats); err != nil {
			return fmt.Errorf("--plot-format %q: %w", format, err)
		}
	}
	if f.save != "" && filepath.Clean(f.save) == filepath.Clean(f.output) {
		return errors.New("--save and --output name the same file")
	}
	return flagtext.Only(command, f.plots != "", "with --plots", "plot-format")
}

func (f *studyFlags) run(command *cobra.Command, path string) error {
	if err := f.check(command); err != nil {
		return err
	}
	ctx := command.Context()
	out := newOutputs(ctx, path, command.InOrStdin())
	defer out.discard()
	if f.output == "-" {
		f.output = ""
	}
	if err := cmp.Or(out.reserveDirectory(f.plots), out.reserve(f.output)); err != nil {
		return failed(err)
	}
	s, err := study.Load(ctx, path)
	if err != nil {
		return failed(err)
	}
	save := cmp.Or(f.save, path+".progress")
	progress := &studyProgress{stderr: command.ErrOrStderr(), bar: newProgress(command.ErrOrStderr()), save: save}
	result, err := s.Run(ctx, study.Options{Save: save, Progress: progress.report})
	progress.bar.clear()
	if errors.Is(err, os.ErrPermission) {
		err = fmt.Errorf("%w; name another file with --save", err)
	}
	if err != nil {
		return failed(err)
	}
	if err := f.write(command, out, result); err != nil {
		return failed(err)
	}
	if f.save == "" {
		os.Remove(save) // if it stays, the next run only finds its work done
	}
	if slices.ContainsFunc(result.Rows, func(row study.Row) bool { return row.Failed > 0 }) && (f.format != "table" || f.output != "") {
		warn(command, "failed-replicates", "some replicates failed; the result counts them")
	}
	return nil
}

func (f *studyFlags) write(command *cobra.Command, out *outputs, result *study.Result) error {
	if f.plots != "" {
		for _, figure := range result.Figures() {
			for _, format := range slices.Compact(slices.Sorted(slices.Values(f.plotFormats))) {
				path := filepath.Join(f.plots, figure.Name+"."+format)
				if err := out.reserve(path); err != nil {
					return err
				}
				if err := out.write(path, func(w io.Writer) error { return figure.Write(w, format) }); err != nil {
					return err
				}
			}
		}
	}
	content := func(w io.Writer) error { return result.Write(w, f.format) }
	if f.output == "" {
		out.stream("standard output", command.OutOrStdout(), content)
	} else if err := out.write(f.output, content); err != nil {
		return err
	}
	return out.commit()
}

// studyProgress draws a bar on a terminal. Elsewhere, as in a batch job's log, it writes a line now and then.
type studyProgress struct {
	stderr io.Writer
	bar    *progress
	save   string
	logged time.Time // zero before the first report
}

func (p *studyProgress) report(done, total int) {
	const logEvery = 30 * time.Second
	switch {
	case p.logged.IsZero():
		p.logged = time.Now()
		if done > 0 {
			fmt.Fprintf(p.stderr, "resuming from %s: %s of %s are done\n", safetext.Terminal(p.save), present.Integer(done), present.Count(total, "replicate"))
		}
	case p.bar.terminal != nil:
		p.bar.report("replicates", done, total)
	case time.Since(p.logged) >= logEvery:
		p.logged = time.Now()
		fmt.Fprintf(p.stderr, "%s of %s are done\n", present.Integer(done), present.Count(total, "replicate"))
	}
}
