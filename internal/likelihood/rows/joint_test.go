package rows_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

func several(log string, null float64, supports ...model.Support) *rows.Model {
	return rows.New(rows.Spec{Design: predictor.New(conformance.Columns{"x": {0}}, 1), Log: conformance.Parse(log),
		Omegas: likelihood.Omegas{Local: []float64{null}}, Supports: supports})
}

func TestSeveralResponsesHaveExactGeometry(t *testing.T) {
	const normal = "-log(2*pi)/2 - (y0 - b0)^2/2"
	p := 1 / (1 + math.Exp(-1))
	for _, c := range []struct {
		name string
		m    *rows.Model
		want []float64 // g, T and E
	}{
		{"independent, weighted", several("w0*("+normal+" - y1 - log(2*pi)/2 - y2^2/2)", 1, model.Real, model.Positive, model.Real), []float64{2, -4, 0}},
		{"a count and a normal variable", several(normal+" + y1*(w0^2 + w0) - exp(w0^2 + w0) - lgamma(y1 + 1)", 0, model.Real, model.Count), []float64{1, 1, 2}},
		{"selection", several(normal+" + y1*(1 + w0*y0) - softplus(1 + w0*y0)", 0, model.Real, model.Binary), []float64{p * (1 - p) * 5, p * (1 - p) * (1 - 2*p) * 14, 0}},
		{"three binary responses", several("w0*y0*y1*y2 - log(7 + exp(w0))", 0, model.Binary, model.Binary, model.Binary), []float64{7.0 / 64, 7.0 / 64 * 0.75, 0}},
	} {
		g, err := c.m.Geometry(t.Context(), &likelihood.State{Theta: []float64{2}}, likelihood.Once)
		require.NoError(t, err, c.name)
		assert.InDeltaSlice(t, c.want, []float64{g.G.Data[0], g.T.Data[0], g.E.Diagonal()[0]}, 1e-9, c.name)
		assert.False(t, g.Sampled(), c.name)
		assert.Less(t, g.Mass, 1e-9, c.name)
	}
}
