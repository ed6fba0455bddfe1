package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
)

func TestTiledProductsOfATriangle(t *testing.T) {
	const m, k, n = tiledOrder + 1, tileDepth + 45, tiledOrder + 10
	random := rand.New(rand.NewPCG(1, 2))
	a, b, c := make([]float64, m*k), make([]float64, k*n), make([]float64, m*n)
	for i := range a {
		if i%k <= i/k {
			a[i] = random.NormFloat64()
		}
	}
	for i := range b {
		b[i] = random.NormFloat64()
	}
	var want mat.Dense
	want.Mul(mat.NewDense(m, k, a), mat.NewDense(k, n, b))
	Mul(c, a, b, m, k, n)
	assert.True(t, mat.EqualApprox(&want, mat.NewDense(m, n, c), 1e-11))

	b[(k-1)*n] = math.NaN()
	Mul(c, a, b, m, k, n)
	assert.True(t, math.IsNaN(c[0]), "a tile of zeros hides no NaN")
}

func TestLargeFactorsAndTheirInverses(t *testing.T) {
	const n, k = tiledOrder + 7, 2 * tiledOrder
	random := rand.New(rand.NewPCG(3, 4))
	x, a, product := make([]float64, n*k), make([]float64, n*n), make([]float64, n*n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	assertSquareOf := func(l []float64) {
		MulT(product, l, l, n, n, n)
		assert.True(t, mat.EqualApprox(mat.NewDense(n, n, a), mat.NewDense(n, n, product), 1e-10))
	}
	MulT(a, x, x, n, k, n)
	l := slices.Clone(a)
	assert.True(t, Cholesky(l, n))
	assertSquareOf(l)
	inverse := slices.Clone(l)
	InvertLower(inverse, n)
	Mul(product, inverse, l, n, n, n)
	assert.True(t, mat.EqualApprox(mat.NewDense(n, n, Identity(n)), mat.NewDense(n, n, product), 1e-12))

	copy(x[100*k:101*k], x[3*k:])
	MulT(a, x, x, n, k, n)
	for i := range n {
		copy(l[i*n:], a[i*n:i*n+i+1])
	}
	assert.Equal(t, []int{100}, Eliminate(l, n, n, slices.Repeat([]float64{1e-8}, n), nil))
	assertSquareOf(l)
	a[100*n+100]--
	assert.False(t, Cholesky(a, n))
}
