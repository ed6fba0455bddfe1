package verify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// mixed is the linear mixed model (26) at the engine's estimate.
type mixed struct {
	*checker
	fitted      fitted
	description model.Clustered
	data        *table.Table
	clusters    []cluster

	forBeta, forXi *mat.Dense // Σ xᵀΣ⁻¹x and Σ ∂_ξΣ(Σ⁻¹ ⊗ Σ⁻¹)∂_ξΣᵀ
	information    *mat.Dense
}

func section4(c *checker, s covariance) {
	m := mixed{checker: c, description: s.model}
	m.clusters, m.data = s.draw()
	m.fitted = c.fit(m.data, s.model)
	theta, q2 := m.fitted.theta, len(s.truth)
	m.forBeta, m.forXi = mat.NewDense(coefficients, coefficients, nil), mat.NewDense(q2, q2, nil)
	logLik, score := 0.0, make([]float64, len(theta))
	for i := range m.clusters {
		u := &m.clusters[i]
		u.evaluate(s, theta)
		m.forBeta.Add(m.forBeta, product(u.x.T(), u.precision, u.x))
		m.forXi.Add(m.forXi, product(u.dSigma, kron(u.precision, u.precision), u.dSigma.T()))
		logLik -= (math.Log(mat.Det(times(2*math.Pi, u.sigma))) + mat.Inner(u.e, u.precision, u.e)) / 2
		floats.Add(score, slices.Concat(entries(product(u.e.T(), u.precision, u.x)),
			scaled(0.5, moved(u.inXi(product(u.e, u.e.T())), -1, u.inXi(u.sigma)))))
	}
	m.information = blockDiagonal(m.forBeta, times(0.5, m.forXi))
	_, information := c.derivatives(m.data, s.model, schemes.Variance())
	c.equal("(26)", "L(θ̂)", list(logLik), list(m.fitted.Summary().LogLik))
	c.equal("(26)", "θ̂", moved(theta, 1, entries(product(inverse(m.information), vector(score)))), theta)
	c.equal("§4", "expected information", entries(m.information), entries(information))
	m.covariance()
	m.clusterShift()
	m.rowShift()
}

// analyze measures the displacement of some parameters, or of all, with the expected information.
func (m mixed) analyze(s schemes.Scheme, params ...string) analysis {
	return m.fitted.analyze(s, measures.Displacement{Params: params, Expected: true})
}

// delta returns the engine's Δᵀ.
func (m mixed) delta(s schemes.Scheme) []float64 {
	delta, _ := m.derivatives(m.data, m.description, s)
	return entries(delta)
}

// stack joins the values of all the clusters.
func (m mixed) stack(of func(cluster) []float64) (values []float64) {
	for _, u := range m.clusters {
		values = append(values, of(u)...)
	}
	return values
}

// blocks returns the block-diagonal matrix with a block for each cluster.
func (m mixed) blocks(of func(cluster) *mat.Dense) *mat.Dense {
	var blocks []*mat.Dense
	for _, u := range m.clusters {
		blocks = append(blocks, of(u))
	}
	return blockDiagonal(blocks...)
}

// hessian claims H = 2Δᵀ(−L̈)⁻¹Δ for a rescaled scheme, given the entries of Δᵀ.
func (m mixed) hessian(where string, s schemes.Scheme, delta []float64) {
	q := len(m.fitted.theta)
	d := mat.NewDense(len(delta)/q, q, delta)
	m.equal(where, "H for all of θ", entries(times(2, product(d, inverse(m.information), d.T()))), entries(must(m.analyze(s.Rescaled()).Hessian())))
}

// q returns the paper's Qᵢᵢ.
func (m mixed) q(u cluster) *mat.Dense {
	root := power(u.sigma, -0.5)
	side := product(u.dSigma, kron(root, root))
	return product(side.T(), inverse(m.forXi), side)
}

// covariance checks §4.1.
func (m mixed) covariance() {
	n, s := len(m.clusters), schemes.Variance()
	a, rescaled := m.analyze(s, "coef"), m.analyze(s.Rescaled(), "coef")
	for _, at := range places(n, 1) {
		m.geometry("(27)", "%s "+at.name, varianceTensors(at.omega, func(i int) float64 { return float64(m.clusters[i].m) }), a.tensors(at.omega))
	}
	m.equal("(28)", "G after rescaling", identity(n), rescaled.metric())
	delta := m.stack(func(u cluster) []float64 {
		return scaled(math.Sqrt(0.5/float64(u.m)), slices.Concat(scaled(2, entries(product(u.e.T(), u.precision, u.x))), u.inXi(product(u.e, u.e.T()))))
	})
	// As printed, (28) multiplies Σ by the bracket. That reverses ω̃, and with it the sign of Δ.
	m.misprint("(28)", "Δ", scaled(-1, delta), delta, m.delta(s.Rescaled()))
	m.hessian("§4.1", s, delta)
	printed := m.stack(func(u cluster) []float64 {
		root := power(u.sigma, -0.5)
		p := product(root, u.x, inverse(m.forBeta), u.x.T(), root)
		return list(2 / float64(u.m) * mat.Inner(u.e, product(root, p, root), u.e))
	})
	m.misprint("§4.1", "SI for β", printed, scaled(2, printed), a.Components.SI)
	m.misprint("§4.1", "C for β, in ω̃", printed, scaled(2, printed), rescaled.Components.C)
}

