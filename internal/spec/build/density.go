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
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// typed is a density with its formulas parsed.
type typed struct {
	model.Density
	surv       *formula.Formula // of a censored response
	predictors []string
	formulas   []*formula.Formula
}

func (d typed) expressions() []expr.Expr {
	return slices.DeleteFunc([]expr.Expr{d.LogPDF, d.Mean, d.LogCDF, d.LogSurvival, d.LatentLogPDF}, func(e expr.Expr) bool { return !e.Defined() })
}

// declared checks that a density's responses, parameters and so on have distinct names, all of which it uses.
func (d typed) declared() ([]string, error) {
	if !d.LogPDF.Defined() || len(d.Responses) == 0 {
		return nil, errors.New("a density needs a log-density and a response")
	}
	if s := d.Sampler; s != nil && (s.Draw == nil || s.Uniforms < 1 || s.Uniforms > 1000) {
		return nil, errors.New("a sampler needs a Draw function, and from 1 to 1000 uniform variables")
	}
	var names, kinds []string
	add := func(kind string, more ...string) {
		names, kinds = append(names, more...), append(kinds, slices.Repeat([]string{kind}, len(more))...)
	}
	for _, r := range d.Responses {
		add("response", r.Name)
	}
	add("parameter", paramNames(d.Params)...)
	for _, w := range d.Omegas {
		if !dense.Finite(w.Null) {
			return nil, fmt.Errorf("the ω %q has the value %v", w.Name, w.Null)
		}
		add("ω", w.Name)
	}
	add("predictor", d.predictors...)
	add("latent variable", d.Latents...)
	used := graph.Vars(d.LogPDF, cmp.Or(d.LatentLogPDF, d.LogPDF))
	for i, name := range names {
		if first := slices.Index(names, name); first < i {
			return nil, fmt.Errorf("%q is declared twice: as a %s and as a %s", name, kinds[first], kinds[i])
		}
		if !slices.Contains(used, name) {
			others := slices.DeleteFunc(slices.Clone(used), graph.Among(names...))
			return nil, fmt.Errorf("the log-density does not use the %s %q%s", kinds[i], name, suggest.Hint(name, others))
		}
	}
	return names, cmp.Or(limit.Parameters.Check(len(d.Params)), limit.Responses.Check(len(d.Responses)), limit.RandomEffects.Check(len(d.Latents)))
}

func (b *builder) density(description model.Density) error {
	d := typed{Density: description}
	b.Params.Unsorted, b.Family = true, "typed density"
	return steps(
		func() error { return b.parseTyped(&d) },
		func() error { return b.openTyped(d) },
		func() error { return b.typedResponses(d) },
		func() error { return b.typedLaw(d) },
	)
}

func (b *builder) parseTyped(d *typed) error {
	var responses []string
	for k, r := range d.Responses {
		if !strings.HasPrefix(r.Name, "Surv(") || slices.Contains(b.table.Names(), r.Name) {
			responses = append(responses, r.Name)
			continue
		}
		var err error
		if d.surv, err = formula.Parse(r.Name+" ~ 1", b.table.Names()...); err != nil {
			return fmt.Errorf("in the response: %w", err)
		}
		if len(d.Responses) > 1 || d.surv.Response.Expr.Name() == "" || d.IntegrateMissing {
			return fmt.Errorf("%s must be the only response, with a column as its time, and cannot also be missing", r.Name)
		}
		d.Responses = []model.Response{{Name: d.surv.Response.Expr.Name(), Support: d.Responses[k].Support}}
		responses = d.surv.Columns()
	}
	for _, text := range d.Predictors {
		name, f, err := b.side(text, append([]string{b.ID, d.Cluster}, responses...))
		if err != nil {
			return err
		}
		if name == "" {
			return fmt.Errorf("the predictor %q needs a name before the ~, as in eta ~ age + sex", text)
		}
		d.predictors, d.formulas = append(d.predictors, name), append(d.formulas, f)
	}
	switch {
	case d.Latents == nil && (d.LatentLogPDF.Defined() || d.Cluster != ""):
		return errors.New("a cluster or a latent log-density of a typed density needs latent variables")
	case d.Latents != nil && groupings(d.formulas) != nil:
		return errors.New("give latent variables, or random effects in the predictors, not both")
	case d.surv == nil && (d.LogSurvival.Defined() || d.LogCDF.Defined()):
		return errors.New("a log tail serves only a censored response, such as Surv(time, status)")
	}
	return nil
}

