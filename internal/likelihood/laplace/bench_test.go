package laplace_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// BenchmarkNewtonStep has 100,000 rows of 10,000 subjects and 500 items, and seven coefficients.
func BenchmarkNewtonStep(b *testing.B) {
	s, eta := newSample(100_000, 10_000, 500), intercepts
	for j := 5; j < 10; j++ {
		eta += fmt.Sprintf(" + b%d*sin(%d*x)", j, j)
	}
	theta := append([]float64{0.3, 0.2, 0.6, 0.5, -0.4}, make([]float64, 5)...)
	for _, c := range []struct {
		name, family string
		y            []float64
	}{{"normal", normal, s.real}, {"logistic", logistic, s.binary}} {
		b.Run(c.name, func(b *testing.B) {
			m := newModel(b, s.columns, len(theta), with(c.family, eta), likelihood.Omegas{}, factor(s.subject, 1), factor(s.item, 1))
			f, err := m.Function(likelihood.Request{Theta: true})
			require.NoError(b, err)
			var into likelihood.Expansion
			for b.Loop() {
				require.NoError(b, f.Expand(b.Context(), &likelihood.State{Theta: theta, Y: [][]float64{c.y}}, &into))
			}
		})
	}
}
