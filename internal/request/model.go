package request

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
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/model"
)

// modelFlags describe what is fitted.
type modelFlags struct {
	DensityFlags
	formula, family, link, ties        string
	df                                 float64
	dispersion, zero, seen             string
	cluster, time, variance, cor, mean string
	sharedOmegas, positive, bounds     []string
	predictors, latents                []string
	latentLogPDF, logSurvival, logCDF  string
	integrateMissing                   bool
}

func familyNames() (names []string) {
	for _, family := range model.Families() {
		names = append(names, family.Name)
	}
	return names
}

func linkNames() (names []string) {
	for _, link := range model.Links() {
		names = append(names, link.Name)
	}
	return names
}

func (f *modelFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.formula, "model", "", "an R `FORMULA`, such as 'log(y) ~ a*b + (x | id)'")
	f.family, f.ties = "gaussian", string(model.Efron)
	flagtext.Choice(command, &f.family, "family", "the distribution of the response", familyNames()...)
	flags.Float64Var(&f.df, "df", 0, "the degrees of freedom `N` of student-t (default: estimated)")
	flagtext.Choice(command, &f.link, "link", "the link, if not the family's own", linkNames()...)
	flagtext.Choice(command, &f.ties, "ties", "the rule for tied deaths in cox", string(model.Efron), string(model.Breslow))
	flags.StringVar(&f.dispersion, "dispersion", "", "a `FORMULA` for the logarithm of the dispersion, such as '~ x'")
	flags.StringVar(&f.zero, "zero", "", "a `FORMULA` for the logit of the share of extra zeros, such as '~ x'")
	flags.StringVar(&f.seen, "seen", "", "a `FORMULA` for the logit of the chance that the response is seen; rows that lack it stay (default under --scheme nonignorable: the model's terms)")
	flags.StringVar(&f.cluster, "cluster", "", "the `COLUMN` that groups the rows, for --var and --cor or for --latent")
	flags.StringVar(&f.time, "time", "", "the `COLUMN` whose differences are the lags in --cor")
	flags.StringVar(&f.variance, "var", "", "a row's variance or dispersion, as an `EXPRESSION` in columns, parameters and mu, the fitted mean")
	flags.StringVar(&f.cor, "cor", "", "the correlation of two rows: ar1, cs, or an `EXPRESSION` in lag and parameters")
	flags.StringVar(&f.mean, "mean", "", "an `EXPRESSION` to add to a clustered model's mean; or the mean of --logpdf, for plots and neg-rss")
	f.Register(command, "an ω in --logpdf that each row or cluster has its own of, as `NAME=NULL`", "a parameter and its start, as `NAME=START`")
	flags.StringArrayVar(&f.sharedOmegas, "shared-omega", nil, "an ω in --logpdf that all rows share, as `NAME=NULL`")
	flags.StringArrayVar(&f.positive, "positive", nil, "keep the parameter `NAME` positive")
	flags.StringArrayVar(&f.bounds, "bounds", nil, "keep a parameter between bounds, which may be -inf or inf, as `NAME=LOW:HIGH`")
	flags.StringArrayVar(&f.predictors, "predictor", nil, "a `FORMULA` that defines a name in --logpdf, such as 'eta ~ age + sex'")
	flags.StringArrayVar(&f.latents, "latent", nil, "the `NAMES` in --logpdf that are integrated out, for each row or each --cluster")
	flags.StringVar(&f.latentLogPDF, "latent-logpdf", "", "their log-density, as an `EXPRESSION` (default standard normal)")
	flags.BoolVar(&f.integrateMissing, "integrate-missing", false, "keep the rows in which a response of --logpdf is missing, and integrate it out")
	flags.StringVar(&f.logSurvival, "logsurvival", "", "log P(Y > y) as an `EXPRESSION`, for --response 'Surv(time, status)' (default: integrated)")
	flags.StringVar(&f.logCDF, "logcdf", "", "log P(Y ≤ y) as an `EXPRESSION`, likewise")
}

// hasClusterTerms reports whether the flags describe normal clusters with a covariance or a mean of their own.
func (f *modelFlags) hasClusterTerms() bool {
	return f.logPDF == "" && f.cluster+f.time+f.cor+f.mean != ""
}

func (f *modelFlags) check(command *cobra.Command) error {
	typed, clustered := f.logPDF != "", f.hasClusterTerms()
	switch {
	case typed == (f.formula != ""):
		return errors.New("give either --model or --logpdf")
	case command.Flags().Changed("df") && !(f.df > 0 && f.df <= math.MaxFloat64):
		return errors.New("--family student-t needs a positive --df, or none")
	case clustered && (f.family != "gaussian" || cmp.Or(f.link, "identity") != "identity"):
		return errors.New("--cluster, --time, --cor and --mean are not supported except in the gaussian family with the identity link; use random effects, as in (1 | g)")
	}
	return cmp.Or(
		flagtext.Only(command, typed, "with --logpdf", "response", "support", "omega", "shared-omega", "predictor", "latent", "latent-logpdf", "integrate-missing", "logsurvival", "logcdf"),
		flagtext.Only(command, !typed, "with --model", "family", "link", "time", "var", "cor", "dispersion", "zero", "seen"),
		flagtext.Only(command, !typed || f.latents != nil, "with --model or --latent", "cluster"),
		flagtext.Only(command, typed || f.cluster+f.time+f.cor != "" || strings.Contains(f.formula, "|"), "with --logpdf or a clustered model", "mean"),
		flagtext.Only(command, !clustered, "without --cluster, --time, --cor and --mean; with them, --var models the variance", "dispersion", "zero", "seen"),
		flagtext.Only(command, f.family == "student-t", "to --family student-t", "df"),
		flagtext.Only(command, f.family == "cox", "to --family cox", "ties"),
	)
}

