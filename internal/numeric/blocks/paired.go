package blocks

import (
	"context"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// paired is JBᵀ + BJᵀ, for two tall matrices of the same shape.
type paired struct {
	j, b     *tall.Matrix
	diagonal func() []float64
}

// Paired returns JBᵀ + BJᵀ, for matrices that [tall.New] made.
func Paired(j, b *tall.Matrix) Operator {
	k := &paired{j: j, b: b}
	k.diagonal = sync.OnceValue(func() []float64 {
		diagonal := make([]float64, j.Rows)
		for c := range j.Dense {
			kernel.MulAdd(diagonal, j.Dense[c].Values, b.Dense[c].Values, diagonal)
		}
		kernel.MulScalar(diagonal, diagonal, 2)
		return diagonal
	})
	return k
}

// pairedSquare returns tr(K²) = 2·tr((BᵀJ)²) + 2·tr(JᵀJ·BᵀB).
func pairedSquare(j, b *tall.Matrix) float64 {
	q, square := j.Cols, 0.0
	gram := tall.Join(j, b).Gram(nil)
	for r := range q {
		top, bottom := gram[r*2*q:], gram[(q+r)*2*q:]
		square += kernel.Dot(top[q:2*q], bottom) + kernel.Dot(top[:q], bottom[q:])
	}
	return 2 * square
}

// Mul uses each pair of columns twice while it is in cache.
func (k *paired) Mul(dst, x []float64) {
	const grain = 128
	clear(dst)
	_ = parallel.Sum(context.Background(), dst, k.j.Cols, grain, func(sum []float64, lo, hi int) error { // it cannot fail
		for c := lo; c < hi; c++ {
			j, b := k.j.Dense[c].Values, k.b.Dense[c].Values
			alongJ, alongB := kernel.Dot(j, x), kernel.Dot(b, x)
			kernel.MulScalarAdd(sum, j, alongB, sum)
			kernel.MulScalarAdd(sum, b, alongJ, sum)
		}
		return nil
	})
}

func (k *paired) Diagonal() []float64 { return k.diagonal() }

// Forms implements [Former].
func (k *paired) Forms(v Sparse) []float64 {
	result := make([]float64, v.Cols())
	if c, ok := v.multipleOfIdentity(); ok {
		kernel.MulScalar(result, k.diagonal(), c*c)
		return result
	}
	for c := range k.j.Dense {
		for i := range result {
			result[i] += 2 * v.Dot(i, k.j.Dense[c].Values) * v.Dot(i, k.b.Dense[c].Values)
		}
	}
	return result
}

// SquaredNorm implements [Normer].
func (k *paired) SquaredNorm(v Sparse) (square float64, known bool) {
	if c, ok := v.multipleOfIdentity(); ok {
		return pairedSquare(k.j, k.b) * c * c * c * c, true
	}
	j, b := tall.New(v.Cols(), k.j.Cols), tall.New(v.Cols(), k.j.Cols)
	for c := range j.Dense {
		v.TMul(j.Dense[c].Values, k.j.Dense[c].Values)
		v.TMul(b.Dense[c].Values, k.b.Dense[c].Values)
	}
	return pairedSquare(j, b), true
}
