package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// plane is the example for §2: a sample from N(m, s²) with ω = (m, s). Its objective f is the
// log-likelihood, whose gradient at ω⁰ is not zero. The coordinates φ = (a, b), with m = ab and
// s = a + b², are curved and not orthogonal.
type plane struct {
	*checker
	fitted       fitted
	density      model.Density
	y            []float64
	null, phi, h []float64 // ω⁰, the same point in φ, and a direction in ω
}

func section2(c *checker) {
	s := normal().sample()
	p := plane{checker: c, y: s.y, null: list(0.5, 1.5), phi: list(0.5, 1), h: list(0.6, -0.4)}
	p.density = model.Density{
		LogPDF:    expr.MustParse("-log(2*pi)/2 - log(s) - ((y - m)/s)^2/2"),
		Responses: []model.Response{{Name: "y"}},
		Omegas:    []model.Omega{{Name: "m", Null: p.null[0], Scope: model.Shared}, {Name: "s", Null: p.null[1], Scope: model.Shared}},
	}
	p.fitted = c.fit(s.data, p.density)
	p.curvatures()
	p.manifold()
	p.curves()
	p.lemma1()
	p.firstOrder()
	p.secondOrder()
}

// inOmega returns the engine's analysis of kf in ω, and inPhi that of f in φ.
func (p plane) inOmega(k float64) analysis {
	return p.fitted.analyze(schemes.Of(p.density), p.objective(k, func(w []expr.Expr) []expr.Expr { return w }))
}

func (p plane) inPhi(rescale bool) analysis {
	old := func(w []expr.Expr) []expr.Expr { return []expr.Expr{w[0].Mul(w[1]), w[0].Add(w[1].Mul(w[1]))} }
	phi := []model.Omega{{Name: "a", Null: p.phi[0], Scope: model.Shared}, {Name: "b", Null: p.phi[1], Scope: model.Shared}}
	s := schemes.Of(p.density).Reparametrize(phi, old)
	s.Rescale = rescale
	return p.fitted.analyze(s, p.objective(1, old))
}

func (p plane) objective(k float64, old func([]expr.Expr) []expr.Expr) measures.Function {
	return measures.Function{Row: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
		w = old(w)
		return expr.Const(k).Mul(p.density.LogPDF.Subst(map[string]expr.Expr{"y": m.Y, "m": w[0], "s": w[1]})), nil
	}}
}

// chart returns ω(φ), Ψ = ∂ω/∂φ, and the second derivatives of m and of s.
func chart(phi []float64) (omega []float64, psi *mat.Dense, second [2][2][2]float64) {
	a, b := phi[0], phi[1]
	return list(a*b, a+b*b), mat.NewDense(2, 2, list(b, a, 1, 2*b)), [2][2][2]float64{{{0, 1}, {1, 0}}, {{0, 0}, {0, 2}}}
}

// normalTensors are the textbook g, T and Γ^α of the sample.
func normalTensors(omega []float64, alpha float64) tensors {
	s := omega[1]
	return tensors{
		scaled(rows/(s*s), list(1, 0, 0, 2)),
		scaled(rows/(s*s*s), list(0, 2, 2, 0, 2, 0, 0, 8)),
		scaled(rows/(s*s*s), list(0, 1-alpha, -1-alpha, 0, -1-alpha, 0, 0, -2-4*alpha)),
	}
}

func normalMetric(omega []float64) *mat.Dense { return mat.NewDense(2, 2, normalTensors(omega, 0).g) }

func metricInPhi(phi []float64) *mat.Dense {
	omega, psi, _ := chart(phi)
	return product(psi.T(), normalMetric(omega), psi)
}

func (p plane) f(omega []float64) float64 {
	m, s := omega[0], omega[1]
	return floats.Sum(each(p.y, func(y float64) float64 { return -math.Log(s) - (y-m)*(y-m)/(2*s*s) }))
}

// derivatives returns ∇f and H at ω⁰.
func (p plane) derivatives() ([]float64, *mat.Dense) {
	m, s := p.null[0], p.null[1]
	z := each(p.y, func(y float64) float64 { return (y - m) / s })
	sum, squares := floats.Sum(z), floats.Dot(z, z)
	return list(sum/s, (squares-rows)/s), times(1/(s*s), mat.NewDense(2, 2, list(-rows, -2*sum, -2*sum, rows-3*squares)))
}

