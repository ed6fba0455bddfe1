package main

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// schemeFlags describe the perturbations and the objective.
type schemeFlags struct {
	schemes, columns, without, interest []string
	degree                              int
	k0                                  float64
	rescale, noGeometry                 bool
	objective, information, design      string
	header                              []string // the table's columns, once it is read
}

func (f *schemeFlags) covariates() []string { return namelist.Split(f.header, f.columns...) }

func plain(scheme func() schemes.Scheme) func(*schemeFlags) schemes.Scheme {
	return func(*schemeFlags) schemes.Scheme { return scheme() }
}

var builtIn = []named[func(*schemeFlags) schemes.Scheme]{
	{"case-weight", plain(schemes.CaseWeight)}, {"variance", plain(schemes.Variance)}, {"scale", plain(schemes.Scale)},
	{"response", plain(schemes.Response)}, {"predictor", plain(schemes.Predictor)}, {"cluster-shift", plain(schemes.ClusterShift)},
	{"covariate", func(f *schemeFlags) schemes.Scheme { return schemes.Covariate(f.covariates()...) }},
	{"covariate-matrix", func(f *schemeFlags) schemes.Scheme { return schemes.CovariateMatrix(f.covariates()...) }},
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
	flags.BoolVar(&f.noGeometry, "no-geometry", false, "take no expectations and give only C and B, for a criterion that is no density")
	flags.StringVar(&f.objective, "objective", "ld", "what influence is measured on: ld, neg-rss, loglik-ratio, or an `EXPRESSION` in the parameters")
	flags.StringArrayVar(&f.interest, "params", nil, "the parameters of interest for ld: coef, variance, or a `LIST` of parameters, factors or terms (default all)")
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
	case covariates && f.covariates() == nil:
		return nil, errors.New("the covariate schemes need --columns")
	case f.degree < 1:
		return nil, errors.New("--degree must be at least 1")
	}
	for i := range list {
		if f.without != nil && (f.header != nil || !covariates) { // whose ω are named after columns
			if list[i], err = f.reduce(list[i]); err != nil {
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

func (f *schemeFlags) reduce(s schemes.Scheme) (schemes.Scheme, error) {
	var names []string
	for _, omega := range s.Omegas {
		names = append(names, omega.Name)
	}
	return s.Without(namelist.Split(names, f.without...)...)
}

var mentionsPi = regexp.MustCompile(`\bpi\b`)

// goal returns the objective. Text that is the whole name of a coefficient, such as Wind:Temp, needs no
// backquotes, so it is settled once the parameters are known.
func (f *schemeFlags) goal(command *cobra.Command, fitted []autoinfl.Parameter) (measures.Objective, error) {
	var parameters, terms []string
	for _, p := range fitted {
		parameters, terms = append(parameters, p.Name), append(terms, p.Term)
	}
	if err := only(command, f.objective == "ld", "to --objective ld", "params", "information"); err != nil {
		return nil, err
	}
	switch f.objective {
	case "ld":
		known := slices.Concat(parameters, terms)
		interest := namelist.Split(known, f.interest...)
		if slices.Equal(interest, []string{"all"}) && !slices.Contains(known, "all") {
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
	if slices.Contains(f.header, "pi") && slices.ContainsFunc(terms, mentionsPi.MatchString) { // as in log(pi)
		parameters = append(parameters, "pi")
	}
	e, err := expr.ParseWith(f.objective, parameters)
	if err != nil {
		return nil, fmt.Errorf("--objective: %w; put a name such as `a:b` in backquotes", err)
	}
	return measures.Function{Name: f.objective, Theta: e}, nil
}
