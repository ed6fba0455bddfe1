package build

import (
	"cmp"
	"fmt"
	"maps"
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

// meanPredictors declares the coefficients of the main formula. For ordered categories it returns the
// distance of each cut from the first.
func (b *builder) meanPredictors(d regression) (distances []expr.Expr, err error) {
	var design *formula.Design
	f, categories := d.main, d.Family.Categories
	b.Law.Main = spec.Mean
	switch {
	case b.Law.Ties != "":
		design, b.Predictors[spec.Mean], err = b.hazard(f)
	case categories.Ordered:
		design, b.Predictors[spec.Mean], distances, err = b.ordered(f, d.Link)
	case categories.LogChances != nil:
		return nil, b.levelPredictors(f)
	default:
		if design, err = f.Design(b.Frame); err != nil {
			return nil, err
		}
		b.Predictors[spec.Mean], err = b.linear("", design)
		b.Start.Coefficients = len(b.Params.List)
	}
	if err != nil {
		return nil, err
	}
	b.noteRandom(spec.Mean, "", f, design)
	if d.Seen != "" && d.sides[spec.Seen] == nil {
		d.sides[spec.Seen] = f
	}
	estimable := len(slices.DeleteFunc(b.Params.Names(), b.penalised))
	if !d.hasDispersion() {
		estimable-- // a saturated model leaves nothing to estimate a dispersion from
	}
	return distances, b.enoughRows(len(design.Fixed), estimable)
}

// levelPredictors gives each level but the first the formula's terms.
func (b *builder) levelPredictors(f *formula.Formula) error {
	design, err := f.Design(b.Frame)
	if err != nil {
		return err
	}
	if design.Smooths == nil {
		if design.Fixed, _, err = b.identified("", design.Fixed); err != nil {
			return err
		}
	}
	levels := b.Response.Levels[1:]
	b.Law.Main = ""
	if len(levels) == 1 {
		b.Law.Main = levels[0]
	}
	for _, level := range levels {
		b.noteRandom(level, level+":", f, design)
		first := len(b.Params.List)
		if b.Predictors[level], err = b.linear(level+":", design); err != nil {
			return err
		}
		for j := first; j < len(b.Params.List); j++ {
			b.Params.List[j].Term = strings.TrimPrefix(b.Params.List[j].Term, level+":") // a term stands for all levels
		}
	}
	return nil
}

// userParams declares the user's parameters into params, and adds the mean that is written in them.
func (b *builder) userParams(d regression, params map[string]expr.Expr) (err error) {
	zero := expr.Const(0)
	mean := cmp.Or(d.mean, zero).Add(cmp.Or(d.main.Nonlinear, zero))
	typed := []expr.Expr{mean, cmp.Or(d.Variance, zero), cmp.Or(d.correlation, zero), expr.Var(cmp.Or(d.time, frame.Visit))}
	if graph.Uses(slices.Collect(maps.Keys(b.Names)), typed...) {
		return fmt.Errorf("the mean and the covariance may not depend on the response %s", b.Response.Parts[0].Name)
	}
	for _, p := range d.Params {
		if !graph.Uses([]string{p.Name}, typed...) {
			return fmt.Errorf("the model does not use the parameter %q", p.Name)
		}
		variance := !graph.Uses([]string{p.Name}, mean)
		if params[p.Name], err = b.Params.Declare(p, variance, variance); err != nil {
			return err
		}
	}
	if b.Law.Main != "" {
		b.Predictors[b.Law.Main] = b.Predictors[b.Law.Main].Add(mean.Subst(params))
	}
	return nil
}

// sidePredictors declares the coefficients of the dispersion, the extra zeros and the chance of being seen.
func (b *builder) sidePredictors(d regression) error {
	for _, name := range sideNames {
		f, first, random := d.sides[name], len(b.Params.List), b.random
		if f == nil {
			continue
		}
		if err := b.addPredictor(name, f); err != nil {
			return err
		}
		if f == d.main {
			b.random = random // it lends only its fixed terms
		}
		intercept := b.Params.Index(name + ".(Intercept)")
		for j := first; j < len(b.Params.List); j++ {
			b.Params.List[j].Variance = name == spec.Dispersion
			if name == spec.Zero {
				b.Start.Zero, b.Params.List[j].Holdable = append(b.Start.Zero, j), [2]bool{true, true}
			}
		}
		switch {
		case name == spec.Dispersion:
			b.Start.Dispersion = intercept
		case name == spec.Zero && intercept >= 0:
			b.Params.List[intercept].Start = -1
		}
	}
	return nil
}

// addDispersion sets φ: the exponential of its predictor, the user's expression, or one more parameter.
func (b *builder) addDispersion(d regression, params map[string]expr.Expr) (err error) {
	if !d.hasDispersion() {
		return nil
	}
	var phi expr.Expr
	dependent := d.clustered || b.Latents.Values != nil
	switch {
	case d.Dispersion != "":
		phi = expr.Exp(b.Predictors[spec.Dispersion])
	case d.Variance.Defined():
		for _, name := range b.meanNames() {
			params[name] = cmp.Or(params[name], d.Link.Mean(b.Latents.AtZero(b.Predictors[spec.Mean])))
		}
		phi = d.Variance.Subst(params)
	case b.Law.Normal && dependent:
		b.Start.Dispersion, b.Start.Root = len(b.Params.List), true
		phi, err = b.Params.Declare(model.Param{Name: b.Params.Unused("sigma"), Start: 1}.Positive(), true, true)
		phi = phi.Mul(phi)
	default:
		b.Start.Dispersion = len(b.Params.List)
		phi, err = b.Params.Declare(model.Param{Name: b.Params.Unused("dispersion"), Start: 1}.Positive(), true, dependent || d.Zero != "")
	}
	if len(predictor.Columns(phi)) == 0 && scalesScore(d.Family) {
		b.Spec.Penalty.Scale = phi
	}
	if b.weights.Defined() {
		if !scalesScore(d.Family) || b.Observation.Rule == spec.Censored {
			b.warn("differs-from-r", "the weights divide the dispersion; R's glm.nb, survreg and their like take weights as frequencies, as --frequencies does")
		}
		phi, b.weights = phi.Div(b.weights), expr.Expr{}
	}
	b.Predictors[spec.Dispersion] = phi
	return err
}
