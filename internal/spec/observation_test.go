package spec_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
)

func TestEachStatusHasItsChance(t *testing.T) {
	y := expr.Var(predictor.Response(spec.TimeColumn))
	exponential := spec.Law{LogPDF: y.Neg(), LogSurvival: y.Neg(), LogCDF: expr.Call("log1mexp", y.Neg())}
	exponential.LogPDF = exponential.LogPDF.Add(expr.Const(0.5)) // so that it differs from the tail
	o := spec.Observation{Rule: spec.Censored, Statuses: []float64{spec.Exact, spec.Between, spec.Below, spec.Above}, Entry: expr.Const(0.25), Late: expr.Const(1)}
	const shift = 0.1
	for status, chance := range []float64{spec.Above: math.Exp(-1.1), spec.Exact: math.Exp(-0.6), spec.Below: 1 - math.Exp(-1.1), spec.Between: math.Exp(-1.1) - math.Exp(-3.1)} {
		got, err := o.Likelihood(exponential).Eval(map[string]float64{y.Name(): 1 + shift, spec.Unmoved.Name(): 1,
			predictor.Response(spec.StatusColumn): float64(status), predictor.Response(spec.UpperColumn): 3})
		require.NoError(t, err)
		assert.InDelta(t, math.Log(chance)+0.25+shift, got, 1e-14, "status %d", status)
	}
}
