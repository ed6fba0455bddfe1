package geometry_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

const (
	normalLogPDF = "-log(b*sqrt(2*pi)) - ((y - a)/b)^2/2"
	gammaLogPDF  = "a*log(b) + (a - 1)*log(y) - b*y - lgamma(a)"
)

// density is a family of densities of y, whose coordinates are a, b and c, as far as there are values.
func density(logPDF string, support model.Support, null ...float64) model.Density {
	d := model.Density{LogPDF: expr.MustParse(logPDF), Responses: []model.Response{{Name: "y", Support: support}}}
	for i, value := range null {
		d.Omegas = append(d.Omegas, model.Omega{Name: "abc"[i : i+1], Null: value})
	}
	return d
}

func family(t *testing.T, logPDF string, support model.Support, null ...float64) *geometry.Manifold {
	t.Helper()
	m, err := geometry.New(density(logPDF, support, null...), geometry.Integration{})
	require.NoError(t, err)
	return m
}

func pointAt(t *testing.T, m *geometry.Manifold, omega []float64) *geometry.Point {
	t.Helper()
	p, err := m.At(t.Context(), omega)
	require.NoError(t, err)
	return p
}

func metricAt(t *testing.T, m *geometry.Manifold, omega []float64) *mat.SymDense {
	t.Helper()
	g, err := pointAt(t, m, omega).G()
	require.NoError(t, err)
	return g
}

// curved returns manifolds of every shape: from densities alone, and from analyses of rows and clusters.
func curved(t *testing.T) map[string]*geometry.Manifold {
	t.Helper()
	data, err := table.New(
		table.Numbers("x", []float64{0, 1, 2, 0, 1, 3, 0, 2}),
		table.Numbers("y", []float64{1.2, 2.9, 3.1, 0.3, 0.9, 2.8, 2.4, 4.6}),
		table.Text("g", strings.Split("aaabbbcc", "")))
	require.NoError(t, err)
	of := func(m model.Model, s schemes.Scheme) *geometry.Manifold {
		r, err := autoinfl.Analyze(t.Context(), data, m, s)
		require.NoError(t, err)
		return r.Manifold()
	}
	mixed := schemes.Scheme{
		Omegas: []model.Omega{{Name: "shift"}, {Name: "precision", Null: 1, Scope: model.Shared}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			return m.LogDensity(m.Y, m.Eta.Add(w[0]), m.Dispersion.Div(w[1])), nil
		},
	}
	bothMoments := schemes.Scheme{
		Omegas: []model.Omega{{Name: "slope"}, {Name: "effect"}},
		Clusters: func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) {
			c.Mean = c.Mean.Add(expr.Exp(w[0].Mul(expr.Var("x")).Div(expr.Const(4)))).Sub(expr.Const(1))
			c.Effects = []expr.Expr{expr.Exp(w[1].Add(w[0].Mul(w[1])))}
			return c, nil
		},
	}
	rowVariance := schemes.Scheme{
		Omegas: []model.Omega{{Name: "precision", Null: 1, Scope: model.PerRow}},
		Clusters: func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) {
			c.Variance = c.Variance.Div(w[0])
			return c, nil
		},
	}
	clustered := model.Clustered{Formula: "y ~ x + (1 | g)"}
	return map[string]*geometry.Manifold{
		"normal":            family(t, normalLogPDF, model.Real, 1, 2),
		"gamma":             family(t, gammaLogPDF, model.Positive, 3, 2),
		"beta":              family(t, "(a - 1)*log(y) + (b - 1)*log(1 - y) - lbeta(a, b)", model.Unit, 2, 3),
		"negative binomial": family(t, "lgamma(y + a) - lgamma(a) - lgamma(y + 1) + y*log(b) - (y + a)*log1p(b)", model.Count, 2, 3),
		"unnormalized":      family(t, "-(y - a)^2/2 - b*log1p(y^2)", model.Real, 0.5, 1),
		"case weights":      of(model.Regression{Formula: "y ~ x", Family: model.Gamma(), Link: model.Log()}, schemes.CaseWeight()),
		"local and shared":  of(model.Regression{Formula: "y ~ x"}, mixed),
		"clusters":          of(clustered, bothMoments),
		"cluster weights":   of(clustered, schemes.CaseWeight()),
		"rows of clusters":  of(clustered, rowVariance),
		"rescaled":          of(clustered, rowVariance.Rescaled()),
	}
}

