package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// section34 checks the log-linear expansion of l in the first Legendre polynomials of 2F − 1.
func section34(c *checker, l law) {
	const m = 3
	psi := func(j int) func(float64) float64 {
		return func(x float64) float64 {
			v := 2*l.CDF(x) - 1
			return [m]float64{v, (3*v*v - 1) / 2, (5*v*v - 3) * v / 2}[j]
		}
	}
	s := l.sample()
	f := c.fit(s.data, model.Regression{Formula: "y ~ 1", Family: l.family})
	a := f.analyze(schemes.LogLinear(m), measures.LogLikRatio{})
	for _, at := range places(m, 0) {
		tilted := newMeasure(func(x float64) float64 {
			return l.LogProb(x) + floats.Dot(at.omega, fill(m, func(j int) float64 { return psi(j)(x) }))
		})
		// The derivatives of φ = log c are the cumulants of ψ.
		g := square(m, func(j, k int) float64 { return rows * tilted.central(psi(j), psi(k)) })
		t := cube(m, func(i, j, k int) float64 { return rows * tilted.central(psi(i), psi(j), psi(k)) })
		c.geometry("(24)", "%s "+at.name, tensors{g, t, scaled((1-alpha)/2, t)}, a.tensors(at.omega))
	}
	norms := fill(m, func(j int) float64 { return 1 / float64(2*j+3) }) // E₀ψⱼ²
	c.equal("(24)", "G = n diag(Eψ²)", diagonal2(scaled(rows, norms)), a.metric())

	rescaled := f.analyze(schemes.LogLinear(m).Rescaled(), measures.LogLikRatio{})
	c.misprint("(25)", "G after rescaling", scaled(rows, identity(m)), identity(m), rescaled.metric())
	e := each(s.y, func(y float64) float64 { return (y - f.theta[0]) / math.Sqrt(f.theta[1]) })
	gradient := fill(m, func(j int) float64 { return floats.Sum(each(e, psi(j))) / math.Sqrt(rows*norms[j]) })
	h := direction(m)
	c.equal("§3.4", "∇f in ω̃", gradient, rescaled.Components.Grad)
	c.equal("§3.4", "FI along h", list(math.Pow(floats.Dot(h, gradient), 2)/floats.Dot(h, h)), list(rescaled.along(h).FI))
	c.equal("§3.4", "FI along the axes", each(gradient, func(x float64) float64 { return x * x }), a.Components.FI)
	c.equal("Thm 5", "largest FI, score statistic", list(floats.Dot(gradient, gradient)), list(a.FIMax))
}
