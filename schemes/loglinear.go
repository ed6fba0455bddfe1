package schemes

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/model"
)

// LogLinear returns the paper's scheme (24): all rows share the tilt exp(Σ ωⱼψⱼ)/c(ω), where ψⱼ is the
// Legendre polynomial Pⱼ(2F(y) − 1) for j from 1 to degree, and ω⁰ = 0. With the objective
// measures.LogLikRatio, the largest FI is the score statistic of Neyman's smooth test of the family.
func LogLinear(degree int) Scheme {
	s := Scheme{Name: fmt.Sprintf("log-linear (degree %d)", degree), Omegas: tiltOmegas(degree)}
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		if !m.CDF.Defined() {
			return expr.Expr{}, errors.New("the model must be a continuous family with a distribution function")
		}
		return m.LogPDF.Add(tilt(w, m.CDF)), nil
	}
	return s
}

func tiltOmegas(degree int) (omegas []model.Omega) {
	for j := range min(degree, limit.Omegas.Most+1) {
		omegas = append(omegas, model.Omega{Name: fmt.Sprintf("psi%d", j+1), Scope: model.Shared})
	}
	return omegas
}

// tilt returns Σ ωⱼPⱼ(2F − 1) − log c(ω).
func tilt(w []expr.Expr, cdf expr.Expr) expr.Expr {
	// 2F − 1 is uniform, so c(ω) is the same in every row. The rule is exact for the three
	// derivatives of c that matter at ω⁰, and converges geometrically elsewhere.
	nodes, weights := make([]float64, 32+2*len(w)), make([]float64, 32+2*len(w))
	quad.Legendre{}.FixedLocations(nodes, weights, -1, 1)
	c := expr.Const(0)
	for i, v := range nodes {
		c = c.Add(expr.Const(weights[i] / 2).Mul(expr.Exp(legendreSeries(w, expr.Const(v)))))
	}
	return legendreSeries(w, expr.Const(2).Mul(cdf).Sub(expr.Const(1))).Sub(expr.Log(c))
}

// legendreSeries returns Σ w[j−1]·Pⱼ(v).
func legendreSeries(w []expr.Expr, v expr.Expr) expr.Expr {
	sum, previous, current := expr.Const(0), expr.Const(1), v
	for i, weight := range w {
		sum = sum.Add(weight.Mul(current))
		j := float64(i + 1)
		previous, current = current, expr.Const((2*j+1)/(j+1)).Mul(v).Mul(current).Sub(expr.Const(j/(j+1)).Mul(previous))
	}
	return sum
}
