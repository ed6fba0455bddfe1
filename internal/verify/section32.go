package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// regression is a location-scale regression at the engine's estimate.
type regression struct {
	fitted
	sample
	sigma float64
	e     []float64 // (y − μ)/σ
}

func (c *checker) regress(l law) regression {
	r := regression{sample: l.sample()}
	r.fitted = c.fit(r.data, model.Regression{Formula: "y ~ u + v", Family: l.family})
	r.sigma = math.Sqrt(r.theta[3])
	r.e = scaled(1/r.sigma, moved(r.y, -1, entries(product(r.x, vector(r.theta[:3])))))
	return r
}

// inTheta takes a function's derivatives in μ and σ at each error, and returns those in θ = (β, σ), a
// row for each observation.
func (r regression) inTheta(derivatives func(e float64) (mu, sigma float64)) *mat.Dense {
	m := mat.NewDense(rows, 4, nil)
	for i, e := range r.e {
		mu, sigma := derivatives(e)
		m.SetRow(i, append(scaled(mu, r.x.RawRowView(i)), sigma))
	}
	return m
}

// section32 checks the three schemes of a location-scale family.
func section32(c *checker, l law) {
	r := c.regress(l)
	weight := r.analyze(schemes.CaseWeight(), measures.Displacement{})
	for _, at := range places(rows, 1) {
		g, t := make([]float64, rows), make([]float64, rows)
		for i, omega := range at.omega {
			g[i], t[i] = l.weightMoments(omega)
		}
		engine := weight.tensors(at.omega)
		c.equal("§3.2", "case weight g "+at.name, diagonal2(g), engine.g)
		c.misprint("§3.2", "case weight T "+at.name, diagonal3(g), diagonal3(t), engine.t)
		c.misprint("§3.2", "case weight Γ^α "+at.name, diagonal3(scaled(1-alpha, t)), diagonal3(scaled((1-alpha)/2, t)), engine.gamma)
	}

	p0 := l.weighted(1)
	stretch := func(x float64) float64 { return x*l.score(x) + 1 }
	stretch2, stretch3 := p0.mean(stretch, stretch), p0.mean(stretch, stretch, stretch)
	scale := r.analyze(schemes.Scale(), measures.Displacement{})
	for _, at := range places(rows, 1) {
		c.geometry("§3.2", "scale %s "+at.name, orthogonal(rows, func(i int) (g, t, gamma float64) {
			w := at.omega[i]
			return stretch2 / (w * w), stretch3 / (w * w * w), -(stretch2 + alpha*stretch3/2) / (w * w * w)
		}), scale.tensors(at.omega))
	}

	response := r.analyze(schemes.Response(), measures.Displacement{})
	shift2 := p0.mean(l.score, l.score) / (r.sigma * r.sigma)
	ones := diagonal3(fill(rows, func(int) float64 { return 1 / (r.sigma * r.sigma * r.sigma) }))
	printed, t := scaled(stretch3, ones), scaled(p0.mean(l.score, l.score, l.score), ones)
	for _, at := range places(rows, 0) {
		engine := response.tensors(at.omega)
		c.equal("§3.2", "response g "+at.name, scaled(shift2, identity(rows)), engine.g)
		c.misprint("§3.2", "response T "+at.name, printed, t, engine.t)
		c.equal("§3.2", "response Γ^α "+at.name, scaled(-alpha/2, t), engine.gamma)
		c.misprint("§3.2", "response Γ⁰ "+at.name, scaled(-alpha/2, printed), make([]float64, len(t)), response.christoffel(at.omega))
	}
	c.equal("§3.2", "response 0-geodesic", direction(rows), response.geodesic(0, direction(rows)))

	// Theorem 4 needs Cook's curvature, and so Δ and the observed information.
	s, mixed := r.sigma, func(e float64) float64 { return l.score(e) + e*l.curvature(e) }
	scores := r.inTheta(func(e float64) (float64, float64) { return -l.score(e) / s, -stretch(e) / s })
	scaleDelta := r.inTheta(func(e float64) (float64, float64) { return -mixed(e) / s, -e * mixed(e) / s })
	responseDelta := r.inTheta(func(e float64) (float64, float64) { return -l.curvature(e) / (s * s), -mixed(e) / (s * s) })
	sigmaRows := r.inTheta(func(e float64) (float64, float64) { return -mixed(e) / (s * s), -(stretch(e) + e*mixed(e)) / (s * s) })
	all := vector(fill(rows, func(int) float64 { return 1 })).T()
	var information mat.Dense
	information.Stack(product(r.x.T(), responseDelta), product(all, sigmaRows))
	covariance := inverse(&information)
	theta := list(r.theta[0], r.theta[1], r.theta[2], s)
	c.equal("§3.2", "θ̂", moved(theta, 1, entries(product(all, scores, covariance))), theta)

	theorem4 := func(name string, a analysis, g float64, delta *mat.Dense) {
		h := direction(rows)
		cook := 2 * form(product(delta, covariance, delta.T()), h) / floats.Dot(h, h)
		engine := a.along(h)
		c.equal("Thm 4", name+" G = cI", scaled(g, identity(rows)), a.metric())
		c.equal("Thm 4", name+" C and c·SI", list(cook, cook), list(engine.C, g*engine.SI))
	}
	theorem4("case weight", weight, p0.central(l.LogProb, l.LogProb), scores)
	theorem4("scale", scale, stretch2, scaleDelta)
	theorem4("response", response, shift2, responseDelta)
}
