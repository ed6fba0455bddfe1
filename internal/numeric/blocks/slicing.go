package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// slicer finds eigenvalues of M = D + VSVᵀ, where D is diagonal and S holds signs, by counting those above
// a shift σ. With A(σ) = S + Vᵀ(D − σ)⁻¹V, and n₋ for the number of negative eigenvalues, that count is
//
//	#{dᵢ > σ} + n₋(A(σ)) − n₋(S)   (Haynsworth 1968),
//
// so the work does not grow as eigenvalues draw together, and repeated ones are all seen.
type slicer struct {
	diagonal, signs []float64
	factor          *tall.Matrix
	negative        int       // n₋(S)
	inverse         []float64 // (D − σ)⁻¹ at the last shift
	cuts            []cut
}

// cut is what is known at one shift.
type cut struct {
	shift        float64
	poles, above int       // how many of D's and of M's eigenvalues are above it
	values       []float64 // of A, rising; nil at the bounds of the spectrum
}

// slicedPairs returns the leading eigenpairs of B + UCUᵀ.
func (s Survey) slicedPairs(ctx context.Context, count int) (Eigenpairs, error) {
	diagonal, turn, turnBack := s.Blocks.diagonalize()
	p := len(diagonal)
	c := slicer{diagonal: diagonal, factor: tall.New(p, 0), inverse: memory.Floats(p)}
	lowest, highest := kernel.MinMax(diagonal)
	reach := 0.0
	if s.Factor != nil {
		values, weights := s.lowRankSpectrum()
		reach = kernel.MaxAbs(values)
		for j, value := range values {
			if math.Abs(value) > 1e-14*reach {
				column := memory.Floats(p)
				s.Factor.Mul(column, weights(j))
				c.addColumn(turn(column), value)
			}
		}
	}
	size := max(-lowest, highest) + reach
	if !(size > 0 && size <= math.MaxFloat64) {
		return Eigenpairs{}, nil
	}
	c.cuts = []cut{{shift: -1.01 * size, above: p}, {shift: 1.02 * size}}
	var pairs Eigenpairs
	for top, bottom := 1, p; top <= bottom && len(pairs.Values) < count; {
		rank, err := c.larger(ctx, top, bottom, 1e-15*size)
		if err != nil {
			return Eigenpairs{}, err
		}
		if rank == top {
			top++
		} else {
			bottom--
		}
		value, err := c.locate(ctx, rank, 1e-15*size)
		if err != nil {
			return Eigenpairs{}, err
		}
		if math.Abs(value) < 1e-14*size {
			break
		}
		pairs.Values = append(pairs.Values, value)
	}
	if len(pairs.Values) > 0 {
		pairs.Vector = turnBack(c.vector(pairs.Values[0]))
		residual := s.Times(pairs.Vector)
		kernel.MulScalarAdd(residual, pairs.Vector, -pairs.Values[0], residual)
		pairs.Error = norm(residual) / math.Abs(pairs.Values[0])
	}
	return pairs, nil
}

// diagonalize returns the eigenvalues of a matrix that is not coupled, and the maps to and from the
// coordinates of its eigenvectors.
func (t Tensor) diagonalize() (values []float64, turn, turnBack func([]float64) []float64) {
	if t.Scalar() {
		same := func(x []float64) []float64 { return x }
		return t.Data, same, same
	}
	values, vectors := t.eigenvectors()
	by := func(multiply func(dst, x []float64)) func([]float64) []float64 {
		return func(x []float64) []float64 {
			product := memory.Floats(len(x))
			multiply(product, x)
			return product
		}
	}
	return values, by(vectors.TMul), by(vectors.Mul)
}

// addColumn takes in an eigenpair of the part of low rank, whose vector has the length |value|.
func (c *slicer) addColumn(vector []float64, value float64) {
	c.factor.Dense = append(c.factor.Dense, tall.Column{At: c.factor.Cols, Scale: 1 / math.Sqrt(math.Abs(value)), Values: vector})
	c.factor.Cols++
	c.signs = append(c.signs, math.Copysign(1, value))
	if value < 0 {
		c.negative++
	}
}

// factorize returns the eigenpairs of A(shift), and how many entries of D are above the shift.
func (c *slicer) factorize(shift float64) (values, vectors []float64, poles int) {
	for i, d := range c.diagonal {
		gap := d - shift
		if gap > 0 {
			poles++
		} else if gap == 0 {
			gap = -0x1p-53 * math.Abs(shift)
		}
		c.inverse[i] = gap
	}
	kernel.ScalarDiv(c.inverse, 1, c.inverse)
	k := c.factor.Cols
	if k == 0 {
		return []float64{}, nil, poles
	}
	a := c.factor.Gram(c.inverse)
	for j, sign := range c.signs {
		a[j*k+j] += sign
	}
	values, vectors = make([]float64, k), make([]float64, k*k)
	dense.Eigen(values, vectors, a, k)
	return values, vectors, poles
}

