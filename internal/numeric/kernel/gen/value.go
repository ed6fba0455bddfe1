package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A value is a bundle of vector registers that go through the same operations
// side by side, which hides latency. A bundle of one stands in for any size.
type value []reg.VecVirtual

func (v value) at(i int) reg.VecVirtual { return v[i%len(v)] }

type instruction func(operands ...operand.Op)

const signBit = 1 << 63

func (e *emitter) fresh(size int) value {
	v := make(value, size)
	for i := range v {
		if e.wide() {
			v[i] = e.ZMM()
		} else {
			v[i] = e.YMM()
		}
	}
	return v
}

func (e *emitter) zeros(size int) value {
	v := e.fresh(size)
	for _, r := range v {
		e.VXORPD(r, r, r)
	}
	return v
}

// spread copies v into a new bundle of the given size.
func (e *emitter) spread(v value, size int) value {
	copied := e.fresh(size)
	for i, r := range copied {
		e.VMOVAPD(v.at(i), r)
	}
	return copied
}

// into sets dst to a op b, or for a fused instruction updates it from them.
func into(dst value, op instruction, a, b value) value {
	for i, r := range dst {
		op(b.at(i), a.at(i), r)
	}
	return dst
}

func (e *emitter) binary(op instruction, a, b value) value {
	return into(e.fresh(max(len(a), len(b))), op, a, b)
}

// unary applies an instruction of one source, with its immediate if it has one.
func (e *emitter) unary(op instruction, a value, immediate ...operand.Op) value {
	dst := e.fresh(len(a))
	for i, r := range dst {
		op(append(immediate, a[i], r)...)
	}
	return dst
}

func (e *emitter) add(a, b value) value { return e.binary(e.VADDPD, a, b) }
func (e *emitter) sub(a, b value) value { return e.binary(e.VSUBPD, a, b) }
func (e *emitter) mul(a, b value) value { return e.binary(e.VMULPD, a, b) }
func (e *emitter) div(a, b value) value { return e.binary(e.VDIVPD, a, b) }
func (e *emitter) and(a, b value) value { return e.binary(e.VANDPD, a, b) }
func (e *emitter) or(a, b value) value  { return e.binary(e.VORPD, a, b) }

// lesser and greater give b when the two are equal or either is NaN.
func (e *emitter) lesser(a, b value) value  { return e.binary(e.VMINPD, a, b) }
func (e *emitter) greater(a, b value) value { return e.binary(e.VMAXPD, a, b) }

func (e *emitter) plus(a value, c float64) value  { return e.add(a, e.constant(c)) }
func (e *emitter) times(a value, c float64) value { return e.mul(a, e.constant(c)) }

func (e *emitter) neg(a value) value { return e.binary(e.VXORPD, a, e.pattern(signBit)) }
func (e *emitter) abs(a value) value { return e.and(a, e.pattern(signBit-1)) }

// clamp keeps NaN.
func (e *emitter) clamp(a value, lo, hi float64) value {
	return e.lesser(e.constant(hi), e.greater(e.constant(lo), a))
}

// mulAdd returns a·b + c, rounded once.
func (e *emitter) mulAdd(a, b, c value) value {
	return into(e.spread(c, max(len(a), len(b), len(c))), e.VFMADD231PD, a, b)
}

// mulSub returns c − a·b, rounded once.
func (e *emitter) mulSub(a, b, c value) value {
	return into(e.spread(c, max(len(a), len(b), len(c))), e.VFNMADD231PD, a, b)
}

func (e *emitter) floor(a value) value {
	const downQuietly = 9
	if e.wide() {
		return e.unary(e.VRNDSCALEPD, a, imm(downQuietly))
	}
	return e.unary(func(o ...operand.Op) { e.VROUNDPD(o[0], o[1], o[2]) }, a, imm(downQuietly))
}

// polynomial returns Σ c[k]·xᵏ by Horner's rule.
func (e *emitter) polynomial(x value, c []float64) value {
	sum := e.spread(e.constant(c[len(c)-1]), len(x))
	for k := len(c) - 2; k >= 0; k-- {
		into(sum, e.VFMADD213PD, x, e.constant(c[k]))
	}
	return sum
}

// longPolynomial is polynomial with half the latency: it sums the even and the
// odd powers apart.
func (e *emitter) longPolynomial(x value, c []float64) value {
	square := e.mul(x, x)
	var halves [2]value
	for k := len(c) - 1; k >= 0; k-- {
		if halves[k%2] == nil {
			halves[k%2] = e.spread(e.constant(c[k]), len(x))
		} else {
			into(halves[k%2], e.VFMADD213PD, square, e.constant(c[k]))
		}
	}
	return into(halves[0], e.VFMADD231PD, halves[1], x)
}

// A relation is a predicate of VCMPPD. Only unordered holds of NaN.
type relation int

const (
	equal     relation = 0x00
	unordered relation = 0x03
	notEqual  relation = 0x0c
	less      relation = 0x11
	lessEq    relation = 0x12
)

// where returns yes in the lanes where a holds b, and no in the others.
func (e *emitter) where(a value, holds relation, b, yes, no value) value {
	return e.whereInto(e.fresh(max(len(a), len(b), len(yes), len(no))), a, holds, b, yes, no)
}

func (e *emitter) whereInto(dst, a value, holds relation, b, yes, no value) value {
	for i, r := range dst {
		var mask reg.Register = e.YMM()
		if e.wide() {
			mask = e.K()
		}
		e.VCMPPD(imm(int(holds)), b.at(i), a.at(i), mask)
		e.blend(r, mask, yes.at(i), no.at(i))
	}
	return dst
}

func (e *emitter) blend(dst, mask, yes, no reg.Register) {
	if e.wide() {
		e.VBLENDMPD(yes, no, mask, dst)
	} else {
		e.VBLENDVPD(mask, yes, no, dst)
	}
}

// unlessNaN returns result, or NaN in the lanes where a or b is NaN.
func (e *emitter) unlessNaN(a, b, result value) value {
	if e.wide() {
		return e.where(a, unordered, b, e.constant(math.NaN()), result)
	}
	// The mask of a true comparison is itself a NaN.
	return e.or(result, e.binary(withImmediate(e.VCMPPD, int(unordered)), a, b))
}

func withImmediate(op instruction, immediate int) instruction {
	return func(operands ...operand.Op) { op(append([]operand.Op{imm(immediate)}, operands...)...) }
}
