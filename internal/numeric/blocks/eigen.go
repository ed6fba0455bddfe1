package blocks

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Eigenpairs are the leading eigenvalues of a matrix, by falling size, and the first one's vector.
type Eigenpairs struct {
	Values []float64
	Vector []float64 // of length 1, its largest entry positive
	Error  float64   // a bound on the values' error relative to the first, if above negligible
}

// negligible is the size, relative to the leading eigenvalue, below which one counts as zero.
const negligible = 1e-10

// Leading returns up to count eigenvalues that are not zero, given UᵀU.
func (m Symmetric) Leading(ctx context.Context, gram []float64, count int) (Eigenpairs, error) {
	const largestDirect = 150
	var pairs Eigenpairs
	if m.LowRank() && m.Factor != nil && m.Factor.Cols <= largestDirect {
		pairs = m.lowRankPairs(gram)
	} else if err := m.deflate(ctx, count, &pairs); err != nil {
		return pairs, err
	}
	slices.SortStableFunc(pairs.Values, func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
	kept := 0
	for kept < min(count, len(pairs.Values)) && math.Abs(pairs.Values[kept]) > negligible*math.Abs(pairs.Values[0]) {
		kept++
	}
	if kept == 0 {
		return Eigenpairs{}, nil
	}
	lowest, highest := kernel.MinMax(pairs.Vector)
	vector, scale := pairs.Vector, math.Copysign(1/norm(pairs.Vector), lowest+highest)
	parallel.Ranges(len(vector), tall.Grain, func(lo, hi int) { kernel.MulScalar(vector[lo:hi], vector[lo:], scale) })
	pairs.Values = pairs.Values[:kept]
	return pairs, nil
}

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

// lowRankPairs uses that UCUᵀ has the eigenvalues of RᵀCR, where RRᵀ = UᵀU.
func (m Symmetric) lowRankPairs(gram []float64) Eigenpairs {
	k := m.Factor.Cols
	root, floor := slices.Clone(gram), make([]float64, k)
	for i := range k {
		floor[i] = 1e-14 * gram[i*k+i]
		clear(root[i*k+i+1 : (i+1)*k])
	}
	dense.Eliminate(root, k, k, floor, nil)
	values, vectors := make([]float64, k), make([]float64, k*k)
	reduced := dense.Sandwich(root, m.Core, k, k)
	dense.Mirror(reduced, k)
	dense.Eigen(values, vectors, reduced, k)
	first := 0
	for i, value := range values {
		if math.Abs(value) > math.Abs(values[first]) {
			first = i
		}
	}
	turned, weights, vector := make([]float64, k), make([]float64, k), memory.Floats(m.Factor.Rows)
	dense.Mul(turned, root, vectors[first*k:], k, k, 1)
	dense.Mul(weights, m.Core, turned, k, k, 1)
	m.Factor.Mul(vector, weights)
	return Eigenpairs{Values: values, Vector: vector}
}

// deflate finds one eigenpair at a time, each from a fresh start and orthogonal to those before. One
// Lanczos run would see a repeated eigenvalue only once.
func (m Symmetric) deflate(ctx context.Context, count int, pairs *Eigenpairs) error {
	p := m.Blocks.Size()
	l := lanczos{matrix: m, previous: memory.Floats(p), current: memory.Floats(p), next: memory.Floats(p)}
	start, random := memory.Floats(p), rand.New(rand.NewPCG(1, 2))
	for found := range min(count, p) {
		for i := range start {
			start[i] = random.Float64() - 0.5
		}
		tolerance := 1e-8
		if found == 0 {
			tolerance = 1e-12 // its vector is reported
		}
		ritz, err := l.dominant(ctx, start, tolerance)
		if err != nil || math.Abs(ritz.value) <= negligible*l.scale {
			return err
		}
		pairs.Values = append(pairs.Values, ritz.value)
		l.scale = max(l.scale, math.Abs(ritz.value))
		if ritz.residual > 1e-7*l.scale {
			pairs.Error = max(pairs.Error, ritz.residual/l.scale)
		}
		if found == 0 || found < count-1 {
			if err := l.lock(ctx, start, ritz); err != nil {
				return err
			}
		}
		pairs.Vector = l.locked[0]
	}
	return nil
}
