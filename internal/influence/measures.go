package influence

import (
	"context"
	"errors"
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/measures"
)

// Measures are an objective's measures along the axes. In a direction h,
//
//	C   = hᵀHh / (√(1 + ∇fᵀ∇f)·hᵀ(I + ∇f∇fᵀ)h)   [2]
//	B   = hᵀHh / (√tr(H²)·hᵀ(I + ∇f∇fᵀ)h)        [3]
//	FI  = (∇fᵀh)² / hᵀGh                         [11]
//	SI  = hᵀH̃h / hᵀGh                            [13]
//	SSI = SI / √Σλ²                              [14]
//
// where λ are the eigenvalues of H̃ relative to G. The last three are along the axes of ω̃ [5], and are nil
// if G is singular.
type Measures struct {
	Gradient, C, B []float64
	FI, SI, SSI    []float64
	FIMax          float64           // ∇fᵀG⁻¹∇f, the largest FI in any direction
	FirstOrder     bool              // ∇f is not zero, nor negligible beside H̃
	Eigen          blocks.Eigenpairs // the leading ones of G^-½H̃G^-½
	// NormError is the relative standard error of the norms that divide B and SSI, or 0 if they are exact.
	NormError float64

	Hessian, Covariant blocks.Symmetric // H and H̃, in the scheme's own coordinates

	metric                     *Metric
	whitened                   []float64 // ∇f in ω̃
	slope, norm, covariantNorm float64   // ∇fᵀ∇f, √tr(H²) and √Σλ²
}

func scaled(v []float64, c float64) []float64 {
	if v == nil {
		return nil
	}
	return memory.Filled(len(v), func(result []float64, lo int) { kernel.MulScalar(result, v[lo:], c) })
}

// inverse returns 1/x, or 0 for a norm of 0, whose matrix is zero too.
func inverse(x float64) float64 {
	if x == 0 {
		return 0
	}
	return 1 / x
}

// hessian returns H with these blocks in place of its own.
func (d *Derivatives) hessian(diagonal blocks.Tensor) blocks.Symmetric {
	h := diagonal.Symmetric().Plus(d.Factor, d.Core)
	h.Coupling = d.Coupling
	return h
}

// covariant returns the covariant Hessian of [12], H̃ᵢⱼ = Hᵢⱼ − Σₛ Γ⁰ᵢⱼₛ(G⁻¹∇f)ₛ, given G^-½∇f.
func (d *Derivatives) covariant(m *Metric, whitened []float64) blocks.Symmetric {
	if whitened == nil {
		return d.hessian(d.Blocks)
	}
	return d.hessian(d.Blocks.Plus(-1, m.Connection(0).Contract(m.whiten(whitened))))
}

// Measure returns the measures along the axes, and the leading eigenpairs.
func Measure(ctx context.Context, m *Metric, d *Derivatives) (*Measures, error) {
	p := d.Blocks.Size()
	s := &Measures{Gradient: d.Gradient, Hessian: d.hessian(d.Blocks), metric: m, slope: kernel.Dot(d.Gradient, d.Gradient)}
	survey := s.Hessian.Survey()
	s.C = survey.Axes
	norm, err := survey.Norm(ctx)
	if err != nil {
		return nil, err
	}
	s.norm, s.NormError, s.FirstOrder = norm.Value, norm.Error, s.slope > 0
	if !dense.Finite(s.norm, s.slope) {
		return nil, errors.New("the derivatives of the objective are not finite")
	}
	if m.Geometry != nil && !m.Singular() {
		if err := s.measureInvariant(ctx, d, survey); err != nil {
			return nil, err
		}
	}
	for i, slope := range d.Gradient {
		s.C[i] /= 1 + slope*slope
	}
	// Equal columns share their memory.
	s.B = s.SSI
	if !m.uniform || s.slope > 0 || s.SSI == nil {
		s.B = scaled(s.C, inverse(s.norm))
	}
	if d.Gradient != nil {
		kernel.DivScalar(s.C, s.C, math.Sqrt(1+s.slope))
		return s, nil
	}
	s.Gradient = s.FI
	if s.FI == nil {
		s.Gradient = make([]float64, p)
	}
	return s, nil
}

