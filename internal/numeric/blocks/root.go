package blocks

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Dependent returns the components of the metric t that depend on those before them: the ones whose
// share of variance that the others leave unexplained is at most the tolerance. That share is a
// function of the correlations, so a small gᵢᵢ is not mistaken for redundancy.
func (t Tensor) Dependent(tolerance float64) []int {
	var dependent []int
	if t.Scalar() {
		if lowest, _ := tall.MinMax(t.Data); lowest > 0 {
			return nil
		}
	}
	var components, found []int
	var block, floor []float64
	s := t.Shared
	schur, sharedFloor := make([]float64, s*s), make([]float64, s)
	for u := range t.Units {
		components = t.Components(u, components)
		d := len(components)
		block, floor = append(block[:0], t.Block(u)...), floor[:0]
		for a := range d {
			floor = append(floor, tolerance*block[a*d+a])
		}
		found = dense.Eliminate(block, d, d-s, floor, found[:0])
		for _, a := range found {
			dependent = append(dependent, components[a])
		}
		for a := range s {
			sharedFloor[a] += floor[d-s+a]
			kernel.Add(schur[a*s:][:a+1], schur[a*s:], block[(d-s+a)*d+d-s:])
		}
	}
	for _, a := range dense.Eliminate(schur, s, s, sharedFloor, nil) {
		dependent = append(dependent, t.Locals()+a)
	}
	slices.Sort(dependent)
	return dependent
}

// Correlation returns the largest |rᵢⱼ| off the diagonal of the metric t.
func (t Tensor) Correlation() float64 {
	if t.Scalar() {
		return 0
	}
	var components []int
	largest, diagonal, s := 0.0, t.Diagonal(), t.Shared
	corner := make([]float64, s*s)
	note := func(value float64, i, j int) {
		if value != 0 {
			largest = max(largest, math.Abs(value)/math.Sqrt(diagonal[i])/math.Sqrt(diagonal[j]))
		}
	}
	for u := range t.Units {
		components = t.Components(u, components)
		d, block := len(components), t.Block(u)
		for a, i := range components {
			for b, j := range components[:a] {
				if b >= d-s {
					corner[(a-d+s)*s+b-d+s] += block[a*d+b]
				} else {
					note(block[a*d+b], i, j)
				}
			}
		}
	}
	for at, value := range corner {
		note(value, t.Locals()+at/s, t.Locals()+at%s)
	}
	return largest
}

func inverseRoot(x float64) float64 { return 1 / math.Sqrt(x) }

// spectrum holds the eigenpairs of each block of a matrix that is not coupled.
type spectrum struct {
	values, vectors Tensor
}

func (t Tensor) spectrum() spectrum {
	s := spectrum{t.NewTensor(1), t.NewTensor(2)}
	t.units(func(lo, hi int) {
		var block []float64
		for u := lo; u < hi; u++ {
			block = append(block[:0], t.Block(u)...)
			dense.Eigen(s.values.Block(u), s.vectors.Block(u), block, t.Dim(u))
		}
	})
	return s
}

// apply returns Σ f(λ)vvᵀ in each block.
func (s spectrum) apply(f func(float64) float64) Tensor {
	result := s.values.NewTensor(2)
	result.units(func(lo, hi int) {
		for u := lo; u < hi; u++ {
			dense.Spectral(result.Block(u), s.values.Block(u), s.vectors.Block(u), result.Dim(u), f)
		}
	})
	return result
}

// InverseRoot returns the symmetric G^-½ of the positive definite metric t.
func (t Tensor) InverseRoot() Symmetric {
	if t.Scalar() {
		return Symmetric{Blocks: Tensor{t.Layout, 2, memory.Filled(t.Units, func(root []float64, lo int) {
			kernel.Sqrt(root, t.Data[lo:])
			kernel.ScalarDiv(root, 1, root)
		})}}
	}
	if !t.Coupled() {
		return Symmetric{Blocks: t.spectrum().apply(inverseRoot)}
	}
	// G^-½ = (2/π) ∫ (G + e²ˣ)⁻¹ eˣ dx, and each resolvent is block-diagonal plus rank s. The
	// trapezoid rule converges like exp(−π²/step), and stretching x beyond the spectrum cuts the tails.
	const step, margin, tail = 0.35, 2.0, 3.6
	a := newArrow(t)
	lowest, highest := a.bounds()
	from, to := math.Log(lowest)/2-margin, math.Log(highest)/2+margin
	root := Symmetric{Blocks: a.spectrum.apply(inverseRoot)}
	clear(root.Blocks.Block(t.Units))
	for tau := from - tail; tau < to+tail; tau += step {
		below, above := math.Exp(from-tau), math.Exp(tau-to)
		x := math.Exp(tau - below + above)
		factor, core := a.resolvent(x * x)
		kernel.MulScalar(core, core, 2/math.Pi*step*x*(1+below+above))
		root = root.Plus(factor, core)
	}
	return root
}

// Solve returns G⁻¹v for the positive definite metric t.
func (t Tensor) Solve(v []float64) []float64 {
	if t.Units == 1 && !t.Coupled() && t.Shared > 0 {
		factor, x := slices.Clone(t.Data), slices.Clone(v)
		if dense.Cholesky(factor, len(x)) {
			dense.Solve(factor, x)
			return x
		}
	}
	if !t.Coupled() {
		root := t.InverseRoot()
		return root.Times(root.Times(v))
	}
	a := newArrow(t)
	return Symmetric{Blocks: a.inverse(0)}.Plus(a.resolvent(0)).Times(v)
}

// arrow is a coupled metric [D B; Bᵀ S].
type arrow struct {
	Symmetric
	spectrum spectrum
	shared   int
}

func newArrow(t Tensor) arrow {
	m := t.Symmetric()
	return arrow{m, m.Blocks.spectrum(), t.Shared}
}

// inverse returns (D + z)⁻¹, padded with zeros.
func (a arrow) inverse(z float64) Tensor {
	inverse := a.spectrum.apply(func(x float64) float64 { return 1 / (x + z) })
	clear(inverse.Block(inverse.Units - 1))
	return inverse
}

// resolvent returns the part of low rank of (G + z)⁻¹: F = [−(D + z)⁻¹B; I] and the inverse of the
// Schur complement.
func (a arrow) resolvent(z float64) (*tall.Matrix, []float64) {
	s, p, inverse := a.shared, a.Blocks.Size(), a.inverse(z)
	factor, schur := tall.New(p, s), slices.Clone(a.Blocks.Block(a.Blocks.Units-1))
	for j, c := range factor.Dense {
		kernel.Neg(c.Values, inverse.Mul(a.Factor.Dense[j].Values))
		for i := range s {
			schur[i*s+j] += kernel.Dot(a.Factor.Dense[i].Values, c.Values)
		}
		c.Values[p-s+j] = 1
		schur[j*s+j] += z
	}
	return factor, Tensor{Even(1, 0, s), 2, schur}.spectrum().apply(func(x float64) float64 { return 1 / x }).Data
}

// bounds returns numbers below and above the eigenvalues.
func (a arrow) bounds() (lowest, highest float64) {
	lowest, highest = kernel.MinMax(a.spectrum.values.Data)
	factor, core := a.resolvent(0)
	return 1 / (1/lowest + kernel.Dot(core, factor.Gram(nil))), 2 * highest
}
