package autoinfl_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

func TestAPoorStartEndsWhereAGoodOneDoes(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 1))
		var x, rate, share []float64
		for i := range 100 {
			x = append(x, 10*random.Float64())
			rate = append(rate, 200*x[i]/(2+x[i])+8*random.NormFloat64())
			share = append(share, distuv.Beta{Alpha: 20, Beta: 3, Src: random}.Rand())
		}
		data, err := table.New(table.Numbers("x", x), table.Numbers("rate", rate), table.Numbers("share", share))
		require.NoError(t, err)
		for _, c := range []struct {
			response model.Response
			logPDF   string
			good     []model.Param
		}{
			{model.Response{Name: "rate"}, "-log(s) - ((rate - v*x/(k + x))/s)^2/2",
				[]model.Param{{Name: "v", Start: 200}, {Name: "k", Start: 2}, {Name: "s", Start: 8}}},
			{model.Response{Name: "share", Support: model.Unit}, "(a - 1)*log(share) + (b - 1)*log(1 - share) - lbeta(a, b)",
				[]model.Param{{Name: "a", Start: 20}, {Name: "b", Start: 3}}},
		} {
			good := model.Density{LogPDF: expr.MustParse(c.logPDF), Responses: []model.Response{c.response}, Params: c.good}
			poor := good
			poor.Params = nil
			for _, p := range c.good {
				poor.Params = append(poor.Params, model.Param{Name: p.Name, Start: 1})
			}
			assert.InDelta(t, mustFit(t, data, good).Summary().LogLik, mustFit(t, data, poor).Summary().LogLik, 1e-8, c.logPDF)
		}
	}
}

func TestAStartOfTheWrongSignDoesNoHarm(t *testing.T) {
	fit := func(slope float64) float64 {
		return mustFit(t, dataset(t, "stackloss"), model.Density{
			LogPDF:    expr.MustParse("-log(s) - 2*log1p(((stack.loss - a - b*Air.Flow)/s)^2/3)"),
			Responses: []model.Response{{Name: "stack.loss"}},
			Params:    []model.Param{{Name: "a", Start: 50}, {Name: "b", Start: slope}, {Name: "s", Start: 1}},
		}).Summary().LogLik
	}
	assert.InDelta(t, fit(1), fit(-1), 1e-8)
}