func (b *builder) openTyped(d typed) error {
	names, err := d.declared()
	if err != nil {
		return err
	}
	responses := names[:len(d.Responses):len(d.Responses)]
	covariates, err := b.columnsOf(names, d.expressions()...)
	if err = cmp.Or(err, b.unlikeColumns(names[len(responses):])); err != nil {
		return err
	}
	columns, optional := b.readFactors(d.formulas, covariates)
	if d.surv != nil {
		responses, optional = d.surv.Columns(), append(optional, d.surv.Optional()...)
	}
	if d.IntegrateMissing {
		optional = append(optional, responses...)
	}
	b.Text = d.LogPDF.String()
	return steps(
		func() error {
			return b.open(append(responses, columns...), groupColumns(d.Cluster, d.formulas), optional)
		},
		func() error { return b.Frame.NeedNumbers(covariates...) },
		func() error { return b.cluster(d.Cluster, groupings(d.formulas), false) },
		func() error { return b.checkSize(len(d.Params)) },
		func() error { return b.enoughRows(len(d.Params), len(d.Params)/len(d.Responses)-1) },
	)
}

func (b *builder) typedResponses(d typed) (err error) {
	b.Design = predictor.New(b.Frame, 0)
	for _, r := range d.Responses {
		if d.surv == nil {
			err = b.plainResponse(formula.Variable{Name: r.Name, Expr: expr.Var(r.Name)}, nil, r.Support)
		} else if err = d.surv.CodeResponse(b.Frame); err == nil {
			err = b.censored(d.surv.Surv, r.Support)
		}
		if err != nil {
			return err
		}
	}
	for k := range d.Responses {
		if !slices.ContainsFunc(b.Response.Y[k], math.IsNaN) || !d.IntegrateMissing {
			continue
		}
		if b.Observation.Rule == spec.Missing {
			return fmt.Errorf("only one response can be integrated out, but %s and %s both have missing values", d.Responses[b.Observation.Part].Name, d.Responses[k].Name)
		}
		seen, err := b.takeMissing(k)
		if err != nil {
			return err
		}
		// A response that says which rows are seen must go on doing so in simulated data.
		if same := slices.IndexFunc(b.Response.Y, func(y []float64) bool { return slices.Equal(y, seen) }); same >= 0 && same != k {
			b.Observation.Indicator = same
		} else {
			b.Response.Y = append(b.Response.Y, seen)
		}
	}
	return b.Spec.Check(b.Response.Y)
}

func (b *builder) typedLaw(d typed) (err error) {
	names := maps.Clone(b.Names)
	for _, p := range d.Params {
		if names[p.Name], err = b.Params.Declare(p, false, false); err != nil {
			return err
		}
	}
	for i, name := range d.predictors {
		if err := b.addPredictor(name, d.formulas[i]); err != nil {
			return err
		}
		names[name] = spec.Slot(name)
	}
	if err := b.addEffects(); err != nil {
		return err
	}
	for i, name := range d.Latents {
		names[name] = expr.Var(predictor.Latent(i))
		b.Names[name], b.Latents.Values = names[name], append(b.Latents.Values, names[name])
	}
	maps.Copy(b.Names, b.Predictors)
	b.Law = d.law(names)
	if len(d.predictors) == 1 {
		b.Law.Main = d.predictors[0]
	}
	if d.Latents != nil {
		b.Latents.Prior, b.Latents.Standard = standardNormal(len(d.Latents)), !d.LatentLogPDF.Defined()
	}
	if d.LatentLogPDF.Defined() {
		b.Latents.Prior = d.LatentLogPDF.Subst(names)
		if slices.ContainsFunc(b.Latents.Prior.Vars(), predictor.IsResponse) {
			return errors.New("the latent log-density may not depend on a response; put that part in the log-density")
		}
	}
	b.Residual.AxisName, b.Residual.Axis = cmp.Or(b.Residual.AxisName, "visit"), cmp.Or(b.Residual.Axis, expr.Var(frame.Visit))
	return b.conditionTyped(len(d.Params))
}

