package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
)

const accumulators = 4

func reductionKernels() []kernel {
	return []kernel{
		{name: "sum", params: "a []float64", results: "float64", body: sum},
		{name: "dot", params: "a, b []float64", results: "float64", body: dot},
		{name: "minMax", params: "a []float64", results: "(lo, hi float64)", body: minMax},
		{name: "maxAbs", params: "a []float64", results: "float64", body: maxAbs},
	}
}

func sum(e *emitter) {
	a, total := e.base("a"), e.zeros(accumulators)
	e.sweep(e.length("a"), []int{accumulators}, func(s span) {
		into(total[:s.size], e.VADDPD, total, s.load(a))
	})
	e.result(0, e.fold(e.VADDPD, total))
}

func dot(e *emitter) {
	a, b, total := e.base("a"), e.base("b"), e.zeros(accumulators)
	e.sweep(e.length("a"), []int{accumulators}, func(s span) { s.accumulate(total, s.load(a), b) })
	e.result(0, e.fold(e.VADDPD, total))
}

// The extremes pass over NaN. A separate accumulator, 0 until it meets one, is
// subtracted from them at the end.

func minMax(e *emitter) {
	size := e.byWidth(2, accumulators)
	a, poison := e.base("a"), e.zeros(size)
	lo, hi := e.spread(e.constant(math.Inf(1)), size), e.spread(e.constant(math.Inf(-1)), size)
	e.sweep(e.length("a"), []int{size}, func(s span) {
		x := s.loadPadded(a)
		into(lo[:s.size], e.VMINPD, x, lo)
		into(hi[:s.size], e.VMAXPD, x, hi)
		e.noteNaN(poison, x)
	})
	poison = e.fold(e.VORPD, poison)
	e.result(0, e.sub(e.fold(e.VMINPD, lo), poison))
	e.result(1, e.sub(e.fold(e.VMAXPD, hi), poison))
}

func maxAbs(e *emitter) {
	a, top, poison := e.base("a"), e.zeros(accumulators), e.zeros(accumulators/2)
	e.sweep(e.length("a"), []int{accumulators}, func(s span) {
		x := e.abs(s.load(a))
		into(top[:s.size], e.VMAXPD, x, top)
		e.noteNaN(poison, x)
	})
	e.result(0, e.sub(e.fold(e.VMAXPD, top), e.fold(e.VORPD, poison)))
}

// noteNaN makes a lane of poison NaN where x has one. A comparison looks at two
// vectors at once.
func (e *emitter) noteNaN(poison, x value) {
	half := (len(x) + 1) / 2
	noted := e.unlessNaN(x[:half], x[len(x)-half:], poison[:half])
	for i, r := range noted {
		e.VMOVAPD(r, poison[i])
	}
}

// merge combines the registers of a bundle, whose size is a power of two.
func (e *emitter) merge(op instruction, v value) value {
	for len(v) > 1 {
		v = e.binary(op, v[:len(v)/2], v[len(v)/2:])
	}
	return v
}

// fold combines all the lanes of a bundle into the first.
func (e *emitter) fold(op instruction, v value) value {
	v = e.merge(op, v)
	for range e.lanes / 4 {
		even, odd := e.unzipPairs(v, v)
		v = e.binary(op, even, odd)
	}
	return e.binary(op, v, e.binary(e.VUNPCKHPD, v, v))
}

// unzipPairs deals the 128-bit pairs of a, then of b, into two vectors in turn.
func (e *emitter) unzipPairs(a, b value) (even, odd value) {
	shuffle, evens, odds := instruction(e.VSHUFF64X2), 0b10_00_10_00, 0b11_01_11_01
	if !e.wide() {
		shuffle, evens, odds = func(o ...operand.Op) { e.VPERM2F128(o[0], o[1], o[2], o[3]) }, 0x20, 0x31
	}
	return e.binary(withImmediate(shuffle, evens), a, b), e.binary(withImmediate(shuffle, odds), a, b)
}

// result returns the first lane of v.
func (e *emitter) result(index int, v value) {
	slot, err := e.ReturnIndex(index).Resolve()
	if err != nil {
		panic(err)
	}
	e.VMOVSD(v[0].AsX(), slot.Addr)
}
