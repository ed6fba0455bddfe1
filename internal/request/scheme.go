package request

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
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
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
	target, unit                        string
	header                              []string // the table's columns, once it is read
}

func (f *schemeFlags) covariates() []string { return namelist.Split(f.header, f.columns...) }

func schemeNames() (names []string) {
	for _, builtin := range schemes.Builtins() {
		names = append(names, builtin.Name)
	}
	return names
}

// takers returns the built-in schemes that read a flag.
func takers(flag string) (names []string) {
	for _, builtin := range schemes.Builtins() {
		if slices.Contains(builtin.Takes, flag) {
			names = append(names, builtin.Name)
		}
	}
	return names
}

func (f *schemeFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&f.schemes, "scheme", nil, "what to perturb, as a `LIST` of: "+strings.Join(schemeNames(), ", ")+" (default case-weight)")
	flags.StringArrayVar(&f.columns, "columns", nil, "the `COLUMNS` that covariate and covariate-matrix perturb")
	flags.IntVar(&f.degree, "degree", 4, "the `N` polynomials of log-linear and effect-normality")
	flags.StringVar(&f.target, "target", "", "the `PREDICTOR` that predictor and the covariate schemes move: mean, dispersion, zero, a level, or a name from --predictor")
	flags.StringVar(&f.unit, "unit", "", "a `COLUMN` whose groups each have one ω; row gives each row of a clustered model its own")
	flags.Float64Var(&f.k0, "k0", 2, "the constant `K` of uneven-variance")
	flags.StringArrayVar(&f.without, "without", nil, "hold the ω `NAME` at its null value, to reduce a singular scheme")
	flags.BoolVar(&f.rescale, "rescale", false, "give g, T, C and B in the rescaled coordinates, as FI and SI are")
	flags.BoolVar(&f.noGeometry, "no-geometry", false, "take no expectations and give only C and B, for a criterion that is no density")
	flags.StringVar(&f.objective, "objective", "ld", "what influence is measured on: ld, neg-rss, loglik-ratio, or an `EXPRESSION` in the parameters")
	flags.StringArrayVar(&f.interest, "params", nil, "the parameters of interest for ld: coef, variance, or a `LIST` of parameters, factors or terms (default all)")
	f.information = "observed"
	flagtext.Choice(command, &f.information, "information", "the information for ld", "observed", "expected")
	flagtext.Choice(command, &f.design, "design", "whether expectations draw the row too (default fixed, but random for case weights on a binary response)", "fixed", "random")
	flagtext.Complete(command, "scheme", schemeNames())
	flagtext.Complete(command, "objective", []string{"ld", "neg-rss", "loglik-ratio"})
}

func (f *schemeFlags) list(command *cobra.Command, m model.Model) (list []schemes.Scheme, err error) {
	chosen := flagtext.Split(f.schemes...)
	if d, typed := m.(model.Density); typed && len(d.Omegas) > 0 {
		list = append(list, schemes.Of(d))
	} else if chosen == nil {
		chosen = []string{"case-weight"}
	}
	arguments := schemes.Arguments{Columns: f.covariates(), Target: f.target, Degree: f.degree, K0: f.k0}
	for i, name := range chosen {
		if err := flagtext.Among(name, schemeNames()); err != nil {
			return nil, fmt.Errorf("--scheme %q: %w", name, err)
		}
		if !slices.Contains(chosen[:i], name) {
			list = append(list, schemes.Builtins()[slices.Index(schemeNames(), name)].New(arguments))
		}
	}
	taken := func(flag string) bool {
		return slices.ContainsFunc(takers(flag), func(name string) bool { return slices.Contains(chosen, name) })
	}
	covariates := taken("columns")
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
	for _, flag := range []string{"columns", "target", "degree", "k0"} {
		err = cmp.Or(err, flagtext.Only(command, taken(flag), "to --scheme "+strings.Join(takers(flag), " or "), flag))
	}
	return list, err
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
	if err := flagtext.Only(command, f.objective == "ld", "to --objective ld", "params", "information"); err != nil {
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
