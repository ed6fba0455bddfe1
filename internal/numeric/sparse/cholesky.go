package sparse

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Factorize overwrites a with its factor, and reports whether a is positive definite. The head is LDLᵀ
// with D on the diagonal, and the tail is Cholesky's factor of the Schur complement.
// A column of the head with the pivot d, and x below it, becomes l = x/d and takes dllᵀ from all that follows.
func (p *Pattern) Factorize(a []float64) bool {
	half := make([]float64, p.longest)
	for j := range p.head {
		pivot, l := a[p.starts[j]], p.column(a, j)
		if !positive(pivot) {
			return false
		}
		for i, value := range l {
			half[i], l[i] = value/2, value/pivot
		}
		p.subtract(a, j, half, l)
	}
	p.reduceTail(a)
	return p.square(a).cholesky()
}

func positive(pivot float64) bool { return pivot > 0 && pivot <= math.MaxFloat64 }

// LogDet returns the logarithm of the determinant of a matrix, given its factor.
// It is Σ log dⱼ over the head, plus 2Σ log Lⱼⱼ over the tail.
func (p *Pattern) LogDet(factor []float64) float64 {
	pivots := make([]float64, p.Size())
	for j := range pivots {
		pivots[j] = factor[p.At(int32(j), int32(j))]
	}
	kernel.Log(pivots, pivots)
	return kernel.Sum(pivots[:p.head]) + 2*kernel.Sum(pivots[p.head:])
}

// Solve overwrites x with A⁻¹x, given the factor of A.
func (p *Pattern) Solve(factor, x []float64) {
	for j := range p.head {
		l, known := p.column(factor, j), x[j]
		for i, row := range p.below(j) {
			x[row] -= l[i] * known
		}
	}
	p.square(factor).solve(x[p.head:])
	for j := p.head - 1; j >= 0; j-- {
		l, sum := p.column(factor, j), x[j]/factor[p.starts[j]]
		for i, row := range p.below(j) {
			sum -= l[i] * x[row]
		}
		x[j] = sum
	}
}

// Scratch returns the length of the space that [Pattern.Invert] and [Pattern.MoveInverse] work in.
func (p *Pattern) Scratch() int { return max(p.tail*p.tail, len(p.rows)) }

// Invert sets inverse to the entries of A⁻¹ on the pattern, given the factor of A, by the recurrence of
// Takahashi, Fagan and Chin (1973): below a pivot d with multipliers l, s = −Sl, and 1/d − lᵀs on it.
func (p *Pattern) Invert(inverse, factor, scratch []float64) {
	p.square(inverse).invert(p.square(factor), square{scratch, p.tail})
	p.spreadTail(inverse, factor)
	for j := p.head - 1; j >= 0; j-- {
		l, s := p.column(factor, j), p.column(inverse, j)
		clear(s[:p.inHead[j]])
		p.multiply(s, inverse, j, l)
		inverse[p.starts[j]] = 1/factor[p.starts[j]] - dense.Dot(l, s)
	}
}

// MoveInverse overwrites Ȧ with the entries of −A⁻¹ȦA⁻¹ on the pattern. It is the derivative of
// [Pattern.Factorize] and then of [Pattern.Invert], step by step.
//
// Forwards, a column has l̇ = (ẋ − lḋ)/d, and takes the derivative of dllᵀ from all that follows. The tail
// then becomes −SȦS, with its own blocks of both. Backwards, a column has ṡ = −Ṡl − Sl̇ below the diagonal,
// and −ḋ/d² − l̇ᵀs − lᵀṡ on it.
func (p *Pattern) MoveInverse(change, factor, inverse, scratch []float64) {
	buffer := make([]float64, p.longest)
	for j := range p.head {
		d, dDot := factor[p.starts[j]], change[p.starts[j]]
		l, lDot := p.column(factor, j), p.column(change, j)
		for i, value := range lDot {
			buffer[i], lDot[i] = value-l[i]*dDot/2, (value-l[i]*dDot)/d
		}
		p.subtract(change, j, buffer, l)
	}
	p.moveReduction(change, factor)
	p.square(change).sandwich(p.square(inverse), square{scratch, p.tail})
	p.moveSpread(scratch, change, inverse, factor)
	for j := p.head - 1; j >= 0; j-- {
		d, dDot := factor[p.starts[j]], change[p.starts[j]]
		l, sDot := p.column(factor, j), p.column(change, j)
		lDot := buffer[:copy(buffer, sDot)]
		copy(sDot, p.column(scratch, j))
		clear(sDot[:p.inHead[j]])
		p.multiply(sDot, change, j, l)
		p.multiply(sDot, inverse, j, lDot)
		change[p.starts[j]] = -dDot/(d*d) - dense.Dot(lDot, p.column(inverse, j)) - dense.Dot(l, sDot)
	}
}

func (p *Pattern) square(a []float64) square { return square{a[len(p.rows):], p.tail} }
