package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These operations take each lane of one AVX-512 register as 64 bits.

// An ordering is a predicate of the unsigned comparisons.
type ordering int

const same, different, above ordering = 0, 4, 6

func (e *emitter) minus(a, b value) value             { return e.binary(e.VPSUBQ, a, b) }
func (e *emitter) without(a, b value) value           { return e.binary(e.VANDNPD, b, a) }
func (e *emitter) shiftLeft(a value, bits int) value  { return e.unary(e.VPSLLQ, a, imm(bits)) }
func (e *emitter) shiftRight(a value, bits int) value { return e.unary(e.VPSRLQ, a, imm(bits)) }
func (e *emitter) lowestBit(a value) value            { return e.and(a, e.minus(e.zeros(1), a)) }

// before returns all the bits below a single one.
func (e *emitter) before(bit value) value { return e.minus(bit, e.pattern(1)) }

// bytesWhere sets all the bits of the bytes in which a holds b.
func (e *emitter) bytesWhere(a value, holds ordering, b value) value {
	mask, bytes := e.K(), e.fresh(1)
	e.VPCMPUB(imm(int(holds)), b[0], a[0], mask)
	e.VPMOVM2B(mask, bytes[0])
	return bytes
}

func (e *emitter) lanesWhere(a value, holds ordering, b value) reg.Register {
	mask := e.K()
	e.VPCMPUQ(imm(int(holds)), b[0], a[0], mask)
	return mask
}

func (e *emitter) isZero(a value) reg.Register { return e.lanesWhere(a, same, e.zeros(1)) }

func (e *emitter) both(a, b reg.Register) reg.Register {
	mask := e.K()
	e.KANDB(a, b, mask)
	return mask
}

func (e *emitter) pick(lanes reg.Register, yes, no value) value {
	dst := e.fresh(1)
	e.blend(dst[0], lanes, yes[0], no[0])
	return dst
}

func (e *emitter) leaveIfAny(lanes reg.Register, target operand.LabelRef) {
	e.KORTESTB(lanes, lanes)
	e.JNE(target)
}

// gather loads eight bytes from each of eight 32-bit offsets.
func (e *emitter) gather(base, offsets reg.Register) value {
	all, loaded := e.lanesWhere(e.zeros(1), same, e.zeros(1)), e.zeros(1)
	e.VPGATHERDQ(operand.Mem{Base: base, Index: offsets, Scale: 1}, all, loaded[0])
	return loaded
}
