// Package likelihood holds the contracts between the likelihoods, one for each way in which units depend
// on each other, and everything that fits, measures and simulates them.
//
// Matrices are flat and row-major. θ has q entries and ω has p. Numbers in brackets are the equations of
// Zhu, Ibrahim, Lee and Zhang (2007).
package likelihood

import (
	"context"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Criterion is L(θ|ω), which the fit maximises [16]. It is safe to share between goroutines.
type Criterion interface {
	Layout() *blocks.Layout
	// Null returns ω⁰.
	Null() []float64
	// Function compiles the derivatives asked for, once.
	Function(Request) (Function, error)
}

// Law is the normalised density p(y|θ, ω) of the complete data [17]. Nothing in it depends on the
// response that was seen. It is safe to share between goroutines.
type Law interface {
	Geometry(ctx context.Context, at *State, use Use) (*Geometry, error)
	// Information returns the q×q matrix E[−∂²L/∂θ²] at ω⁰, or an error that says why it has none.
	Information(ctx context.Context, at *State, use Use) ([]float64, error)
}

// Model is a criterion and a law with the same ω.
type Model interface {
	Criterion
	Law
}

// Pair is the model whose criterion is the likelihood of what was seen, and whose law is another's.
type Pair struct {
	Criterion
	Law
}

// State is a point at which to evaluate a model.
type State struct {
	Theta  []float64
	Lambda []float64   // for Request.Directional
	Y      [][]float64 // a column for each dimension of the response, and then any that say how it was seen
	Omega  []float64   // for Request.AtOmega; nil stands for ω⁰ in Law.Geometry
	// Thin, if above 1, allows a sum over about one in that many units. It gives a cheap start for a fit.
	Thin int
	// Spare, if not nil, is an earlier geometry of the same law, whose memory Law.Geometry may reuse.
	Spare *Geometry
}

// Request says what to differentiate, and in what.
type Request struct {
	// Which parts of an Expansion to fill: those in θ, those in ω, and Δ. The value is set with Theta, or
	// if none of the three is.
	Theta, Omega, Mixed bool

	Summand     expr.Expr // take the sum of this over the rows instead of L
	Directional bool      // take λᵀ∂L/∂θ instead, for λ = State.Lambda; its second derivatives are L's third
	AtOmega     bool      // at State.Omega instead of ω⁰
}

// Function is a compiled request.
type Function interface {
	Expand(ctx context.Context, at *State, into *Expansion) error
}

// Expansion holds the derivatives of a function of θ and ω. Expand may reuse its memory.
type Expansion struct {
	Value      float64
	Theta      []float64 // the score, q
	ThetaTheta []float64 // minus the observed information, q×q
	// Noise bounds the error of a Value that comes from a numerical integral. A smaller change in it need
	// not agree with the derivatives.
	Noise float64

	Omega      []float64     // p; nil if structurally zero
	OmegaOmega blocks.Tensor // ∂²/∂ω² is this plus Coupling
	// Coupling is nil where units are independent. Risk sets and crossed effects join them.
	Coupling blocks.Operator

	Mixed *tall.Matrix // Δ = ∂²/∂ω∂θ, p×q

	Columns [][]float64 // over the rows; the parts in ω may refer to them
}

// NotFinite is the error for a θ at which the criterion is not finite. The fit steps back from it.
type NotFinite struct {
	Cause string
}

func (e *NotFinite) Error() string { return e.Cause }

// Use says how often a geometry will be asked for, which decides whether tables repay their making.
type Use int

// The uses of a geometry.
const (
	Once       Use = iota
	Path           // at many ω
	Replicates     // at many θ
)

// Geometry holds the tensors at one ω. With s the score in ω of the normalised log-density ℓ,
// G_ij = E[s_i s_j], T_ijk = E[s_i s_j s_k] and E_ijk = E[∂_i∂_jℓ s_k]. T and E may have no data.
type Geometry struct {
	G, T, E blocks.Tensor
	Report
}

// Connection returns Γ^α = E + (1 − α)T/2.
func (g *Geometry) Connection(alpha float64) blocks.Tensor { return g.E.Plus((1-alpha)/2, g.T) }

// Integral says how latent variables were integrated out of the criterion.
type Integral struct {
	Method string  // such as "adaptive Gauss–Hermite" or "Laplace"
	Nodes  int     // for each unit
	Error  float64 // estimated, of the log-likelihood; 0 if it is not known
}
