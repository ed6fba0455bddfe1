package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/spec/param"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// randomTerm is a term such as (x | g) of one predictor.
type randomTerm struct {
	formula.Random
	predictor, prefix string
	effects           []formula.Variable
}

func (b *builder) noteRandom(predictor, prefix string, f *formula.Formula, design *formula.Design) {
	if design.Uncorrelated != nil {
		b.warn("differs-from-lme4", "|| gives each contrast of a factor (%s) its own uncorrelated random effect; "+
			"lme4 keeps the effects of a factor's levels correlated, so its fit differs; a single | correlates them here", suggest.Few(design.Uncorrelated))
	}
	for i, random := range f.Random {
		b.random = append(b.random, randomTerm{random, predictor, prefix, design.Effects[i]})
	}
}

// groupings returns the distinct grouping factors of the formulas.
func groupings(formulas []*formula.Formula) (distinct []formula.Random) {
	for _, f := range formulas {
		for _, r := range f.Random {
			if !slices.ContainsFunc(distinct, func(known formula.Random) bool { return known.Group == r.Group }) {
				distinct = append(distinct, r)
			}
		}
	}
	return distinct
}

// groupColumns returns the columns that group or stratify.
func groupColumns(cluster string, formulas []*formula.Formula) (columns []string) {
	if cluster != "" {
		columns = append(columns, cluster)
	}
	for _, f := range formulas {
		columns = append(columns, f.Strata...)
		for _, r := range f.Random {
			columns = append(columns, r.Columns...)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// largestNested is the most rows in a cluster with nested effects whose covariance matrix is formed.
const largestNested = 400

// cluster numbers the levels of each grouping, and sorts the frame by the one that makes independent
// units, if one does. Nested groupings do so only for a normal law, and the effects of others are crossed.
func (b *builder) cluster(column string, factors []formula.Random, normal bool) error {
	var outermost frame.Partition
	partitions := make([]frame.Partition, len(factors))
	for i, factor := range factors {
		p, err := b.Frame.Partition(factor.Columns...)
		if err != nil {
			return err
		}
		if len(p.Labels) < 2 {
			return fmt.Errorf("column %q has only one cluster, %q", factor.Group, p.Labels[0])
		}
		if i == 0 || len(p.Labels) < len(outermost.Labels) {
			outermost = p
		}
		partitions[i] = p
		b.Latents.Groupings = append(b.Latents.Groupings, spec.Grouping{Label: factor.Group, Levels: len(p.Labels), Level: b.Frame.Make("level "+factor.Group, p.Codes())})
	}
	if column != "" {
		var err error
		if outermost, err = b.Frame.Partition(column); err != nil {
			return err
		}
	}
	crossed := slices.IndexFunc(partitions, func(p frame.Partition) bool { return !p.Within(outermost) })
	nested := len(factors) > 1
	switch {
	case column != "" && crossed >= 0:
		return fmt.Errorf("two grouping columns, %q and %q, are not supported unless the second is nested in the first", column, factors[crossed].Group)
	case outermost.Of == nil || crossed >= 0 || nested && !normal:
		return nil
	case column == "" && nested && slices.Max(outermost.Sizes()) > largestNested:
		b.warn("rows-as-units", "a cluster has more than %d rows, so the nested effects are treated as crossed ones are: the fit is the same, "+
			"but the unit is the row; --unit names another", largestNested)
		return nil
	}
	for i, p := range partitions {
		b.Latents.Groupings[i].Outermost = len(p.Labels) == len(outermost.Labels)
	}
	b.Frame = b.Frame.Clustered(outermost)
	return nil
}

// addEffects declares the random effects, grouping by grouping, and adds them to their predictors. An
// effect of a nonlinear mean is added to its parameter.
func (b *builder) addEffects() error {
	l := &b.Latents
	for g := range l.Groupings {
		grouping, before := &l.Groupings[g], len(l.Values)
		var known []string
		for _, term := range b.random {
			if term.Group != grouping.Label {
				continue
			}
			for _, effect := range term.effects {
				key := term.prefix + effect.Name
				if slices.Contains(known, key) {
					return fmt.Errorf("the formula has two random effects for %s", effect.Name)
				}
				known = append(known, key)
			}
			if err := b.addTerm(term); err != nil {
				return err
			}
		}
		grouping.Dim = len(l.Values) - before
	}
	if len(l.Groupings) > 0 {
		l.Prior, l.Standard = standardNormal(len(l.Values)), true
	}
	return limit.RandomEffects.Check(len(l.Values))
}

func (b *builder) addTerm(term randomTerm) error {
	size := len(term.effects)
	if term.Independent {
		size = 1
	}
	if len(b.Latents.Groupings) > 1 {
		term.prefix += term.Group + "."
	}
	for effects := range slices.Chunk(term.effects, max(size, 1)) {
		if err := limit.RandomEffects.Check(len(b.Latents.Values) + size); err != nil {
			return err
		}
		if err := b.addBlock(term, effects); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) addBlock(term randomTerm, effects []formula.Variable) error {
	l, first := &b.Latents, len(b.Latents.Values)
	names, covariates := make([]string, len(effects)), make([][]float64, len(effects))
	eta := b.Predictors[term.predictor]
	for i, effect := range effects {
		var err error
		if covariates[i], err = b.Design.Column(effect.Expr); err != nil {
			return err
		}
		names[i] = effect.Name
		if b.Residual.AxisName == "" && len(effect.Expr.Vars()) > 0 {
			b.Residual.AxisName, b.Residual.Axis = effect.Name, effect.Expr
		}
		latent := expr.Var(predictor.Latent(first + i))
		if term.Params == nil {
			eta = eta.Add(effect.Expr.Mul(latent))
			continue
		}
		fixed := b.Params.List[b.Params.Index(effect.Name)].Value
		eta = graph.Replace([]expr.Expr{eta}, map[expr.Expr]expr.Expr{fixed: fixed.Add(latent)})[0]
		covariates[i] = make([]float64, len(effects)) // parameters have no covariates to be orthogonal in
		covariates[i][i] = math.Sqrt(float64(len(effects)))
	}
	b.Predictors[term.predictor] = eta
	factor, err := b.Params.AddBlock(term.prefix, names, covariates)
	if err != nil {
		return err
	}
	zeros := func(n int) []expr.Expr { return slices.Repeat([]expr.Expr{expr.Const(0)}, n) }
	for i := range l.Cov {
		l.Cov[i] = append(l.Cov[i], zeros(len(effects))...)
	}
	block := b.Params.Blocks[len(b.Params.Blocks)-1]
	for i, row := range param.Covariance(factor) {
		value := expr.Const(0)
		for j, entry := range factor[i] {
			value = value.Add(entry.Mul(expr.Var(predictor.Latent(first + j))))
		}
		l.Values, l.Cov = append(l.Values, value), append(l.Cov, append(zeros(first), row...))
		if term.Params != nil {
			b.Params.List[block.Param(i, i)].Start = 0.2 * cmp.Or(math.Abs(b.Params.List[b.Params.Index(names[i])].Start), 1)
		}
	}
	return nil
}

// standardNormal returns the log-density of this many latents.
func standardNormal(count int) expr.Expr {
	sum := expr.Const(0)
	for i := range count {
		sum = sum.Add(expr.MustParse("-(log(2*pi) + z^2)/2").With("z", expr.Var(predictor.Latent(i))))
	}
	return sum
}
