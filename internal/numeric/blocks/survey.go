package blocks

import (
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// Survey is a matrix with the sums over the rows of U that its diagonal, norm and eigenvalues share.
// They are most of the work if U has many columns.
type Survey struct {
	Symmetric
	// Axes is the diagonal. Once the caller changes it, the survey is of no more use.
	Axes []float64

	gram            []float64 // UᵀU
	lowRankDiagonal []float64 // of UCUᵀ
	lowRankSquare   float64   // tr((CUᵀU)²)
	couplingSquare  *estimate // tr(K²), once [Survey.Norm] has found it
}

type estimate struct {
	value, standardError float64
}

// Survey makes one pass over the rows of U.
func (m Symmetric) Survey() Survey {
	s := Survey{Symmetric: m, gram: make([]float64, len(m.Core)), lowRankDiagonal: memory.Floats(m.Blocks.Size())}
	if m.Factor != nil {
		m.Factor.Quad(s.lowRankDiagonal, m.Core, s.gram)
		s.lowRankSquare = m.squareOfLowRank(s.gram)
	}
	s.Axes = m.completeDiagonal(s.lowRankDiagonal)
	return s
}

// Rescaled returns the survey of m, whose part of low rank and coupling are c times those of s, without a pass.
func (s Survey) Rescaled(m Symmetric, c float64) Survey {
	diagonal := memory.Filled(len(s.Axes), func(product []float64, lo int) { kernel.MulScalar(product, s.lowRankDiagonal[lo:], c) })
	rescaled := Survey{m, m.completeDiagonal(diagonal), s.gram, diagonal, s.lowRankSquare * c * c, nil}
	if known := s.couplingSquare; known != nil {
		rescaled.couplingSquare = &estimate{known.value * c * c, known.standardError * c * c}
	}
	return rescaled
}

// completeDiagonal returns the diagonal, given that of UCUᵀ, whose storage it may share.
func (m Symmetric) completeDiagonal(lowRank []float64) []float64 {
	diagonal := lowRank
	if m.Blocks.Data != nil {
		diagonal = added(diagonal, m.Blocks.Diagonal())
	}
	if m.Coupling != nil {
		diagonal = added(diagonal, m.Coupling.Diagonal())
	}
	return diagonal
}

// squareOfLowRank returns tr((CUᵀU)²), given UᵀU.
func (m Symmetric) squareOfLowRank(gram []float64) float64 {
	k := m.Factor.Cols
	product, square := make([]float64, k*k), 0.0
	dense.MulT(product, m.Core, gram, k, k, k)
	for i := range k {
		for j := range k {
			square += product[i*k+j] * product[j*k+i]
		}
	}
	return square
}
