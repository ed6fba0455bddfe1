package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/model"
)

// modelFlags describe what is fitted.
type modelFlags struct {
	densityFlags
	formula, family, link                  string
	df                                     float64
	cluster, time, variance, cor, mean     string
	sharedOmegas, positive, bounds, supply []string
}

type named[T any] struct {
	name  string
	value T
}

func names[T any](table []named[T]) (list []string) {
	for _, entry := range table {
		list = append(list, entry.name)
	}
	return list
}

func find[T any](table []named[T], name string) T {
	return table[slices.Index(names(table), name)].value
}

func withoutDF(family func() model.Family) func(float64) model.Family {
	return func(float64) model.Family { return family() }
}

var families = []named[func(df float64) model.Family]{
	{"gaussian", withoutDF(model.Gaussian)}, {"student-t", model.StudentT}, {"binomial", withoutDF(model.Binomial)},
	{"poisson", withoutDF(model.Poisson)}, {"gamma", withoutDF(model.Gamma)},
	{"negative-binomial", withoutDF(model.NegativeBinomial)}, {"beta", withoutDF(model.Beta)},
}

var links = []named[func() model.Link]{
	{"identity", model.Identity}, {"log", model.Log}, {"logit", model.Logit},
	{"probit", model.Probit}, {"cloglog", model.CLogLog}, {"inverse", model.Inverse},
}

func (f *modelFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.formula, "model", "", "an R `FORMULA`, such as 'log(y) ~ a*b + (x | id)'")
	f.family = "gaussian"
	choiceFlag(command, &f.family, "family", "the distribution of the response", names(families)...)
	flags.Float64Var(&f.df, "df", 0, "the degrees of freedom `N` of student-t")
	choiceFlag(command, &f.link, "link", "the link, if not the family's own", names(links)...)
	flags.StringVar(&f.cluster, "cluster", "", "the `COLUMN` that groups the rows, for --var and --cor")
	flags.StringVar(&f.time, "time", "", "the `COLUMN` whose differences are the lags in --cor")
	flags.StringVar(&f.variance, "var", "", "the variance of a cluster's row, as an `EXPRESSION` in columns and parameters")
	flags.StringVar(&f.cor, "cor", "", "the correlation of two rows: ar1, cs, or an `EXPRESSION` in lag and parameters")
	flags.StringVar(&f.mean, "mean", "", "an `EXPRESSION` to add to a clustered model's mean; or the mean of --logpdf, for plots and neg-rss")
	f.densityFlags.register(command, "an ω in --logpdf that each row has its own of, as `NAME=NULL`", "a parameter and its start, as `NAME=START`")
	flags.StringArrayVar(&f.sharedOmegas, "shared-omega", nil, "an ω in --logpdf that all rows share, as `NAME=NULL`")
	flags.StringArrayVar(&f.positive, "positive", nil, "keep the parameter `NAME` positive")
	flags.StringArrayVar(&f.bounds, "bounds", nil, "keep a parameter between bounds, which may be -inf or inf, as `NAME=LOW:HIGH`")
	flags.StringArrayVar(&f.supply, "estimate", nil, "an estimate made elsewhere, as `NAME=VALUE`; give all, and nothing is fitted")
}

func (f *modelFlags) check(command *cobra.Command) error {
	typed, clustered := f.logPDF != "", f.cluster+f.time+f.variance+f.cor != "" || strings.Contains(f.formula, "|") && f.mean != ""
	switch {
	case typed == (f.formula != ""):
		return errors.New("give either --model or --logpdf")
	case f.family == "student-t" && !(f.df > 0 && f.df <= math.MaxFloat64):
		return errors.New("--family student-t needs a positive --df")
	case clustered && (f.family != "gaussian" || cmp.Or(f.link, "identity") != "identity"):
		return errors.New("clusters are not supported except in the gaussian family with the identity link")
	}
	return cmp.Or(
		only(command, typed, "with --logpdf", "response", "support", "omega", "shared-omega"),
		only(command, !typed, "with --model", "family", "link", "cluster", "time", "var", "cor"),
		only(command, typed || clustered, "with --logpdf or a clustered model", "param", "positive", "bounds", "mean"),
		only(command, f.family == "student-t", "to --family student-t", "df"),
	)
}

