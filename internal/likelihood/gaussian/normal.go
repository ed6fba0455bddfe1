package gaussian

import (
	"context"
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// rotation holds Z = QR for each cluster. Where Σ = σ²I + ZΨZᵀ, it is RΨRᵀ + σ²I on the few columns of
// Q and σ²I on the rest, and so is each of its derivatives. A cluster then costs O(m), not O(m³).
type rotation struct {
	effects int
	q       [][]float64 // q[i] is column i of every cluster's Q, over all rows
	r       []float64   // Rᵢₐ of cluster u is at (u·effects + i)·effects + a
	rank    []int       // the number of columns of each cluster's Q
}

func (m *Model) newRotation() (*rotation, error) {
	k := len(m.Terms.Effects)
	t := &rotation{effects: k, r: make([]float64, k*k*m.Groups.Count()), rank: make([]int, m.Groups.Count())}
	z := make([][]float64, k)
	for a, effect := range m.Terms.Effects {
		var err error
		z[a], err = m.Design.Column(effect)
		if err != nil {
			return nil, err
		}
		t.q = append(t.q, memory.Floats(m.Design.Rows()))
	}
	return t, parallel.Each(context.Background(), m.Groups.Count(), 1024, func(from, to int) error {
		for u := from; u < to; u++ {
			t.factor(u, z, m.Groups.Starts[u], m.Groups.Starts[u+1])
		}
		return nil
	})
}

// factor finds Z = QR for cluster u by Gram–Schmidt. A column of Z that adds nothing gets no column of Q.
func (t *rotation) factor(u int, z [][]float64, lo, hi int) {
	k, rank := t.effects, 0
	r := t.r[u*k*k:]
	for a := range z {
		column := t.q[rank][lo:hi]
		copy(column, z[a][lo:hi])
		before := kernel.Dot(column, column)
		for range 2 { // twice is enough to be orthogonal to rounding error
			for i, earlier := range t.q[:rank] {
				share := kernel.Dot(column, earlier[lo:])
				kernel.MulScalarAdd(column, earlier[lo:], -share, column)
				r[i*k+a] += share
			}
		}
		if after := kernel.Dot(column, column); after > 1e-28*before && rank < hi-lo {
			r[rank*k+a] = math.Sqrt(after)
			kernel.DivScalar(column, column, r[rank*k+a])
			rank++
		}
	}
	t.rank[u] = rank
}

// normal is one cluster's covariance, factored. A whitened vector has d leading entries and, if the
// cluster is rotated, m more that hold what is orthogonal to Q.
type normal struct {
	m, d, k int // rows, the order of the leading block, and random effects
	rotated bool
	q       [][]float64 // the d columns of Q
	r       []float64   // R, d×k, row by row

	spare    float64   // m − d
	variance float64   // on what is orthogonal to Q; infinite if nothing is, so that rounding error there has no weight
	logDet   float64   // log|Σ|
	inverse  []float64 // L⁻¹, where LLᵀ is the leading block
	b        []float64 // L⁻¹R
	square   []float64 // L⁻¹L⁻ᵀ

	full, half, coef, weights []float64 // scratch
	columns                   [][]float64
}

// matrix is a whitened symmetric matrix: a leading d×d block, and a multiple of the identity beyond.
type matrix struct {
	block []float64 // nil for the zero matrix
	rest  float64   // the multiple, on the m − d other dimensions
}

func (n *normal) length() int {
	if n.rotated {
		return n.d + n.m
	}
	return n.d
}

// leading sets dst to outer·Ψ·outerᵀ, or to the dense matrix with these entries.
// The entries are laid out as [worker.covariance] has them.
func (n *normal) leading(dst, outer, entries []float64) {
	if !n.rotated {
		pairs := entries[n.m:]
		for j := range n.m {
			pairs = pairs[copy(dst[j*n.m:][:j], pairs):]
			dst[j*n.m+j] = entries[j]
		}
		dense.Mirror(dst, n.m)
		return
	}
	d, k := n.d, n.k
	clear(dst[:d*d])
	psi := entries[1:]
	for a := range k {
		for b, value := range psi[:a+1] {
			if b == a {
				value /= 2
			}
			for i := 0; value != 0 && i < d; i++ {
				ia, ib := value*outer[i*k+a], value*outer[i*k+b]
				for j := range i + 1 {
					dst[i*d+j] += ia*outer[j*k+b] + ib*outer[j*k+a]
				}
			}
		}
		psi = psi[a+1:]
	}
	dense.Mirror(dst, d)
}

// factor sets L⁻¹ and log|Σ| = 2Σ log Lᵢᵢ + (m − d) log σ², where LLᵀ is Σ or, if the cluster is rotated,
// RΨRᵀ + σ²I. It reports whether the covariance with these entries is positive definite.
func (n *normal) factor(entries []float64) bool {
	d := n.d
	n.inverse, n.full, n.half = sized(n.inverse, d*d), sized(n.full, d*d), sized(n.half, d*max(d, n.k))
	n.leading(n.inverse, n.r, entries)
	n.logDet, n.spare, n.variance = 0, float64(n.m-d), math.Inf(1)
	if n.rotated {
		for i := range d {
			n.inverse[i*d+i] += entries[0]
		}
		if n.m > d {
			n.variance = entries[0]
			n.logDet = n.spare * math.Log(n.variance)
		}
	}
	definite := dense.Cholesky(n.inverse, d)
	if !definite || !dense.Finite(n.logDet) {
		return false
	}
	product := 1.0
	for i := range d {
		product *= n.inverse[i*d+i]
		if i == d-1 || product > 1e100 || product < 1e-100 {
			n.logDet, product = n.logDet+2*math.Log(product), 1
		}
	}
	dense.InvertLower(n.inverse, d)
	if n.rotated {
		n.b, n.square = sized(n.b, d*n.k), sized(n.square, d*d)
		dense.Mul(n.b, n.inverse, n.r, d, d, n.k)
		dense.MulT(n.square, n.inverse, n.inverse, d, d, d)
	}
	return true
}

// sized is dense.Resize without the clearing.
func sized(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return make([]float64, n, 2*n)
	}
	return buffer[:n]
}

