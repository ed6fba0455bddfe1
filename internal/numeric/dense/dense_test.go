package dense

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func randomMatrix(random *rand.Rand, m, n int) *mat.Dense {
	a := mat.NewDense(m, n, nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	return a
}

func entries(a mat.Matrix) []float64 { return mat.DenseCopyOf(a).RawMatrix().Data }

func requireSame(t *testing.T, want mat.Matrix, got []float64) {
	t.Helper()
	m, n := want.Dims()
	require.True(t, mat.EqualApprox(want, mat.NewDense(m, n, got), 1e-10), "%d×%d", m, n)
}

func TestProductsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][3]int{{1, 1, 1}, {3, 5, 2}, {13, 12, 12}, {1, 90, 70}, {70, 90, 1}, {70, 1, 90}, {130, 150, 201}} {
		m, k, n := size[0], size[1], size[2]
		a, b := randomMatrix(random, m, k), randomMatrix(random, k, n)
		var want mat.Dense
		want.Mul(a, b)
		got := entries(randomMatrix(random, m, n))
		Mul(got, entries(a), entries(b), m, k, n)
		requireSame(t, &want, got)
		MulT(got, entries(a), entries(b.T()), m, k, n)
		requireSame(t, &want, got)
		TMul(got, entries(a.T()), entries(b), m, k, n)
		requireSame(t, &want, got)
	}
}

func TestFactorsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, small, small + 1, 100} {
		var a mat.SymDense
		a.SymOuterK(1, randomMatrix(random, n, 2*n+3))
		var want mat.Cholesky
		require.True(t, want.Factorize(&a))
		var l, inverse mat.TriDense
		want.LTo(&l)
		require.NoError(t, inverse.InverseTri(&l))

		got := entries(&a)
		require.True(t, Cholesky(got, n))
		requireSame(t, &l, got)
		InvertLower(got, n)
		requireSame(t, &inverse, got)

		values, vectors := make([]float64, n), make([]float64, n*n)
		Eigen(values, vectors, entries(&a), n)
		requireSame(t, &a, Sandwich(vectors, entries(mat.NewDiagDense(n, values)), n, n))

		a.SetSym(n-1, n-1, 0)
		require.False(t, Cholesky(entries(&a), n))
	}
}

func TestEliminatePassesOverDependentRows(t *testing.T) {
	const n = 40
	x := randomMatrix(rand.New(rand.NewPCG(5, 6)), n, 3*n)
	for j := range 3 * n {
		x.Set(2, j, 3*x.At(0, j))
		x.Set(35, j, x.At(1, j)-x.At(30, j))
	}
	var a mat.SymDense
	a.SymOuterK(1, x)
	require.Equal(t, []int{2, 35}, Eliminate(entries(&a), n, n, slices.Repeat([]float64{1e-9}, n), nil))
}
