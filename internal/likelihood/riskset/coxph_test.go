package riskset

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
)

func maximize(t testing.TB, m *Model, y [][]float64) (*fit.Estimate, error) {
	function, err := m.Function(likelihood.Request{Theta: true})
	require.NoError(t, err)
	problem := fit.Problem{Function: function, State: likelihood.State{Y: y}, Rows: m.Design.Rows()}
	return new(fit.Solver).Maximize(t.Context(), problem, make([]float64, m.Design.Q))
}

func TestFitsAgreeWithCoxph(t *testing.T) {
	var reference struct {
		Data conformance.Columns
		Fits []struct {
			Breslow, Weights, Strata, Entry bool
			Loglik                          float64
			Theta, Variance, Dfbeta         []float64
		}
	}
	text, err := os.ReadFile("testdata/coxph.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &reference))
	require.Len(t, reference.Fits, 16)
	for _, want := range reference.Fits {
		s := setup{q: 2, eta: "b0*x + b1*u + shift", weight: "w0", local: []float64{1}, breslow: want.Breslow, strata: want.Strata, entry: want.Entry}
		if want.Weights {
			s.weight = "w0*prior"
		}
		t.Run(fmt.Sprint(want.Breslow, want.Weights, want.Strata, want.Entry), func(t *testing.T) {
			m, y := s.model(t, reference.Data), response(reference.Data)
			got, err := maximize(t, m, y)
			require.NoError(t, err)
			assert.InDelta(t, want.Loglik, got.Value, 1e-9)
			assert.InDeltaSlice(t, want.Theta, got.Theta, 1e-8)
			assert.InDeltaSlice(t, want.Variance, got.Covariance(), 1e-8)

			// dfbeta is ∂θ̂/∂ω = A⁻¹Δᵀ under case weights.
			delta := expand(t, m, likelihood.Request{Mixed: true}, likelihood.State{Theta: got.Theta, Y: y}).Mixed.Stored()
			for row := range delta.Rows {
				move := []float64{delta.Dense[0].Values[row], delta.Dense[1].Values[row]}
				got.Solve(move)
				assert.InDeltaSlice(t, want.Dfbeta[2*row:][:2], move, 1e-8, "row %d", row)
			}
		})
	}
}
