package tall

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
)

func TestProductsOfMoreColumnsThanAPanel(t *testing.T) {
	const rows, cols = 300, 2*panel + 7
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (*Matrix, *mat.Dense) {
		m, entries := New(rows, cols), mat.NewDense(rows, cols, nil)
		for j, c := range m.Dense {
			for i := range c.Values {
				c.Values[i] = random.NormFloat64()
			}
			entries.SetCol(j, c.Values)
		}
		return m, entries
	}
	a, x := draw()
	b, y := draw()
	var gram, cross, core, half mat.Dense
	gram.Mul(x.T(), x)
	cross.Mul(x.T(), y)
	core.Add(&cross, cross.T())
	assert.True(t, mat.EqualApprox(&core, mat.NewDense(cols, cols, a.Cross(b, nil)), 1e-10))

	half.Mul(x, &core)
	quad, gotGram := make([]float64, rows), make([]float64, cols*cols)
	a.Quad(quad, core.RawMatrix().Data, gotGram)
	assert.True(t, mat.EqualApprox(&gram, mat.NewDense(cols, cols, gotGram), 1e-10))
	for i, got := range quad {
		assert.InDelta(t, mat.Dot(half.RowView(i), x.RowView(i)), got, 1e-8)
	}
}