// wave returns a vector of the given size with no two entries alike.
func wave(n int, size float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = size * math.Sin(float64(2*i+1))
	}
	return v
}

// offNull returns a point near ω⁰ at which nothing vanishes by symmetry.
func offNull(m *geometry.Manifold) []float64 {
	omega := slices.Clone(m.Null())
	for i := range omega {
		omega[i] += 0.1 * math.Cos(float64(i))
	}
	return omega
}

// Γ⁰ᵢⱼₖ = (∂ᵢgⱼₖ + ∂ⱼgᵢₖ − ∂ₖgᵢⱼ)/2, and Γ^α = Γ⁰ − αT/2.
func TestConnectionIsChristoffels(t *testing.T) {
	const step = 1e-5
	for name, m := range curved(t) {
		t.Run(name, func(t *testing.T) {
			omega := offNull(m)
			p := len(omega)
			slopes := make([]mat.Dense, p)
			for i := range p {
				up, down := slices.Clone(omega), slices.Clone(omega)
				up[i], down[i] = omega[i]+step, omega[i]-step
				slopes[i].Sub(metricAt(t, m, up), metricAt(t, m, down))
				slopes[i].Scale(1/(2*step), &slopes[i])
			}
			skewness, err := pointAt(t, m, omega).T()
			require.NoError(t, err)
			for _, alpha := range []float64{0, 1, -0.5} {
				var want []float64
				for n, entry := range skewness.Float64s() {
					i, j, k := n/p/p, n/p%p, n%p
					want = append(want, (slopes[i].At(j, k)+slopes[j].At(i, k)-slopes[k].At(i, j))/2-alpha*entry/2)
				}
				gamma, err := pointAt(t, m, omega).Gamma(alpha)
				require.NoError(t, err)
				assert.InDeltaSlice(t, want, gamma.Float64s(), 1e-6, "α = %v", alpha)
			}
		})
	}
}

func TestScalarCurvatureOfNormalFamilies(t *testing.T) {
	for _, logPDF := range []string{normalLogPDF, "-(y - a*b)^2*exp(b)"} {
		curvature, err := family(t, logPDF, model.Real, 1, 2).ScalarCurvature(t.Context(), nil)
		require.NoError(t, err)
		assert.InDelta(t, -1, curvature, 1e-7, logPDF)
	}
}

func TestCorrelationsOfTheGammaFamily(t *testing.T) {
	r, err := pointAt(t, family(t, gammaLogPDF, model.Positive, 1, 5), nil).R()
	require.NoError(t, err)
	want := -math.Sqrt(6) / math.Pi // −1/√(aψ′(a))
	assert.True(t, mat.EqualApprox(mat.NewSymDense(2, []float64{1, want, want, 1}), r, 1e-9), fmt.Sprint(r))
}

func TestRedundantCoordinatesAreNamed(t *testing.T) {
	m := family(t, "-log(b) - ((y - a - 2*c)/b)^2/2", model.Real, 0, 1, 0)
	assert.Equal(t, []string{"c"}, pointAt(t, m, nil).Redundant)
	_, err := m.Geodesic(t.Context(), 0, nil, []float64{1, 1, 1}, 1)
	assert.ErrorContains(t, err, "singular in c")
}

func TestBadPointsAndDensities(t *testing.T) {
	m := family(t, normalLogPDF, model.Real, 0, 1)
	for message, omega := range map[string][]float64{"has 1 entries, but ω has 2": {1}, "point is not finite": {0, math.NaN()}, "log-density is not finite": {0, -1}} {
		_, err := m.At(t.Context(), omega)
		assert.ErrorContains(t, err, message)
	}
	for message, d := range map[string]model.Density{
		`"b" is neither`:         density(normalLogPDF, model.Real, 0),
		`does not use the ω "c"`: density(normalLogPDF, model.Real, 0, 1, 2),
		"no ω":                   density("-y^2", model.Real),
	} {
		_, err := geometry.New(d, geometry.Integration{})
		assert.ErrorContains(t, err, message)
	}
}
