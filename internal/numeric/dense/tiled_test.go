package dense

import (
	"math"
	"math/rand/v2"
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
