package verify

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// coefficients is the length of β in the models of §4: an intercept and a slope in the time d.
const coefficients = 2

// covariance is a structure Σ(ξ), once as the engine's model and once in plain Go.
type covariance struct {
	name  string
	model model.Clustered
	entry func(xi []float64, s, t float64) float64 // between the visits at times s and t
	truth []float64                                // the ξ that the data are drawn from
}

// covariances returns one structure for each of the engine's ways with a cluster: random effects, and
// variance and correlation functions like those of §4.3.
func covariances() []covariance {
	return []covariance{{
		name: "random slope", model: model.Clustered{Formula: "y ~ d + (d | id)"}, truth: list(1.5, 0.2, 0.8, 0.6),
		entry: func(xi []float64, s, t float64) float64 {
			intercept, correlation, slope, noise := xi[0], xi[1], xi[2], xi[3]
			if s != t {
				noise = 0
			}
			return intercept*intercept + correlation*intercept*slope*(s+t) + slope*slope*s*t + noise*noise
		},
	}, {
		name: "serial", truth: list(0.3, 0.4, 0.7, -0.15),
		model: model.Clustered{
			Formula: "y ~ d", Cluster: "id", Time: "d", Variance: expr.MustParse("exp(v0 + v1*d)"), Correlation: expr.MustParse("r0 + r1*lag"),
			Params: []model.Param{{Name: "v0"}, {Name: "v1"}, {Name: "r0", Start: 0.3}, {Name: "r1"}},
		},
		entry: func(xi []float64, s, t float64) float64 {
			scale := math.Exp(xi[0] + xi[1]*(s+t)/2)
			if s == t {
				return scale
			}
			return scale * (xi[2] + xi[3]*math.Abs(s-t))
		},
	}}
}

func (s covariance) at(xi, d []float64) *mat.Dense {
	return mat.NewDense(len(d), len(d), square(len(d), func(j, k int) float64 { return s.entry(xi, d[j], d[k]) }))
}

// cluster holds one cluster's data and, once it is evaluated at θ̂, the paper's matrices.
type cluster struct {
	m    int
	d, y []float64

	x, sigma, precision *mat.Dense
	dSigma              *mat.Dense // ∂_ξΣ, with a row vec(∂Σ/∂ξₖ) for each k
	e, ones             *mat.VecDense
}

// draw returns clusters of 1 to 6 rows, and the same data as a table.
func (s covariance) draw() ([]cluster, *table.Table) {
	random := rand.New(rand.NewPCG(2007, 4))
	clusters := make([]cluster, 18)
	var id, d, y []float64
	for i := range clusters {
		c := &clusters[i]
		c.m = 1 + 5*i%6
		c.d = fill(c.m, func(j int) float64 { return (float64(j) + 0.8*random.Float64()) / 2 })
		noise := each(c.d, func(float64) float64 { return random.NormFloat64() })
		c.y = moved(entries(product(power(s.at(s.truth, c.d), 0.5), vector(noise))), 0.5, c.d)
		id, d, y = append(id, each(c.d, func(float64) float64 { return float64(i) })...), append(d, c.d...), append(y, c.y...)
	}
	return clusters, must(table.New(table.Numbers("id", id), table.Numbers("d", d), table.Numbers("y", y)))
}

func (c *cluster) evaluate(s covariance, theta []float64) {
	beta, xi := theta[:coefficients], theta[coefficients:]
	c.ones, c.x = vector(each(c.d, func(float64) float64 { return 1 })), new(mat.Dense)
	c.x.Augment(c.ones, vector(c.d))
	c.e = vector(moved(c.y, -1, entries(product(c.x, vector(beta)))))
	c.sigma = s.at(xi, c.d)
	c.precision = inverse(c.sigma)
	c.dSigma = mat.NewDense(len(xi), c.m*c.m, nil)
	for k := range xi {
		axis := fill(len(xi), func(j int) float64 { return kronecker(j, k) })
		c.dSigma.SetRow(k, square(c.m, func(i, j int) float64 {
			return slope(func(t float64) float64 { return s.entry(moved(xi, t, axis), c.d[i], c.d[j]) })
		}))
	}
}

// inXi returns ∂_ξΣ(Σ⁻¹ ⊗ Σ⁻¹)vec(z).
func (c cluster) inXi(z mat.Matrix) []float64 {
	return entries(product(c.dSigma, kron(c.precision, c.precision), vector(entries(z))))
}

func blockDiagonal(blocks ...*mat.Dense) *mat.Dense {
	size := 0
	for _, block := range blocks {
		size += block.RawMatrix().Rows
	}
	whole, at := mat.NewDense(size, size, nil), 0
	for _, block := range blocks {
		end := at + block.RawMatrix().Rows
		whole.Slice(at, end, at, end).(*mat.Dense).Copy(block)
		at = end
	}
	return whole
}
