package build

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// regression is any model with a formula.
type regression struct {
	model.Regression
	// The parts that only a model.Clustered has.
	clustered         bool
	mean, correlation expr.Expr
	cluster, time     string
	structure         model.Structure

	main  *formula.Formula
	sides map[string]*formula.Formula // by predictor
}

func fromClustered(d model.Clustered) regression {
	return regression{Regression: model.Regression{Formula: d.Formula, Params: d.Params, Variance: d.Variance}, clustered: true,
		mean: d.Mean, correlation: d.Correlation, cluster: d.Cluster, time: d.Time, structure: d.Structure}
}

// sideNames lists the further predictors in the order of their parameters.
var sideNames = []string{spec.Dispersion, spec.Zero, spec.Seen}

func (d *regression) formulas() []*formula.Formula {
	all := []*formula.Formula{d.main}
	for _, name := range sideNames {
		if f := d.sides[name]; f != nil {
			all = append(all, f)
		}
	}
	return all
}

func (b *builder) regression(d regression) error {
	var distances []expr.Expr
	params := map[string]expr.Expr{}
	return steps(
		func() error { return b.parse(&d) },
		func() error { return b.openFormulas(d) },
		func() error { return b.formulaResponse(d) },
		func() error { return b.checkDependence(d) },
		func() (err error) {
			distances, err = b.meanPredictors(d)
			return err
		},
		func() error { return b.userParams(d, params) },
		func() error { return b.sidePredictors(d) },
		b.addEffects,
		func() error { return b.addCorrelation(d, params) },
		func() error { return b.addDispersion(d, params) },
		func() error { return b.familyLaw(d, distances) },
	)
}

// parse reads the formulas, and fills in the defaults of the family and the link.
func (b *builder) parse(d *regression) (err error) {
	names := paramNames(d.Params)
	if d.main, err = formula.ParseWith(d.Formula, b.table.Names(), names); err != nil {
		return fmt.Errorf("in the formula: %w", err)
	}
	if err := cmp.Or(b.unlikeColumns(names), d.complete()); err != nil {
		return err
	}
	except := []string{b.ID, d.cluster}
	if err := d.main.ExpandDot(b.table.Names(), except...); err != nil {
		return err
	}
	d.sides = map[string]*formula.Formula{}
	for i, text := range []string{d.Dispersion, d.Zero, d.Seen} {
		if text == "" || sideNames[i] == spec.Seen && strings.ReplaceAll(text, " ", "") == "~." {
			continue
		}
		if _, d.sides[sideNames[i]], err = b.side(text, append(except, d.main.Response.Expr.Vars()...)); err != nil {
			return err
		}
	}
	b.Text, b.Family = d.Formula, d.Family.Name+", "+d.Link.Name+" link"
	b.Law.Ties, b.Law.Normal = d.Family.Ties, isNormal(d.Family) && d.Zero == ""
	return d.refuse()
}

// refuse names the combinations that have no meaning.
func (d *regression) refuse() error {
	family, f := d.Family, d.main
	categorical, partial, random := family.Categories.LogChances != nil, family.Ties != "", groupings(d.formulas()) != nil
	censored, discrete := f.Surv.Kind != formula.Uncensored, family.Support == model.Count || family.Support == model.Binary
	switch {
	case d.clustered && d.cluster == "" && !random:
		return errors.New("a clustered model needs a grouping column")
	case d.cluster != "" && (censored || d.Seen != "") && !random, censored && (d.correlation.Defined() || d.structure != ""):
		return errors.New("a correlation between rows cannot go with censoring; use random effects")
	case partial && f.Surv.Kind != formula.Right && f.Surv.Kind != formula.Counting:
		return fmt.Errorf("the family %s needs the response Surv(time, status) or Surv(start, stop, status); for other censoring use a parametric family, such as weibull", family.Name)
	case partial && family.Ties != model.Efron && family.Ties != model.Breslow:
		return fmt.Errorf("unknown rule for ties %q", family.Ties)
	case partial && random:
		return errors.New("a partial likelihood has no independent clusters to integrate random effects over; use a parametric family such as weibull for a frailty, or strata()")
	case !partial && f.Strata != nil:
		return errStrata
	case f.Failures.Expr.Defined() && family.Support != model.Binary:
		return errors.New("cbind(successes, failures) needs the binomial family")
	case (d.Dispersion != "" || d.Variance.Defined()) && !d.hasDispersion():
		return fmt.Errorf("the family %s has no dispersion to model", family.Name)
	case d.Dispersion != "" && d.Variance.Defined():
		return errors.New("give a formula for the dispersion or an expression for the variance, not both")
	case d.Zero != "" && (!discrete || categorical):
		return fmt.Errorf("extra zeros need a family of counts, which %s is not", family.Name)
	case d.Seen != "" && (censored || categorical || f.Failures.Expr.Defined()):
		return errors.New("a model for which responses are seen needs a response that is one number: not censored, categorical or cbind()")
	case categorical && (f.Nonlinear.Defined() && !family.Categories.Ordered):
		return errors.New("each level has a predictor of its own, so one nonlinear mean cannot serve; use a typed density")
	}
	return nil
}

