// Package likelihood is the contract between the two kinds of model, independent rows and Gaussian
// clusters, and everything that fits, measures and simulates them.
package likelihood

import (
	"context"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Model is a criterion L(θ|ω) with the density that it defines. It is safe to share between goroutines.
type Model interface {
	Layout() *blocks.Layout
	// Null returns ω⁰.
	Null() []float64
	// Function compiles the derivatives asked for, once.
	Function(Request) (Function, error)
	// Field returns the geometry. It does not depend on the response.
	Field(ctx context.Context, at *State, use Use) (*Field, error)
	// Information returns E[−∂²L/∂θ²] at ω⁰.
	Information(ctx context.Context, at *State, use Use) ([]float64, error)
}

// State is a point at which to evaluate a model.
type State struct {
	Theta  []float64
	Lambda []float64   // for Request.Dotted
	Y      [][]float64 // a column for each dimension of the response
	Omega  []float64   // for Request.Moved; nil stands for ω⁰ in Model.Field
	// Thin, if above 1, sums over about one in that many units. It gives a cheap start for a fit.
	Thin int
	// Spare, if not nil, is an earlier field of the same model, whose space Model.Field may reuse.
	Spare *Field
}

// Request says what to differentiate, and in what.
type Request struct {
	Theta, Omega, Mixed bool // which parts of an Expansion to fill; with none, only the value

	Summand expr.Expr // take the sum of this over the rows instead of L
	Dotted  bool      // take its derivative along State.Lambda instead
	Moved   bool      // at State.Omega instead of ω⁰
}

// Function is a compiled request.
type Function interface {
	Expand(ctx context.Context, at *State, into *Expansion) error
}

// Expansion holds the derivatives of a function of θ and ω. Expand may reuse its space.
type Expansion struct {
	Value      float64
	Theta      []float64
	ThetaTheta []float64

	Omega      []float64 // nil if structurally zero
	OmegaOmega blocks.Tensor

	Mixed *tall.Matrix // p×q

	Columns [][]float64 // over the rows; the parts in ω may refer to them
}

// Outside is the error for a θ at which the criterion is not finite.
type Outside struct {
	Cause string
}

func (o *Outside) Error() string { return o.Cause }

// Use says how often a field will be asked for, which decides whether tables repay their making.
type Use int

// The uses of a field.
const (
	Once       Use = iota
	Path           // at many ω
	Replicates     // at many θ
)

// Field is the geometry at one ω. With s the normalised score, G = E[ss], T = E[sss] and
// E = E[∂∂u s], so that Γ^α = E + (1 − α)T/2.
type Field struct {
	G, T, E blocks.Tensor
	Report
}

// Connection returns Γ^α.
func (f *Field) Connection(alpha float64) blocks.Tensor { return f.E.Plus((1-alpha)/2, f.T) }
