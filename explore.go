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
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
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
	m, f := a.fitted.model, a.fitted.model.Frame
	o := Observations{ResponseName: m.Response.Parts[0].Name, Response: slices.Clone(frame.FileOrder(f, a.Y[0])), UnitOfRow: make([]int, f.Rows())}
	if m.Law.Ties == "" {
		o.Fitted = m.Column(m.Law.Mean, a.Estimate.Theta)
	}
	if f.Groups != nil {
		for _, cluster := range frame.FileOrder(f, f.Clusters().Of) {
			o.Cluster = append(o.Cluster, int(cluster))
		}
		o.ClusterIDs, o.TimeName, o.Time = slices.Clone(f.Groups.Labels), m.Residual.AxisName, m.Column(m.Residual.Axis, nil)
	}
	if m.Observation.Rule != spec.Whole {
		o.Unseen, o.Censored = make([]bool, f.Rows()), m.Observation.Rule == spec.Censored
	}
	for row := range f.Rows() {
		o.UnitOfRow[f.Position(row)] = a.perturbed.Units.Of(row)
		if o.Unseen != nil {
			o.Unseen[f.Position(row)] = !a.fitted.seen(row)
		}
	}
	o.Unit = make([]int, len(a.perturbed.Local)*a.perturbed.Units.Count)
	for i := range o.Unit {
		o.Unit[i], _ = a.perturbed.Owner(i)
	}
	for _, smooth := range m.Penalty.Smooths {
		o.Curves = append(o.Curves, a.curve(smooth))
	}
	return o
}

// curve returns Σ βⱼbⱼ(t) in each row, with the standard error √(bᵀA⁻¹b).
func (a *analysis) curve(smooth spec.Smooth) Curve {
	m, e := a.fitted.model, a.Estimate
	n := m.Frame.Rows()
	c := Curve{smooth.ArgumentName, m.Column(smooth.Argument, nil), make([]float64, n), make([]float64, n)}
	var columns, gradients [][]float64
	product := make([]float64, n)
	for k, j := range smooth.Params {
		beta, gradient := m.Params.Value(j, e.Theta, nil)
		columns, gradients = append(columns, m.Column(smooth.Basis[k], nil)), append(gradients, gradient)
		kernel.MulScalarAdd(c.Value, columns[k], beta, c.Value)
		move := slices.Clone(gradient)
		e.Solve(move)
		for l := range columns {
			covariance := kernel.Dot(gradients[l], move)
			if l < k {
				covariance *= 2
			}
			kernel.Mul(product, columns[k], columns[l])
			kernel.MulScalarAdd(c.SE, product, covariance, c.SE)
		}
	}
	kernel.Abs(c.SE, c.SE)
	kernel.Sqrt(c.SE, c.SE)
	return c
}