// whiten sets each dst to L⁻¹x or, if the cluster is rotated, to L⁻¹Qᵀx followed by (x − QQᵀx)/σ.
func (n *normal) whiten(dst, xs [][]float64) {
	d := n.d
	if !n.rotated {
		for c, x := range xs {
			for i := range d {
				dst[c][i] = kernel.Dot(n.inverse[i*d:][:i+1], x)
			}
		}
		return
	}
	n.coef = dense.Resize(n.coef, len(xs)*d)
	kernel.Cross(n.coef, d, xs, n.q, n.m)
	scale := 1 / math.Sqrt(n.variance)
	n.columns, n.weights = append(append(n.columns[:0], n.q...), nil), sized(n.weights, d+1)
	n.weights[d] = scale
	for c, x := range xs {
		along, whitened := n.coef[c*d:][:d], dst[c]
		for i, share := range along {
			whitened[i], n.weights[i] = dense.Dot(along[:i+1], n.inverse[i*d:]), -scale*share
		}
		n.columns[d] = x
		kernel.Combine(whitened[d:], 0, n.columns, n.weights)
	}
}

// whitenCov returns S = L⁻¹·dΣ·L⁻ᵀ for a change in the covariance's entries, in the memory of block.
func (n *normal) whitenCov(block, entries []float64) matrix {
	d := n.d
	if !n.rotated {
		n.leading(n.full, nil, entries)
		dense.Mul(n.half, n.inverse, n.full, d, d, d)
		dense.MulT(block, n.half, n.inverse, d, d, d)
		return matrix{block: block}
	}
	n.leading(block, n.b, entries)
	for i := 0; entries[0] != 0 && i < len(block); i++ {
		block[i] += entries[0] * n.square[i]
	}
	return matrix{block, entries[0] / n.variance}
}

