package verify

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

func list(values ...float64) []float64 { return values }

func fill(n int, entry func(i int) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = entry(i)
	}
	return values
}

func each(x []float64, f func(float64) float64) []float64 {
	return fill(len(x), func(i int) float64 { return f(x[i]) })
}

func scaled(k float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), k, x) }

// moved returns x + th.
func moved(x []float64, t float64, h []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, h)
}

// direction returns a vector whose p entries differ in size and sign.
func direction(p int) []float64 {
	return fill(p, func(i int) float64 { return 0.3 * math.Cos(float64(2*i+1)) })
}

// square and cube list the entries of a tensor in row-major order.
func square(p int, entry func(i, j int) float64) []float64 {
	return fill(p*p, func(n int) float64 { return entry(n/p, n%p) })
}

func cube(p int, entry func(i, j, k int) float64) []float64 {
	return fill(p*p*p, func(n int) float64 { return entry(n/p/p, n/p%p, n%p) })
}

// kronecker is δᵢⱼ.
func kronecker(i, j int) float64 {
	if i == j {
		return 1
	}
	return 0
}

func identity(p int) []float64 { return square(p, kronecker) }

func diagonal2(d []float64) []float64 {
	return square(len(d), func(i, j int) float64 { return kronecker(i, j) * d[i] })
}

func diagonal3(d []float64) []float64 {
	return cube(len(d), func(i, j, k int) float64 { return kronecker(i, j) * kronecker(i, k) * d[i] })
}

// orthogonal returns the tensors of p components, given gᵢᵢ, Tᵢᵢᵢ and Γ^α_iii, when all else is zero.
func orthogonal(p int, entries func(i int) (g, t, gamma float64)) tensors {
	g, t, gamma := make([]float64, p), make([]float64, p), make([]float64, p)
	for i := range p {
		g[i], t[i], gamma[i] = entries(i)
	}
	return tensors{diagonal2(g), diagonal3(t), diagonal3(gamma)}
}

// flat returns the tensors of a manifold with the metric g, on which T and every Γ^α are zero.
func flat(p int, g []float64) tensors {
	return tensors{g, make([]float64, p*p*p), make([]float64, p*p*p)}
}

func vector(x []float64) *mat.VecDense { return mat.NewVecDense(len(x), x) }

func entries(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

func diagonalOf(m mat.Matrix) []float64 {
	n, _ := m.Dims()
	return fill(n, func(i int) float64 { return m.At(i, i) })
}

// form returns hᵀMh.
func form(m mat.Matrix, h []float64) float64 { return mat.Inner(vector(h), m, vector(h)) }

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func times(k float64, a mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Scale(k, a)
	return &m
}

func kron(a, b mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Kronecker(a, b)
	return &m
}

func inverse(a mat.Matrix) *mat.Dense {
	var m mat.Dense
	check(m.Inverse(a))
	return &m
}

// eigen returns the eigenvalues of a symmetric matrix in rising order, and its eigenvectors.
func eigen(a mat.Matrix) ([]float64, *mat.Dense) {
	n, _ := a.Dims()
	var e mat.EigenSym
	if !e.Factorize(mat.NewSymDense(n, entries(a)), true) {
		check(errors.New("an eigendecomposition failed"))
	}
	var vectors mat.Dense
	e.VectorsTo(&vectors)
	return e.Values(nil), &vectors
}

// power returns the symmetric power of a positive definite matrix.
func power(a mat.Matrix, exponent float64) *mat.Dense {
	values, vectors := eigen(a)
	powers := each(values, func(x float64) float64 { return math.Pow(x, exponent) })
	return product(vectors, mat.NewDiagDense(len(powers), powers), vectors.T())
}

// integral returns ∫f from a to b, for a smooth f and either order of the ends.
func integral(f func(float64) float64, a, b float64) float64 {
	return (b - a) * quad.Fixed(func(u float64) float64 { return f(a + u*(b-a)) }, 0, 1, 20, nil, 0)
}

// limit returns the limit of f(t) as t → 0, by Richardson's extrapolation with an error of order t⁶.
func limit(f func(t float64) float64) float64 {
	const step = 0.005
	even := func(t float64) float64 { return (f(t) + f(-t)) / 2 }
	return (64*even(step) - 20*even(2*step) + even(4*step)) / 45
}

// slope and bend return the first and second derivatives of f at 0.
func slope(f func(t float64) float64) float64 {
	return limit(func(t float64) float64 { return f(t) / t })
}

func bend(f func(t float64) float64) float64 {
	origin := f(0)
	return limit(func(t float64) float64 { return 2 * (f(t) - origin) / (t * t) })
}
