package laplace_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/grouped"
	"github.com/autoinfl/autoinfl/internal/likelihood/laplace"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

func expand(t *testing.T, m *laplace.Model, r likelihood.Request, at likelihood.State) (*likelihood.Expansion, error) {
	t.Helper()
	f, err := m.Function(r)
	require.NoError(t, err)
	into := new(likelihood.Expansion)
	return into, f.Expand(t.Context(), &at, into)
}

func TestWeightsOfZeroDeleteALevel(t *testing.T) {
	s, patterns := newSample(60, 10, 4), new(laplace.Patterns)
	build := func(keep func(row int) bool) (*laplace.Model, [][]float64) {
		factors, y := []laplace.Factor{{Levels: 10, Dim: 1}, {Levels: 4, Dim: 1}}, []float64{}
		for i := range s.count {
			if keep(i) {
				factors[0].Level, factors[1].Level = append(factors[0].Level, s.subject[i]), append(factors[1].Level, s.item[i])
				y = append(y, s.count[i])
			}
		}
		m, err := laplace.New(laplace.Spec{Design: predictor.New(s.columns.Pick(keep), 4), Factors: factors,
			Seen: conformance.Parse("w0*" + with(poisson, intercepts)), Omegas: weights, Patterns: patterns})
		require.NoError(t, err)
		return m, [][]float64{y}
	}
	keep := func(row int) bool { return s.subject[row] != 3 && s.item[row] != 0 }
	whole, y := build(func(int) bool { return true })
	rest, yRest := build(keep)
	omega, theta := whole.Null(), []float64{0.3, 0.2, 0.6, 0.5}
	for i := range omega {
		if !keep(i) {
			omega[i] = 0
		}
	}
	want, err := expand(t, whole, likelihood.Request{Theta: true, AtOmega: true}, likelihood.State{Theta: theta, Y: y, Omega: omega})
	require.NoError(t, err)
	got, err := expand(t, rest, likelihood.Request{Theta: true}, likelihood.State{Theta: theta, Y: yRest})
	require.NoError(t, err)
	require.InDelta(t, want.Value, got.Value, 1e-11)
	require.InDeltaSlice(t, want.ThetaTheta, got.ThetaTheta, 1e-10)
}

func TestSameBitsOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	s := newSample(4000, 300, 230)
	m := newModel(t, s.columns, 4, "w0*"+with(poisson, intercepts), weights, factor(s.subject, 1), factor(s.item, 1))
	var results []*likelihood.Expansion
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		x, err := expand(t, m, likelihood.Request{Theta: true, Mixed: true}, likelihood.State{Theta: []float64{0.3, 0.2, 0.6, 0.5}, Y: [][]float64{s.count}})
		require.NoError(t, err)
		results = append(results, x)
	}
	require.Equal(t, results[0], results[1])
}

// Wherever the search starts out badly, the score must still be the slope of the value.
func TestModesAreFoundFarFromTheEstimate(t *testing.T) {
	s := newSample(300, 40, 8)
	times := func(y []float64, scale, offset float64) (scaled []float64) {
		for _, value := range y {
			scaled = append(scaled, scale*value+offset)
		}
		return scaled
	}
	for _, c := range []struct {
		name, family string
		y, theta     []float64
	}{
		{"counts far above the mean", poisson, times(s.count, 1e4, 0), []float64{-8, 0, 3, 3}},
		{"counts far below the mean", poisson, s.count, []float64{60, 0, 3, 3}},
		{"a huge variance", logistic, s.binary, []float64{8, 1, 100, 30}},
		{"all in the heavy tails", student, s.real, []float64{6, 0, 3, 2, -2}},
		{"extra zeros far below the mean", inflated, s.count, []float64{5, 0, 2, 2, -1}},
		{"little noise about a large mean", normal, times(s.real, 1, 1e6), []float64{1e6, 0, 30, 30, -4}},
		{"heavy tails about a large mean", student, times(s.real, 1, 1e6), []float64{1e6, 0, 1, 1, 0}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := newModel(t, s.columns, len(c.theta), with(c.family, intercepts), likelihood.Omegas{}, factor(s.subject, 1), factor(s.item, 1))
			at := func(step float64) *likelihood.Expansion {
				theta := slices.Clone(c.theta)
				theta[2] *= 1 + step
				x, err := expand(t, m, likelihood.Request{Theta: true}, likelihood.State{Theta: theta, Y: [][]float64{c.y}})
				require.NoError(t, err)
				return x
			}
			const h = 1e-3
			require.InEpsilon(t, (at(h).Value-at(-h).Value)/(2*h*c.theta[2]), at(0).Theta[2], 1e-3)
		})
	}
}

