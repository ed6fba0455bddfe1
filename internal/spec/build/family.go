package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// complete fills in the defaults of a family and a link, and checks them.
func (d *regression) complete() error {
	family := &d.Family
	if !family.LogPDF.Defined() && family.Categories.LogChances == nil {
		if family.Name != "" {
			return fmt.Errorf("the family %s has no log-density", family.Name)
		}
		*family = model.Gaussian()
	}
	switch {
	case d.Link.Mean != nil:
	case d.main.Nonlinear.Defined() && family.Categories.LogChances == nil && family.Ties == "":
		d.Link = model.Identity()
	case family.Link.Mean != nil:
		d.Link = family.Link
	case family.Support == model.Positive || family.Support == model.Count:
		d.Link = model.Log()
	case family.Support == model.Unit || family.Support == model.Binary:
		d.Link = model.Logit()
	default:
		d.Link = model.Identity()
	}
	allowed := append([]string{"y", "mu", "trials"}, paramNames(family.Params)...)
	if d.hasDispersion() {
		allowed = append(allowed, "phi")
	}
	for _, e := range []expr.Expr{family.LogPDF, family.CDF, family.Moment, family.LogCDF, family.LogSurvival, family.Mean} {
		for _, name := range cmp.Or(e, expr.Const(0)).Vars() {
			if !slices.Contains(allowed, name) {
				return fmt.Errorf("the family %s uses %q; it may use only y, mu and phi, trials and its Params", family.Name, name)
			}
		}
	}
	return d.checkLink()
}

// checkLink refuses a link whose values cannot be what a family without a mean takes them for.
func (d *regression) checkLink() error {
	at := func(eta float64) float64 {
		value, _ := d.Link.Mean(expr.Const(eta)).Eval(nil) // it has no variables
		return value
	}
	switch categories := d.Family.Categories; {
	case categories.Ordered && !(at(-3) > 0 && at(-3) < at(0) && at(0) < at(3) && at(3) < 1):
		return fmt.Errorf("the family %s needs a link whose mean is a distribution function, such as logit or probit, not %s", d.Family.Name, d.Link.Name)
	case (categories.LogChances != nil && !categories.Ordered || d.Family.Ties != "") && !(at(-3) > 0 && at(0) == 1):
		return fmt.Errorf("the family %s needs the log link, not %s", d.Family.Name, d.Link.Name)
	}
	return nil
}

func (d *regression) hasDispersion() bool {
	return d.Family.LogPDF.Defined() && slices.Contains(d.Family.LogPDF.Vars(), "phi")
}

// probes are points at which a family's graph is compared with a form that the engine can exploit.
var probes = []map[string]float64{{"y": 0.3, "mu": 0.6, "phi": 0.7}, {"y": 0.9, "mu": 0.2, "phi": 2.5}, {"y": 40, "mu": 3, "phi": 0.1}}

func agree(a, b expr.Expr) bool {
	return !slices.ContainsFunc(probes, func(at map[string]float64) bool {
		x, err := a.Eval(at)
		y, otherErr := b.Eval(at)
		return err != nil || otherErr != nil || !(math.Abs(x-y) <= 1e-12*math.Abs(x))
	})
}

// isNormal reports whether the log-density is the normal one, however it is written.
func isNormal(family model.Family) bool {
	normal := model.Gaussian().LogPDF
	return family.Support == model.Real && family.LogPDF.Defined() && (family.LogPDF == normal || agree(family.LogPDF, normal))
}

// scalesScore reports whether the score of the mean is proportional to 1/φ, as in a generalised linear model.
func scalesScore(family model.Family) bool {
	var d diff.Differ
	score := d.By(family.LogPDF, "mu")
	return agree(score.Mul(expr.Var("phi")), score.With("phi", expr.Const(1)))
}

// familyLaw writes the law in the slots of the predictors.
func (b *builder) familyLaw(d regression, distances []expr.Expr) error {
	family, law := d.Family, &b.Law
	b.Start.Plain = d.Params == nil && family.Params == nil && d.Dispersion == "" && d.Zero == "" && b.Response.Levels == nil && law.Ties == ""
	b.hideResponse(d.main)
	if b.Response.Levels != nil {
		b.categoricalLaw(d, distances)
		return nil
	}
	eta := spec.Slot(spec.Mean)
	names := map[string]expr.Expr{"y": expr.Var(predictor.Response(0)), "mu": d.Link.Mean(d.capped(eta)), "phi": spec.Slot(spec.Dispersion),
		"trials": cmp.Or(b.Response.Trials, expr.Const(1))}
	for _, p := range family.Params {
		own := p.Name
		p.Name = b.Params.Unused(own)
		var err error
		if names[own], err = b.Params.Declare(p, true, true); err != nil {
			return err
		}
		b.Params.Last().Holdable[1] = true // as the t family has a limit where its degrees of freedom rise
	}
	at := func(e expr.Expr) expr.Expr {
		if !e.Defined() {
			return e
		}
		return e.Subst(names)
	}
	law.LogPDF, law.Mu, law.Mean = at(family.LogPDF), d.Link.Mean(eta), cmp.Or(at(family.Mean), d.Link.Mean(eta))
	usesTrials := slices.Contains(family.LogPDF.Vars(), "trials")
	switch {
	case b.Response.Trials.Defined():
		law.Mean = b.Response.Trials.Mul(law.Mean)
		if !usesTrials {
			names["yes"], names["no"] = at(family.LogPDF.With("y", expr.Const(1))), at(family.LogPDF.With("y", expr.Const(0)))
			law.LogPDF = at(expr.MustParse("y*yes + (trials - y)*no + (lgamma(trials + 1) - lgamma(y + 1) - lgamma(trials - y + 1))"))
		}
	case usesTrials && d.hasDispersion():
		return fmt.Errorf("the family %s needs rows with several trials, as cbind(successes, failures) or a proportion with --weights", family.Name)
	case family.Support == model.Binary && d.Zero != "":
		return errors.New("extra zeros cannot be told from failures in single trials")
	case family.Support != model.Count && family.Support != model.Binary:
		law.CDF, law.LogCDF, law.LogSurvival = at(family.CDF), at(family.LogCDF), at(family.LogSurvival)
		completeTails(law)
	}
	if law.Ties == "" {
		b.Start.Link, b.Start.Moment = d.Link.Predictor, b.At(at(family.Moment), spec.Predictors{spec.Dispersion: expr.Const(1)})
	}
	names["mu"] = law.Mu
	law.Generator = generator(family, names, b.Response.Trials.Defined())
	if d.Zero != "" {
		inflate(law)
	}
	if d.Seen != "" {
		selectSeen(law)
	}
	return nil
}