// cutAt counts the eigenvalues above a shift.
func (c *slicer) cutAt(shift float64) cut {
	values, _, poles := c.factorize(shift)
	slices.Sort(values)
	negative, _ := slices.BinarySearch(values, 0)
	made := cut{shift, poles, poles + negative - c.negative, values}
	c.cuts = append(c.cuts, made)
	return made
}

// bracket returns the nearest cuts around the eigenvalue of this rank, where 1 is the highest.
func (c *slicer) bracket(rank int) (low, high cut) {
	low, high = c.cuts[0], c.cuts[1]
	for _, made := range c.cuts[2:] {
		switch {
		case made.shift <= low.shift || made.shift >= high.shift:
		case made.above >= rank:
			low = made
		default:
			high = made
		}
	}
	return low, high
}

// between returns a shift near the middle of a bracket. It is never the very middle, which is so often
// zero or an entry of D.
func between(low, high cut) float64 { return low.shift + 0.499*(high.shift-low.shift) }

// larger returns the rank, of the two, whose eigenvalue is larger in size.
func (c *slicer) larger(ctx context.Context, top, bottom int, tolerance float64) (int, error) {
	for ctx.Err() == nil {
		low, high := c.bracket(top)
		under, over := c.bracket(bottom)
		switch {
		case high.shift < -over.shift:
			return bottom, nil
		case low.shift >= -under.shift || max(high.shift-low.shift, over.shift-under.shift) <= tolerance:
			return top, nil
		case high.shift-low.shift > over.shift-under.shift:
			c.cutAt(between(low, high))
		default:
			c.cutAt(between(under, over))
		}
	}
	return 0, ctx.Err()
}

// locate returns the eigenvalue of this rank. Between two entries of D it is the zero of one rising
// eigenvalue of A, so there the secant takes the place of bisection for as long as it does well.
func (c *slicer) locate(ctx context.Context, rank int, tolerance float64) (float64, error) {
	var older, newer cut
	for step := 0; ctx.Err() == nil; step++ {
		low, high := c.bracket(rank)
		shift := between(low, high)
		if high.shift-low.shift <= tolerance {
			return shift, nil
		}
		j := rank - low.poles + c.negative - 1
		smooth := older.values != nil && low.poles == high.poles && older.poles == low.poles && newer.poles == low.poles
		if smooth && step%6 != 0 && j >= 0 && j < len(older.values) {
			move := newer.values[j] * (older.shift - newer.shift) / (newer.values[j] - older.values[j])
			if math.Abs(move) < tolerance/2 { // steps past the zero, to close the bracket
				move = math.Copysign(tolerance/2, shift-newer.shift)
			}
			if next := newer.shift + move; next > low.shift && next < high.shift {
				shift = next
			}
		}
		older, newer = newer, c.cutAt(shift)
	}
	return 0, ctx.Err()
}

// inverseAt returns (M − shift)⁻¹ by Woodbury's formula. It holds until the next shift.
func (c *slicer) inverseAt(shift float64) Symmetric {
	k := c.factor.Cols
	values, vectors, _ := c.factorize(shift)
	core := make([]float64, k*k)
	dense.Spectral(core, values, vectors, k, func(x float64) float64 { return -1 / x })
	return Symmetric{Blocks: Tensor{Even(len(c.inverse), 1, 0), 2, c.inverse}}.Plus(c.factor.ScaleRows(c.inverse), core)
}

// vector returns an eigenvalue's vector by inverse iteration. Woodbury's formula loses digits near an entry
// of D, so later steps apply it to the residual alone (Neumaier 1985), and from further off if need be.
func (c *slicer) vector(value float64) []float64 {
	k, p := c.factor.Cols, len(c.diagonal)
	signs := make([]float64, k*k)
	for j, sign := range c.signs {
		signs[j*k+j] = sign
	}
	matrix := Symmetric{Blocks: Tensor{Even(p, 1, 0), 2, c.diagonal}}.Plus(c.factor, signs)
	best, least := randomVector(p, 0), math.Inf(1)
	for _, offset := range []float64{1e-12, 1e-9, 1e-6} {
		inverse := c.inverseAt(value * (1 + offset))
		x := inverse.Times(best)
		for range 5 {
			normalize(x)
			residual := matrix.Times(x)
			quotient := kernel.Dot(x, residual)
			kernel.MulScalarAdd(residual, x, -quotient, residual)
			if size := norm(residual); size < least && math.Abs(quotient-value) <= 1e-7*math.Abs(value) {
				copy(best, x)
				least = size
			}
			if least < 1e-13*math.Abs(value) {
				return best
			}
			kernel.Sub(x, x, inverse.Times(residual))
		}
	}
	normalize(best)
	return best
}