func (b *builder) openFormulas(d regression) error {
	formulas, names := d.formulas(), paramNames(d.Params)
	typed, err := b.columnsOf(names, d.mean)
	inVariance, varianceErr := b.columnsOf(append(b.meanNames(), names...), d.Variance)
	inCorrelation, correlationErr := b.columnsOf(append([]string{"lag"}, names...), d.correlation)
	if err = cmp.Or(err, varianceErr, correlationErr); err != nil {
		return err
	}
	typed = slices.Concat(typed, inVariance, inCorrelation)
	if d.time != "" {
		typed = append(typed, d.time)
	}
	columns, optional := b.readFactors(formulas, typed)
	if d.Seen != "" {
		optional = append(optional, d.main.Response.Expr.Vars()...)
	}
	if err := b.open(columns, groupColumns(d.cluster, formulas), optional); err != nil {
		return err
	}
	return cmp.Or(b.Frame.NeedNumbers(typed...), d.main.CodeResponse(b.Frame))
}

// meanNames returns the names by which a variance may call the mean, unless columns have them.
func (b *builder) meanNames() []string {
	return slices.DeleteFunc([]string{"mu", "fitted"}, func(name string) bool { return slices.Contains(b.table.Names(), name) })
}

// readFactors prepares the table for the formulas' factors. It returns the columns that they and the typed
// expressions read, and those in which a value may be missing.
func (b *builder) readFactors(formulas []*formula.Formula, typed []string) (columns, optional []string) {
	for _, f := range formulas {
		others := slices.Clone(typed)
		for _, other := range formulas {
			if other != f {
				others = append(others, other.Columns()...)
			}
		}
		b.table = f.ReadFactors(b.table, others...)
	}
	needed := slices.Clone(typed)
	for _, f := range formulas {
		columns, optional = append(columns, f.Columns()...), append(optional, f.Optional()...)
		needed = append(needed, slices.DeleteFunc(f.Columns(), graph.Among(f.Optional()...))...)
	}
	return append(columns, typed...), slices.DeleteFunc(optional, graph.Among(needed...))
}

// formulaResponse settles the rows and their order, and adds the response.
func (b *builder) formulaResponse(d regression) (err error) {
	f, support := d.main, d.Family.Support
	var successes expr.Expr
	if support == model.Binary && d.Seen == "" {
		if successes, err = b.takeTrials(f); err != nil {
			return err
		}
	}
	marginal := b.Law.Normal && f.Surv.Kind == formula.Uncensored && d.Seen == "" && !b.Frequency.Defined() && !f.Nonlinear.Defined() &&
		d.Link.Mean(expr.Var("eta")) == expr.Var("eta") && groupings(d.formulas()[1:]) == nil
	if err := b.cluster(d.cluster, groupings(d.formulas()), marginal); err != nil {
		return err
	}
	if marginal && b.Frame.Groups != nil || d.clustered {
		b.Family = "gaussian clusters"
	}
	b.Design = predictor.New(b.Frame, 0)
	switch {
	case f.Surv.Kind != formula.Uncensored:
		err = b.censored(f.Surv, support)
	case d.Family.Categories.LogChances != nil:
		err = b.categories(f)
	case successes.Defined() && slices.Max(b.Frame.Made(b.Response.Trials)) > 1:
		b.addResponse(f.Response, model.Count, b.Frame.Made(successes))
	default:
		b.Response.Trials = expr.Expr{}
		err = b.plainResponse(f.Response, f.Levels, support)
	}
	if err == nil && d.Seen != "" {
		err = b.addIndicator(f.Response.Name)
	}
	if err == nil && f.Strata != nil {
		var strata frame.Partition
		strata, err = b.Frame.Partition(f.Strata...)
		b.Law.Strata = b.Frame.Make("stratum", strata.Codes())
	}
	if err != nil {
		return err
	}
	return b.Spec.Check(b.Response.Y)
}

// addIndicator makes whether the response is seen a second part of it.
func (b *builder) addIndicator(name string) error {
	seen, err := b.takeMissing(0)
	if err == nil && !slices.Contains(seen, 0) {
		err = fmt.Errorf("the response %s is never missing, so there is no chance of being seen to model", name)
	}
	b.addResponse(formula.Variable{Name: "seen", Expr: expr.Const(1)}, model.Binary, seen)
	return err
}
