package model_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

func dataset(t *testing.T, name string) *table.Table {
	t.Helper()
	data, err := load.File(t.Context(), "../testdata/"+name+".csv", load.Options{})
	require.NoError(t, err)
	return data
}

func precipitation(spread model.Param) model.Density {
	return model.Density{
		LogPDF: expr.MustParse("-log(s) - ((precip - m)/s)^2/2"), Responses: []model.Response{{Name: "precip"}},
		Params: []model.Param{{Name: "m", Start: 30}, spread},
	}
}

func TestBoundsThatDoNotBindChangeNothing(t *testing.T) {
	analyze := func(lower, upper float64) *autoinfl.Result {
		r, err := autoinfl.Analyze(t.Context(), dataset(t, "precip"), precipitation(model.Param{Name: "s", Start: 10, Lower: lower, Upper: upper}), schemes.CaseWeight())
		require.NoError(t, err)
		return r
	}
	want := analyze(0, 0)
	for _, bounds := range [][2]float64{{0, math.Inf(1)}, {math.Inf(-1), 50}, {5, 14}} {
		got := analyze(bounds[0], bounds[1])
		assert.InEpsilon(t, want.Fit.Parameters[1].Estimate, got.Fit.Parameters[1].Estimate, 1e-9)
		assert.InEpsilon(t, want.Fit.Parameters[1].SE, got.Fit.Parameters[1].SE, 1e-8)
		assert.InEpsilonSlice(t, want.Components.SI, got.Components.SI, 1e-7)
	}
}

func TestABoundThatBindsIsNamed(t *testing.T) {
	_, err := autoinfl.Fit(t.Context(), dataset(t, "precip"), precipitation(model.Param{Name: "s", Start: 5, Lower: 0, Upper: 10}))
	assert.ErrorContains(t, err, "the end of its range: s")
}

func TestATypedVarianceOnTheBoundaryIsHeld(t *testing.T) {
	// The later days vary more than the earlier, so the variance has no part that falls with time.
	fitted, err := autoinfl.Fit(t.Context(), dataset(t, "sleepstudy"), model.Clustered{
		Formula: "Reaction ~ Days + (1 | Subject)", Variance: expr.MustParse("steady + falling*(9 - Days)"),
		Params: []model.Param{model.Param{Name: "steady", Start: 500}.Positive(), model.Param{Name: "falling", Start: 10}.Positive()},
	})
	require.NoError(t, err)
	require.Len(t, fitted.Warnings(), 1)
	assert.Contains(t, fitted.Warnings()[0].Message, "falling is on the boundary")
}

func TestEquivalentClusteredModelsAgree(t *testing.T) {
	const fixed = "Reaction ~ Days"
	for name, pair := range map[string][2]model.Model{
		"random effects in a regression": {model.Clustered{Formula: fixed + " + (Days || Subject)"}, model.Regression{Formula: fixed + " + (1 | Subject) + (0 + Days | Subject)"}},
		"compound symmetry":              {model.Clustered{Formula: fixed + " + (1 | Subject)"}, model.Clustered{Formula: fixed, Cluster: "Subject", Structure: model.CompoundSymmetry}},
		"typed AR(1)": {
			model.Clustered{Formula: fixed, Cluster: "Subject", Structure: model.AR1},
			model.Clustered{
				Formula: "Reaction ~ 1", Mean: expr.MustParse("exp(b)*Days"), Cluster: "Subject", Time: "Days",
				Variance: expr.MustParse("exp(v)"), Correlation: expr.MustParse("exp(-lag/reach)"),
				Params: []model.Param{{Name: "b"}, {Name: "v"}, model.Param{Name: "reach", Start: 1}.Positive()},
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			want, err := autoinfl.Analyze(t.Context(), dataset(t, "sleepstudy"), pair[0], schemes.Variance())
			require.NoError(t, err)
			got, err := autoinfl.Analyze(t.Context(), dataset(t, "sleepstudy"), pair[1], schemes.Variance())
			require.NoError(t, err)
			assert.InEpsilon(t, want.Fit.LogLik, got.Fit.LogLik, 1e-12)
			assert.InEpsilonSlice(t, want.Components.SI, got.Components.SI, 1e-7)
		})
	}
}

func TestBadDescriptionsNameTheFault(t *testing.T) {
	for message, m := range map[string]model.Model{
		`"s" must start strictly between 0 and +Inf`: precipitation(model.Param{Name: "s"}.Positive()),
		"needs a log-density and a response":         model.Density{},
		`uses "sigma"`:                               model.Regression{Formula: "precip ~ 1", Family: model.Family{Name: "mine", LogPDF: expr.MustParse("-((y - mu)/sigma)^2")}},
		"mine has no log-density":                    model.Regression{Formula: "precip ~ 1", Family: model.Family{Name: "mine"}},
	} {
		_, err := autoinfl.Fit(t.Context(), dataset(t, "precip"), m)
		assert.ErrorContains(t, err, message)
	}
}
