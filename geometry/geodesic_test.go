package geometry_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
)

func TestSpeedIsConstantAlongAGeodesic(t *testing.T) {
	for name, m := range curved(t) {
		t.Run(name, func(t *testing.T) {
			from := offNull(m)
			path, err := m.Geodesic(t.Context(), 0, from, wave(len(from), 0.3), 0, 0.5, 1, 2)
			require.NoError(t, err)
			speed := func(k int) float64 {
				v := mat.NewVecDense(len(from), path.Velocities[k])
				return math.Sqrt(mat.Inner(v, metricAt(t, m, path.Points[k]), v))
			}
			for k := 1; k < len(path.Times); k++ {
				assert.InEpsilon(t, speed(0), speed(k), 1e-8)
			}
			assert.InEpsilon(t, 2*speed(0), path.Length, 1e-8)
			assert.NotEqual(t, path.Velocities[0], path.Velocities[3], "the path is not a straight line")
		})
	}
}

func TestBetweenInvertsGeodesic(t *testing.T) {
	for name, m := range curved(t) {
		t.Run(name, func(t *testing.T) {
			from := offNull(m)
			velocity := wave(len(from), 0.2)
			for _, alpha := range []float64{0, -0.5} {
				out, err := m.Geodesic(t.Context(), alpha, from, velocity, 1)
				require.NoError(t, err)
				found, err := m.Between(t.Context(), alpha, from, out.End())
				require.NoError(t, err)
				assert.InDeltaSlice(t, velocity, found.Velocities[0], 1e-7)
				assert.InDeltaSlice(t, out.End(), found.End(), 1e-8)
				assert.InEpsilon(t, out.Length, found.Length, 1e-7)
			}
		})
	}
}

// The normal family is the hyperbolic plane in (μ/√2, σ), stretched by √2.
func TestDistanceBetweenNormals(t *testing.T) {
	m := family(t, normalLogPDF, model.Real, 0, 1)
	for _, to := range [][]float64{{3, 0.5}, {0, 20}, {-10, 1}} {
		path, err := m.Between(t.Context(), 0, nil, to)
		require.NoError(t, err)
		assert.InEpsilon(t, math.Sqrt2*math.Acosh(1+(to[0]*to[0]/2+(to[1]-1)*(to[1]-1))/(2*to[1])), path.Length, 1e-7)
	}
}

// In an exponential family, 1-geodesics are straight in the natural parameter and (−1)-geodesics in the mean.
func TestFlatConnectionsOfThePoissonFamily(t *testing.T) {
	m := family(t, "y*log(a) - a - lgamma(y + 1)", model.Count, 1)
	for alpha, middle := range map[float64]float64{1: 3, 0: 4, -1: 5} {
		path, err := m.Between(t.Context(), alpha, nil, []float64{9}, 0.5, 1)
		require.NoError(t, err)
		assert.InEpsilon(t, middle, path.Points[0][0], 1e-7)
		assert.InEpsilon(t, 4, path.Length, 1e-7) // 2(√9 − √1)
	}
}

func TestLengthOfAnyCurve(t *testing.T) {
	// With μ = t and σ = t, the speed is √3/t.
	length, err := family(t, normalLogPDF, model.Real, 0, 1).Length(t.Context(), func(t float64) (omega, velocity []float64) {
		return []float64{t, t}, []float64{1, 1}
	}, 1, 5)
	require.NoError(t, err)
	assert.InEpsilon(t, math.Sqrt(3)*math.Log(5), length, 1e-9)
}

func TestGeodesicStopsAtTheEdge(t *testing.T) {
	// The probability is sin²(π/4 + t), which reaches 1 at t = π/4.
	m := family(t, "y*log(a) + (1 - y)*log(1 - a)", model.Binary, 0.5)
	path, err := m.Geodesic(t.Context(), 0, nil, []float64{1}, 0.5, 1)
	require.ErrorIs(t, err, geometry.ErrEdge)
	assert.ErrorContains(t, err, "t = 0.785")
	assert.Equal(t, []float64{0.5}, path.Times)
	assert.InEpsilon(t, math.Pow(math.Sin(math.Pi/4+0.5), 2), path.End()[0], 1e-8)

	_, err = m.Between(t.Context(), 0, nil, []float64{1.5})
	assert.ErrorContains(t, err, "outside the parameter space")
}

func TestBadTimes(t *testing.T) {
	m := family(t, normalLogPDF, model.Real, 0, 1)
	for _, times := range [][]float64{nil, {math.Inf(1)}, {1, 0.5}, {1, -1}} {
		_, err := m.Geodesic(t.Context(), 0, nil, []float64{1, 0}, times...)
		assert.ErrorContains(t, err, "times")
	}
}
