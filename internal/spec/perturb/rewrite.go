package perturb

import (
	"cmp"
	"errors"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// rewriteRows applies the scheme to the law of a row and to that of the latent variables.
func (p *Perturbed) rewriteRows() (err error) {
	s, m := p.Scheme, p.Of
	latents := s.Latents != nil && m.Latents.Values != nil
	switch {
	case s.Rows == nil && s.Latents != nil && !latents:
		return errors.New("it perturbs random effects or latent variables, and this model has none")
	case s.Rows == nil && latents && (p.Dependence == assemble.Crossed || p.PerRow && m.Frame.Groups != nil && len(p.Local) > 0):
		return errors.New("it perturbs the law of a unit's random effects, so the units must be the clusters of a single grouping, or made of them")
	case s.Rows == nil && !latents && m.Frame.Groups == nil:
		return errors.New("it perturbs clusters, and this model has none")
	case s.Rows == nil && !latents:
		return errors.New("it perturbs whole normal clusters, which this model or this unit does not have")
	}
	if latents {
		c := &call{Perturbed: p}
		terms := model.LatentTerms{LogPDF: p.Prior, Z: graph.Variables(m.Latents.Names()), Standard: m.Latents.Standard, Param: c.param}
		if p.Prior, err = run(c, s.Latents, terms); err != nil {
			return err
		}
		if p.Prior, err = p.adopt(p.Prior); err != nil {
			return err
		}
	}
	if s.Rows == nil {
		return nil
	}
	if p.Log, err = p.onRows(s.Rows, m.Law.LogPDF, asItIs); err != nil {
		return err
	}
	p.Unweighted, p.Seen = p.Log, p.Log
	if p.movesOwnOmegas() || p.Dependence == assemble.Independent && m.Observation.Rule == spec.Whole {
		return nil
	}
	return p.rewriteSeen()
}

// movesOwnOmegas reports whether the scheme is the one that is written into a typed density. If so it
// moves the tails and the sampler too, which know those ω.
func (p *Perturbed) movesOwnOmegas() bool {
	m := p.Of
	if !slices.Equal(m.Law.Omegas, p.Scheme.Omegas) {
		return false
	}
	moved := spec.Predictors{}
	for i, omega := range m.Law.Omegas {
		moved[omega.Name] = p.w[i]
	}
	if m.Row(m.Law.LogPDF, moved) != p.Log {
		return false
	}
	p.Sampler, p.SamplerMoves = m.SamplerAt(moved), true
	p.Seen = assemble.Settled(m.Row(m.Observed(), moved))
	for i, w := range p.w {
		inTails := m.Observation.Rule != spec.Censored || !p.Seen.Defined() || graph.Uses([]string{spec.Slot(m.Law.Omegas[i].Name).Name()}, m.Law.LogSurvival)
		if !inTails && graph.Uses([]string{w.Name()}, p.Log) {
			p.Seen = expr.Expr{} // the tails are those at ω⁰, so the density must be integrated
		}
	}
	return true
}

// rewriteSeen finds the criterion where it is not the sum of the scheme's log-density. A scheme that only
// weighs the log-density or moves its arguments does the same to the likelihood of what was seen. Any
// other acts on the density, which must then be integrated.
func (p *Perturbed) rewriteSeen() error {
	m := p.Of
	weight, inner, plain, err := p.factor(m.Law.LogPDF)
	if err != nil {
		return err
	}
	if plain {
		p.Weight, p.Unweighted = weight, inner
	}
	switch observed := m.Observed(); {
	case m.Observation.Rule == spec.Whole:
		p.Seen = p.Unweighted
	case plain && observed.Defined():
		_, inner, _, err = p.factor(observed)
		p.Seen = assemble.Settled(inner)
		if o := m.Observation; err == nil && o.Rule == spec.Missing && graph.Uses([]string{predictor.Response(o.Part)}, inner.With(predictor.Response(o.Indicator), expr.Const(0))) {
			p.Seen = expr.Expr{} // being seen now depends on the response
		}
	case p.Dependence == assemble.RiskSets:
		return errors.New("a partial likelihood has no density to change; only its weights, its predictor and its covariates can be perturbed")
	default:
		p.Seen = expr.Expr{}
	}
	return err
}

// marker is a variable that no simplification can see through max(·, marker), which so survives whatever
// a scheme does to the expression inside it.
var marker = expr.Var(graph.Private("marker"))

// factor reports whether the scheme turns an expression ℓ of the law into weight·ℓ′, where ℓ′ is ℓ with
// its arguments moved and the weight depends only on ω and columns.
func (p *Perturbed) factor(log expr.Expr) (weight, inner expr.Expr, plain bool, err error) {
	out, err := p.onRows(p.Scheme.Rows, log, func(e expr.Expr) expr.Expr { return expr.Call("max", e, marker) })
	if err != nil {
		return weight, inner, false, err
	}
	marked := slices.DeleteFunc(graph.Nodes(out), func(e expr.Expr) bool { return !slices.Contains(e.Args(), marker) })
	if len(marked) != 1 {
		return weight, inner, false, nil
	}
	var d diff.Differ
	outer := graph.Replace([]expr.Expr{out}, map[expr.Expr]expr.Expr{marked[0]: marker})[0]
	weight, inner = d.By(outer, marker.Name()), slices.DeleteFunc(marked[0].Args(), func(e expr.Expr) bool { return e == marker })[0]
	others := slices.DeleteFunc(slices.DeleteFunc(weight.Vars(), predictor.IsColumn), graph.Among(p.Omegas.Names()...))
	plain = graph.IsZero(outer.With(marker.Name(), expr.Const(0))) && !graph.Uses([]string{marker.Name()}, weight) && len(others) == 0
	return weight, inner, plain, d.Err()
}

// rewriteClusters applies the scheme to the mean and the covariance of normal clusters.
func (p *Perturbed) rewriteClusters() error {
	c := &call{Perturbed: p}
	offered := p.Clusters.Map(asItIs)
	offered.Correlation, offered.Param, offered.Column = offered.Correlation.With(gaussian.Lag, expr.Var("lag")), c.param, p.Of.Frame.Numbers
	terms, err := run(c, p.Scheme.Clusters, offered)
	if err != nil {
		return err
	}
	if len(terms.EffectCov) != len(terms.Effects) || slices.ContainsFunc(terms.EffectCov, func(row []expr.Expr) bool { return len(row) != len(terms.Effects) }) {
		return errors.New("EffectCov must be square, with a row for each of Effects")
	}
	if terms.Correlation.Defined() {
		terms.Correlation = terms.Correlation.With("lag", expr.Var(gaussian.Lag))
	}
	p.Clusters = terms.Map(func(e expr.Expr) expr.Expr {
		e, err = p.adopt(e)
		c.failed = cmp.Or(c.failed, err)
		return e
	})
	if c.failed == nil && slices.ContainsFunc(graph.Vars(p.Parts()...), predictor.IsResponse) {
		return errors.New("the mean and the covariance may not depend on the response")
	}
	return c.failed
}
