package blocks

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// counted is a matrix known only by its products, which it counts.
type counted struct {
	Symmetric
	products *int
}

func (c counted) Mul(dst, x []float64) {
	*c.products++
	c.Symmetric.Mul(dst, x)
}

func hidden(m Symmetric, products *int) Symmetric {
	return Symmetric{Blocks: m.Zero().Blocks, Coupling: counted{m, products}}
}

// diagonalPlusLowRank has k columns of about the length 1, whose rows repeat with this period.
func diagonalPlusLowRank(p, k, period int, weight float64, entry func(i int) float64) Symmetric {
	random := rand.New(rand.NewPCG(5, 6))
	m, factor := Symmetric{Blocks: Even(p, 1, 0).NewTensor(2)}, tall.New(p, k)
	for _, c := range factor.Dense {
		kernel.DivScalar(c.Values, slices.Repeat(normals(random, period), p/period), math.Sqrt(float64(p)))
	}
	for i := range p {
		m.Blocks.Data[i] = entry(i % period)
	}
	core := symmetric(random, k, -float64(k))
	kernel.MulScalar(core, core, weight)
	return m.Plus(factor, core)
}

func assertLeading(t *testing.T, want []float64, m Symmetric) {
	t.Helper()
	pairs, err := m.Survey().Leading(t.Context(), len(want))
	require.NoError(t, err)
	require.InDeltaSlice(t, want, pairs.Values, 1e-9*math.Abs(want[0]))
	assert.Zero(t, pairs.Error)
	residual := m.Times(pairs.Vector)
	kernel.MulScalarAdd(residual, pairs.Vector, -want[0], residual)
	assert.Less(t, norm(residual), 1e-10*math.Abs(want[0]))
	largest, err := m.Largest(t.Context(), 0)
	require.NoError(t, err)
	assert.InEpsilon(t, math.Abs(want[0]), largest, 1e-9)
}

func TestCloseAndRepeatedEigenvaluesAreAllFound(t *testing.T) {
	const p = 180
	wave := func(i int) float64 { return math.Cos(float64(i) / 100) }
	wide := diagonalPlusLowRank(p, largestDirect+10, p, 1, wave)
	wide.Blocks.Data = nil
	for name, m := range map[string]Symmetric{
		"a flat top":          diagonalPlusLowRank(p, 4, p, 0.01, wave),
		"a flat bottom":       diagonalPlusLowRank(p, 4, p, 0.3, func(i int) float64 { return -wave(i) }),
		"both ends":           diagonalPlusLowRank(p, 4, p, 0.1, func(i int) float64 { return wave(7 * i) }),
		"rows that repeat":    diagonalPlusLowRank(p, 3, p/4, 0.05, func(i int) float64 { return float64(i) / 40 }),
		"a constant diagonal": diagonalPlusLowRank(p, 3, p, 0.1, func(int) float64 { return 1 }),
		"a zero diagonal":     diagonalPlusLowRank(p, 8, p, 1, func(int) float64 { return 0 }),
		"a diagonal alone":    diagonalPlusLowRank(p, 0, p/2, 0, wave),
		"many columns":        diagonalPlusLowRank(p, largestSliced+1, p, 0.01, wave),
		"many columns alone":  wide,
	} {
		t.Run(name, func(t *testing.T) {
			var eigen mat.EigenSym
			require.True(t, eigen.Factorize(mat.NewSymDense(p, written(m).RawMatrix().Data), false))
			want := slices.SortedFunc(slices.Values(eigen.Values(nil)), func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
			assertLeading(t, want[:6], m)
			assertLeading(t, want[:6], hidden(m, new(int)))
		})
	}
}

func TestARepeatedEigenvalueThatTheDiagonalHidesIsFound(t *testing.T) {
	const p = 3000
	m, factor := Symmetric{Blocks: Even(p, 1, 0).NewTensor(2)}, tall.New(p, 2)
	copy(m.Blocks.Data, []float64{0.99, 0.98, 0.97, 0.96})
	for i := range 1600 {
		factor.Dense[i%2].Values[10+i] = 1 / math.Sqrt(800)
	}
	assertLeading(t, []float64{1, 1, 0.99}, hidden(m.Plus(factor, dense.Identity(2)), new(int)))
}

func TestCloseEntriesOfTheDiagonalTakeFewProducts(t *testing.T) {
	products := 0
	m := diagonalPlusLowRank(5000, 4, 5000, 0.01, func(i int) float64 { return max(0.5*math.Sin(float64(i)), 1-float64(i*i*i)/1e3) })
	want, err := m.Survey().Leading(t.Context(), 3)
	require.NoError(t, err)
	got, err := hidden(m, &products).Survey().Leading(t.Context(), 3)
	require.NoError(t, err)
	assert.InDeltaSlice(t, want.Values, got.Values, 1e-12)
	assert.Less(t, products, 100)
}

// chain is the matrix with ones beside the diagonal. Its eigenvalues 2cos(jπ/(p + 1)) crowd at both ends.
type chain struct{ p int }

func (c chain) Mul(dst, x []float64) {
	dst[0] = 0
	copy(dst[1:], x)
	kernel.Add(dst[:c.p-1], dst, x[1:])
}

func (c chain) Diagonal() []float64 { return make([]float64, c.p) }

func TestBoundedWorkLeavesAnErrorThatCoversTheTruth(t *testing.T) {
	const p, budget = 2000, 120
	products := 0
	m := hidden(Symmetric{Blocks: Tensor{Layout: Even(p, 1, 0), Rank: 2}, Coupling: chain{p}}, &products)
	pairs, err := m.iteratedPairs(t.Context(), m.Diagonal(), 1, budget)
	require.NoError(t, err)
	assert.Less(t, products, 2*budget)
	assert.Less(t, pairs.Error, 0.2)
	assert.InEpsilon(t, 2*math.Cos(math.Pi/(p+1)), math.Abs(pairs.Values[0]), pairs.Error)
}

func TestEigenpairsHaveTheSameBitsOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m := diagonalPlusLowRank(3*tall.Grain, 4, 3*tall.Grain, 0.1, func(i int) float64 { return 1 / float64(1+i) })
	for _, m := range []Symmetric{m, hidden(m, new(int))} {
		var found []Eigenpairs
		for _, threads := range []int{1, 3} {
			runtime.GOMAXPROCS(threads)
			pairs, err := m.Survey().Leading(t.Context(), 3)
			require.NoError(t, err)
			found = append(found, pairs)
		}
		assert.Equal(t, found[0], found[1])
	}
}

func TestARescaledSurveyIsThatOfTheOtherMatrix(t *testing.T) {
	m := diagonalPlusLowRank(30, 4, 30, 1, func(i int) float64 { return float64(i) })
	other := diagonalPlusLowRank(30, 4, 30, 3, func(i int) float64 { return math.Sin(float64(i)) })
	survey := m.Survey().Rescaled(other, 3)
	assert.InDeltaSlice(t, other.Diagonal(), survey.Axes, 1e-12)
	got, err := survey.Norm(t.Context())
	require.NoError(t, err)
	assert.InEpsilon(t, mat.Norm(written(other), 2), got.Value, 1e-12)
}