func TestHopelessParametersAreNotFinite(t *testing.T) {
	s := newSample(60, 10, 4)
	for _, c := range []struct {
		seen, cause string
		theta       []float64
	}{
		{with(poisson, intercepts), "row 1", []float64{800, 0, 1, 1}},
		{with(poisson, intercepts), "row 1", []float64{math.NaN(), 0, 1, 1}},
		{with(poisson, intercepts), "curvature", []float64{0, 0, 1e200, 1}},
		{with("(ETA)^2", intercepts), "no mode", []float64{0, 0, 1, 1}},
		{with("exp(ETA)", intercepts), "random effects", []float64{0, 0, 1, 1}},
	} {
		m := newModel(t, s.columns, 4, c.seen, likelihood.Omegas{}, factor(s.subject, 1), factor(s.item, 1))
		_, err := expand(t, m, likelihood.Request{Theta: true}, likelihood.State{Theta: c.theta, Y: [][]float64{s.count}})
		var outside *likelihood.NotFinite
		require.ErrorAs(t, err, &outside, c.seen)
		require.ErrorContains(t, err, c.cause)
	}
}

func TestRefusals(t *testing.T) {
	s := newSample(20_000, 4000, 300)
	factors := []laplace.Factor{factor(s.subject, 1), factor(s.item, 1)}
	compile := func(seen string, r likelihood.Request, factors []laplace.Factor) error {
		_, err := newModel(t, s.columns, 5, seen, weights, factors...).Function(r)
		return err
	}
	inOmega := likelihood.Request{Omega: true, Directional: true}
	require.ErrorContains(t, compile(with("-abs(y0 - (ETA))", intercepts), likelihood.Request{}, factors), "corner")
	require.ErrorContains(t, compile(with(poisson, intercepts+" + z2"), likelihood.Request{}, factors), "no grouping factor")
	require.ErrorContains(t, compile("w0*"+with(poisson, intercepts), inOmega, factors), "past the limit")
	// The same size is cheap for a normal response, and for nested factors.
	require.NoError(t, compile("w0*"+with(normal, intercepts), inOmega, factors))
	require.NoError(t, compile("w0*"+with(poisson, intercepts), inOmega, []laplace.Factor{factors[0], factor(s.school, 1)}))

	// A product with the coupling for each subject would not be.
	m := newModel(t, s.columns, 5, "w0*"+with(normal, intercepts), weights, factors...)
	bySubject, err := grouped.New(likelihood.Pair{Criterion: m}, s.subject, factors[0].Levels)
	require.NoError(t, err)
	f, err := bySubject.Function(inOmega)
	require.NoError(t, err)
	at := likelihood.State{Theta: []float64{0.3, 0.2, 0.6, 0.5, -0.4}, Lambda: []float64{0, 1, 0, 0, 0}, Y: [][]float64{s.real}}
	require.ErrorContains(t, f.Expand(t.Context(), &at, new(likelihood.Expansion)), "past the limit")

	factors[1].Levels--
	_, err = laplace.New(laplace.Spec{Design: predictor.New(s.columns, 5), Factors: factors})
	require.ErrorContains(t, err, "grouping factor 2")
}

func TestStopsWithTheContext(t *testing.T) {
	s := newSample(60, 10, 4)
	m := newModel(t, s.columns, 4, with(poisson, intercepts), likelihood.Omegas{}, factor(s.subject, 1), factor(s.item, 1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := m.Modes(ctx, &likelihood.State{Theta: []float64{0, 0, 1, 1}, Y: [][]float64{s.count}})
	require.ErrorIs(t, err, context.Canceled)
}
