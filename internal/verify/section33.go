package verify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// leastSquares is the linear regression (19), solved without the engine.
type leastSquares struct {
	*checker
	engine   regression
	hat      *mat.Dense
	beta, r  []float64
	variance float64
}

func section33(c *checker) {
	s := leastSquares{checker: c, engine: c.regress(normal())}
	x, y := s.engine.x, s.engine.y
	solve := product(inverse(product(x.T(), x)), x.T())
	s.hat, s.beta = product(x, solve), entries(product(solve, vector(y)))
	s.r = moved(y, -1, entries(product(s.hat, vector(y))))
	s.variance = floats.Dot(s.r, s.r) / rows
	c.equal("(19)", "θ̂", list(s.beta[0], s.beta[1], s.beta[2], s.variance), s.engine.theta)
	s.variances()
	s.sumOfSquares()
	s.covariates()
}

func (s leastSquares) variances() {
	a := s.engine.analyze(schemes.Variance(), measures.Displacement{})
	for _, at := range places(rows, 1) {
		s.geometry("(20)", "%s "+at.name, varianceTensors(at.omega, func(int) float64 { return 1 }), a.tensors(at.omega))
	}
	const k0 = 0.4
	g := fill(rows, func(int) float64 { return 0.5 })
	g[0] /= k0 * k0
	s.equal("(21)", "G for k₀ = 0.4", diagonal2(g), s.engine.analyze(schemes.UnevenVariance(k0), measures.Displacement{}).metric())
}

// varianceTensors are those of (27), for clusters of the given sizes. With sizes of 1 they are those of (20).
func varianceTensors(omega []float64, size func(i int) float64) tensors {
	return orthogonal(len(omega), func(i int) (g, t, gamma float64) {
		w := omega[i]
		t = -size(i) / (w * w * w)
		return size(i) / (2 * w * w), t, (1 - alpha) * t / 2
	})
}

func (s leastSquares) sumOfSquares() {
	d := mat.NewDiagDense(rows, s.r)
	gradient, hessian := each(s.r, func(r float64) float64 { return -r * r }), entries(times(2, product(d, s.hat, d)))

	plain := s.engine.analyze(schemes.Variance(), measures.Function{Row: func(m model.Terms, _ []expr.Expr) (expr.Expr, error) {
		return m.Y.Sub(m.Mean).Pow(expr.Const(2)).Neg(), nil
	}})
	s.misprint("§3.3.1", "∇f of −Σr²", gradient, make([]float64, rows), plain.Components.Grad)
	s.misprint("§3.3.1", "H of −Σr²", hessian, scaled(-1, hessian), entries(must(plain.Hessian())))

	a := s.engine.analyze(schemes.Variance(), measures.NegRSS())
	h, worst, fourth := direction(rows), a.WorstDirection(), floats.Dot(gradient, gradient)
	s.equal("§3.3.1", "∇f of −Σωr²", gradient, a.Components.Grad)
	s.equal("§3.3.1", "H of −Σωr²", hessian, entries(must(a.Hessian())))
	s.equal("§3.3.1", "FI along h", list(2*math.Pow(floats.Dot(h, gradient), 2)/floats.Dot(h, h)), list(a.along(h).FI))
	s.misprint("§3.3.1", "largest FI", list(fourth), list(2*fourth), list(a.FIMax))
	s.equal("§3.3.1", "its direction", scaled(1/math.Sqrt(fourth), gradient), scaled(1/floats.Norm(worst, 2), worst))
	s.equal("§3.3.1", "H̃", moved(hessian, 1, diagonal2(gradient)), entries(must(a.CovariantHessian())))
	si := fill(rows, func(i int) float64 { return 2 * s.r[i] * s.r[i] * (2*s.hat.At(i, i) - 1) })
	s.misprint("§3.3.1", "SI along the axes", scaled(1/s.variance, si), si, a.Components.SI)
}

func (s leastSquares) covariates() {
	// sₖβₖ/σ for the two columns, where sₖ is the column's standard deviation.
	effect := fill(2, func(k int) float64 {
		return stat.StdDev(mat.Col(nil, k+1, s.engine.x), nil) * s.beta[k+1] / math.Sqrt(s.variance)
	})
	cells := s.engine.analyze(schemes.CovariateMatrix("u", "v"), measures.Displacement{})
	// The engine lists W by rows and the paper by columns, which swaps the Kronecker factors.
	g := kron(mat.NewDense(rows, rows, identity(rows)), product(vector(effect), vector(effect).T()))
	for _, at := range places(2*rows, 0) {
		s.equal("(22)", "g "+at.name, entries(g), cells.tensors(at.omega).g)
	}
	s.equal("(22)", "rank of G", list(rows), list(float64(cells.Geometry.Rank)))

	a := s.engine.analyze(schemes.Covariate("u", "v"), measures.Displacement{})
	for _, at := range places(rows, 0) {
		s.geometry("(23)", "%s "+at.name, flat(rows, scaled(math.Pow(floats.Sum(effect), 2), identity(rows))), a.tensors(at.omega))
	}
	s.equal("(23)", "α-geodesic", direction(rows), a.geodesic(alpha, direction(rows)))
}
