package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/request"
	"github.com/autoinfl/autoinfl/report"
	"github.com/autoinfl/autoinfl/table/load"
)

type analyzeFlags struct {
	asked                       *request.Flags
	reading                     load.Options
	format, output, html, plots string
	plotFormats                 []string
	top                         int
	label, commandLine          string
}

var writers = []named[func(io.Writer, report.Options, ...*autoinfl.Result) error]{{"table", report.Text}, {"json", report.JSON}, {"csv", report.CSV}}

// headlineRows is, for each format, the most rows for which the refits behind the headline are made unasked.
var headlineRows = map[string]int{"table": 50_000, "json": 5000}

// cheapToRefit reports whether they are. Each step of a refit costs rows × parameters².
func cheapToRefit(format string, rows, parameters int) bool {
	const mostWork = 5e8
	return rows <= headlineRows[format] && float64(rows)*float64(parameters)*float64(parameters) <= mostWork
}

var plotFormats = []string{"svg", "png", "pdf"}

func analyzeCommand(args []string) *cobra.Command {
	f := &analyzeFlags{format: "table", commandLine: shellWords(append([]string{"autoinfl"}, args...))}
	command := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Fit a model and find what its conclusions hang on",
		Long: `Fit a model to a table, derive the geometry of a perturbation, judge it, rescale it if need be,
and list the most influential rows or clusters.

FILE is delimited text, an Excel workbook or Parquet, perhaps gzipped; - reads standard input.`,
		Example: `  autoinfl analyze stackloss.csv --model 'stack.loss ~ .'
  autoinfl analyze vaso.csv --model 'Y ~ log(Volume) + log(Rate)' --family binomial --confirm 2
  autoinfl analyze sleepstudy.csv --model 'Reaction ~ Days + (Days | Subject)' \
      --scheme variance,cluster-shift --calibrate 999 --html report.html
  autoinfl analyze precip.csv --response precip --param m=30 --param s=10 --positive s --omega w=0 \
      --logpdf 'log(2/sqrt(2*pi)/s) - ((precip - m)/s)^2/2 + lognormcdf(w*(precip - m)/s)' --objective s`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("analyze takes one file, not %d; put a formula or an expression in quotes", len(args))
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	command.SetUsageFunc(analyzeUsage)
	flags := command.Flags()
	f.asked = request.Add(command)
	flagtext.Choice(command, &f.format, "format", "the form of the result", names(writers)...)
	flags.IntVar(&f.top, "top", 0, "list only the `N` most influential components (default 10 for the table, else all)")
	flags.StringVarP(&f.output, "output", "o", "", "write the result to `FILE`, not standard output")
	flags.StringVar(&f.label, "label", "", "the `TEXT` that stands for the model in the output (default: its formula)")
	flags.StringVar(&f.html, "html", "", "write a self-contained report to `FILE`")
	flags.StringVar(&f.plots, "plots", "", "write the plots into `DIR`")
	flags.StringSliceVar(&f.plotFormats, "plot-format", plotFormats, "the `FORMATS` of --plots")
	flagtext.Complete(command, "plot-format", plotFormats)
	f.registerReading(command)
	return command
}

func (f *analyzeFlags) registerReading(command *cobra.Command) {
	flags, o := command.Flags(), &f.reading
	flags.StringVar(&o.Sheet, "sheet", "", "the `NAME` or number of a workbook's sheet")
	flags.StringVar(&o.Separator, "separator", "", "the `CHARACTER` between cells, or comma, semicolon, tab or space (default: detected)")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`: point or comma (default: detected)")
	flags.StringVar(&o.Encoding, "encoding", "", "the file's `ENCODING`, such as windows-1250 (default: detected)")
	flagtext.Choice(command, &o.DateOrder, "date-order", "the order in dates such as 01/02/03", "dmy", "mdy", "ymd")
	flags.IntVar(&o.Skip, "skip", 0, "the `N` lines above the header (default: detected)")
	flags.Var(columnList{&o.TextColumns}, "text-columns", "`COLUMNS` that are factors, whatever their cells look like")
	flags.StringArrayVar(&o.Missing, "missing", nil, "another `MARK` of a missing value, such as -999")
}

// check finds wrong usage before anything is read.
func (f *analyzeFlags) check(command *cobra.Command) error {
	if _, err := f.asked.Request(nil); err != nil {
		return err
	}
	if f.top < 0 || f.reading.Skip < 0 {
		return errors.New("--top and --skip must not be negative")
	}
	for _, format := range f.plotFormats {
		if err := flagtext.Among(format, plotFormats); err != nil {
			return fmt.Errorf("--plot-format %q: %w", format, err)
		}
	}
	return cmp.Or(f.reading.Validate(), flagtext.Only(command, f.plots != "", "with --plots", "plot-format"))
}

func (f *analyzeFlags) run(command *cobra.Command, path string) error {
	ctx := command.Context()
	if err := f.check(command); err != nil {
		return err
	}
	out := newOutputs(ctx, path, command.InOrStdin())
	defer out.discard()
	if f.output == "-" {
		f.output = ""
	}
	// The directory comes first, as the files may be in it.
	if err := cmp.Or(out.reserveDirectory(f.plots), out.reserve(f.output), out.reserve(f.html)); err != nil {
		return failed(err)
	}
	data, err := f.read(command, path)
	if err != nil {
		return failed(err)
	}
	asked, err := f.asked.Request(data.Names())
	if err != nil {
		return err
	}
	bar := newProgress(command.ErrOrStderr())
	defer bar.clear()
	fitted, err := abandonable(ctx, func() (*autoinfl.Fitted, error) {
		return autoinfl.Fit(ctx, data, asked.Model, append(asked.Options, autoinfl.Progress(bar.report))...)
	})
	if err != nil {
		return failed(err)
	}
	explained := func(err error) error { return withWarnings(err, fitted.Warnings()) }
	objective, err := asked.Objective(fitted.Summary().Parameters)
	if err != nil {
		return explained(err)
	}
	options := []autoinfl.Option{autoinfl.Objective(objective)}
	summary := fitted.Summary()
	if f.html != "" || cheapToRefit(f.format, summary.Rows, len(summary.Parameters)) {
		options = append(options, autoinfl.Headline())
	}
	list, ofFlags := asked.Schemes, asked.Warnings
	results := make([]*autoinfl.Result, len(list))
	for i, scheme := range list {
		if results[i], err = fitted.Analyze(ctx, scheme, options...); err != nil {
			if len(list) > 1 && !strings.Contains(err.Error(), scheme.Name) {
				err = fmt.Errorf("%s: %w", scheme.Name, err)
			}
			return failed(explained(err))
		}
		results[i].Fit.Model = cmp.Or(f.label, asked.Typed, results[i].Fit.Model) // as typed, not as simplified
		results[i].Warnings = slices.Concat(ofFlags, results[i].Warnings)
	}
	bar.clear()
	printWarnings(command, len(ofFlags)+len(fitted.Warnings()), results)
	return failed(f.write(command, out, results))
}

// printWarnings prints those of the fit, which every result starts with, only once.
func printWarnings(command *cobra.Command, ofFit int, results []*autoinfl.Result) {
	for i, r := range results {
		for k, w := range r.Warnings {
			if k >= ofFit && len(results) > 1 {
				warn(command, w.Code, r.Scheme+": "+w.Message)
			} else if i == 0 {
				warn(command, w.Code, w.Message)
			}
		}
	}
}

// shellWords joins words so that a POSIX shell splits them again.
func shellWords(words []string) string {
	for i, word := range words {
		if word == "" || strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,/=:+") != "" {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