// measureInvariant sets FI, SI, SSI and the eigenpairs, while C is still the diagonal of H.
func (s *Measures) measureInvariant(ctx context.Context, d *Derivatives, survey blocks.Survey) error {
	m, p := s.metric, len(s.C)
	s.FI = make([]float64, p)
	if s.FirstOrder {
		s.whitened = m.whiten(d.Gradient)
		kernel.Mul(s.FI, s.whitened, s.whitened)
		s.FIMax = kernel.Sum(s.FI)
	}
	s.Covariant = d.covariant(m, s.whitened)
	relative := m.relative(s.Covariant)
	if m.uniform && (!s.FirstOrder || relative.Factor == survey.Factor) {
		survey = survey.Rescaled(relative, 1/m.Diagonal[0])
	} else {
		survey = relative.Survey()
	}
	s.SI = survey.Axes
	norm, err := survey.Norm(ctx)
	if err != nil {
		return err
	}
	s.covariantNorm, s.NormError = norm.Value, max(s.NormError, norm.Error)
	if !dense.Finite(s.covariantNorm, s.FIMax) {
		return errors.New("the measures overflow, as some gᵢᵢ is too near zero")
	}
	// In ω̃ slope and curvature both have the units of f, so one that is far below the other is rounding
	// error, which SSI and B must not blow up.
	slope := math.Sqrt(s.FIMax)
	if slope+s.covariantNorm < d.Noise { // as in a saturated model, whose residuals are rounding error
		s.FIMax, s.slope, s.norm, s.covariantNorm, s.Hessian, slope = 0, 0, 0, 0, s.Hessian.Zero(), 1
		for _, measure := range [][]float64{s.Gradient, s.C, s.FI, s.SI} {
			clear(measure)
		}
	}
	s.FirstOrder = s.FIMax > 0 && slope > 1e-9*s.covariantNorm
	if s.FirstOrder {
		if lowest, _ := kernel.MinMax(m.Diagonal); negligible(s.C, s.norm, slope*lowest) {
			s.norm, s.Hessian = 0, s.Hessian.Zero()
			clear(s.C)
		}
	}
	if negligible(s.SI, s.covariantNorm, slope) {
		clear(s.SI)
		s.covariantNorm, s.Covariant, s.SSI = 0, s.Covariant.Zero(), s.SI
		return nil
	}
	s.SSI = scaled(s.SI, inverse(s.covariantNorm))
	count := 6
	if (p > 20_000 || p*d.Columns > 2_000_000) && !relative.LowRank() {
		count = 3 // each takes many passes over the rows
	}
	s.Eigen, err = survey.Leading(ctx, count)
	return err
}

// negligible judges a Hessian by its diagonal too, as its norm is the root of a sum that cancels.
func negligible(diagonal []float64, norm, slope float64) bool {
	return norm < 1e-6*slope && kernel.MaxAbs(diagonal) < 1e-9*slope
}

// Flat reports whether both ∇f and H are zero.
func (s *Measures) Flat() bool { return s.slope == 0 && s.norm == 0 }

// Statistic returns what ranks the components: FI if firstOrder, and otherwise |SI|.
func Statistic(m *Metric, d *Derivatives, firstOrder bool) []float64 {
	var whitened []float64
	if d.Gradient != nil {
		whitened = m.whiten(d.Gradient)
	}
	if firstOrder {
		kernel.Mul(whitened, whitened, whitened)
		return whitened
	}
	var si []float64
	if h := d.covariant(m, whitened); m.G.Scalar() {
		si = h.Diagonal()
		kernel.Div(si, si, m.Diagonal)
	} else {
		si = m.relative(h).Diagonal()
	}
	kernel.Abs(si, si)
	return si
}

// Along returns the measures in a direction of the scheme's own coordinates.
func (s *Measures) Along(h []float64) measures.Values {
	slope := kernel.Dot(h, s.Gradient)
	lean := kernel.Dot(h, s.Hessian.Times(h)) / (kernel.Dot(h, h) + slope*slope)
	v := measures.Values{C: lean / math.Sqrt(1+s.slope), B: lean * inverse(s.norm)}
	if s.SI != nil {
		length := kernel.Dot(h, s.metric.G.Mul(h))
		v.FI, v.SI = slope*slope/length, kernel.Dot(h, s.Covariant.Times(h))/length
		v.SSI = v.SI * inverse(s.covariantNorm)
	}
	return v
}

// Worst returns the direction of the largest FI or, if ∇f = 0, of the leading eigenvalue, in the
// scheme's own coordinates and with hᵀGh = 1. It is nil if there is none.
// The two are G⁻¹∇f/√FIMax, and G^-½v for the unit eigenvector v.
func (s *Measures) Worst() []float64 {
	switch {
	case s.SI == nil:
		return nil
	case s.FirstOrder:
		return s.metric.whiten(scaled(s.whitened, 1/math.Sqrt(s.FIMax)))
	case s.Eigen.Vector != nil:
		return s.metric.whiten(s.Eigen.Vector)
	}
	return nil
}
