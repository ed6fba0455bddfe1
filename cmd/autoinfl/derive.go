package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

type derivation struct {
	Schema     int      `json:"schema"`
	Expression string   `json:"expression"`
	Value      *float64 `json:"value,omitempty"`
}

func deriveCommand() *cobra.Command {
	var text string
	var wrt, at []string
	var latex bool
	format := "table"
	command := &cobra.Command{
		Use:   "derive",
		Short: "Differentiate an expression",
		Example: `  autoinfl derive --expr 'exp(x^2)*log(x)' --wrt x,x --at x=0.7
  autoinfl derive --expr '-log(s) - ((y - m)/s)^2/2' --wrt m,s --latex`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			point, pointErr := flagtext.Assignments("at", at)
			e, err := flagtext.Expression("expr", text, append(flagtext.Split(wrt...), flagtext.Names(point)...))
			err = cmp.Or(err, pointErr)
			if err != nil || text == "" {
				return cmp.Or(err, errors.New("derive needs --expr"))
			}
			variables := namelist.Split(e.Vars(), wrt...)
			for _, name := range variables {
				if !slices.Contains(e.Vars(), name) {
					warn(command, "constant", fmt.Sprintf("the expression does not depend on %q%s", name, suggest.Hint(name, e.Vars())))
				}
			}
			derivative, err := ad.Derivative(e, variables...)
			if err != nil {
				return failed(err)
			}
			d := derivation{Schema: schema, Expression: derivative.String()}
			if latex {
				d.Expression = derivative.LaTeX()
			}
			if point != nil || len(e.Vars()) == 0 {
				if d.Value, err = valueAt(e, derivative, flagtext.ByName(point)); err != nil {
					return failed(err)
				}
			}
			return failed(d.write(command, format))
		},
	}
	flags := command.Flags()
	flags.StringVar(&text, "expr", "", "the `EXPRESSION`")
	flags.StringArrayVar(&wrt, "wrt", nil, "the `NAMES` to differentiate in, one after another")
	flags.StringArrayVar(&at, "at", nil, "evaluate at `NAME=VALUE`")
	flags.BoolVar(&latex, "latex", false, "print LaTeX")
	flagtext.Choice(command, &format, "format", "the form of the result", "table", "json")
	return command
}

func valueAt(e, derivative expr.Expr, point map[string]float64) (*float64, error) {
	value, err := derivative.Eval(point)
	if err != nil {
		return nil, fmt.Errorf("%w; add it with --at", err)
	}
	if original, err := e.Eval(point); err == nil && math.IsNaN(original) {
		return nil, errors.New("the point is outside the domain of the expression")
	}
	if !dense.Finite(value) {
		return nil, fmt.Errorf("the result is not finite at this point: it is %v", value)
	}
	return &value, nil
}

func (d derivation) write(command *cobra.Command, format string) error {
	if format == "json" {
		return writeJSON(command.OutOrStdout(), d)
	}
	text := safetext.Terminal(d.Expression)
	if d.Value != nil {
		text += fmt.Sprintf("\n= %.15g", *d.Value)
	}
	_, err := fmt.Fprintln(command.OutOrStdout(), text)
	return err
}
