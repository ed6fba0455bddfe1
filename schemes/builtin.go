package schemes

import (
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
)

// CaseWeight returns the scheme ωᵢℓᵢ, for rows or clusters, with ω⁰ = 1.
func CaseWeight() Scheme {
	s := PerCluster("case-weight", 1, func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms {
		c.Weight = c.Weight.Mul(w)
		return c
	})
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) { return w[0].Mul(m.LogPDF), nil }
	s.Unnormalized = true
	return s
}

// Variance returns the scheme φ/ωᵢ or, for clusters, Σᵢ/ωᵢ, with ω⁰ = 1.
func Variance() Scheme { return precision("variance", func(w expr.Expr) expr.Expr { return w }) }

// Scale returns the scheme φ/ωᵢ² or, for clusters, Σᵢ/ωᵢ², with ω⁰ = 1.
func Scale() Scheme { return precision("scale", func(w expr.Expr) expr.Expr { return w.Mul(w) }) }

// precision divides the dispersion by a function of ω.
func precision(name string, divisor func(w expr.Expr) expr.Expr) Scheme {
	s := PerCluster(name, 1, func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms {
		scaled := c.Map(func(e expr.Expr) expr.Expr { return e.Div(divisor(w)) })
		c.Variance, c.EffectCov = scaled.Variance, scaled.EffectCov
		return c
	})
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		if !m.Dispersion.Defined() {
			return expr.Expr{}, errors.New("this model has no dispersion to perturb; use the case-weight or the predictor scheme, or effect-variance for random effects")
		}
		return m.LogDensity(m.Y, m.Eta, m.Dispersion.Div(divisor(w[0]))), nil
	}
	return s
}

// UnevenVariance returns the paper's scheme (21), which is [Variance] but for the first row, whose
// dispersion is φk₀/(k₀ − 1 + ω₁). It shows how an arbitrary choice of scale distorts Cook's curvature.
func UnevenVariance(k0 float64) Scheme {
	s := Variance()
	even := s.Rows
	s.Name, s.Clusters = fmt.Sprintf("uneven-variance (k0 = %g)", k0), nil
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		if !(k0 > 0) {
			return expr.Expr{}, fmt.Errorf("k0 must be positive, not %g", k0)
		}
		k := expr.Call("ifelse", expr.Call("==", m.Row, expr.Const(1)), expr.Const(k0), expr.Const(1))
		return even(m, []expr.Expr{expr.Const(1).Add(w[0].Sub(expr.Const(1)).Div(k))})
	}
	return s
}

// Response returns the scheme yᵢ + ωᵢ, with one ω for each row, in clusters too, and ω⁰ = 0.
func Response() Scheme {
	s := ClusterShift()
	s.Name, s.Omegas = "response", []model.Omega{{Name: "response", Scope: model.PerRow}}
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		if m.Support != model.Real {
			return expr.Expr{}, fmt.Errorf("a shift would move the support of a %v response; use the predictor scheme", m.Support)
		}
		return m.LogPDF.With(m.Y.Name(), m.Y.Add(w[0])), nil
	}
	return s
}

// ClusterShift returns the scheme that adds ωᵢ to every response of cluster i, with ω⁰ = 0.
func ClusterShift() Scheme {
	return PerCluster("cluster-shift", 0, func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms {
		c.Mean = c.Mean.Sub(w) // y + ω − μ
		return c
	})
}
