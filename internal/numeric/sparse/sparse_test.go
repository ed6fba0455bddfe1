package sparse

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// crossed returns cliques with one vertex from each of some ranges.
func crossed(random *rand.Rand, cliques int, sizes ...int) (n int, members [][]int32) {
	for _, size := range sizes {
		column := make([]int32, cliques)
		for i := range column {
			column[i] = int32(n + random.IntN(size))
		}
		n, members = n+size, append(members, column)
	}
	return n, members
}

func ordered(t *testing.T, n, first int, members [][]int32) *Pattern {
	t.Helper()
	place := slices.Repeat([]int32{-1}, n)
	for at, v := range Order(n, first, members) {
		require.Negative(t, place[v], "vertex %d comes twice", v)
		place[v] = int32(at)
	}
	require.NotContains(t, place, int32(-1))
	for _, column := range members {
		for i, v := range column {
			column[i] = place[v]
		}
	}
	p, err := Analyze(n, members)
	require.NoError(t, err)
	return p
}

// sumOfSquares returns I + Σxxᵀ, with a random x on each clique, in both forms.
func sumOfSquares(random *rand.Rand, p *Pattern, members [][]int32) ([]float64, *mat.SymDense) {
	values, full := make([]float64, p.Entries()), mat.NewSymDense(p.Size(), nil)
	p.AddIdentity(values, 1)
	for i := range p.Size() {
		full.SetSym(i, i, 1)
	}
	x := make([]float64, len(members))
	for c := range members[0] {
		for a := range x {
			x[a] = random.NormFloat64()
			for b := range a + 1 {
				i, j := members[a][c], members[b][c]
				values[p.At(i, j)] += x[a] * x[b]
				full.SetSym(int(i), int(j), full.At(int(i), int(j))+x[a]*x[b])
			}
		}
	}
	return values, full
}

func TestAgreesWithDenseAlgebra(t *testing.T) {
	for _, shape := range [][]int{{3, 1}, {20, 7}, {5, 1, 1}, {40, 10, 4}, {150, 80, 60, 30}, {3000, 120, 210}, {300, 70, 50, 40, 20}} {
		t.Run(fmt.Sprint(shape), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			n, members := crossed(random, shape[0], shape[1:]...)
			p := ordered(t, n, shape[1], members)
			factor, a := sumOfSquares(random, p, members)
			change, aDot := sumOfSquares(random, p, members)
			var cholesky mat.Cholesky
			require.True(t, cholesky.Factorize(a))
			require.True(t, p.Factorize(factor))
			require.InDelta(t, cholesky.LogDet(), p.LogDet(factor), 1e-9)

			var s mat.SymDense
			var sDot mat.Dense
			require.NoError(t, cholesky.InverseTo(&s))
			sDot.Product(&s, aDot, &s)
			x := make([]float64, n)
			x[n/2] = 1
			p.Solve(factor, x)
			require.InDeltaSlice(t, mat.Col(nil, n/2, &s), x, 1e-12)

			inverse, scratch := make([]float64, p.Entries()), make([]float64, p.Scratch())
			p.Invert(inverse, factor, scratch)
			p.MoveInverse(change, factor, inverse, scratch)
			for _, left := range members {
				for _, right := range members {
					for c, i := range left {
						j := right[c]
						require.InDelta(t, s.At(int(i), int(j)), inverse[p.At(i, j)], 1e-12)
						require.InDelta(t, -sDot.At(int(i), int(j)), change[p.At(i, j)], 1e-11)
					}
				}
			}
		})
	}
}

func TestFindsAPivotThatIsNotPositive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	n, members := crossed(random, 400, 100, 40)
	p := ordered(t, n, 100, members)
	for _, j := range []int32{0, int32(n - 1)} {
		a, _ := sumOfSquares(random, p, members)
		a[p.At(j, j)] = -1
		require.False(t, p.Factorize(a))
	}
}

// Each pupil has two neighbouring teachers, whose numbers are shuffled: a path, which needs no fill.
func TestOrderFindsAChain(t *testing.T) {
	const teachers, pupils = 8000, 16000
	label, members := rand.New(rand.NewPCG(1, 2)).Perm(teachers), make([][]int32, 2)
	for pupil := range pupils {
		for next := range 2 {
			members[0] = append(members[0], int32(pupil))
			members[1] = append(members[1], int32(pupils+label[pupil%(teachers-1)+next]))
		}
	}
	require.Less(t, ordered(t, pupils+teachers, pupils, members).Entries(), 3*pupils+2*teachers+10)
}

func TestNamesTheLimitOfTheTail(t *testing.T) {
	const n = 7000
	members := [][]int32{make([]int32, n-1), make([]int32, n-1)}
	for i := range members[1] {
		members[1][i] = int32(i + 1)
	}
	_, err := Analyze(n, members)
	require.ErrorContains(t, err, "past the limit of 6000 crossed random effects")
}
