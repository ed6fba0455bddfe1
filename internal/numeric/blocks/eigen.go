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

// The most columns of U for which a k×k eigenproblem is solved once, and at each of many shifts.
const largestDirect, largestSliced = 150, 64

// Leading returns up to count eigenvalues that are not zero.
func (s Survey) Leading(ctx context.Context, count int) (Eigenpairs, error) {
	pairs, err := s.pairs(ctx, count)
	if err != nil {
		return Eigenpairs{}, err
	}
	if pairs.Error <= 1e-7 {
		pairs.Error = 0
	}
	slices.SortStableFunc(pairs.Values, func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
	kept := 0
	for kept < min(count, len(pairs.Values)) && math.Abs(pairs.Values[kept]) > negligible*math.Abs(pairs.Values[0]) {
		kept++
	}
	if kept == 0 {
		return Eigenpairs{}, nil
	}
	lowest, highest := tall.MinMax(pairs.Vector)
	vector, scale := pairs.Vector, math.Copysign(1/norm(pairs.Vector), lowest+highest)
	parallel.Ranges(len(vector), tall.Grain, func(lo, hi int) { kernel.MulScalar(vector[lo:hi], vector[lo:], scale) })
	pairs.Values = pairs.Values[:kept]
	return pairs, nil
}

// Largest returns the size of the leading eigenvalue. It needs less than a whole survey.
// Where a cheap upper bound on it is below bar, it returns that bound.
func (m Symmetric) Largest(ctx context.Context, bar float64) (float64, error) {
	s := Survey{Symmetric: m}
	if m.Factor != nil {
		s.gram = m.Factor.Gram(nil)
	}
	if !m.LowRank() {
		s.Axes = m.Blocks.Diagonal() // only guides the iteration
	} else if m.Factor != nil {
		if bound := math.Sqrt(max(m.squareOfLowRank(s.gram), 0)); bound < bar {
			return bound, nil
		}
	}
	pairs, err := s.Leading(ctx, 1)
	if err != nil || len(pairs.Values) == 0 {
		return 0, err
	}
	return math.Abs(pairs.Values[0]), nil
}

// pairs chooses a method by the parts that the matrix has.
func (s Survey) pairs(ctx context.Context, count int) (Eigenpairs, error) {
	switch {
	case s.LowRank() && s.Factor == nil:
		return Eigenpairs{}, nil
	case s.LowRank():
		return s.lowRankPairs(ctx, count)
	case s.Coupling != nil:
		return s.iteratedPairs(ctx, s.Axes, count, productBudget(len(s.Axes)))
	case s.Factor == nil || s.Factor.Cols <= largestSliced:
		return s.slicedPairs(ctx, count)
	}
	pairs, err := s.iteratedPairs(ctx, s.Axes, count, productBudget(len(s.Axes)))
	if err == nil && pairs.Error > 1e-7 && s.Factor.Cols <= largestDirect {
		return s.slicedPairs(ctx, count)
	}
	return pairs, err
}

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

func normalize(v []float64) { kernel.DivScalar(v, v, norm(v)) }

func randomVector(p int, stream uint64) []float64 {
	v, random := memory.Floats(p), rand.New(rand.NewPCG(1, stream))
	for i := range v {
		v[i] = random.Float64() - 0.5
	}
	return v
}

// reduce returns RᵀCR, where RRᵀ = UᵀU, which has the eigenvalues of UCUᵀ. If z is its eigenvector, that of
// UCUᵀ is U·weights(z), whose length is the eigenvalue's size.
func (s Survey) reduce() (reduced []float64, weights func(z []float64) []float64) {
	k := s.Factor.Cols
	root, floor := slices.Clone(s.gram), make([]float64, k)
	for i := range k {
		floor[i] = 1e-14 * s.gram[i*k+i]
		clear(root[i*k+i+1 : (i+1)*k])
	}
	dense.Eliminate(root, k, k, floor, nil)
	reduced = dense.Sandwich(root, s.Core, k, k)
	dense.Mirror(reduced, k)
	return reduced, func(z []float64) []float64 {
		turned, weights := make([]float64, k), make([]float64, k)
		dense.Mul(turned, root, z, k, k, 1)
		dense.Mul(weights, s.Core, turned, k, k, 1)
		return weights
	}
}

// lowRankSpectrum returns all the eigenvalues of UCUᵀ, and the weights of U's columns in the vector of each.
func (s Survey) lowRankSpectrum() (values []float64, weights func(j int) []float64) {
	k := s.Factor.Cols
	reduced, weigh := s.reduce()
	values, vectors := make([]float64, k), make([]float64, k*k)
	dense.Eigen(values, vectors, reduced, k)
	return values, func(j int) []float64 { return weigh(vectors[j*k:]) }
}

// lowRankPairs returns the leading eigenpairs of UCUᵀ.
func (s Survey) lowRankPairs(ctx context.Context, count int) (Eigenpairs, error) {
	k, vector := s.Factor.Cols, memory.Floats(s.Factor.Rows)
	if k <= largestDirect {
		values, weights := s.lowRankSpectrum()
		s.Factor.Mul(vector, weights(largestEntries(values, 1)[0]))
		return Eigenpairs{Values: values, Vector: vector}, nil
	}
	reduced, weights := s.reduce()
	small := Symmetric{Blocks: Tensor{Even(1, 0, k), 2, reduced}}
	pairs, err := small.iteratedPairs(ctx, small.Blocks.Diagonal(), count, productBudget(k))
	if err != nil {
		return Eigenpairs{}, err
	}
	s.Factor.Mul(vector, weights(pairs.Vector))
	pairs.Vector = vector
	return pairs, nil
}
