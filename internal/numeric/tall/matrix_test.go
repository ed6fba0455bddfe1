package tall_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

const rows, cols = tall.Grain + 300, 6

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// sample returns a matrix with every kind of column, some of them in the same place, and its entries.
func sample(random *rand.Rand) (*tall.Matrix, *mat.Dense) {
	x, w, levels := normals(random, rows), normals(random, rows), make([]int32, rows)
	entries := mat.NewDense(rows, cols, nil)
	for i := range levels {
		levels[i] = random.Int32N(4) - 1
		row := []float64{2 + w[i], -x[i], x[i] * w[i], 0, 0, 0}
		if levels[i] >= 0 {
			row[3+levels[i]] += x[i] * w[i]
			row[2+levels[i]]++
		}
		entries.SetRow(i, row)
	}
	return &tall.Matrix{Rows: rows, Cols: cols,
		Dense:   []tall.Column{{At: 0, Scale: 2}, {At: 1, Scale: -1, Values: x}, {At: 2, Scale: 1, Values: x, Weight: w}, {At: 0, Scale: 1, Weight: w}},
		Indexed: []tall.Indexed{{At: levels, Offset: 3, Values: x, Weight: w}, {At: levels, Offset: 2}},
	}, entries
}

func product(factors ...mat.Matrix) []float64 {
	var result mat.Dense
	result.Product(factors...)
	return result.RawMatrix().Data
}

func TestProductsAreThoseOfTheEntries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	a, denseA := sample(random)
	b, denseB := sample(random)
	long, short, got := normals(random, rows), normals(random, cols), make([]float64, rows)

	a.Mul(got, short)
	assert.InDeltaSlice(t, product(denseA, mat.NewVecDense(cols, short)), got, 1e-12)
	assert.InDeltaSlice(t, product(denseA.T(), mat.NewVecDense(rows, long)), a.TMul(long), 1e-9)

	var weighted, both mat.Dense
	weighted.Apply(func(i, _ int, value float64) float64 { return long[i] * value }, denseA)
	assert.InDeltaSlice(t, product(denseA.T(), &weighted), a.Gram(long), 1e-9)
	assert.InDeltaSlice(t, product(weighted.T(), &weighted), a.ScaleRows(long).Gram(nil), 1e-9)
	half := mat.NewDense(cols, cols, product(denseB.T(), &weighted))
	both.Add(half, half.T())
	assert.InDeltaSlice(t, both.RawMatrix().Data, a.Cross(b, long), 1e-9)

	gram := make([]float64, cols*cols)
	a.Quad(got, both.RawMatrix().Data, gram)
	assert.InDeltaSlice(t, product(denseA.T(), denseA), gram, 1e-9)
	for i := 0; i < rows; i += 41 {
		assert.InEpsilon(t, mat.Inner(denseA.RowView(i), &both, denseA.RowView(i)), got[i], 1e-10)
	}
}

func TestAWeightThatAllColumnsShare(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	x, w, got := normals(random, rows), normals(random, rows), make([]float64, rows)
	m := &tall.Matrix{Rows: rows, Cols: 2, Dense: []tall.Column{{At: 0, Scale: 2, Weight: w}, {At: 1, Scale: 1, Values: x, Weight: w}}}
	m.Mul(got, []float64{3, 5})
	for i, value := range got {
		require.InDelta(t, w[i]*(6+5*x[i]), value, 1e-13)
	}
}

func TestExtremesOfALongColumn(t *testing.T) {
	values := normals(rand.New(rand.NewPCG(9, 10)), 200_000)
	lowest, highest := tall.MinMax(values)
	assert.Equal(t, []float64{slices.Min(values), slices.Max(values)}, []float64{lowest, highest})
}

func TestTimesALowerTriangle(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	a, entries := sample(random)
	square, got := normals(random, cols*cols), tall.New(rows, cols)
	got.AddTimesLower(a, square)
	want := product(mat.NewTriDense(cols, mat.Lower, square), entries.T())
	for j, c := range got.Dense {
		assert.InDeltaSlice(t, want[j*rows:][:rows], c.Values, 1e-12)
	}
}

func TestColumnsOfJoinedMatrices(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	a, denseA := sample(random)
	b, denseB := sample(random)
	var want mat.Dense
	want.Augment(denseA, denseB)
	joined, got := tall.Join(a, b), make([]float64, rows)
	for j, stored := range joined.Stored().Dense {
		joined.Column(got, j)
		assert.InDeltaSlice(t, mat.Col(nil, j, &want), got, 1e-14)
		assert.InDeltaSlice(t, got, stored.Values, 1e-14)
	}
}
