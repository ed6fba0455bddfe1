package perturb_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

func geometryOf(t *testing.T, m *assemble.Model, s schemes.Scheme, o perturb.Options) (*perturb.Perturbed, []float64) {
	p, err := perturb.Apply(m, s, o)
	require.NoError(t, err)
	tensors, err := p.Geometry(t.Context(), &likelihood.State{Theta: somewhere(m)}, likelihood.Once)
	require.NoError(t, err)
	return p, tensors.G.Diagonal()
}

func TestAGroupsMetricIsTheSumOfItsRows(t *testing.T) {
	for _, formula := range []string{"count ~ x", "count ~ x + (1 | g)", "count ~ x + (1 | g) + (1 | h)"} {
		m := fixture.Model(t, fixture.Rows(t, 18), model.Regression{Formula: formula, Family: model.Poisson()}, build.Options{})
		_, rows := geometryOf(t, m, schemes.Predictor(), perturb.Options{})
		p, groups := geometryOf(t, m, schemes.Predictor(), perturb.Options{Unit: "h"})
		want := make([]float64, 3)
		for row, g := range rows {
			want[row%3] += g
		}
		assert.InDeltaSlice(t, want, groups, 1e-9, formula)
		assert.Equal(t, "h2", p.Units.Labels.At(2))
		assert.Len(t, p.Units.Without([]int{0}), 12)
	}
}

func TestTheUnitDecidesTheLikelihood(t *testing.T) {
	for _, c := range []struct {
		formula, unit, kind string
		dependence          assemble.Dependence
	}{
		{"real ~ x + (1 | sub)", "", "cluster", assemble.Normal},
		{"real ~ x + (1 | sub)", "g", "group", assemble.Normal},
		{"real ~ x + (1 | sub)", "h", "group", assemble.Integrated},
		{"real ~ x + (1 | sub)", "row", "row", assemble.Integrated},
		{"real ~ x + (1 | g) + (1 | sub)", "", "cluster", assemble.Normal},
		{"real ~ x + (1 | g/sub)", "sub", "group", assemble.Crossed},
		{"real ~ x + (1 | g) + (1 | h)", "", "row", assemble.Crossed},
	} {
		m := fixture.Model(t, fixture.Rows(t, 24), model.Regression{Formula: c.formula}, build.Options{})
		p, _ := geometryOf(t, m, schemes.CaseWeight(), perturb.Options{Unit: c.unit})
		assert.Equal(t, c.kind, p.Unit(), c)
		assert.Equal(t, c.dependence, p.Dependence, c)
	}
}

// A scheme that the engine cannot see through is integrated, and must agree with the same one by the tails.
func TestAnOpaqueSchemeOnCensoredDataAgreesWithAPlainOne(t *testing.T) {
	m := fixture.Model(t, fixture.Rows(t, 12), model.Regression{Formula: `Surv(real, real + 0.5, 3*status, type = "interval") ~ x`}, build.Options{})
	opaque := schemes.Local("shift", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		residual := m.Y.Sub(m.Mean)
		return m.LogPDF.Sub(w.Mul(residual.Add(w.Div(expr.Const(2)))).Div(m.Dispersion))
	})
	integrated, _ := geometryOf(t, m, opaque, perturb.Options{})
	plain, _ := geometryOf(t, m, schemes.Response(), perturb.Options{})
	require.False(t, integrated.Seen.Defined())
	require.True(t, plain.Seen.Defined())
	conformance.Run(t, conformance.Case{Name: "response", Model: struct{ likelihood.Criterion }{plain.Model},
		Twin: struct{ likelihood.Criterion }{integrated.Model}, Theta: somewhere(m), Y: m.Response.Y})
}

// Where responses are missing at random their integral is 1, and the likelihood without it is the same.
func TestIgnorableGapsNeedNoIntegral(t *testing.T) {
	m := fixture.Model(t, fixture.Rows(t, 12), model.Regression{Formula: "gappy ~ x", Seen: "~ x"}, build.Options{})
	opaque := schemes.Local("shift", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogPDF.Add(w.Mul(m.Y.Sub(m.Mean).Sub(w.Div(expr.Const(2)))).Div(m.Dispersion))
	})
	integrated, _ := geometryOf(t, m, opaque, perturb.Options{})
	plain, _ := geometryOf(t, m, schemes.Predictor(), perturb.Options{})
	nonignorable, _ := geometryOf(t, m, schemes.Nonignorable(), perturb.Options{})
	require.Equal(t, []bool{false, true, false}, []bool{integrated.Seen.Defined(), plain.Seen.Defined(), nonignorable.Seen.Defined()})
	conformance.Run(t, conformance.Case{Name: "predictor", Model: struct{ likelihood.Criterion }{plain.Model},
		Twin: struct{ likelihood.Criterion }{integrated.Model}, Theta: somewhere(m), Y: m.Response.Y})
	conformance.Run(t, conformance.Case{Name: "nonignorable", Model: struct{ likelihood.Criterion }{nonignorable.Model}, Theta: somewhere(m), Y: m.Response.Y})
}
