package assemble_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

func TestTheLikelihoodIsChosenFromTheGraph(t *testing.T) {
	rewritten := model.Family{Name: "bell", LogPDF: expr.MustParse("-log(sqrt(2*pi*phi)) - 0.5*(mu - y)*(mu - y)/phi")}
	curve := []model.Param{{Name: "a", Start: 1}, {Name: "b", Start: 1}}
	for _, c := range []struct {
		model model.Regression
		want  assemble.Dependence
	}{
		{model.Regression{Formula: "real ~ x"}, assemble.Independent},
		{model.Regression{Formula: "real ~ x + (x | g)", Family: rewritten}, assemble.Normal},
		{model.Regression{Formula: "real ~ a*exp(b*x) + (a | g)", Params: curve}, assemble.Normal},
		{model.Regression{Formula: "real ~ a*exp(b*x) + (b | g)", Params: curve}, assemble.Integrated},
		{model.Regression{Formula: "time ~ x + (1 | g)", Link: model.Log()}, assemble.Integrated},
		{model.Regression{Formula: "real ~ x", Dispersion: "~ (1 | g)"}, assemble.Integrated},
		{model.Regression{Formula: "count ~ x + (1 | g/sub)", Family: model.Poisson()}, assemble.Crossed},
		{model.Regression{Formula: "Surv(time, status) ~ x", Family: model.Cox()}, assemble.RiskSets},
	} {
		assert.Equal(t, c.want, fixture.Model(t, fixture.Rows(t, 24), c.model, build.Options{}).Unperturbed.Dependence, c.model.Formula)
	}
}

func TestASubsetHasTheLikelihoodOfItsRows(t *testing.T) {
	for _, description := range []model.Regression{
		{Formula: "real ~ x + (1 | g/sub)"},
		{Formula: "count ~ x + (1 | g) + (1 | h)", Family: model.Poisson()},
		{Formula: "Surv(time/2, time, status) ~ x + strata(h)", Family: model.Cox()},
	} {
		data := fixture.Rows(t, 30)
		whole := fixture.Model(t, data, description, build.Options{Weights: "w"})
		want := fixture.Model(t, data, description, build.Options{Weights: "w", Subset: "u > 0.3"})
		u, err := whole.Frame.Values("u")
		require.NoError(t, err)
		var kept []int
		for row := range u {
			if u[row] > 0.3 {
				kept = append(kept, row)
			}
		}
		got, err := whole.Subset(kept)
		require.NoError(t, err)
		theta := slices.Repeat([]float64{0.4}, whole.Design.Q)
		var values [2]float64
		for i, m := range []*assemble.Model{want, got} {
			values[i], err = m.LogLik(t.Context(), m.Response.Y, theta)
			require.NoError(t, err)
		}
		assert.InDelta(t, values[0], values[1], 1e-9, description.Formula)
	}
}
