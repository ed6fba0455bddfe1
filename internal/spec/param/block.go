package param

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// Block is a set of K correlated random effects b = TΛz, with z standard normal, so that their covariance
// is Ψ = TΛΛᵀTᵀ. The fixed T makes their covariates orthonormal, so the triangular Λ is in the units of
// the predictor. Λ has no bounds: a variance of zero is an ordinary stationary point, at which Newton's
// method arrives quickly.
type Block struct {
	First, K int       // Λ is the parameters from First on, row by row
	root     []float64 // T⁻ᵀ, lower triangular
}

// Param returns the index of Λᵢⱼ, for j ≤ i.
func (b Block) Param(i, j int) int { return b.First + i*(i+1)/2 + j }

// AddBlock adds the standard deviations and correlations of effects with these names and covariates. It
// returns TΛ. The prefix tells several groupings apart.
// For the n rows of covariates Z, T⁻ᵀ is Cholesky's factor of ZᵀZ/n.
func (s *Set) AddBlock(prefix string, names []string, covariates [][]float64) ([][]expr.Expr, error) {
	k := len(names)
	b, floor := Block{First: len(s.List), K: k, root: make([]float64, k*k)}, make([]float64, k)
	for i, z := range covariates {
		for j := range i + 1 {
			b.root[i*k+j] = kernel.Dot(z, covariates[j]) / float64(len(z))
		}
		floor[i] = 1e-13 * b.root[i*k+i]
	}
	if aliased := dense.Eliminate(b.root, k, k, floor, nil); aliased != nil {
		return nil, fmt.Errorf("the random effect for %s is not identified: its column is zero, or a combination of the others (centre it, if it lies far from zero)", names[aliased[0]])
	}
	factor := b.factor()
	psi := Covariance(factor)
	short := func(i int) string { return strings.ReplaceAll(names[i], "(Intercept)", "Intercept") }
	for i := range names {
		for j := range i {
			correlation := psi[i][j].Div(expr.Sqrt(psi[i][i]).Mul(expr.Sqrt(psi[j][j])))
			s.List = append(s.List, Parameter{Name: s.Unused("cor." + prefix + short(j) + "." + short(i)), Variance: true, Value: correlation, correlation: true})
		}
		s.List = append(s.List, Parameter{Name: s.Unused("sd." + prefix + short(i)), Variance: true, Value: expr.Sqrt(psi[i][i])})
	}
	s.Blocks = append(s.Blocks, b)
	return factor, nil
}

// factor returns TΛ.
func (b Block) factor() [][]expr.Expr {
	inverse := slices.Clone(b.root)
	dense.InvertLower(inverse, b.K)
	factor := make([][]expr.Expr, b.K)
	for i := range b.K {
		for j := range b.K {
			entry := expr.Const(0)
			for l := max(i, j); l < b.K; l++ {
				entry = entry.Add(expr.Const(inverse[l*b.K+i]).Mul(expr.Var(predictor.Theta(b.Param(l, j)))))
			}
			factor[i] = append(factor[i], entry)
		}
	}
	return factor
}

// Covariance returns FFᵀ for a square F.
func Covariance(factor [][]expr.Expr) [][]expr.Expr {
	psi := make([][]expr.Expr, len(factor))
	for i := range factor {
		for j := range factor {
			entry := expr.Const(0)
			for l := range factor {
				entry = entry.Add(factor[max(i, j)][l].Mul(factor[min(i, j)][l]))
			}
			psi[i] = append(psi[i], entry)
		}
	}
	return psi
}

// setFactor sets Λ from ΛΛᵀ, which it overwrites, and returns the entries of the columns that are zero.
func (b Block) setFactor(theta, product []float64, floor float64) (held []int) {
	zero := dense.Eliminate(product, b.K, b.K, slices.Repeat([]float64{floor}, b.K), nil)
	for i := range b.K {
		for j := range i + 1 {
			theta[b.Param(i, j)] = product[i*b.K+j]
			if slices.Contains(zero, j) {
				held = append(held, b.Param(i, j))
			}
		}
	}
	return held
}

// Settle sets to zero each variance, given the effects before it, that is at most floor. It returns the
// parameters to hold there.
func (b Block) Settle(theta []float64, floor float64) []int {
	factor, product := make([]float64, b.K*b.K), make([]float64, b.K*b.K)
	for i := range b.K {
		copy(factor[i*b.K:], theta[b.Param(i, 0):b.Param(i, i)+1])
	}
	dense.MulT(product, factor, factor, b.K, b.K, b.K)
	return b.setFactor(theta, product, floor)
}

// supply sets Λ from standard deviations and correlations, which stand where Λ's entries do.
// They give Ψᵢⱼ = sdᵢ·sdⱼ·corᵢⱼ, and then ΛΛᵀ = T⁻¹ΨT⁻ᵀ.
func (b Block) supply(theta, reported []float64) ([]int, error) {
	psi, largest := make([]float64, b.K*b.K), 0.0
	for i := range b.K {
		for j := range i + 1 {
			psi[i*b.K+j] = reported[b.Param(i, i)] * reported[b.Param(j, j)]
			if j < i {
				psi[i*b.K+j] *= reported[b.Param(i, j)]
			}
			if value := reported[b.Param(i, j)]; j == i && value < 0 || j < i && math.Abs(value) > 1 {
				return nil, fmt.Errorf("%v is not a possible standard deviation or correlation", value)
			}
		}
	}
	dense.Mirror(psi, b.K)
	product := dense.Sandwich(b.root, psi, b.K, b.K)
	for i := range b.K {
		largest = max(largest, product[i*b.K+i])
	}
	return b.setFactor(theta, product, 1e-12*largest), nil
}
