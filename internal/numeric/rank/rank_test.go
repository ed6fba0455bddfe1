package rank

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAgreesWithAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 1023, 1024, 70_000} {
		values, indices := make([]float64, n), random.Perm(n)
		for i := range values {
			if values[i] = math.Ldexp(random.NormFloat64(), random.IntN(200)-100); i%3 == 0 {
				values[i] = float64(random.IntN(5) - 2)
			}
		}
		want := slices.Sorted(slices.Values(indices))
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
		BySize(indices, values)
		require.True(t, slices.Equal(want, indices), n)
		want = slices.DeleteFunc(want, func(i int) bool { return math.Abs(values[i]) <= 1 })
		require.True(t, slices.Equal(want, Above(values, 1)), n)
	}
}
