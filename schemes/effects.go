package schemes

import (
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
)

// EffectVariance returns the scheme Ψ/ωᵢ, which divides the covariance of cluster i's random effects or
// latent variables by ωᵢ, with ω⁰ = 1.
func EffectVariance() Scheme {
	s := Scheme{Name: "effect-variance", Omegas: []model.Omega{{Name: "effect-variance", Null: 1}}}
	s.Clusters = func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) {
		if len(c.Effects) == 0 {
			return c, errors.New("it perturbs random effects, and this model has none")
		}
		c.EffectCov = c.Map(func(e expr.Expr) expr.Expr { return e.Div(w[0]) }).EffectCov
		return c, nil
	}
	s.Latents = func(l model.LatentTerms, w []expr.Expr) (expr.Expr, error) {
		// The density of z/√ω is ω^(r/2) p(z√ω).
		scaled := map[string]expr.Expr{}
		for _, z := range l.Z {
			scaled[z.Name()] = z.Mul(expr.Sqrt(w[0]))
		}
		return l.LogPDF.Subst(scaled).Add(expr.Const(float64(len(l.Z)) / 2).Mul(expr.Log(w[0]))), nil
	}
	return s
}

// EffectNormality returns the tilt of [LogLinear] on each standard normal latent variable, with ω shared
// by all units. It asks how much depends on the random effects being normal.
func EffectNormality(degree int) Scheme {
	s := Scheme{Name: fmt.Sprintf("effect-normality (degree %d)", degree), Omegas: tiltOmegas(degree)}
	s.Latents = func(l model.LatentTerms, w []expr.Expr) (expr.Expr, error) {
		if !l.Standard {
			return expr.Expr{}, errors.New("the latent variables must be standard normal; write the ω into a latent log-density of your own")
		}
		log := l.LogPDF
		for _, z := range l.Z {
			log = log.Add(tilt(w, expr.Call("normcdf", z)))
		}
		return log, nil
	}
	return s
}
