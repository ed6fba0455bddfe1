package dense

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Eigen overwrites the symmetric n×n matrix a, and sets values and the rows of vectors to its
// eigenpairs, in no particular order. The values are NaN if a is not finite.
func Eigen(values, vectors, a []float64, n int) {
	if n <= small {
		jacobi(values, vectors, a, n)
		return
	}
	var eigen mat.EigenSym
	if !Finite(a[:n*n]...) || !eigen.Factorize(mat.NewSymDense(n, a[:n*n]), true) {
		for i := range n {
			values[i] = math.NaN()
		}
		return
	}
	eigen.Values(values[:n])
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	mat.NewDense(n, n, vectors[:n*n]).Copy(columns.T())
}

// jacobi keeps the relative accuracy of small eigenvalues when the rows differ greatly in scale, as
// those of a metric do when its ω have different units.
func jacobi(values, vectors, a []float64, n int) {
	clear(vectors[:n*n])
	for i := range n {
		vectors[i*n+i] = 1
	}
	const sweeps = 50 // convergence is quadratic; ten is many
	for range sweeps {
		rotated := false
		for i := range n {
			for j := range i {
				off, di, dj := a[i*n+j], a[i*n+i], a[j*n+j]
				if math.Abs(off) <= 0x1p-56*math.Sqrt(math.Abs(di))*math.Sqrt(math.Abs(dj)) {
					continue
				}
				rotated = true
				cotangent := (dj - di) / (2 * off)
				t := math.Copysign(1/(math.Abs(cotangent)+math.Sqrt(1+cotangent*cotangent)), cotangent)
				c := 1 / math.Sqrt(1+t*t)
				rotate(vectors[i*n:(i+1)*n], vectors[j*n:], c, t*c)
				rotate(a[i*n:(i+1)*n], a[j*n:], c, t*c)
				a[i*n+i], a[j*n+j], a[i*n+j], a[j*n+i] = di-t*off, dj+t*off, 0, 0
				for k := range n {
					a[k*n+i], a[k*n+j] = a[i*n+k], a[j*n+k]
				}
			}
		}
		if !rotated {
			break
		}
	}
	for i := range n {
		values[i] = a[i*n+i]
	}
}

func rotate(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for k := range x {
		x[k], y[k] = c*x[k]-s*y[k], s*x[k]+c*y[k]
	}
}

// Spectral sets the n×n matrix dst to Σ f(λ)vvᵀ over the eigenpairs that [Eigen] gave.
func Spectral(dst, values, vectors []float64, n int, f func(float64) float64) {
	clear(dst[:n*n])
	for k, value := range values[:n] {
		v, weight := vectors[k*n:(k+1)*n], f(value)
		for i := range n {
			scaled, row := weight*v[i], dst[i*n:i*n+i+1]
			for j := range row {
				row[j] += scaled * v[j]
			}
		}
	}
	Mirror(dst, n)
}
