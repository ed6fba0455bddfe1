package rows_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

var (
	pair  = conformance.Columns{"x": {-0.5, 0.8}, "y": {2, 1}}
	theta = []float64{0.2, 0.4, -0.1}
)

func normal(mean, logVariance string) string {
	return "(-(y0 - (" + mean + "))^2/exp(" + logVariance + ")/2 - (" + logVariance + ")/2 - log(2*3.141592653589793)/2)"
}

func newModel(data conformance.Columns, q int, log string, support model.Support, local, shared []float64) *rows.Model {
	return rows.New(rows.Spec{Design: predictor.New(data, q), Log: conformance.Parse(log), Supports: []model.Support{support},
		Omegas: likelihood.Omegas{Local: local, Shared: shared}})
}

func TestConformance(t *testing.T) {
	y, line, plain := [][]float64{pair["y"]}, conformance.Lattice(-9, 9, 0.6), normal("b0 + b1*x", "b2")
	conformance.Run(t, conformance.Case{
		Name: "case weights", Model: newModel(pair, 3, "w0*"+plain, model.Real, []float64{1}, nil), Theta: theta, Y: y, Rule: line,
		Summand: conformance.Parse("w0*(y0 - b0 - b1*x)^2"),
		Without: func(unit int) (likelihood.Criterion, [][]float64) {
			rest := pair.Pick(func(row int) bool { return row != unit })
			return newModel(rest, 3, plain, model.Real, nil, nil), [][]float64{rest["y"]}
		},
		Reparametrised: newModel(pair, 3, "w0^3*"+plain, model.Real, []float64{1}, nil),
		Original:       func(w []float64) []float64 { return []float64{w[0] * w[0] * w[0], w[1] * w[1] * w[1]} },
	})
	conformance.Run(t, conformance.Case{
		Name: "two local and one shared", Theta: theta, Y: y, Rule: line, Normalised: true,
		Model: newModel(pair, 3, normal("b0 + b1*(x + w0) + s0^2*x", "b2 + w1 + s0*x*w0"), model.Real, []float64{0, 0}, []float64{0.3}),
	})
	conformance.Run(t, conformance.Case{
		Name: "counts with a nonlinear mean", Theta: theta[:2], Y: y, Rule: conformance.Lattice(0, 25, 1), Normalised: true,
		Model: newModel(pair, 2, "y0*log(s0*b0 + exp(b1*x*s1)) - s0*b0 - exp(b1*x*s1) - lgamma(y0 + 1)", model.Count, nil, []float64{1, 1}),
	})
	factor := conformance.Columns{"g": {0, 1, 2, 3, 4, 1, 3}, "x": {1, 2, -1, 0.5, 0.3, 1, -2}, "y": {0, 1, 1, 0, 1, 0, 1}}
	const eta = "(b0 + b1*(g == 1) + b2*(g == 2) + b3*(g == 3) + b4*(g == 4) + b5*(x + w0))"
	conformance.Run(t, conformance.Case{
		Name: "dummy columns", Theta: []float64{0.1, -0.2, 0.3, 0.4, -0.5, 0.6}, Y: [][]float64{factor["y"]},
		Model: newModel(factor, 6, "y0*"+eta+" - log(1 + exp"+eta+")", model.Binary, []float64{0}, nil),
		Rule:  conformance.Lattice(0, 1, 1), Normalised: true,
	})
}

func TestARowThatIsNotFiniteIsNamed(t *testing.T) {
	function, err := newModel(pair, 1, "log(b0 - x)", model.Real, nil, nil).Function(likelihood.Request{Theta: true})
	require.NoError(t, err)
	err = function.Expand(t.Context(), &likelihood.State{Theta: []float64{0}}, new(likelihood.Expansion))
	var outside *likelihood.NotFinite
	require.ErrorAs(t, err, &outside)
	assert.Equal(t, "it is NaN in row 2", outside.Cause)
}