// hideResponse notes which columns a scheme must not read, as they are part of the response.
func (b *builder) hideResponse(f *formula.Formula) {
	covariates := graph.Vars(slices.Collect(maps.Values(b.Predictors))...)
	for _, part := range []formula.Variable{f.Response, f.Failures, f.Surv.Upper, f.Surv.Status} {
		for _, name := range cmp.Or(part.Expr, expr.Const(0)).Vars() {
			if slices.Contains(covariates, name) {
				delete(b.Names, name)
			} else if !b.Names[name].Defined() {
				b.Response.Hidden = append(b.Response.Hidden, name)
			}
		}
	}
}

// capped limits η where a binary response is certain. That is needed only under a link such as cloglog,
// whose log-odds grow so fast that their cube would overflow.
func (d *regression) capped(eta expr.Expr) expr.Expr {
	const far, huge = 100, 1e30
	if d.Family.Support != model.Binary {
		return eta
	}
	log := d.Family.LogPDF.With("mu", d.Link.Mean(expr.Var("eta")))
	overflows := func(y, eta float64) bool {
		value, _ := log.With("y", expr.Const(y)).Eval(map[string]float64{"eta": eta, "phi": 1, "trials": 1})
		return value < -huge
	}
	if overflows(1, -far) {
		eta = expr.Call("max", eta, expr.Const(-far))
	}
	if overflows(0, far) {
		eta = expr.Call("min", eta, expr.Const(far))
	}
	return eta
}

// categoricalLaw picks the log-chance of the level that the response has.
func (b *builder) categoricalLaw(d regression, distances []expr.Expr) {
	var arguments []expr.Expr
	for j, level := range b.Response.Levels[1:] {
		if d.Family.Categories.Ordered {
			arguments = append(arguments, distances[j].Sub(spec.Slot(spec.Mean)))
		} else {
			arguments = append(arguments, spec.Slot(level))
		}
	}
	chances, y := d.Family.Categories.LogChances(arguments, d.Link), expr.Var(predictor.Response(0))
	b.Law.LogPDF = chances[0]
	for k, chance := range chances[1:] {
		b.Law.LogPDF = expr.Call("ifelse", expr.Call(op.Equal, y, expr.Const(float64(k+1))), chance, b.Law.LogPDF)
	}
	b.Law.Generator = spec.Generator{Inputs: chances, Draw: func(_ context.Context, random *rand.Rand, logChances, y []float64) {
		left, k := random.Float64(), 0
		for ; k < len(logChances)-1 && left >= math.Exp(logChances[k]); k++ {
			left -= math.Exp(logChances[k])
		}
		y[0] = float64(k)
	}}
}

// inflate mixes the law with a point mass at zero, of share π = logistic(ζ): log(π·[y = 0] + (1 − π)f(y)).
func inflate(law *spec.Law) {
	zeta := spec.Slot(spec.Zero)
	isZero := expr.Call(op.Equal, expr.Var(predictor.Response(0)), expr.Const(0))
	law.LogPDF = expr.Call("ifelse", isZero, expr.Call("logaddexp", zeta, law.LogPDF), law.LogPDF).Sub(expr.Call(op.Softplus, zeta))
	law.Mean = law.Mean.Mul(expr.Call(op.Logistic, zeta.Neg()))
	afterDraw(&law.Generator, zeta, func(happened bool, y []float64) {
		if happened {
			y[0] = 0
		}
	})
}

// selectSeen multiplies the law by that of the second part of the response, which says if the first is seen.
func selectSeen(law *spec.Law) {
	zeta := spec.Slot(spec.Seen)
	seen := expr.Var(predictor.Response(1))
	selection := seen.Mul(zeta).Sub(expr.Call(op.Softplus, zeta))
	law.Ignorable = expr.Call("ifelse", seen, law.LogPDF, expr.Const(0)).Add(selection)
	law.LogPDF = law.LogPDF.Add(selection)
	afterDraw(&law.Generator, zeta, func(happened bool, y []float64) {
		y[1] = 0
		if happened {
			y[1] = 1
		}
	})
}
