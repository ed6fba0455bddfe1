package autoinfl

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/measures"
)

func (r *Result) manifold() *manifold.Manifold {
	return manifold.New(r.analysis.Model, r.analysis.Estimate.Theta, r.name)
}

// Manifold returns the perturbation manifold at the estimate, whose components are the result's. Like
// the next methods, it needs a result that an analysis returned.
func (r *Result) Manifold() *geometry.Manifold { return (*geometry.Manifold)(r.manifold()) }

// Along returns the measures in any direction, given in the scheme's own coordinates.
func (r *Result) Along(h []float64) (measures.Values, error) {
	if err := r.manifold().Check("the direction", h); err != nil {
		return measures.Values{}, err
	}
	size := kernel.MaxAbs(h)
	if size == 0 {
		return measures.Values{}, errors.New("the direction is zero")
	}
	unit := make([]float64, len(h))
	kernel.DivScalar(unit, h, size)
	return r.analysis.measures.Along(unit), nil
}

// WorstDirection returns the direction of the largest FI or, where ∇f = 0, of the leading eigenvalue. It
// is in the scheme's own coordinates, with hᵀGh = 1, and is nil if G is singular or f is flat.
func (r *Result) WorstDirection() []float64 { return r.analysis.measures.Worst() }

// Hessian returns H as a dense matrix in the scheme's own coordinates, or an error if that is past the limit.
func (r *Result) Hessian() (*mat.SymDense, error) { return expand(r.analysis.measures.Hessian) }

// CovariantHessian is like [Result.Hessian], for H̃ = H − Γ⁰G⁻¹∇f.
func (r *Result) CovariantHessian() (*mat.SymDense, error) {
	if r.Components.SI == nil {
		return nil, errors.New("there is no covariant Hessian for a singular scheme, or without geometry")
	}
	return expand(r.analysis.measures.Covariant)
}

func expand(h blocks.Symmetric) (*mat.SymDense, error) {
	p := h.Blocks.Size()
	if err := limit.DenseOmega.Check(p); err != nil {
		return nil, err
	}
	entries, axis := make([]float64, p*p), make([]float64, p)
	for i := range p {
		clear(axis)
		axis[i] = 1
		h.Mul(entries[i*p:(i+1)*p], axis)
	}
	return mat.NewSymDense(p, entries), nil
}

// Observations returns the data behind the result.
func (r *Result) Observations() Observations {
	a := r.analysis
	if a == nil {
		return Observations{}
	}
	m := a.fitted.model
	o := Observations{ResponseName: m.Responses[0].Name, Response: slices.Clone(m.FileOrder(a.Y[0])), Fitted: m.Fitted(a.Estimate.Theta)}
	if m.Groups != nil {
		o.Cluster, o.ClusterIDs = m.ClusterOfRows(), slices.Clone(m.Groups.Labels)
		o.TimeName, o.Time = m.Time()
	}
	o.Unit = make([]int, len(a.perturbed.Local)*a.perturbed.Owners())
	for i := range o.Unit {
		o.Unit[i], _ = a.perturbed.Owner(i)
	}
	return o
}
