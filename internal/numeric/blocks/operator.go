package blocks

import (
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Operator is a symmetric p×p matrix K that is never formed.
type Operator interface {
	// Mul sets dst to the matrix times x.
	Mul(dst, x []float64)
	// Diagonal returns the diagonal, which the caller does not change.
	Diagonal() []float64
}

// Former is an operator that has a quicker way to many quadratic forms than a product for each.
type Former interface {
	// Forms returns the diagonal of VᵀKV.
	Forms(v Sparse) []float64
}

// Normer is an operator that has a quick way to the exact norm, for some V at least.
type Normer interface {
	// SquaredNorm returns the sum of the squares of the entries of VᵀKV.
	SquaredNorm(v Sparse) (square float64, known bool)
}

// Costly is an operator whose products may take too long.
type Costly interface {
	// Afford returns an error that names a limit if this many products are past it.
	Afford(products int) error
}

// forms returns the diagonal of VᵀKV, exactly.
func forms(k Operator, v Sparse) []float64 {
	if former, ok := k.(Former); ok {
		return former.Forms(v)
	}
	diagonal := sync.OnceValue(k.Diagonal)
	result, column, product := make([]float64, v.Cols()), make([]float64, v.Rows), make([]float64, v.Rows)
	for j := range result {
		rows, values := v.Column(j)
		if len(rows) == 1 {
			result[j] = values[0] * values[0] * diagonal()[rows[0]]
		} else if len(rows) > 1 {
			v.Dense(column, j)
			k.Mul(product, column)
			result[j] = v.Dot(j, product)
		}
	}
	return result
}

// Congruence returns VᵀKV, which is K in the coordinates x of ω = Vx. It is nil if K is.
func Congruence(k Operator, v Sparse) Operator {
	switch k := k.(type) {
	case nil:
		return nil
	case *congruence:
		return Congruence(k.inner, k.v.times(v))
	}
	c := &congruence{inner: k, v: v, diagonal: sync.OnceValue(func() []float64 { return forms(k, v) })}
	c.scratch.New = func() any { return &[2][]float64{make([]float64, v.Rows), make([]float64, v.Rows)} }
	return c
}

type congruence struct {
	inner    Operator
	v        Sparse
	diagonal func() []float64
	scratch  sync.Pool
}

func (c *congruence) Mul(dst, x []float64) {
	room := c.scratch.Get().(*[2][]float64)
	defer c.scratch.Put(room)
	c.v.Mul(room[0], x)
	c.inner.Mul(room[1], room[0])
	c.v.TMul(dst, room[1])
}

func (c *congruence) Diagonal() []float64 { return c.diagonal() }

func (c *congruence) Forms(w Sparse) []float64 { return forms(c.inner, c.v.times(w)) }

// Sum returns a + b, where nil stands for zero.
func Sum(a, b Operator) Operator {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return sum{a, b}
}

type sum struct{ a, b Operator }

func (s sum) Mul(dst, x []float64) {
	other := make([]float64, len(dst))
	s.a.Mul(dst, x)
	s.b.Mul(other, x)
	kernel.Add(dst, dst, other)
}

func (s sum) Diagonal() []float64 { return added(s.a.Diagonal(), s.b.Diagonal()) }

func (s sum) Forms(v Sparse) []float64 { return added(forms(s.a, v), forms(s.b, v)) }

func added(a, b []float64) []float64 {
	total := make([]float64, len(a))
	kernel.Add(total, a, b)
	return total
}
