package blocks

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

var layouts = map[string]*Layout{
	"scalar":           Even(9, 1, 0),
	"pairs":            Even(5, 2, 0),
	"shared":           Even(1, 0, 7),
	"local and shared": Even(4, 2, 2),
	"ragged":           Ragged([]int{0, 3, 4, 8}, []int{5, 0, 2, 7, 1, 3, 4, 6}, 1),
}

func normals(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// symmetric returns XXᵀ + shift·I for a random n×n matrix X.
func symmetric(random *rand.Rand, n int, shift float64) []float64 {
	x, square := normals(random, n*n), make([]float64, n*n)
	dense.MulT(square, x, x, n, n, n)
	for i := range n {
		square[i*n+i] += shift
	}
	return square
}

func symmetricTensor(random *rand.Rand, l *Layout, shift float64) Tensor {
	t := l.NewTensor(2)
	for u := range l.Units {
		copy(t.Block(u), symmetric(random, l.Dim(u), shift))
	}
	return t
}

// stored is an operator that is no more than that, although it holds its entries.
type stored struct{ *mat.Dense }

func (s stored) Mul(dst, x []float64) { dense.Mul(dst, s.RawMatrix().Data, x, len(x), len(x), 1) }

func (s stored) Diagonal() []float64 {
	diagonal := make([]float64, s.RawMatrix().Rows)
	for i := range diagonal {
		diagonal[i] = s.At(i, i)
	}
	return diagonal
}

func written(m Symmetric) *mat.Dense {
	p := m.Blocks.Size()
	entries, identity := mat.NewDense(p, p, nil), dense.Identity(p)
	for i := range p {
		entries.SetRow(i, m.Times(identity[i*p:][:p]))
	}
	return entries
}

func assertMatrix(t *testing.T, want *mat.Dense, m Symmetric) {
	t.Helper()
	p, size := m.Blocks.Size(), mat.Norm(want, 2)
	assert.InDeltaSlice(t, want.RawMatrix().Data, written(m).RawMatrix().Data, 1e-10*size)
	survey := m.Survey()
	assert.InDeltaSlice(t, stored{want}.Diagonal(), survey.Axes, 1e-10*size)
	norm, err := survey.Norm(t.Context())
	require.NoError(t, err)
	assert.InEpsilon(t, size, norm.Value, 1e-9)
	assert.Zero(t, norm.Error)

	var eigen mat.EigenSym
	require.True(t, eigen.Factorize(mat.NewSymDense(p, want.RawMatrix().Data), false))
	values := slices.SortedFunc(slices.Values(eigen.Values(nil)), func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
	pairs, err := survey.Leading(t.Context(), 2)
	require.NoError(t, err)
	assert.InEpsilonSlice(t, values[:2], pairs.Values, 1e-7)
	assert.InEpsilon(t, values[0], dense.Dot(pairs.Vector, m.Times(pairs.Vector)), 1e-8)
}

func TestAPairOfMatricesActsAsItsEntries(t *testing.T) {
	for name, layout := range layouts {
		t.Run(name, func(t *testing.T) {
			random, p := rand.New(rand.NewPCG(5, 6)), layout.Size()
			tensor, j, b := symmetricTensor(random, layout, -2), tall.New(p, 3), tall.New(p, 3)
			want := mat.NewDense(p, p, tensor.Merged().Data)
			for c := range 3 {
				x, y := mat.NewVecDense(p, normals(random, p)), mat.NewVecDense(p, normals(random, p))
				copy(j.Dense[c].Values, x.RawVector().Data)
				copy(b.Dense[c].Values, y.RawVector().Data)
				want.RankOne(want, 1, x, y)
				want.RankOne(want, 1, y, x)
			}
			m := tensor.Symmetric()
			m.Coupling = Paired(j, b)
			assertMatrix(t, want, m)
			want.Scale(3, want)
			assertMatrix(t, want, m.Scaled(3))
			root := symmetricTensor(random, layout, 1).InverseRoot()
			want.Product(written(root), mat.DenseCopyOf(want), written(root))
			assertMatrix(t, want, m.Scaled(3).Transform(root))
		})
	}
}

func TestEveryMixOfPartsActsAsItsEntries(t *testing.T) {
	for name, layout := range layouts {
		t.Run(name, func(t *testing.T) {
			random, p := rand.New(rand.NewPCG(1, 2)), layout.Size()
			for parts := 1; parts < 8; parts++ {
				m, want := Tensor{Layout: layout, Rank: 2}.Symmetric(), mat.NewDense(p, p, nil)
				if parts&1 != 0 {
					tensor := symmetricTensor(random, layout, -2)
					m, want = tensor.Symmetric(), mat.NewDense(p, p, tensor.Merged().Data)
				}
				if parts&2 != 0 {
					a, b := mat.NewDense(p, p, symmetric(random, p, -9)), mat.NewDense(p, p, symmetric(random, p, -3))
					m.Coupling = Sum(Sum(nil, stored{a}), stored{b})
					want.Add(want, a)
					want.Add(want, b)
				}
				if parts&4 != 0 {
					columns, core, factor := normals(random, 3*p), symmetric(random, 3, -1), tall.New(p, 3)
					for j, c := range factor.Dense {
						copy(c.Values, columns[j*p:])
					}
					m = m.Plus(factor, core)
					want.Add(want, mat.NewDense(p, p, dense.Sandwich(columns, core, 3, p)))
				}
				assertMatrix(t, want, m)
				assert.Zero(t, mat.Norm(written(m.Zero()), 2))

				root := symmetricTensor(random, layout, 1).InverseRoot()
				var turned mat.Dense
				turned.Product(written(root), want, written(root))
				turned.Scale(3, &turned)
				assertMatrix(t, &turned, m.Scaled(3).Transform(root))
			}
		})
	}
}

func TestInverseRootsAndSolutions(t *testing.T) {
	for name, layout := range layouts {
		random, p := rand.New(rand.NewPCG(3, 4)), layout.Size()
		g, v := symmetricTensor(random, layout, 0.01), normals(random, p)
		root := written(g.InverseRoot())
		assert.InDeltaSlice(t, dense.Identity(p), dense.Sandwich(root.RawMatrix().Data, g.Merged().Data, p, p), 1e-9, name)
		assert.InDeltaSlice(t, v, g.Mul(g.Solve(v)), 1e-9, name)
		assert.Empty(t, g.Dependent(1e-10), name)
	}
}

func TestASharedComponentThatIsTheSumOfTheLocalOnesIsDependent(t *testing.T) {
	g := Even(3, 1, 1).NewTensor(2)
	g.Repeat([]float64{2, 2, 2, 2})
	assert.Equal(t, []int{3}, g.Dependent(1e-10))
	assert.InDelta(t, 1/math.Sqrt(3), g.Correlation(), 1e-15)
}

// brownian is the matrix min(i, j)/p + floor·I, counting from 1. The eigenvalues of its first part fall as
// those of a risk set's coupling do.
type brownian struct {
	p     int
	floor float64
}

func (b brownian) Mul(dst, x []float64) {
	later, sum := dense.Dot(x, slices.Repeat([]float64{1}, b.p)), 0.0
	for i := range dst {
		sum, later = sum+later/float64(b.p), later-x[i]
		dst[i] = sum + b.floor*x[i]
	}
}

func (b brownian) Diagonal() []float64 {
	diagonal := make([]float64, b.p)
	for i := range diagonal {
		diagonal[i] = float64(i+1)/float64(b.p) + b.floor
	}
	return diagonal
}

func TestAnEstimatedNormIsWithinItsStandardError(t *testing.T) {
	const p = 4000
	for floor, most := range map[float64]float64{0: 1e-5, 50: 1e-3} {
		square := 0.0
		for i, entry := range (brownian{p, 0}).Diagonal() {
			square += (entry+floor)*(entry+floor) + 2*float64(p-1-i)*entry*entry
		}
		survey := Symmetric{Blocks: Tensor{Layout: Even(p, 1, 0), Rank: 2}, Coupling: brownian{p, floor}}.Survey()
		got, err := survey.Norm(t.Context())
		require.NoError(t, err)
		assert.Positive(t, got.Error)
		assert.Less(t, got.Error, most)
		assert.InEpsilon(t, math.Sqrt(square), got.Value, 4*got.Error)
	}
}
