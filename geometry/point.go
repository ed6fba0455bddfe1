package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/table"
)

// Point is the geometry at one ω. It takes O(p) space; the methods that give dense matrices and tensors
// return an error if those would be past the limits.
type Point struct {
	// Method is how the expectations were taken.
	Method Method
	// MetricError bounds the error of each gᵢⱼ over √(gᵢᵢgⱼⱼ), and ThirdError that of T and Γ likewise.
	// For sampling they are standard errors.
	MetricError, ThirdError float64
	Checks                  Checks
	// Redundant names the components that add nothing to those before them, if G is singular.
	Redundant []string
	// Warnings say if the expression had to be normalised, or if the errors are larger than usual.
	Warnings []Warning

	tensors *likelihood.Geometry
}

// Warning is something to know before relying on a result.
type Warning = table.Warning

// Checks holds the largest departures, over all units, from three identities that the expression as
// written meets if it is a normalised density. The geometry is that of the normalised density anyway.
type Checks struct {
	Mass        float64 // |log ∫ exp(u) dy|
	MeanScore   float64 // |E ∂u| / √g
	Information float64 // |E ∂²u + g| / g; 0 if the density has a kink that moves with ω
}

// G returns the metric.
func (p *Point) G() (*mat.SymDense, error) {
	size := p.tensors.G.Size()
	if err := limit.DenseOmega.Check(size); err != nil {
		return nil, err
	}
	return mat.NewSymDense(size, p.tensors.G.Merged().Data), nil
}

// R returns the correlations gᵢⱼ/√(gᵢᵢgⱼⱼ). A component with gᵢᵢ = 0 gets zeros.
func (p *Point) R() (*mat.SymDense, error) {
	r, err := p.G()
	if err != nil {
		return nil, err
	}
	diagonal := p.tensors.G.Diagonal()
	for i, gi := range diagonal {
		for j, gj := range diagonal[:i+1] {
			if value := r.At(i, j); value != 0 {
				r.SetSym(i, j, value/math.Sqrt(gi)/math.Sqrt(gj))
			}
		}
	}
	return r, nil
}

// T returns the skewness tensor, indexed [i][j][k].
func (p *Point) T() (*tensor.Dense, error) { return cube(p.tensors.T) }

// Gamma returns Γ^α, indexed [i][j][k]. It is symmetric in i and j.
func (p *Point) Gamma(alpha float64) (*tensor.Dense, error) { return cube(p.tensors.Connection(alpha)) }

func cube(t blocks.Tensor) (*tensor.Dense, error) {
	p := t.Size()
	if err := limit.TensorSize.Check(min(p, 1000) * p * p); err != nil {
		return nil, err
	}
	return tensor.New(tensor.WithShape(p, p, p), tensor.WithBacking(t.Merged().Data)), nil
}

// Diagonals returns gᵢᵢ, Tᵢᵢᵢ and Γ^α_iii, for any number of components.
func (p *Point) Diagonals(alpha float64) (g, t, gamma []float64) {
	return slices.Clone(p.tensors.G.Diagonal()), slices.Clone(p.tensors.T.Diagonal()), slices.Clone(p.tensors.Connection(alpha).Diagonal())
}