// clusterShift checks §4.2.1.
func (m mixed) clusterShift() {
	n, s := len(m.clusters), schemes.ClusterShift()
	a, rescaled := m.analyze(s, "variance"), m.analyze(s.Rescaled(), "variance")
	g := func(u cluster) float64 { return mat.Sum(u.precision) }
	for _, at := range places(n, 0) {
		m.geometry("(29)", "%s "+at.name, flat(n, diagonal2(m.stack(func(u cluster) []float64 { return list(g(u)) }))), a.tensors(at.omega))
	}
	m.equal("(29)", "α-geodesic", direction(n), a.geodesic(alpha, direction(n)))
	printed := func(u cluster) []float64 {
		return slices.Concat(entries(product(u.ones.T(), u.precision, u.x)), u.inXi(product(u.ones, u.e.T())))
	}
	delta := m.stack(func(u cluster) []float64 { return scaled(1/math.Sqrt(g(u)), printed(u)) })
	m.equal("(29)", "Δ", m.stack(printed), m.delta(s))
	m.equal("(30)", "G after rescaling", identity(n), rescaled.metric())
	m.misprint("(30)", "Δ", m.stack(printed), delta, m.delta(s.Rescaled()))
	m.hessian("§4.2.1", s, delta)
	si := m.stack(func(u cluster) []float64 {
		root := power(u.sigma, -0.5)
		return list(4 / g(u) * form(product(kron(root, root), m.q(u), kron(root, root)), entries(product(u.ones, u.e.T()))))
	})
	m.equal("§4.2.1", "SI for ξ", si, a.Components.SI)
	m.equal("§4.2.1", "C for ξ, in ω̃", si, rescaled.Components.C)
}

// rowShift checks §4.2.2.
func (m mixed) rowShift() {
	p, s := m.data.Rows(), schemes.Response()
	a, rescaled := m.analyze(s, "variance"), m.analyze(s.Rescaled(), "variance")
	g := m.blocks(func(u cluster) *mat.Dense { return u.precision })
	for _, at := range places(p, 0) {
		m.geometry("(31)", "%s "+at.name, flat(p, entries(g)), a.tensors(at.omega))
	}
	m.equal("(31)", "α-geodesic", direction(p), a.geodesic(alpha, direction(p)))
	printed := func(u cluster) *mat.Dense {
		var delta mat.Dense
		delta.Augment(product(u.precision, u.x), product(kron(product(u.e.T(), u.precision), u.precision), u.dSigma.T()))
		return &delta
	}
	unscaled := m.stack(func(u cluster) []float64 { return entries(printed(u)) })
	delta := m.stack(func(u cluster) []float64 { return entries(product(power(u.sigma, 0.5), printed(u))) })
	m.equal("(31)", "Δ", unscaled, m.delta(s))
	// A shift of Σ^-½ω̃ has the metric Σ^-½Σ⁻¹Σ^-½.
	m.misprint("(32)", "G after rescaling", entries(product(g, g)), identity(p), rescaled.metric())
	m.misprint("(32)", "Δ", unscaled, delta, m.delta(s.Rescaled()))
	m.hessian("§4.2.2", s, delta)

	r := m.blocks(func(u cluster) *mat.Dense {
		root := power(u.sigma, -0.5)
		side := product(power(u.sigma, 0.5), kron(product(u.e.T(), root), root))
		return times(4, product(side, m.q(u), side.T()))
	})
	within := m.blocks(func(u cluster) *mat.Dense { return product(u.ones, u.ones.T()) })
	within.MulElem(within, must(rescaled.Hessian()))
	m.equal("§4.2.2", "R, the blocks of H for ξ", entries(r), entries(within))
	m.equal("§4.2.2", "SI for ξ", diagonalOf(r), a.Components.SI)
	m.equal("§4.2.2", "C for ξ, in ω̃", diagonalOf(r), rescaled.Components.C)
}
