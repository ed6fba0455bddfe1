package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// schemeFlags describe the perturbations and the objective.
type schemeFlags struct {
	schemes, columns, without, interest []string
	degree                              int
	k0                                  float64
	rescale                             bool
	objective, information, design      string
}

func plain(scheme func() schemes.Scheme) func(*schemeFlags) schemes.Scheme {
	return func(*schemeFlags) schemes.Scheme { return scheme() }
}

var builtIn = []named[func(*schemeFlags) schemes.Scheme]{
	{"case-weight", plain(schemes.CaseWeight)}, {"variance", plain(schemes.Variance)}, {"scale", plain(schemes.Scale)},
	{"response", plain(schemes.Response)}, {"predictor", plain(schemes.Predictor)}, {"cluster-shift", plain(schemes.ClusterShift)},
	{"covariate", func(f *schemeFlags) schemes.Scheme { return schemes.Covariate(splitList(f.columns...)...) }},
	{"covariate-matrix", func(f *schemeFlags) schemes.Scheme { return schemes.CovariateMatrix(splitList(f.columns...)...) }},
	{"log-linear", func(f *schemeFlags) schemes.Scheme { return schemes.LogLinear(f.degree) }},
	{"uneven-variance", func(f *schemeFlags) schemes.Scheme { return schemes.UnevenVariance(f.k0) }},
}

func (f *schemeFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&f.schemes, "scheme", nil, "what to perturb, as a `LIST` of: "+strings.Join(names(builtIn), ", ")+" (default case-weight)")
	flags.StringArrayVar(&f.columns, "columns", nil, "the `COLUMNS` that covariate and covariate-matrix perturb")
	flags.IntVar(&f.degree, "degree", 4, "the `N` polynomials of log-linear")
	flags.Float64Var(&f.k0, "k0", 2, "the constant `K` of uneven-variance")
	flags.StringArrayVar(&f.without, "without", nil, "hold the ω `NAME` at its null value, to reduce a singular scheme")
	flags.BoolVar(&f.rescale, "rescale", false, "give g, T, C and B in the rescaled coordinates, as FI and SI are")
	flags.StringVar(&f.objective, "objective", "ld", "what influence is measured on: ld, neg-rss, loglik-ratio, or an `EXPRESSION` in the parameters")
	flags.StringArrayVar(&f.interest, "params", nil, "the parameters of interest for ld: coef, variance, or a `LIST` of names (default all)")
	f.information = "observed"
	choiceFlag(command, &f.information, "information", "the information for ld", "observed", "expected")
	choiceFlag(command, &f.design, "design", "whether expectations draw the row too (default fixed, but random for case weights on a binary response)", "fixed", "random")
	complete(command, "scheme", names(builtIn))
	complete(command, "objective", []string{"ld", "neg-rss", "loglik-ratio"})
}

func (f *schemeFlags) list(command *cobra.Command, m model.Model) (list []schemes.Scheme, err error) {
	chosen := splitList(f.schemes...)
	if d, typed := m.(model.Density); typed && len(d.Omegas) > 0 {
		list = append(list, schemes.Of(d))
	} else if chosen == nil {
		chosen = []string{"case-weight"}
	}
	for i, name := range chosen {
		if err := among(name, names(builtIn)); err != nil {
			return nil, fmt.Errorf("--scheme %q: %w", name, err)
		}
		if !slices.Contains(chosen[:i], name) {
			list = append(list, find(builtIn, name)(f))
		}
	}
	covariates := slices.Contains(chosen, "covariate") || slices.Contains(chosen, "covariate-matrix")
	switch {
	case covariates && splitList(f.columns...) == nil:
		return nil, errors.New("the covariate schemes need --columns")
	case f.degree < 1:
		return nil, errors.New("--degree must be at least 1")
	}
	for i := range list {
		if f.without != nil {
			if list[i], err = list[i].Without(splitList(f.without...)...); err != nil {
				return nil, fmt.Errorf("--without: %w", err)
			}
		}
		if f.rescale {
			list[i] = list[i].Rescaled()
		}
	}
	return list, cmp.Or(
		only(command, covariates, "to the covariate schemes", "columns"),
		only(command, slices.Contains(chosen, "log-linear"), "to --scheme log-linear", "degree"),
		only(command, slices.Contains(chosen, "uneven-variance"), "to --scheme uneven-variance", "k0"),
	)
}

// goal returns the objective. Text that is the whole name of a coefficient, such as Wind:Temp, needs no
// backquotes, so it is settled once the parameters are known.
func (f *schemeFlags) goal(command *cobra.Command, parameters []string) (measures.Objective, error) {
	if err := only(command, f.objective == "ld", "to --objective ld", "params", "information"); err != nil {
		return nil, err
	}
	switch f.objective {
	case "ld":
		interest := splitList(f.interest...)
		if slices.Equal(interest, []string{"all"}) && !slices.Contains(parameters, "all") {
			interest = nil
		}
		return measures.Displacement{Params: interest, Expected: f.information == "expected"}, nil
	case "neg-rss":
		return measures.NegRSS(), nil
	case "loglik-ratio":
		return measures.LogLikRatio{}, nil
	}
	if slices.Contains(parameters, f.objective) {
		return measures.Function{Name: f.objective, Theta: expr.Var(f.objective)}, nil
	}
	e, err := expr.Parse(f.objective)
	if err != nil {
		return nil, fmt.Errorf("--objective: %w; put a name such as `a:b` in backquotes", err)
	}
	return measures.Function{Name: f.objective, Theta: e}, nil
}
