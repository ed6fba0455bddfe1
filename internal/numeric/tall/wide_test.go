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

func TestVectorProductsOfManyColumnsThatShareValues(t *testing.T) {
	const rows = Grain + 50
	random := rand.New(rand.NewPCG(3, 4))
	draw := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = random.NormFloat64()
		}
		return v
	}
	design := &Matrix{Rows: rows, Cols: panel, Dense: []Column{{Scale: 2}}, Indexed: []Indexed{{At: make([]int32, rows), Offset: 3}}}
	for j := 1; j < panel; j++ {
		design.Dense = append(design.Dense, Column{At: j, Scale: float64(j), Values: draw(rows)})
	}
	m := Join(design, design.ScaleRows(draw(rows)))
	x, y, got := draw(m.Cols), draw(rows), draw(rows)
	want, wantTurned, column := make([]float64, rows), make([]float64, m.Cols), make([]float64, rows)
	for j := range x {
		m.Column(column, j)
		for i, value := range column {
			want[i] += value * x[j]
			wantTurned[j] += value * y[i]
		}
	}
	m.Mul(got, x)
	assert.InDeltaSlice(t, want, got, 1e-9)
	assert.InDeltaSlice(t, wantTurned, m.TMul(y), 1e-8)
}
