package fit

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// Estimate is a value of θ with the curvature there.
type Estimate struct {
	Theta []float64
	likelihood.Expansion
	// Decrement is scoreᵀA⁻¹score: twice what one more step would gain.
	Decrement float64

	held    []int
	factor  []float64 // Cholesky's, of A with the rows of held parameters set to the identity
	inverse []float64 // A⁻¹, q×q; empty until it is asked for
}

// singular is the share of a parameter's information, left by those before it, that is rounding error.
const singular = 1e-13

// factorize sets the Cholesky factor of A + ridge·|diag A|, where A = −∂²L/∂θ² is the observed information.
// It reports whether that is positive definite beyond rounding error.
func (e *Estimate) factorize(ridge float64) bool {
	q := len(e.Theta)
	e.factor = append(e.factor[:0], e.ThetaTheta...)
	for i := range e.factor {
		e.factor[i] = -e.factor[i]
	}
	for j := range q {
		if ridge > 0 {
			e.factor[j*q+j] += ridge * e.scale(j)
		}
	}
	for _, j := range e.held {
		for k := range q {
			e.factor[j*q+k], e.factor[k*q+j] = 0, 0
		}
		e.factor[j*q+j] = 1
	}
	if !dense.Cholesky(e.factor, q) {
		return false
	}
	for j := range q {
		if pivot := e.factor[j*q+j]; pivot*pivot < -singular*e.ThetaTheta[j*q+j] && !slices.Contains(e.held, j) {
			return false
		}
	}
	return true
}

// scale returns the size of a parameter's information, or a stand-in if that is zero.
func (e *Estimate) scale(j int) float64 {
	if size := math.Abs(e.ThetaTheta[j*len(e.Theta)+j]); size > 0 {
		return size
	}
	return 1
}

// Solve overwrites x with A⁻¹x. Held parameters get zero.
func (e *Estimate) Solve(x []float64) {
	for _, j := range e.held {
		x[j] = 0
	}
	dense.Solve(e.factor, x)
}

// Covariance returns A⁻¹, with zeros for held parameters. The first call is not safe for concurrent use.
func (e *Estimate) Covariance() []float64 {
	if q := len(e.Theta); len(e.inverse) == 0 {
		both := dense.Resize(e.inverse, 2*q*q)
		root := both[q*q:]
		copy(root, e.factor)
		dense.InvertLower(root, q)
		for _, j := range e.held {
			root[j*q+j] = 0
		}
		e.inverse = both[:q*q]
		dense.TMul(e.inverse, root, root, q, q, q)
	}
	return e.inverse
}

// CovarianceRoot returns the lower triangular R with RᵀR = A⁻¹. It is as safe as [Estimate.Covariance].
func (e *Estimate) CovarianceRoot() []float64 {
	size := len(e.Covariance())
	return e.inverse[size : 2*size]
}

// WithInformation returns the same θ with another A, and whether that is positive definite.
func (e *Estimate) WithInformation(information []float64) (*Estimate, bool) {
	other := &Estimate{Theta: e.Theta, held: e.held}
	for _, v := range information {
		other.ThetaTheta = append(other.ThetaTheta, -v)
	}
	return other, other.factorize(0)
}

// Held returns the parameters that were not fitted.
func (e *Estimate) Held() []int { return e.held }

// flattest returns, by inverse iteration on the last factor, a direction of least curvature.
// That is D^½v for the least μ in Av = μDv, where D = |diag A| and A has that factor's ridge.
func (e *Estimate) flattest() []float64 {
	v := make([]float64, len(e.Theta))
	for j := range v {
		v[j] = math.Cos(float64(j)) / math.Sqrt(e.scale(j))
	}
	for range 20 {
		size := 0.0
		for j := range v {
			size = max(size, math.Abs(v[j])*math.Sqrt(e.scale(j)))
		}
		for j := range v {
			v[j] *= e.scale(j) / size
		}
		e.Solve(v)
	}
	for j := range v {
		v[j] *= math.Sqrt(e.scale(j))
	}
	return v
}
