package bind

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// density is a typed model, with what each name in it stands for at ω⁰.
type density struct {
	model.Density
	names map[string]expr.Expr
}

// declared checks that a density's responses, parameters and ω have distinct names, all of which it uses.
func declared(d model.Density) ([]string, error) {
	if !d.LogPDF.Defined() || len(d.Responses) == 0 {
		return nil, errors.New("a density needs a log-density and a response")
	}
	if s := d.Sampler; s != nil && (s.Draw == nil || s.Uniforms < 1 || s.Uniforms > 1000) {
		return nil, errors.New("a sampler needs a Draw function, and from 1 to 1000 uniform variables")
	}
	var names, kinds []string
	for _, r := range d.Responses {
		names, kinds = append(names, r.Name), append(kinds, "response")
	}
	for _, p := range d.Params {
		names, kinds = append(names, p.Name), append(kinds, "parameter")
	}
	for _, w := range d.Omegas {
		if names, kinds = append(names, w.Name), append(kinds, "ω"); !dense.Finite(w.Null) {
			return nil, fmt.Errorf("the ω %q has the value %v", w.Name, w.Null)
		}
	}
	used := d.LogPDF.Vars()
	for i, name := range names {
		if first := slices.Index(names, name); first < i {
			return nil, fmt.Errorf("%q is declared twice: as a %s and as a %s", name, kinds[first], kinds[i])
		}
		if !slices.Contains(used, name) {
			others := slices.DeleteFunc(slices.Clone(used), func(name string) bool { return slices.Contains(names, name) })
			return nil, fmt.Errorf("the log-density does not use the %s %q%s", kinds[i], name, suggest.Hint(name, others))
		}
	}
	return names, cmp.Or(limit.Parameters.Check(len(d.Params)), limit.Responses.Check(len(d.Responses)))
}

// columnsOf returns the variables that are not declared, each of which must be a column.
func columnsOf(t *table.Table, declared []string, roots ...expr.Expr) ([]string, error) {
	var columns []string
	for _, name := range graph.Vars(slices.DeleteFunc(roots, func(e expr.Expr) bool { return !e.Defined() })...) {
		if slices.Contains(declared, name) {
			continue
		}
		if _, err := t.Labels(name); err != nil && !slices.Contains(t.Names(), name) {
			return nil, fmt.Errorf("%q is neither a column nor a parameter%s", name, suggest.Hint(name, slices.Concat(t.Names(), declared)))
		}
		columns = append(columns, name)
	}
	return columns, nil
}

func unlikeColumns(t *table.Table, names []string) error {
	for _, name := range names {
		if slices.Contains(t.Names(), name) {
			return fmt.Errorf("%q is a column of the data, so a parameter or an ω needs another name", name)
		}
	}
	return nil
}

func (m *Model) bindDensity(t *table.Table, d model.Density, id string) error {
	names, err := declared(d)
	if err != nil {
		return err
	}
	responses := names[:len(d.Responses)]
	columns, err := columnsOf(t, names, d.LogPDF, d.Mean)
	if err = cmp.Or(err, unlikeColumns(t, names[len(responses):])); err != nil {
		return err
	}
	if err := m.open(t, id, slices.Concat(responses, columns)); err != nil {
		return err
	}
	if err := cmp.Or(m.needNumbers(columns), m.checkPlanned(len(d.Params)), m.enoughRows(len(d.Params), len(d.Params)/len(responses)-1)); err != nil {
		return err
	}
	m.Text, m.Family, m.density = d.LogPDF.String(), "typed density", &density{d, map[string]expr.Expr{}}
	at := m.density.names
	for _, r := range d.Responses {
		if at[r.Name], err = m.addResponse(formula.Variable{Name: r.Name, Expr: expr.Var(r.Name)}, r.Support); err != nil {
			return err
		}
	}
	for _, p := range d.Params {
		if at[p.Name], err = m.declare(p, false); err != nil {
			return err
		}
	}
	for _, w := range d.Omegas {
		at[w.Name] = expr.Const(w.Null)
	}
	m.terms = model.Terms{LogPDF: d.LogPDF.Subst(at), Y: at[responses[0]], Support: d.Responses[0].Support}
	if d.Mean.Defined() {
		m.terms.Mean = d.Mean.Subst(at)
	}
	if err := m.conditionDensity(); err != nil {
		return err
	}
	spec := m.rowSpec(m.terms.LogPDF)
	spec.Sampler = m.density.sampler(nil)
	m.Base = rows.New(spec)
	return nil
}

func (m *Model) conditionDensity() error {
	for j, p := range m.Parameters {
		if !graph.Uses([]string{predictor.Theta(j)}, m.terms.LogPDF) {
			return fmt.Errorf("parameter %q drops out of the log-density at the null value of ω, so it cannot be estimated", p.Name)
		}
	}
	conditioned, aliased, err := predictor.New(m.frame, len(m.Parameters)).Condition(m.terms.LogPDF)
	if m.Design = conditioned; aliased != nil {
		return fmt.Errorf("parameter %q is not identified: what it multiplies is a combination of what others do", m.Parameters[aliased[0]].Name)
	}
	return err
}

// sampler adapts the user's, with the density's own ω at these values or else at their nulls.
func (d *density) sampler(w []expr.Expr) *expect.Sampler {
	if d.Sampler == nil {
		return nil
	}
	s := &expect.Sampler{Uniforms: d.Sampler.Uniforms}
	names := slices.DeleteFunc(d.LogPDF.Vars(), func(name string) bool { return predictor.IsResponse(cmp.Or(d.names[name], expr.Const(0)).Name()) })
	for _, name := range names {
		input := cmp.Or(d.names[name], expr.Var(name))
		if i := slices.IndexFunc(d.Omegas, func(o model.Omega) bool { return o.Name == name }); i >= 0 && w != nil {
			input = w[i]
		}
		s.Inputs = append(s.Inputs, input)
	}
	s.At = func(inputs []float64) func(u, y []float64) {
		value := func(name string) float64 {
			i := slices.Index(names, name)
			if i < 0 {
				panic(fmt.Sprintf("model: a sampler asked for %q, which the log-density does not use", name))
			}
			return inputs[i]
		}
		return func(u, y []float64) { d.Sampler.Draw(y, u, value) }
	}
	return s
}

// WithoutData returns the model of one draw from a density that reads no columns. Its parameters are
// fixed at their starts, and all its ω are shared.
func WithoutData(d model.Density, o expect.Options) (likelihood.Model, error) {
	names, err := declared(d)
	if err != nil {
		return nil, err
	}
	if len(d.Omegas) == 0 {
		return nil, errors.New("the density has no ω")
	}
	for _, name := range d.LogPDF.Vars() {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("%q is neither the response, a parameter nor an ω%s", name, suggest.Hint(name, names))
		}
	}
	typed, spec := density{d, map[string]expr.Expr{}}, rows.Spec{Design: predictor.New(predictor.NoData{}, 0), Options: o, SamplerMoves: true}
	for i, r := range d.Responses {
		typed.names[r.Name], spec.Supports = expr.Var(predictor.Response(i)), append(spec.Supports, r.Support)
	}
	for _, p := range d.Params {
		typed.names[p.Name] = expr.Const(p.Start)
	}
	for i, w := range d.Omegas {
		typed.names[w.Name], spec.Omegas.Shared = expr.Var(predictor.Shared(i)), append(spec.Omegas.Shared, w.Null)
	}
	spec.Log, spec.Sampler = d.LogPDF.Subst(typed.names), typed.sampler(nil)
	return rows.New(spec), limit.Omegas.Check(len(d.Omegas))
}
