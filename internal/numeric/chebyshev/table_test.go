package chebyshev

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

func scalar(f func(point []float64) float64) Func {
	return func(_ context.Context, point, values, sizes []float64) (float64, bool) {
		values[0] = f(point)
		sizes[0] = math.Abs(values[0])
		return 0, !math.IsNaN(values[0])
	}
}

func TestValuesAreWithinTheTolerance(t *testing.T) {
	smooth := func(point []float64) float64 {
		return (2 + math.Atan(30*point[0])) * math.Hypot(1, point[len(point)-1])
	}
	for dims := 1; dims <= MostDims; dims++ {
		random, points, values := rand.New(rand.NewPCG(1, 2)), tape.Buffers(dims, tape.Batch), tape.Buffers(1, tape.Batch)
		for _, xs := range points {
			for i := range xs {
				xs[i] = math.Ldexp(random.NormFloat64(), random.IntN(12)-4)
			}
			copy(xs, []float64{0, -4, 4, -1e-17, 0.125, gridEdge, -gridEdge})
		}
		var reader Reader
		bound, missed := reader.Read(t.Context(), New(dims, 1), scalar(smooth), points, values, tape.Batch)
		require.Empty(t, missed)
		require.LessOrEqual(t, bound, Tolerance)
		for i, value := range values[0] {
			require.InEpsilon(t, smooth([]float64{points[0][i], points[dims-1][i]}), value, Tolerance)
		}
	}
}

func TestAValueDependsOnItsPointAlone(t *testing.T) {
	f := scalar(func(point []float64) float64 { return 2 + math.Sin(5*point[0]) })
	xs, together, alone := []float64{-4.01, -4, -3.99, -1e-17, 0, 1, 2, 40}, make([]float64, 8), []float64{0}
	new(Reader).Read(t.Context(), New(1, 1), f, [][]float64{xs}, [][]float64{together}, len(xs))
	for i := range slices.Backward(xs) {
		new(Reader).Read(t.Context(), New(1, 1), f, [][]float64{xs[i:]}, [][]float64{alone}, 1)
		require.Equal(t, together[i], alone[0])
	}
}

func TestPointsItCannotServeAreMissed(t *testing.T) {
	f := scalar(func(point []float64) float64 { return math.Sqrt(point[0]) + math.Abs(point[0]-1.1) })
	xs := []float64{-1, 1.1, 3, math.NaN(), 1e300}
	_, missed := new(Reader).Read(t.Context(), New(1, 1), f, [][]float64{xs}, tape.Buffers(1, len(xs)), len(xs))
	require.Equal(t, []int{0, 1, 3, 4}, missed)
}

func TestAnEndedContextStopsTheFitAndLeavesNoTrace(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	f := scalar(func(point []float64) float64 {
		if calls++; calls == 5 {
			cancel()
		}
		return 2 + math.Sin(5*point[0])
	})
	var reader Reader
	table, points, values := New(1, 1), [][]float64{{-9, 1, 100}}, tape.Buffers(1, 3)
	_, missed := reader.Read(ctx, table, f, points, values, 3)
	require.Len(t, missed, 3)
	require.Equal(t, 5, calls)

	_, missed = reader.Read(t.Context(), table, f, points, values, 2)
	require.Empty(t, missed)
	require.InEpsilon(t, 2+math.Sin(-45), values[0][0], Tolerance)
}