// law returns the density, given what the names in it stand for. It adds those of the ω.
func (d typed) law(names map[string]expr.Expr) spec.Law {
	for _, w := range d.Omegas {
		names[w.Name] = spec.Slot(w.Name)
	}
	at := func(e expr.Expr) expr.Expr {
		if !e.Defined() {
			return e
		}
		return e.Subst(names)
	}
	law := spec.Law{LogPDF: at(d.LogPDF), Mean: at(d.Mean), LogCDF: at(d.LogCDF), LogSurvival: at(d.LogSurvival), Omegas: d.Omegas}
	completeTails(&law)
	if d.Sampler == nil {
		return law
	}
	inputs := slices.DeleteFunc(d.LogPDF.Vars(), func(name string) bool { return predictor.IsResponse(at(expr.Var(name)).Name()) })
	law.Sampler.Uniforms = d.Sampler.Uniforms
	for _, name := range inputs {
		law.Sampler.Inputs = append(law.Sampler.Inputs, at(expr.Var(name)))
	}
	law.Sampler.At = func(values []float64) func(u, y []float64) {
		value := func(name string) float64 {
			i := slices.Index(inputs, name)
			if i < 0 {
				panic(fmt.Sprintf("model: a sampler asked for %q, which the log-density does not use", name))
			}
			return values[i]
		}
		return func(u, y []float64) { d.Sampler.Draw(y, u, value) }
	}
	law.Generator = spec.Generator{Inputs: law.Sampler.Inputs, Draw: func(_ context.Context, random *rand.Rand, values, y []float64) {
		u := make([]float64, d.Sampler.Uniforms)
		for k := range u {
			u[k] = max(random.Float64(), 0x1p-53)
		}
		law.Sampler.At(values)(u, y)
	}}
	return law
}

// conditionTyped finds the linear predictors that are written out in the first parameters.
func (b *builder) conditionTyped(written int) error {
	log := b.At(b.Law.LogPDF, nil)
	whole := log.Add(b.At(cmp.Or(b.Latents.Prior, expr.Const(0)), nil))
	for j, p := range b.Params.List[:written] {
		if !graph.Uses([]string{predictor.Theta(j)}, whole) {
			return fmt.Errorf("parameter %q drops out of the log-density at the null value of ω, so it cannot be estimated", p.Name)
		}
	}
	conditioned, aliased, err := b.Design.Derive(len(b.Params.List), nil).Condition(whole)
	switch {
	case err != nil:
		return err
	case aliased == nil:
		b.Params.Basis = conditioned.Basis
	case !b.Options.Penalty.Defined():
		return fmt.Errorf("parameter %q is not identified: what it multiplies is a combination of what others do", b.Params.List[aliased[0]].Name)
	}
	return nil
}

// WithoutData returns one draw from a density that reads no columns. Its parameters are fixed at their
// starts, and all its ω are shared.
func WithoutData(description model.Density, o expect.Options) (likelihood.Model, error) {
	d := typed{Density: description}
	declared, err := d.declared()
	switch {
	case err != nil:
		return nil, err
	case len(d.Omegas) == 0:
		return nil, errors.New("the density has no ω")
	case d.Latents != nil:
		return nil, errors.New("latent variables need data; make them responses for the geometry of the complete data")
	}
	for _, name := range d.LogPDF.Vars() {
		if !slices.Contains(declared, name) {
			return nil, fmt.Errorf("%q is neither the response, a parameter nor an ω%s", name, suggest.Hint(name, declared))
		}
	}
	names, moved := map[string]expr.Expr{}, spec.Predictors{}
	row := rows.Spec{Design: predictor.New(predictor.NoData{}, 0), Options: o, SamplerMoves: true}
	for i, r := range d.Responses {
		names[r.Name], row.Supports = expr.Var(predictor.Response(i)), append(row.Supports, r.Support)
	}
	for _, p := range d.Params {
		names[p.Name] = expr.Const(p.Start)
	}
	for i, w := range d.Omegas {
		moved[w.Name], row.Omegas.Shared = expr.Var(predictor.Shared(i)), append(row.Omegas.Shared, w.Null)
	}
	s := spec.Spec{Law: d.law(names)}
	row.Log, row.Sampler = s.At(s.Law.LogPDF, moved), s.SamplerAt(moved)
	return rows.New(row), limit.Omegas.Check(len(d.Omegas))
}