// variables returns the names that the model's expressions may use.
func (f *modelFlags) variables(columns []string) []string {
	shared, _ := assignments("shared-omega", f.sharedOmegas) // an error is found where they are read
	return slices.Concat(columns, f.declared(), namesOf(shared))
}

// hiddenPi warns if an expression's pi is not the constant, as whoever writes log(2*pi) may not expect.
func (f *modelFlags) hiddenPi(columns []string) []autoinfl.Warning {
	for _, text := range []string{f.logPDF, f.mean, f.variance, f.cor} {
		constant, _ := expr.Parse(text) // text that is no expression is the same both ways
		if variable, _ := expr.ParseWith(text, f.variables(columns)); variable != constant {
			return []autoinfl.Warning{{Code: "pi-is-a-name", Message: "pi stands for the column, parameter or ω of that name, not for 3.14159…; " +
				"if an expression needs both, write `pi` for the name and pi for the constant"}}
		}
	}
	return nil
}

// model returns the model for a table with these columns.
func (f *modelFlags) model(command *cobra.Command, columns []string) (model.Model, error) {
	if err := f.check(command); err != nil {
		return nil, err
	}
	if f.logPDF != "" {
		return f.typed(f.variables(columns))
	}
	if _, err := formula.Parse(f.formula, "pi"); err != nil { // the data may turn out to have that column
		return nil, fmt.Errorf("--model: %w", err)
	}
	if f.cluster+f.time+f.variance+f.cor+f.mean != "" {
		return f.clustered(f.variables(columns))
	}
	m := model.Regression{Formula: f.formula, Family: find(families, f.family)(f.df)}
	if f.link != "" {
		m.Link = find(links, f.link)()
	}
	return m, nil
}

func (f *modelFlags) typed(variables []string) (model.Model, error) {
	d, err := f.density(variables)
	shared, sharedErr := omegas("shared-omega", f.sharedOmegas, model.Shared)
	if d.Omegas = append(d.Omegas, shared...); err == nil {
		d.Mean, err = expression("mean", f.mean, variables)
	}
	return d, cmp.Or(err, sharedErr, f.bound(d.Params))
}

func (f *modelFlags) clustered(variables []string) (model.Model, error) {
	m := model.Clustered{Formula: f.formula, Cluster: f.cluster, Time: f.time}
	var errs [4]error
	if structure := model.Structure(strings.ToLower(f.cor)); structure == model.AR1 || structure == model.CompoundSymmetry {
		m.Structure = structure
	} else {
		m.Correlation, errs[0] = expression("cor", f.cor, variables)
	}
	m.Variance, errs[1] = expression("var", f.variance, variables)
	m.Mean, errs[2] = expression("mean", f.mean, variables)
	m.Params, errs[3] = f.parameters()
	return m, cmp.Or(cmp.Or(errs[:]...), f.bound(m.Params))
}

func isBound(item string) bool {
	_, limits, _ := cutValue(item)
	return strings.Contains(limits, ":")
}

// bound applies --positive and --bounds.
func (f *modelFlags) bound(params []model.Param) error {
	var names []string
	for _, p := range params {
		names = append(names, p.Name)
	}
	items := namelist.SplitAfter(isBound, f.bounds...)
	for _, name := range namelist.Split(names, f.positive...) {
		items = append(items, "`"+name+"`=0:inf")
	}
	for _, item := range items {
		name, limits, _ := cutValue(item)
		low, high, ok := strings.Cut(limits, ":")
		if !ok {
			return fmt.Errorf("--bounds takes NAME=LOW:HIGH, not %q", item)
		}
		j := slices.Index(names, name)
		if j < 0 {
			return fmt.Errorf("%q has bounds but no --param", name)
		}
		var errs [2]error
		params[j].Lower, errs[0] = number("bounds", low)
		params[j].Upper, errs[1] = number("bounds", high)
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		} else if params[j].Lower >= params[j].Upper {
			return fmt.Errorf("--bounds %q leaves no room", item)
		}
	}
	return nil
}