// variables returns the names that the model's expressions may use.
func (f *modelFlags) variables(columns []string) []string {
	shared, _ := flagtext.Assignments("shared-omega", f.sharedOmegas) // an error is found where they are read
	return slices.Concat(columns, f.Declared(), flagtext.Names(shared), flagtext.Split(f.latents...))
}

// hiddenPi warns if an expression's pi is not the constant, as whoever writes log(2*pi) may not expect.
func (f *modelFlags) hiddenPi(columns []string) []autoinfl.Warning {
	for _, text := range []string{f.logPDF, f.mean, f.variance, f.cor, f.latentLogPDF, f.logSurvival, f.logCDF} {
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
	params, err := f.parameters()
	if err = cmp.Or(err, f.bound(params)); err != nil {
		return nil, err
	}
	var names []string
	for _, p := range params {
		names = append(names, p.Name)
	}
	parsed, err := formula.ParseWith(f.formula, []string{"pi"}, names) // the data may turn out to have that column
	if err != nil {
		return nil, fmt.Errorf("--model: %w", err)
	}
	if f.hasClusterTerms() {
		return f.clustered(f.variables(columns))
	}
	m, err := f.regression(params, f.variables(columns))
	return m, cmp.Or(err, flagtext.Only(command, parsed.Nonlinear.Defined() || f.variance != "",
		"with --logpdf or a clustered model, or to a name in the formula or in --var", "param", "positive", "bounds"))
}

func (f *modelFlags) regression(params []model.Param, variables []string) (m model.Regression, err error) {
	m = model.Regression{Formula: f.formula, Params: params, Dispersion: f.dispersion, Zero: f.zero, Seen: f.seen}
	m.Family = model.Families()[slices.Index(familyNames(), f.family)].New()
	if f.df > 0 {
		m.Family = model.StudentT(f.df)
	}
	if m.Family.Ties != "" {
		m.Family.Ties = model.Ties(f.ties)
	}
	if f.link != "" {
		m.Link = model.Links()[slices.Index(linkNames(), f.link)]
	}
	for _, side := range [][2]string{{"dispersion", f.dispersion}, {"zero", f.zero}, {"seen", f.seen}} {
		if _, _, err := formula.ParsePredictor(cmp.Or(side[1], "~ 1"), "pi"); err != nil {
			return m, fmt.Errorf("--%s: %w", side[0], err)
		}
	}
	m.Variance, err = flagtext.Expression("var", f.variance, variables)
	return m, err
}

func (f *modelFlags) typed(variables []string) (model.Model, error) {
	d, err := f.Density(variables)
	if err != nil {
		return d, err
	}
	var errs [5]error
	var shared []model.Omega
	shared, errs[0] = omegas("shared-omega", f.sharedOmegas, model.Shared)
	d.Mean, errs[1] = flagtext.Expression("mean", f.mean, variables)
	d.LatentLogPDF, errs[2] = flagtext.Expression("latent-logpdf", f.latentLogPDF, variables)
	d.LogSurvival, errs[3] = flagtext.Expression("logsurvival", f.logSurvival, variables)
	d.LogCDF, errs[4] = flagtext.Expression("logcdf", f.logCDF, variables)
	d.Omegas, d.Predictors, d.Latents = append(d.Omegas, shared...), f.predictors, flagtext.Split(f.latents...)
	d.Cluster, d.IntegrateMissing = f.cluster, f.integrateMissing
	return d, cmp.Or(cmp.Or(errs[:]...), f.bound(d.Params))
}

func (f *modelFlags) clustered(variables []string) (model.Model, error) {
	m := model.Clustered{Formula: f.formula, Cluster: f.cluster, Time: f.time}
	var errs [4]error
	if structure := model.Structure(strings.ToLower(f.cor)); structure == model.AR1 || structure == model.CompoundSymmetry {
		m.Structure = structure
	} else {
		m.Correlation, errs[0] = flagtext.Expression("cor", f.cor, variables)
	}
	m.Variance, errs[1] = flagtext.Expression("var", f.variance, variables)
	m.Mean, errs[2] = flagtext.Expression("mean", f.mean, variables)
	m.Params, errs[3] = f.parameters()
	return m, cmp.Or(cmp.Or(errs[:]...), f.bound(m.Params))
}
