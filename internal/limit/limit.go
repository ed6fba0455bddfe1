// Package limit states how large a model may be. Each limit is far above real use, and turns what
// would exhaust time or memory into an error that names it.
package limit

import "fmt"

// Limit is the most of something that is accepted.
type Limit struct {
	Most int
	What string
}

// The limits, as docs/input.md lists them.
var (
	ExpressionLength = Limit{100_000, "characters in an expression or formula"}
	Nesting          = Limit{200, "levels of nesting in an expression or formula"}
	GraphSize        = Limit{500_000, "nodes in the derivatives of an expression"}
	DerivativeOrder  = Limit{30, "for the order of a derivative"}
	TensorSize       = Limit{10_000_000, "entries in a dense tensor"}
	Terms            = Limit{5000, "terms in a formula"}
	Degree           = Limit{20, "for the degree of a polynomial or spline"}
	Basis            = Limit{200, "functions in a spline's basis"}
	Parameters       = Limit{5000, "parameters"}
	Nonlinear        = Limit{200, "parameters outside linear predictors"}
	Omegas           = Limit{30, "ω names in a scheme"}
	DenseOmega       = Limit{2000, "components of ω in a dense matrix"}
	DenseEntries     = Limit{500_000_000, "stored derivatives (entries of Δ or of T)"}
	RandomEffects    = Limit{20, "random effects for each cluster"}
	JoinedEffects    = Limit{6000, "crossed random effects that must be factored as one dense matrix"}
	SparseProducts   = Limit{2000, "million products in the sparse factorisation of crossed random effects"}
	CoupledProducts  = Limit{30_000, "million products for the second derivatives in ω of crossed random effects"}
	DenseCluster     = Limit{2000, "rows in a cluster whose covariance matrix must be formed"}
	CurvedCluster    = Limit{60, "rows in a cluster when each row's ω enters the covariance, or the mean nonlinearly"}
	JoinedOmega      = Limit{2000, "components of ω that clusters join, when units cut across them"}
	Categories       = Limit{100, "levels of a categorical response"}
	Responses        = Limit{10, "dimensions of a response"}
	Replicates       = Limit{1_000_000, "replicates"}
	Draws            = Limit{100_000_000, "Monte Carlo draws"}
)

// Check returns an error that names the limit if n is past it.
func (l Limit) Check(n int) error {
	if n > l.Most {
		return fmt.Errorf("past the limit of %d %s", l.Most, l.What)
	}
	return nil
}
