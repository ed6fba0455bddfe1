package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A span is the run of rows that one pass through a loop body works on: size
// whole vectors, or the masked vector at the end. Since the same body serves
// both, a row's result does not depend on where it lies.
type span struct {
	e    *emitter
	row  reg.Register
	size int

	// tail is nil for whole vectors. Otherwise it is the mask in AVX-512, and
	// the address of the mask in AVX2, which has no vector register to spare.
	tail reg.Register
}

// sweep runs body over n rows: in bundles of each size in turn, then in single
// vectors, then on the tail.
func (e *emitter) sweep(n reg.Register, sizes []int, body func(span)) {
	row, end := e.counter(), e.GP64()
	for _, size := range append(sizes, 1) {
		step := size * e.lanes
		e.while(func() {
			e.LEAQ(operand.Mem{Base: row, Disp: step}, end)
			e.CMPQ(end, n)
		}, e.JLE, func() {
			body(span{e: e, row: row, size: size})
			e.ADDQ(offset(step), row)
		})
	}
	excess := e.move(row)
	e.SUBQ(n, excess)
	e.unless(e.JEQ, func() { body(span{e: e, row: row, size: 1, tail: e.tailMask(excess)}) })
}

// declareTailMasks lays out the masks so that the one for k rows starts k words
// before the middle of the table.
func (e *emitter) declareTailMasks() {
	e.tailMasks = e.table("tailMasks").Offset(e.lanes * floatBytes)
	for rows := e.lanes; rows > 0; rows-- {
		if e.wide() {
			e.AppendDatum(operand.U64(1<<rows - 1))
		} else {
			e.AppendDatum(operand.U64(math.MaxUint64))
		}
	}
	for range e.byWidth(e.lanes, 1) {
		e.AppendDatum(operand.U64(0))
	}
}

// tailMask takes the negated number of rows, and uses up that register.
func (e *emitter) tailMask(excess reg.Register) reg.Register {
	middle := e.GP64()
	e.LEAQ(e.tailMasks, middle)
	address := operand.Mem{Base: middle, Index: excess, Scale: floatBytes}
	if e.wide() {
		mask := e.K()
		e.KMOVW(address, mask)
		return mask
	}
	e.LEAQ(address, excess)
	return excess
}

func (s span) mask() reg.Register {
	if s.e.wide() {
		return s.tail
	}
	mask := s.e.YMM()
	s.e.VMOVUPD(operand.Mem{Base: s.tail}, mask)
	return mask
}

func (s span) address(column reg.Register, i int) operand.Mem {
	return operand.Mem{Base: column, Index: s.row, Scale: floatBytes, Disp: i * s.e.lanes * floatBytes}
}

// load reads the span of a column. Lanes past the end are 0.
func (s span) load(column reg.Register) value {
	v := s.e.fresh(s.size)
	for i, r := range v {
		switch {
		case s.tail == nil:
			s.e.VMOVUPD(s.address(column, i), r)
		case s.e.wide():
			s.e.VMOVUPD_Z(s.address(column, i), s.mask(), r)
		default:
			s.e.VMASKMOVPD(s.address(column, i), s.mask(), r)
		}
	}
	return v
}

// loadPadded is load with copies of the column's first entry past the end.
func (s span) loadPadded(column reg.Register) value {
	v := s.load(column)
	if s.tail != nil {
		s.e.blend(v[0], s.mask(), v[0], s.e.broadcast(operand.Mem{Base: column})[0])
	}
	return v
}

// accumulate adds factor times the span of a column to sum.
func (s span) accumulate(sum, factor value, column reg.Register) {
	if s.tail != nil {
		into(sum[:1], s.e.VFMADD231PD, factor, s.load(column))
		return
	}
	for i, r := range sum[:s.size] {
		s.e.VFMADD231PD(s.address(column, i), factor.at(i), r)
	}
}

// scale multiplies v by the span of a column.
func (s span) scale(v value, column reg.Register) {
	if s.tail != nil {
		into(v, s.e.VMULPD, v, s.load(column))
		return
	}
	for i, r := range v {
		s.e.VMULPD(s.address(column, i), r, r)
	}
}

func (s span) store(column reg.Register, v value) {
	for i := range s.size {
		switch {
		case s.tail == nil:
			s.e.VMOVUPD(v.at(i), s.address(column, i))
		case s.e.wide():
			s.e.VMOVUPD(v.at(i), s.mask(), s.address(column, i))
		default:
			s.e.VMASKMOVPD(v.at(i), s.mask(), s.address(column, i))
		}
	}
}