// geodesic is the 0-geodesic with velocity h: in (m/√2, s), a half circle of Poincaré's half-plane.
func (p plane) geodesic(t float64) []float64 {
	u, v, s := p.h[0]/math.Sqrt2, p.h[1], p.null[1]
	start := math.Asinh(-v / u)
	radius, angle := s*math.Cosh(start), start+t*math.Hypot(u, v)/s
	return list(p.null[0]+math.Sqrt2*radius*(math.Tanh(angle)-math.Tanh(start)), radius/math.Cosh(angle))
}

// straight is the line ω⁰ + th, and length is (7) along it.
func (p plane) straight(t float64) []float64 { return moved(p.null, t, p.h) }

func (p plane) length(to float64) float64 {
	return integral(func(t float64) float64 { return math.Sqrt(form(normalMetric(p.straight(t)), p.h)) }, 0, to)
}

func (p plane) curvatures() {
	gradient, hessian := p.derivatives()
	lean := func(k float64) float64 {
		return k * form(hessian, p.h) / (floats.Dot(p.h, p.h) + math.Pow(k*floats.Dot(gradient, p.h), 2))
	}
	cook := func(k float64) []float64 { return list(lean(k) / math.Sqrt(1+k*k*floats.Dot(gradient, gradient))) }
	engine := p.inOmega(1).along(p.h)
	p.equal("(2)", "C along h", cook(1), list(engine.C))
	p.equal("(3)", "B along h", list(lean(1)/mat.Norm(hessian, 2)), list(engine.B))
	p.equal("§2.1", "C of 3f", cook(3), list(p.inOmega(3).along(p.h).C))
}

func (p plane) manifold() {
	a, curved := p.inOmega(1), p.inPhi(false)
	for _, at := range []place{{"at ω⁰", p.null}, {"away", list(-1, 0.7)}} {
		p.geometry("(4)", "%s "+at.name, normalTensors(at.omega, alpha), a.tensors(at.omega))
	}
	g := metricInPhi(p.phi)
	p.equal("§2.2", "r₁₂ in φ", list(g.At(0, 1)/math.Sqrt(g.At(0, 0)*g.At(1, 1))),
		list(must(must(curved.Manifold().At(p.ctx, nil)).R()).At(0, 1)))
	dg := func(i, j, k int) float64 {
		return slope(func(t float64) float64 { return metricInPhi(moved(p.phi, t, identity(2)[2*i:2*i+2])).At(j, k) })
	}
	p.equal("§2.2", "Γ⁰ from ∂g, in φ", cube(2, func(i, j, k int) float64 { return (dg(i, j, k) + dg(j, i, k) - dg(k, i, j)) / 2 }),
		curved.christoffel(nil))
	p.equal("(5)", "G after rescaling φ", identity(2), p.inPhi(true).metric())
}

func (p plane) curves() {
	a := p.inOmega(1)
	p.equal("(6)", "length of h", list(math.Sqrt(form(normalMetric(p.null), p.h))), list(must(a.Manifold().Geodesic(p.ctx, 0, nil, p.h, 1)).Length))
	line := func(t float64) (omega, velocity []float64) { return p.straight(t), p.h }
	p.equal("(7)", "length of a line", list(p.length(1)), list(must(a.Manifold().Length(p.ctx, line, 0, 1))))
	p.equal("(8)", "0-geodesic", p.geodesic(1), a.geodesic(0, p.h))

	// The 1-geodesic is straight in (m/s², 1/s²), and the −1-geodesic in (m, m² + s²).
	m, s, dm, ds := p.null[0], p.null[1], p.h[0], p.h[1]
	precision := (1 - 2*ds/s) / (s * s)
	p.equal("(8)", "1-geodesic", list((m+dm-2*m*ds/s)/(s*s)/precision, 1/math.Sqrt(precision)), a.geodesic(1, p.h))
	p.equal("(8)", "−1-geodesic", list(m+dm, math.Sqrt(s*s+2*s*ds-dm*dm)), a.geodesic(-1, p.h))
}

func (p plane) lemma1() {
	curved := p.inPhi(false)
	for _, at := range []place{{"at ω⁰", p.phi}, {"away", list(-0.4, 1.3)}} {
		omega, psi, second := chart(at.omega)
		old, all := normalTensors(omega, alpha), kron(psi, kron(psi, psi)).T()
		extra := cube(2, func(a, b, c int) float64 {
			return mat.Inner(psi.ColView(c), normalMetric(omega), vector(list(second[0][a][b], second[1][a][b])))
		})
		paper := tensors{entries(metricInPhi(at.omega)), entries(product(all, vector(old.t))), moved(entries(product(all, vector(old.gamma))), 1, extra)}
		p.geometry("Lemma 1", "%s in φ, "+at.name, paper, curved.tensors(at.omega))
	}
}

