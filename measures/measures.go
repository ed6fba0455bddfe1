// Package measures names what influence is measured on, and the measures themselves.
//
// An objective is a function f(ω) of the perturbation, most often through the refitted estimate θ̂(ω).
// With G the metric, H the Hessian of f, and H̃ = H − Γ⁰G⁻¹∇f its covariant Hessian, the measures in a
// direction h are
//
//	FI  = (∇fᵀh)² / hᵀGh
//	SI  = hᵀH̃h / hᵀGh
//	SSI = SI / √Σλ²,  over the eigenvalues λ of H̃ relative to G
//	C   = hᵀHh / (√(1 + ∇fᵀ∇f) · hᵀ(I + ∇f∇fᵀ)h)
//	B   = hᵀHh / (√tr(H²) · hᵀ(I + ∇f∇fᵀ)h)
//
// The first three are from Zhu, Ibrahim, Lee and Zhang (2007), and do not depend on the coordinates of
// ω. C is from Cook (1986) and B from Poon and Poon (1999); they do.
package measures

import (
	"errors"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
)

// Values are the measures in one direction.
type Values struct {
	FI, SI, SSI float64 // 0 if G is singular
	C, B        float64
}

// Objective is a [Displacement], a [Function] or a [LogLikRatio].
type Objective interface {
	String() string
	objective()
}

// Displacement is the likelihood displacement 2(L(θ̂) − L(θ̂(ω))). Its gradient is zero.
type Displacement struct {
	// Params lists the parameters of interest; the others are profiled out. A factor or another term
	// of the formula stands for all its coefficients. "coef" stands for every coefficient and "variance"
	// for all the rest, unless a parameter or a term has that name. Empty means all.
	Params []string
	// Expected uses the expected information, as §4 of the paper does, and not the observed.
	Expected bool
}

// Function is f(θ̂(ω), ω) = Theta + Σ Row over the rows. Either part may be left out.
type Function struct {
	Name string
	// Theta is an expression in the parameters' names, such as Air.Flow/Water.Temp. Backquote a name
	// that is not an expression itself, such as `Wind:Temp`.
	Theta expr.Expr
	// Row gives one row's term from the unperturbed model and that row's ω. For a clustered model the
	// terms hold only Y, Mean and Row, with Omegas, Param and Column.
	Row func(m model.Terms, w []expr.Expr) (expr.Expr, error)
}

// LogLikRatio is L(θ̂|ω) − L(θ̂|ω⁰), without a refit. Its largest FI is a score statistic for ω = ω⁰.
type LogLikRatio struct{}

// NegRSS returns −Σωᵢrᵢ², where rᵢ is the residual of the refitted mean, for a scheme whose ω are
// weights: one name, with ω⁰ = 1.
func NegRSS() Function {
	return Function{Name: "minus the weighted residual sum of squares", Row: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		switch {
		case len(w) != 1 || m.Omegas[0].Null != 1:
			return expr.Expr{}, errors.New("neg-rss needs a scheme whose ω are weights, such as variance or case-weight")
		case !m.Mean.Defined():
			return expr.Expr{}, errors.New("neg-rss needs a model that states its mean")
		}
		return w[0].Mul(m.Y.Sub(m.Mean).Pow(expr.Const(2))).Neg(), nil
	}}
}

func (d Displacement) String() string {
	name := "likelihood displacement"
	if len(d.Params) > 0 {
		name += " of " + strings.Join(d.Params, ", ")
	}
	if d.Expected {
		name += ", with expected information"
	}
	return name
}

func (f Function) String() string {
	switch {
	case f.Name != "":
		return f.Name
	case f.Row == nil:
		return f.Theta.String()
	}
	return "a sum over the rows"
}

func (LogLikRatio) String() string { return "log-likelihood ratio" }

func (Displacement) objective() {}
func (Function) objective()     {}
func (LogLikRatio) objective()  {}
