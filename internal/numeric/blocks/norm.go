package blocks

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Norm is the Frobenius norm √tr(m²).
type Norm struct {
	Value float64
	Error float64 // the relative standard error of an estimate; 0 if the value is exact
}

// Norm returns the norm. With m = B + UCUᵀ + K,
//
//	tr(m²) = tr(B²) + tr((CUᵀU)²) + 2tr(CUᵀ(B + K)U) + 2tr(BK) + tr(K²),
//
// of which only the last term is ever estimated.
func (s *Survey) Norm(ctx context.Context) (Norm, error) {
	m := s.Symmetric
	square := kernel.Dot(m.Blocks.Data, m.Blocks.Data) + s.lowRankSquare
	switch {
	case m.Factor == nil || m.LowRank():
	case m.Coupling == nil && m.Blocks.Scalar():
		square += 2 * kernel.Dot(m.Blocks.Data, s.lowRankDiagonal)
	default:
		square += 2 * kernel.Dot(m.Core, m.sandwich(m.Factor))
	}
	if m.Coupling == nil {
		return Norm{Value: math.Sqrt(max(square, 0))}, nil
	}
	if m.Blocks.Data != nil {
		values, vectors := m.Blocks.eigenvectors()
		square += 2 * kernel.Dot(values, forms(m.Coupling, vectors))
	}
	if s.couplingSquare == nil {
		own, standardError, err := squaredNorm(ctx, m.Coupling, m.Blocks.Size())
		if err != nil {
			return Norm{}, err
		}
		s.couplingSquare = &estimate{own, standardError}
	}
	square += s.couplingSquare.value
	result := Norm{Value: math.Sqrt(max(square, 0))}
	if standardError := s.couplingSquare.standardError; standardError > 0 {
		result.Error = standardError / (2 * max(square, standardError))
	}
	return result, nil
}

// The size of an estimate of tr(K²), and the most entries to compute for the exact value.
const (
	deflated, krylovWidth, probes  = 60, 6, 60
	affordable, affordableIfCostly = 10_000_000, 400_000
)

// squaredNorm returns tr(K²) and its standard error.
func squaredNorm(ctx context.Context, k Operator, p int) (square, standardError float64, err error) {
	c, ok := k.(*congruence)
	if !ok {
		c = &congruence{inner: k, v: SparseIdentity(p, 1)}
	}
	if normer, ok := c.inner.(Normer); ok {
		if square, known := normer.SquaredNorm(c.v); known {
			return square, 0, nil
		}
	}
	most := affordable
	if _, costly := c.inner.(Costly); costly {
		most = affordableIfCostly
	}
	if p > 2*(deflated+probes) && p*c.v.Rows > most {
		return estimateSquaredNorm(ctx, k, p)
	}
	axis, column := make([]float64, p), make([]float64, p)
	for i := 0; i < p && ctx.Err() == nil; i++ {
		axis[i] = 1
		k.Mul(column, axis)
		axis[i] = 0
		square += kernel.Dot(column, column)
	}
	return square, 0, ctx.Err()
}

// estimateSquaredNorm is Hutchinson's estimate with Krylov deflation (Chen and Hallman 2023). For any
// orthonormal Q, tr(K²) = ‖KQ‖² + E‖K(I − QQᵀ)z‖², where z has random signs. Q spans a few random vectors
// times powers of K, so the first term, which is exact, holds the large eigenvalues.
func estimateSquaredNorm(ctx context.Context, k Operator, p int) (square, standardError float64, err error) {
	random, z, product := rand.New(rand.NewPCG(3, 4)), make([]float64, p), make([]float64, p)
	draw := func() {
		for i := range z {
			z[i] = float64(random.Uint64()&2) - 1
		}
	}
	var basis, candidates [][]float64
	for range krylovWidth {
		draw()
		candidates = append(candidates, slices.Clone(z))
	}
	for len(basis) < deflated && len(candidates) > 0 && ctx.Err() == nil {
		q, before := candidates[0], norm(candidates[0])
		candidates = candidates[1:]
		orthogonalize(q, basis)
		orthogonalize(q, basis)
		after := norm(q)
		if after <= negligible*before {
			continue
		}
		kernel.DivScalar(q, q, after)
		k.Mul(product, q)
		square += kernel.Dot(product, product)
		basis, candidates = append(basis, q), append(candidates, slices.Clone(product))
	}
	rest := make([]float64, probes)
	for i := 0; i < probes && ctx.Err() == nil; i++ {
		draw()
		orthogonalize(z, basis)
		k.Mul(product, z)
		rest[i] = kernel.Dot(product, product)
	}
	mean, deviation := stat.MeanStdDev(rest, nil)
	return square + mean, deviation / math.Sqrt(probes), ctx.Err()
}