// hInPhi returns Ψ at ω⁰, and h in the coordinates φ.
func (p plane) hInPhi() (psi *mat.Dense, h []float64) {
	_, psi, _ = chart(p.phi)
	return psi, entries(product(inverse(psi), vector(p.h)))
}

func (p plane) firstOrder() {
	a, curved := p.inOmega(1), p.inPhi(false)
	gradient, hessian := p.derivatives()
	p.equal("(9), (10)", "∇f", gradient, a.Components.Grad)
	p.equal("(9), (10)", "H", entries(hessian), entries(must(a.Hessian())))

	g := normalMetric(p.null)
	fi, engine := math.Pow(floats.Dot(gradient, p.h), 2)/form(g, p.h), list(a.along(p.h).FI)
	p.equal("(11)", "FI along h", list(fi), engine)
	p.equal("Thm 1(i)", "FI as a limit", list(limit(func(t float64) float64 {
		return math.Pow((p.f(p.straight(t))-p.f(p.null))/p.length(t), 2)
	})), engine)
	psi, h := p.hInPhi()
	p.equal("Thm 1(ii)", "FI in φ", list(fi), list(curved.along(h).FI))
	p.equal("Thm 1(ii)", "FI of −3f", list(9*fi), list(p.inOmega(-3).along(p.h).FI))

	worst := entries(product(power(metricInPhi(p.phi), -0.5), psi.T(), vector(gradient)))
	p.equal("§2.3", "largest FI, in φ", list(form(inverse(g), gradient)), list(curved.FIMax))
	p.equal("§2.3", "its direction in ω̃", worst, p.inPhi(true).Components.Grad)
	p.equal("§2.3", "FI along the axes of ω̃", each(worst, func(x float64) float64 { return x * x }), curved.Components.FI)
}

func (p plane) secondOrder() {
	a, curved := p.inOmega(1), p.inPhi(false)
	gradient, hessian := p.derivatives()
	g, christoffel := normalMetric(p.null), mat.NewDense(4, 2, normalTensors(p.null, 0).gamma)
	covariant := mat.NewDense(2, 2, moved(entries(hessian), -1, entries(product(christoffel, inverse(g), vector(gradient)))))
	onGeodesic := func(t float64) float64 { return p.f(p.geodesic(t)) }
	psi, h := p.hInPhi()
	p.equal("(12)", "H̃", entries(covariant), entries(must(a.CovariantHessian())))
	p.equal("(12)", "f″ on the 0-geodesic", list(bend(onGeodesic)), list(form(must(a.CovariantHessian()), p.h)))
	p.equal("Lemma 2", "H̃ in φ", entries(product(psi.T(), covariant, psi)), entries(must(curved.CovariantHessian())))

	root := power(g, -0.5)
	values, vectors := eigen(product(root, covariant, root))
	si, norm, engine := form(covariant, p.h)/form(g, p.h), floats.Norm(values, 2), a.along(p.h)
	p.equal("(13)", "SI along h", list(si), list(engine.SI))
	p.equal("(14)", "SSI along h", list(si/norm), list(engine.SSI))
	p.equal("Thm 2(i)", "SI as a limit", list(limit(func(t float64) float64 {
		return 2 * (onGeodesic(t) - onGeodesic(0) - t*floats.Dot(gradient, p.h)) / (t * t * form(g, p.h))
	})), list(engine.SI))
	p.equal("Thm 2(ii)", "SI in φ", list(si), list(curved.along(h).SI))
	p.equal("Thm 2(ii)", "SSI in φ", list(si/norm), list(curved.along(h).SSI))
	negated := p.inOmega(-3).along(p.h)
	p.equal("(15)", "SI of −3f", list(-3*si), list(negated.SI))
	p.equal("(15)", "SSI of 3f", list(si/norm), list(p.inOmega(3).along(p.h).SSI))
	p.misprint("(15)", "SSI of −3f", list(si/norm), list(-si/norm), list(negated.SSI))

	u := product(root, vectors)
	low, high := a.along(mat.Col(nil, 0, u)), a.along(mat.Col(nil, 1, u))
	p.equal("Thm 2(iii)", "SI along eigenvectors", values, list(low.SI, high.SI))
	p.equal("Thm 2(iii)", "SSI along eigenvectors", scaled(1/norm, values), list(low.SSI, high.SSI))
	p.misprint("Thm 2(iii)", "least SSI, if below 0", list(0), list(min(0, values[0]/norm)), list(min(0, low.SSI)))
}
