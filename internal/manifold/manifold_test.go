package manifold

import (
	"context"
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
)

// normals is the normal family in ω = (μ, σ), in closed form. It counts the geometries asked of it.
type normals struct {
	likelihood.Model
	calls int
}

func (*normals) Layout() *blocks.Layout { return blocks.Even(1, 0, 2) }

func (n *normals) Geometry(ctx context.Context, at *likelihood.State, _ likelihood.Use) (*likelihood.Geometry, error) {
	n.calls++
	s, layout := at.Omega[1], n.Layout()
	if !(s > 0) {
		return nil, errors.New("σ is not positive")
	}
	tensors := &likelihood.Geometry{G: layout.NewTensor(2), T: layout.NewTensor(3), E: layout.NewTensor(3)}
	c := 1 / (s * s * s)
	copy(tensors.G.Data, []float64{s * c, 0, 0, 2 * s * c})
	copy(tensors.T.Data, []float64{0, 2 * c, 2 * c, 0, 2 * c, 0, 0, 8 * c})
	copy(tensors.E.Data, []float64{0, 0, -2 * c, 0, -2 * c, 0, 0, -6 * c})
	return tensors, ctx.Err()
}

// raoDistance is the distance from the standard normal.
func raoDistance(to []float64) float64 {
	return math.Sqrt2 * math.Acosh(1+(to[0]*to[0]/2+(to[1]-1)*(to[1]-1))/(2*to[1]))
}

func TestFarPointsAreJoinedInFewEvaluations(t *testing.T) {
	from := []float64{0, 1}
	for _, to := range [][]float64{{3, 0.5}, {0, 20}, {-10, 1}, {30, 0.2}, {100, 5}} {
		model := new(normals)
		m := New(model, nil, strconv.Itoa)
		velocity, err := m.Between(t.Context(), from, to, 0)
		require.NoError(t, err)
		t.Log(to, model.calls)
		assert.Less(t, model.calls, 6000, "to %v", to)
		assert.InEpsilon(t, raoDistance(to), math.Hypot(velocity[0], math.Sqrt2*velocity[1]), 1e-9, "to %v", to)
	}
}

func TestBothKindsOfStepKeepToTheirTolerance(t *testing.T) {
	for _, tolerance := range []float64{1e-5, 1e-8, Tolerance} {
		g, err := New(new(normals), nil, strconv.Itoa).Shoot(t.Context(), []float64{0, 1}, []float64{2, 1}, 0, tolerance)
		require.NoError(t, err)
		require.NoError(t, g.Advance(t.Context(), 2))
		assert.InDelta(t, 2*math.Sqrt(6), g.Length(), 100*tolerance)
		assert.InDelta(t, 2*math.Sqrt(6), raoDistance(g.Point()), 100*tolerance)
	}
}

func TestTheNormalFamilyHasCurvatureMinusOne(t *testing.T) {
	curvature, err := New(new(normals), nil, strconv.Itoa).ScalarCurvature(t.Context(), []float64{3, 0.4})
	require.NoError(t, err)
	assert.InDelta(t, -1, curvature, 1e-7)
}

func TestAnEndedContextStopsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := New(new(normals), nil, strconv.Itoa).Between(ctx, []float64{0, 1}, []float64{9, 1}, 0)
	assert.ErrorIs(t, err, context.Canceled)
}
