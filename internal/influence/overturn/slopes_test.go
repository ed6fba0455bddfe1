package overturn

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSteepestAgreesWithAFullSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		n := 1 + random.IntN(40)
		if trial%100 == 0 {
			n += 20_000
		}
		slopes, order := make([]float64, n), make([]int, n)
		for i := range slopes {
			slopes[i], order[i] = float64(random.IntN(41)-20), i
		}
		falling(order, slopes)
		total, least := float64(random.IntN(8*n)), 1+random.IntN(n)/2
		most, count := least+random.IntN(n-least+1), least
		for sum := sumOver(order[:least], slopes); count < most && sum <= total && slopes[order[count]] > 0; count++ {
			sum += slopes[order[count]]
		}
		require.Equal(t, slices.Sorted(slices.Values(order[:count])), steepest(slopes, total, least, most))
	}
}