// addProduct adds c·Sx to dst.
func (n *normal) addProduct(dst []float64, c float64, s matrix, x []float64) {
	if s.block == nil {
		return
	}
	for i := range n.d {
		dst[i] += c * dense.Dot(s.block[i*n.d:][:n.d], x)
	}
	if s.rest != 0 {
		kernel.MulScalarAdd(dst[n.d:], x[n.d:], c*s.rest, dst[n.d:])
	}
}

// trace returns tr S, over all m dimensions.
func (n *normal) trace(s matrix) float64 {
	sum := n.spare * s.rest
	for i := 0; i < len(s.block); i += n.d + 1 {
		sum += s.block[i]
	}
	return sum
}

// inner returns tr(AB), where at least one is symmetric.
func (n *normal) inner(a, b matrix) float64 {
	if a.block == nil || b.block == nil {
		return 0
	}
	return dense.Dot(a.block, b.block) + n.spare*a.rest*b.rest
}

// product returns AB in the memory of block.
func (n *normal) product(block []float64, a, b matrix) matrix {
	if a.block == nil || b.block == nil {
		return matrix{}
	}
	dense.Mul(block, a.block, b.block, n.d, n.d, n.d)
	return matrix{block, a.rest * b.rest}
}

// functional is a linear function of a change in the mean and the covariance, as weights on their entries.
type functional struct {
	mean, cov []float64 // mean is nil if it is not needed
}

// pullBack sets f to the functional that takes (m, S) to mᵀvector + tr(S·A)/2 + uᵀSw.
func (n *normal) pullBack(f functional, vector []float64, a matrix, u, w []float64) {
	d := n.d
	for i := range d {
		for j := range d {
			n.full[i*d+j] = (u[i]*w[j] + u[j]*w[i]) / 2
			if a.block != nil {
				n.full[i*d+j] += a.block[i*d+j] / 2
			}
		}
	}
	if !n.rotated {
		dense.Mul(f.mean, vector, n.inverse, min(len(f.mean), 1), d, d)
		dense.Mul(n.half, n.full, n.inverse, d, d, d)
		dense.TMul(n.full, n.inverse, n.half, d, d, d)
		pairs := f.cov[d:]
		for j := range d {
			f.cov[j] = n.full[j*d+j]
			kernel.MulScalar(pairs[:j], n.full[j*d:], 2)
			pairs = pairs[j:]
		}
		return
	}
	if f.mean != nil {
		n.coef = sized(n.coef, d)
		dense.Mul(n.coef, vector, n.inverse, 1, d, d)
		kernel.MulScalar(f.mean, vector[d:], 1/math.Sqrt(n.variance))
		for i, column := range n.q {
			kernel.MulScalarAdd(f.mean, column, n.coef[i], f.mean)
		}
	}
	f.cov[0] = dense.Dot(n.square, n.full) + (n.spare*a.rest/2+kernel.Dot(u[d:], w[d:]))/n.variance
	dense.Mul(n.half, n.full, n.b, d, d, n.k)
	at := 1
	for a := range n.k {
		for b := range a + 1 {
			sum := 0.0
			for i := range d {
				sum += n.b[i*n.k+a] * n.half[i*n.k+b]
			}
			if b != a {
				sum *= 2 // the entry stands on both sides of the diagonal
			}
			f.cov[at] = sum
			at++
		}
	}
}

// colour overwrites independent standard normal variables with a draw that has this covariance.
// That is Lε or, if the cluster is rotated, QLQᵀε + σ(ε − QQᵀε).
func (n *normal) colour(noise []float64) {
	if !n.rotated {
		dense.SolveLower(n.inverse, noise)
		return
	}
	n.coef = sized(n.coef, 2*n.d)
	along, coloured, sd := n.coef[:n.d], n.coef[n.d:], 0.0
	if n.m > n.d {
		sd = math.Sqrt(n.variance)
	}
	for i, column := range n.q {
		along[i] = kernel.Dot(noise, column)
	}
	copy(coloured, along)
	dense.SolveLower(n.inverse, coloured)
	kernel.MulScalar(noise, noise, sd)
	for i, column := range n.q {
		kernel.MulScalarAdd(noise, column, coloured[i]-sd*along[i], noise)
	}
}
