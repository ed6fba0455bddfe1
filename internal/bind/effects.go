package bind

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
)

// effectBlock is a set of k correlated random effects, with covariance Ψ = TΛΛᵀTᵀ. The fixed T makes
// their covariates orthonormal, so the triangular Λ is in the units of the response. Λ has no bounds:
// a variance of zero is an ordinary stationary point, at which Newton's method arrives quickly.
type effectBlock struct {
	first, k int       // Λ is the parameters from first on, row by row
	root     []float64 // T⁻ᵀ, lower triangular
}

func (b effectBlock) param(i, j int) int { return b.first + i*(i+1)/2 + j }

func (m *Model) addEffects(f *formula.Formula, design *formula.Design) error {
	c := m.clustered
	if design.Uncorrelated != nil {
		m.warn("differs-from-lme4", "|| gives each contrast of a factor (%s) its own uncorrelated random effect; "+
			"lme4 keeps the effects of a factor's levels correlated, so its fit differs; a single | correlates them here", list(design.Uncorrelated))
	}
	for i, random := range f.Random {
		size := len(design.Effects[i])
		if random.Independent {
			size = 1
		}
		for block := range slices.Chunk(design.Effects[i], max(size, 1)) {
			if err := m.addBlock(block); err != nil {
				return err
			}
		}
		for _, z := range design.Effects[i] {
			if c.time.Name() == visit && len(z.Expr.Vars()) > 0 {
				c.timeName, c.time = z.Name, z.Expr
			}
		}
	}
	return nil
}

func (m *Model) addBlock(effects []formula.Variable) error {
	terms, k := &m.clustered.terms, len(effects)
	if err := limit.RandomEffects.Check(len(terms.Effects) + k); err != nil {
		return err
	}
	b := effectBlock{first: len(m.Parameters), k: k, root: make([]float64, k*k)}
	z, names := make([][]float64, k), make([]string, k)
	for i, effect := range effects {
		var err error
		if z[i], err = m.Design.Column(effect.Expr); err != nil {
			return err
		}
		for j := range i + 1 {
			b.root[i*k+j] = kernel.Dot(z[i], z[j]) / float64(m.frame.count)
		}
		if names[i] = strings.ReplaceAll(effect.Name, "(Intercept)", "Intercept"); slices.Contains(terms.Effects, effect.Expr) {
			return fmt.Errorf("the formula has two random effects for %s", effect.Name)
		}
	}
	floor := make([]float64, k)
	for i := range floor {
		floor[i] = 1e-13 * b.root[i*k+i]
	}
	if aliased := dense.Eliminate(b.root, k, k, floor, nil); aliased != nil {
		return fmt.Errorf("the random effect for %s is not identified: its column is zero, or a combination of the others", effects[aliased[0]].Name)
	}
	psi, before := b.covariance(), len(terms.Effects)
	for i, effect := range effects {
		terms.Effects = append(terms.Effects, effect.Expr)
		terms.EffectCov = append(terms.EffectCov, append(slices.Repeat([]expr.Expr{expr.Const(0)}, before), psi[i]...))
		for j := range i {
			correlation := psi[i][j].Div(expr.Sqrt(psi[i][i]).Mul(expr.Sqrt(psi[j][j])))
			m.Parameters = append(m.Parameters, Parameter{Name: m.unused("cor." + names[j] + "." + names[i]), Variance: true, value: correlation, correlation: true})
		}
		m.Parameters = append(m.Parameters, Parameter{Name: m.unused("sd." + names[i]), Variance: true, value: expr.Sqrt(psi[i][i])})
	}
	for i, row := range terms.EffectCov { // square, for schemes to index as they like
		for j := len(row); j < len(terms.EffectCov); j++ {
			terms.EffectCov[i] = append(terms.EffectCov[i], terms.EffectCov[j][i])
		}
	}
	m.clustered.blocks = append(m.clustered.blocks, b)
	return nil
}

// covariance returns the lower triangle of Ψ.
func (b effectBlock) covariance() [][]expr.Expr {
	inverse := slices.Clone(b.root)
	dense.InvertLower(inverse, b.k)
	factor, psi := make([][]expr.Expr, b.k), make([][]expr.Expr, b.k)
	for i := range b.k {
		for j := range b.k {
			entry := expr.Const(0)
			for l := max(i, j); l < b.k; l++ {
				entry = entry.Add(expr.Const(inverse[l*b.k+i]).Mul(expr.Var(predictor.Theta(b.param(l, j)))))
			}
			factor[i] = append(factor[i], entry)
		}
		for j := range i + 1 {
			entry := expr.Const(0)
			for l := range b.k {
				entry = entry.Add(factor[i][l].Mul(factor[j][l]))
			}
			psi[i] = append(psi[i], entry)
		}
	}
	return psi
}

// setFactor sets Λ from ΛΛᵀ, which it overwrites, and returns the entries of the columns that are zero.
func (b effectBlock) setFactor(theta, product []float64, floor float64) (held []int) {
	zero := dense.Eliminate(product, b.k, b.k, slices.Repeat([]float64{floor}, b.k), nil)
	for i := range b.k {
		for j := range i + 1 {
			if theta[b.param(i, j)] = product[i*b.k+j]; slices.Contains(zero, j) {
				held = append(held, b.param(i, j))
			}
		}
	}
	return held
}

// settle sets to zero each variance, given the effects before it, that is at most floor. It returns the
// parameters to hold there.
func (b effectBlock) settle(theta []float64, floor float64) []int {
	factor, product := make([]float64, b.k*b.k), make([]float64, b.k*b.k)
	for i := range b.k {
		copy(factor[i*b.k:], theta[b.param(i, 0):b.param(i, i)+1])
	}
	dense.MulT(product, factor, factor, b.k, b.k, b.k)
	return b.setFactor(theta, product, floor)
}

// supply sets Λ from standard deviations and correlations, which stand where Λ's entries do.
func (b effectBlock) supply(theta, reported []float64) ([]int, error) {
	psi, largest := make([]float64, b.k*b.k), 0.0
	for i := range b.k {
		for j := range i + 1 {
			if psi[i*b.k+j] = reported[b.param(i, i)] * reported[b.param(j, j)]; j < i {
				psi[i*b.k+j] *= reported[b.param(i, j)]
			}
			if value := reported[b.param(i, j)]; j == i && value < 0 || j < i && math.Abs(value) > 1 {
				return nil, fmt.Errorf("%v is not a possible standard deviation or correlation", value)
			}
		}
	}
	dense.Mirror(psi, b.k)
	product := dense.Sandwich(b.root, psi, b.k, b.k)
	for i := range b.k {
		largest = max(largest, product[i*b.k+i])
	}
	return b.setFactor(theta, product, 1e-12*largest), nil
}
