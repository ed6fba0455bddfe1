// Package request turns the flags that state an analysis into what [autoinfl.Fit] and Analyze take. The
// command and a study's file both say a model this way.
package request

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
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Flags are those of analyze that say what is analysed, and not where it is read from or written to.
type Flags struct {
	modelFlags
	schemeFlags
	id, weights, frequencies, subset, penalty string
	levels, supply, overturn                  []string
	confirm, calibrate                        int

	command *cobra.Command
}

// Add adds the flags to a command.
func Add(command *cobra.Command) *Flags {
	f, flags := &Flags{command: command}, command.Flags()
	f.modelFlags.register(command)
	f.schemeFlags.register(command)
	flags.StringVar(&f.weights, "weights", "", "prior weights, as an `EXPRESSION` in the columns")
	flags.StringVar(&f.frequencies, "frequencies", "", "how many observations each row stands for, as an `EXPRESSION` in the columns")
	flags.StringVar(&f.subset, "subset", "", "the `CONDITION` for a row to be used, such as 'age > 60 & sex == \"f\"'")
	flags.StringArrayVar(&f.levels, "levels", nil, "make a column a factor with these levels in order, as `COLUMN=A,B,C`")
	flags.StringVar(&f.penalty, "penalty", "", "an `EXPRESSION` in the parameters to subtract from the log-likelihood")
	flags.StringArrayVar(&f.supply, "estimate", nil, "an estimate made elsewhere, as `NAME=VALUE`; give all, and nothing is fitted")
	flags.StringArrayVar(&f.overturn, "overturn", nil, "find the fewest units whose removal changes the sign or significance of a parameter or an expression `NAME`")
	flags.IntVar(&f.confirm, "confirm", 0, "refit without each of the `K` most influential units, and along the worst direction")
	flags.IntVar(&f.calibrate, "calibrate", 0, "simulate `B` responses to give each component a p-value")
	flags.StringVar(&f.id, "id", "", "a `COLUMN` that labels the rows")
	return f
}

// Request is an analysis.
type Request struct {
	Model   model.Model
	Schemes []schemes.Scheme
	Options []autoinfl.Option
	// Warnings are about the flags themselves.
	Warnings []autoinfl.Warning
	// Typed is the log-density as the user wrote it, if there is one.
	Typed string

	flags *Flags
}

// Parse reads a list of arguments, for a table with these columns.
func Parse(args, columns []string) (*Request, error) {
	command := new(cobra.Command)
	f := Add(command)
	command.Flags().SetOutput(io.Discard)
	if err := command.Flags().Parse(args); err != nil {
		return nil, err
	}
	return f.Request(columns)
}

// Request returns what the parsed flags ask for. What a name means can depend on the table's columns; with
// nil for them, it only finds wrong usage early.
func (f *Flags) Request(columns []string) (r *Request, err error) {
	f.header = columns
	if f.seen == "" && f.logPDF == "" && slices.Contains(flagtext.Split(f.schemes...), schemes.Nonignorable().Name) {
		f.seen = "~ ."
	}
	r = &Request{Warnings: f.hiddenPi(columns), Typed: f.logPDF, flags: f}
	if r.Model, err = f.model(f.command, columns); err != nil {
		return nil, err
	}
	if r.Schemes, err = f.list(f.command, r.Model); err != nil {
		return nil, err
	}
	if r.Options, err = f.options(); err != nil {
		return nil, err
	}
	r.Options = append(r.Options, autoinfl.Planned(r.Schemes...))
	_, err = r.Objective([]autoinfl.Parameter{{Name: f.objective}})
	return r, err
}

// Objective returns the objective, for a fit with these parameters.
func (r *Request) Objective(parameters []autoinfl.Parameter) (measures.Objective, error) {
	return r.flags.goal(r.flags.command, parameters)
}

func (f *Flags) options() ([]autoinfl.Option, error) {
	if f.confirm < 0 || f.calibrate < 0 || f.draws < 0 {
		return nil, errors.New("--confirm, --calibrate and --draws must not be negative")
	}
	options := []autoinfl.Option{
		autoinfl.ID(f.id), autoinfl.Weights(f.weights), autoinfl.Frequencies(f.frequencies), autoinfl.Subset(f.subset), autoinfl.Unit(f.unit),
		autoinfl.Integrate(f.Integration()), autoinfl.Confirm(f.confirm), autoinfl.Overturn(f.overturn...), autoinfl.Calibrate(f.calibrate, f.seed),
	}
	if f.noGeometry {
		options = append(options, autoinfl.NoGeometry())
	}
	if f.design != "" {
		options = append(options, autoinfl.RandomDesign(f.design == "random"))
	}
	for _, flag := range [][2]string{{"weights", f.weights}, {"frequencies", f.frequencies}, {"subset", f.subset}} {
		if _, err := formula.ParseExpression(cmp.Or(flag[1], "x"), "pi"); err != nil {
			return nil, fmt.Errorf("--%s: %w", flag[0], err)
		}
	}
	levels, levelsErr := levelOptions(f.levels)
	penalty, penaltyErr := flagtext.Expression("penalty", f.penalty, nil)
	estimates, estimatesErr := flagtext.Assignments("estimate", f.supply)
	if estimates != nil {
		options = append(options, autoinfl.Estimates(flagtext.ByName(estimates)))
	}
	geometryErr := flagtext.Only(f.command, !f.noGeometry, "without --no-geometry", "calibrate", "rescale", "design", "method", "draws")
	return append(append(options, levels...), autoinfl.Penalty(penalty)), cmp.Or(levelsErr, penaltyErr, estimatesErr, geometryErr)
}

// levelOptions reads each COLUMN=A,B,C. A column whose name has an equals sign goes in backquotes.
func levelOptions(entries []string) (options []autoinfl.Option, err error) {
	var columns []string
	for _, entry := range entries {
		column, list, _ := strings.Cut(entry, "=")
		if quoted, rest, closed := strings.Cut(entry, "`="); closed && strings.HasPrefix(quoted, "`") {
			column, list = quoted[1:], rest
		}
		switch {
		case column == "" || list == "":
			return nil, fmt.Errorf("--levels takes COLUMN=A,B,C, not %q", entry)
		case slices.Contains(columns, column):
			return nil, fmt.Errorf("--levels gives the column %q twice", column)
		}
		columns, options = append(columns, column), append(options, autoinfl.Levels(column, list))
	}
	return options, nil
}
