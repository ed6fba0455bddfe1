package censoring_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/likelihood/censoring"
)

type law = map[float64]float64

func assertLaw(t *testing.T, want law, c *censoring.Conditional, row int) {
	t.Helper()
	const draws = 40_000
	random, got := rand.New(rand.NewPCG(1, 2)), law{}
	for range draws {
		got[c.Draw(row, random)] += 1.0 / draws
	}
	assert.InDeltaMapValues(t, want, got, 0.01, "row %d", row)
}

func TestDrawsFollowKaplanMeierBeyondTheDeath(t *testing.T) {
	// The hazard of censoring is 1/5 at time 2, where the death has gone first, and 2/3 at time 4.
	c := censoring.NewConditional([]float64{1, 2, 2, 3, 4, 4, 5}, []bool{false, false, true, false, true, true, false}, nil)
	never := math.Inf(1)
	assertLaw(t, law{2: 0.2, 4: 0.8 * 2 / 3, never: 0.8 / 3}, c, 0)
	assertLaw(t, law{2: 0.2, 4: 0.8 * 2 / 3, never: 0.8 / 3}, c, 1)
	assertLaw(t, law{2: 1}, c, 2)
	assertLaw(t, law{4: 2.0 / 3, never: 1.0 / 3}, c, 3)
	assertLaw(t, law{never: 1}, c, 6)
}

func TestLateEntrantsAreNotAtRiskBefore(t *testing.T) {
	// The only row at risk at time 2 is censored there. The others enter then.
	c := censoring.NewConditional([]float64{1, 2, 3, 4, 5}, []bool{false, true, false, true, true}, []float64{0, 0, 2, 2, 2})
	assertLaw(t, law{2: 1}, c, 0)
	assertLaw(t, law{4: 0.5, 5: 0.5}, c, 2)
}

func TestWithoutCensoringNoneIsDrawn(t *testing.T) {
	assertLaw(t, law{math.Inf(1): 1}, censoring.NewConditional([]float64{1, 2}, []bool{false, false}, nil), 0)
}
