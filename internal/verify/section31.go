package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// section31 checks case weights in a regression with errors from l.
func section31(c *checker, l law) {
	r := c.regress(l)
	a := r.analyze(schemes.CaseWeight(), measures.LogLikRatio{})
	c.equal("(16)", "∂L/∂ω", each(r.e, func(e float64) float64 { return l.LogProb(e) - math.Log(r.sigma) }), a.Components.Grad)
	normalizer(c, l, "at ω⁰", 1)
	normalizer(c, l, "away", 1.4)
	for _, at := range places(rows, 1) {
		c.geometry("Thm 3(iii)", "%s "+at.name, orthogonal(rows, func(i int) (g, t, gamma float64) {
			g, t = l.weightMoments(at.omega[i])
			return g, t, (1 - alpha) * t / 2
		}), a.tensors(at.omega))
	}

	// T = ∂g/∂ω, so the inner integral of (iv) is (1 − α)/2 times the log of a ratio of metrics.
	h := direction(rows)
	metric := func(omega float64) float64 { return l.weighted(omega).central(l.LogProb, l.LogProb) }
	null := metric(1)
	speed := func(omega float64) float64 { return math.Pow(metric(omega)/null, (1-alpha)/2) }
	c.equal("Thm 3(iv)", "integral on an α-geodesic", h, each(a.geodesic(alpha, h), func(end float64) float64 { return integral(speed, 1, end) }))
	c.equal("Thm 3(iv)", "1-geodesic", each(h, func(x float64) float64 { return 1 + x }), a.geodesic(1, h))
}

// weightMoments returns the second and third central moments of log p₀ under a case weight ω.
func (l law) weightMoments(omega float64) (second, third float64) {
	m := l.weighted(omega)
	return m.central(l.LogProb, l.LogProb), m.central(l.LogProb, l.LogProb, l.LogProb)
}

// normalizer checks c(ω; θ) of (17) and its derivatives, for θ = σ. The engine's side is differences of
// the mass that it finds.
func normalizer(c *checker, l law, at string, omega float64) {
	const sigma, lift = 1.7, 5.0 // the engine reports |log c|, so lift log c above zero
	logPDF := l.family.LogPDF.Subst(map[string]expr.Expr{"mu": expr.Const(0), "phi": expr.MustParse("sigma^2")})
	manifold := must(geometry.New(model.Density{
		LogPDF:    expr.Var("w").Mul(logPDF).Add(expr.Const(lift)),
		Responses: []model.Response{{Name: "y"}},
		Omegas:    []model.Omega{{Name: "w", Null: omega}, {Name: "sigma", Null: sigma}},
	}, geometry.Integration{}))
	logC := func(dOmega, dSigma float64) func(float64) float64 {
		return func(t float64) float64 {
			return must(manifold.At(c.ctx, list(omega+t*dOmega, sigma+t*dSigma))).Checks.Mass - lift
		}
	}

	// ℓ and its two derivatives in σ, as functions of the standardised error.
	ell := func(x float64) float64 { return l.LogProb(x) - math.Log(sigma) }
	first := func(x float64) float64 { return -(x*l.score(x) + 1) / sigma }
	second := func(x float64) float64 { return (1 + 2*x*l.score(x) + x*x*l.curvature(x)) / (sigma * sigma) }
	m := l.weighted(omega)
	c.equal("(17)", "log c "+at, list(math.Log(m.mass)+(1-omega)*math.Log(sigma)), list(logC(0, 0)(0)))
	c.equal("Thm 3(i)", "∂log c/∂ω "+at, list(m.mean(ell)), list(slope(logC(1, 0))))
	c.equal("Thm 3(i)", "∂log c/∂σ "+at, list(omega*m.mean(first)), list(slope(logC(0, 1))))
	c.equal("Thm 3(ii)", "∂²log c/∂ω² "+at, list(m.central(ell, ell)), list(bend(logC(1, 0))))
	c.equal("Thm 3(ii)", "∂²log c/∂σ² "+at, list(omega*m.mean(second)+omega*omega*m.central(first, first)), list(bend(logC(0, 1))))
	c.equal("Thm 3(ii)", "∂²log c/∂ω∂σ "+at, list(m.mean(first)+omega*m.central(first, ell)), list((bend(logC(1, 1))-bend(logC(1, -1)))/4))
}

func logistic(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }

func binarySample() sample {
	return newSample(func(eta, uniform float64) float64 { return math.Floor(logistic(eta) + uniform) })
}

// unequalWeights checks (18) on a logistic regression, in which Var ℓᵢ = πᵢ(1 − πᵢ)ηᵢ² differs by row.
func unequalWeights(c *checker) {
	s := binarySample()
	f := c.fit(s.data, model.Regression{Formula: "y ~ u + v", Family: model.Binomial()}, autoinfl.RandomDesign(false))
	eta := entries(product(s.x, vector(f.theta)))
	pi := each(eta, logistic)
	variance := each(pi, func(p float64) float64 { return p * (1 - p) })
	g := fill(rows, func(i int) float64 { return variance[i] * eta[i] * eta[i] })
	residual := moved(s.y, -1, pi)
	pull := product(inverse(product(s.x.T(), mat.NewDiagDense(rows, variance), s.x)), s.x.T(), mat.NewDiagDense(rows, residual))
	c.equal("§3.1", "θ̂", fill(3, func(j int) float64 { return f.theta[j] + floats.Sum(pull.RawRowView(j)) }), f.theta)

	coefficient := measures.Function{Theta: expr.Var("u")}
	c.equal("§3.1", "G, fixed design", diagonal2(g), f.analyze(schemes.CaseWeight(), coefficient).metric())
	meanEll := fill(rows, func(i int) float64 { return pi[i]*eta[i] + math.Log(1-pi[i]) })
	c.equal("§3.1", "G, random design", scaled(stat.Mean(g, nil)+stat.PopVariance(meanEll, nil), identity(rows)),
		f.analyze(schemes.CaseWeight(), coefficient, autoinfl.RandomDesign(true)).metric())

	a := f.analyze(schemes.CaseWeight().Rescaled(), coefficient)
	gradient := func(exponent float64) []float64 {
		return fill(rows, func(i int) float64 { return pull.At(1, i) * math.Pow(g[i], exponent) })
	}
	c.misprint("(18)", "G after rescaling", diagonal2(each(g, func(x float64) float64 { return x * x })), identity(rows), a.metric())
	c.misprint("(18)", "∇f for a coefficient", gradient(0.5), gradient(-0.5), a.Components.Grad)
}
