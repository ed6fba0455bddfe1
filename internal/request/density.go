package request

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/model"
)

// DensityFlags describe a typed log-density, and how its expectations are taken.
type DensityFlags struct {
	logPDF                      string
	responses, supports, omegas []string
	params                      []string
	method                      string
	draws                       int
	seed                        uint64
}

var supports = []string{model.Real: "real", model.Positive: "positive", model.Unit: "unit", model.Count: "count", model.Binary: "binary"}

// Register adds the flags to a command.
func (f *DensityFlags) Register(command *cobra.Command, omegaUsage, paramUsage string) {
	flags := command.Flags()
	flags.StringVar(&f.logPDF, "logpdf", "", "a log-density of your own, as an `EXPRESSION`")
	flags.StringArrayVar(&f.responses, "response", nil, "the `NAME` of the response in --logpdf; several for a response of several dimensions")
	flags.StringArrayVar(&f.supports, "support", nil, "the `SUPPORT` of the response, or of each: "+strings.Join(supports, ", ")+" (default real)")
	flags.StringArrayVar(&f.omegas, "omega", nil, omegaUsage)
	flags.StringArrayVar(&f.params, "param", nil, paramUsage)
	f.method = "auto"
	flagtext.Choice(command, &f.method, "method", "how to take expectations", "auto", string(geometry.Quadrature), string(geometry.MonteCarlo), string(geometry.QuasiMonteCarlo))
	flags.IntVar(&f.draws, "draws", 0, "`N` draws for each Monte Carlo expectation (default 32768)")
	flags.Uint64Var(&f.seed, "seed", 1, "the `SEED` of all random numbers")
	flagtext.Complete(command, "support", supports)
}

// Integration returns how expectations are taken.
func (f *DensityFlags) Integration() geometry.Integration {
	return geometry.Integration{Method: geometry.Method(strings.TrimPrefix(f.method, "auto")), Draws: f.draws, Seed: f.seed}
}

func omegas(flag string, lists []string, scope model.Scope) (list []model.Omega, err error) {
	read, err := flagtext.Assignments(flag, lists)
	for _, a := range read {
		list = append(list, model.Omega{Name: a.Name, Null: a.Value, Scope: scope})
	}
	return list, err
}

func (f *DensityFlags) parameters() (list []model.Param, err error) {
	read, err := flagtext.Assignments("param", f.params)
	for _, a := range read {
		list = append(list, model.Param{Name: a.Name, Start: a.Value})
	}
	return list, err
}

// Declared returns the names of the responses, parameters and ω. Their errors are found where they are read.
func (f *DensityFlags) Declared() []string {
	params, _ := flagtext.Assignments("param", f.params)
	omegas, _ := flagtext.Assignments("omega", f.omegas)
	return slices.Concat(flagtext.Split(f.responses...), flagtext.Names(params), flagtext.Names(omegas))
}

// Density returns the model, in which these names are variables.
func (f *DensityFlags) Density(variables []string) (d model.Density, err error) {
	switch {
	case f.logPDF == "" || flagtext.Split(f.responses...) == nil:
		return d, errors.New("a density needs --logpdf and --response")
	case f.draws < 0:
		return d, errors.New("--draws must not be negative")
	}
	if d.LogPDF, err = flagtext.Expression("logpdf", f.logPDF, variables); err != nil {
		return d, err
	}
	var errs [3]error
	d.Responses, errs[0] = responses(namelist.Split(d.LogPDF.Vars(), f.responses...), flagtext.Split(f.supports...))
	d.Omegas, errs[1] = omegas("omega", f.omegas, model.PerUnit)
	d.Params, errs[2] = f.parameters()
	return d, cmp.Or(errs[:]...)
}

func responses(names, kinds []string) (list []model.Response, err error) {
	if len(kinds) <= 1 {
		kinds = slices.Repeat([]string{append(kinds, "real")[0]}, len(names))
	} else if len(kinds) != len(names) {
		return nil, fmt.Errorf("there are %d responses but %d supports", len(names), len(kinds))
	}
	for i, name := range names {
		if err := flagtext.Among(kinds[i], supports); err != nil {
			return nil, fmt.Errorf("--support %q: %w", kinds[i], err)
		}
		list = append(list, model.Response{Name: name, Support: model.Support(slices.Index(supports, kinds[i]))})
	}
	return list, nil
}
