package main

import (
	"math"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func decimalKernels() []kernel {
	const params = "values []float64, positions []int32, padded []uint8, text []byte, mark, ending uint64"
	return []kernel{{name: "decimals", params: params, results: "int", body: decimals, assemblyOnly: true, wideOnly: true}}
}

const eachByte = 0x0101010101010101

// A window is eight bytes of text in each lane, from the start of a number. Its
// parts are masks of whole bytes.
type window struct {
	*emitter
	text, digits    value // digits is text less '0'
	end, point      value // the lowest bit of that byte; without a mark, point is end
	whole, fraction value

	negative, marked reg.Register // masks of lanes
	refused          reg.Register
}

// decimals reads eight numbers at a time, and stops before the first eight of
// which one is refused.
func decimals(e *emitter) {
	values, positions, padded, text := e.base("values"), e.base("positions"), e.base("padded"), e.base("text")
	row, last, limit := e.counter(), e.length("positions"), e.length("text")
	e.SUBQ(imm(e.lanes), last)
	e.SUBQ(imm(8), limit)
	limits, done := e.YMM(), e.newLabel("done")
	e.VPBROADCASTD(limit.(reg.GPVirtual).As32(), limits)
	marks, endings := e.scalar("mark"), e.scalar("ending")
	e.while(func() { e.CMPQ(row, last) }, e.JLE, func() {
		at, starts, outside := operand.Mem{Base: positions, Index: row, Scale: 4}, e.YMM(), e.K()
		e.VMOVDQU(at, starts)
		e.VPCMPUD(imm(int(above)), limits, starts, outside)
		e.leaveIfAny(outside, done)

		w := window{emitter: e, text: e.gather(text, starts)}
		w.split(marks, endings)
		e.leaveIfAny(w.refused, done)
		w.notePadding(operand.Mem{Base: padded, Index: row, Scale: 1}, done)
		e.VMOVUPD(w.number()[0], operand.Mem{Base: values, Index: row, Scale: floatBytes})

		sizes := e.YMM()
		e.VPMOVQD(e.shiftRight(e.minus(e.pattern(71), e.unary(e.VPLZCNTQ, w.end)), 3)[0], sizes)
		e.VPADDD(sizes, starts, starts)
		e.VMOVDQU(starts, at)
		e.ADDQ(imm(e.lanes), row)
	})
	e.mark(done)
	e.Store(row, e.ReturnIndex(0))
}

// split finds the parts of -123.45, and refuses all else, and a leading zero as in 007.
func (w *window) split(marks, endings value) {
	w.digits = w.binary(w.VXORPD, w.text, w.pattern('0'*eachByte))
	w.end = w.lowestBit(w.bytesWhere(w.text, same, endings))
	w.negative = w.lanesWhere(w.and(w.text, w.pattern(0xff)), same, w.pattern('-'))
	body := w.without(w.before(w.end), w.pick(w.negative, w.pattern(0xff), w.zeros(1)))
	mark := w.lowestBit(w.and(w.bytesWhere(w.text, same, marks), body))
	markByte := w.minus(w.shiftLeft(mark, 8), mark)
	w.marked = w.lanesWhere(mark, different, w.zeros(1))
	w.point = w.pick(w.marked, mark, w.end)
	w.whole = w.and(w.before(w.point), body)
	w.fraction = w.without(body, w.or(w.whole, markByte))

	first := w.pick(w.negative, w.pattern(0xff00), w.pattern(0xff))
	w.refused = w.lanesWhere(w.and(w.bytesWhere(w.digits, above, w.pattern(9*eachByte)), body), different, markByte)
	w.refuse(w.isZero(w.end))
	w.refuse(w.isZero(w.whole))
	w.refuse(w.both(w.marked, w.isZero(w.fraction)))
	w.refuse(w.both(w.isZero(w.and(w.digits, first)), w.lanesWhere(w.whole, different, first)))
}

func (w *window) refuse(lanes reg.Register) { w.KORB(lanes, w.refused, w.refused) }

// gap is the number of decimals plus one, or 0 without a mark.
func (w *window) gap() value {
	return w.shiftRight(w.minus(w.unary(w.VPLZCNTQ, w.point), w.unary(w.VPLZCNTQ, w.end)), 3)
}

// notePadding stores the decimals of the numbers that end in a zero, as 1.50
// does. It leaves if there are any and no room for them.
func (w *window) notePadding(room operand.Mem, leave operand.LabelRef) {
	lastByte := w.minus(w.end, w.shiftRight(w.end, 8))
	padded := w.both(w.marked, w.isZero(w.and(w.digits, lastByte)))
	w.TESTQ(room.Base, room.Base)
	w.unless(w.JNE, func() { w.leaveIfAny(padded, leave) })
	w.TESTQ(room.Base, room.Base)
	w.unless(w.JEQ, func() { w.VPMOVQB(w.minus(w.gap(), w.pattern(1))[0], padded, room) })
}

// number closes up the digits, joins them by twos, fours and eights, and
// divides by a power of ten. Both are exact, so it is correctly rounded.
func (w *window) number() value {
	whole := w.and(w.digits, w.whole)
	digits := w.or(w.pick(w.marked, w.shiftLeft(whole, 8), whole), w.and(w.digits, w.fraction))
	digits = w.shiftLeft(w.binary(w.VPSLLVQ, digits, w.unary(w.VPLZCNTQ, w.end)), 1)
	digits = w.binary(w.VPMADDUBSW, digits, w.pattern(0x010a010a010a010a))
	digits = w.binary(w.VPMADDWD, digits, w.pattern(0x0001006400010064))
	digits = w.binary(w.VPADDQ, w.binary(w.VPMULUDQ, digits, w.pattern(10000)), w.shiftRight(digits, 32))

	powers := w.fresh(1)
	w.VMOVUPD(w.run(1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6), powers[0])
	divisor := w.binary(w.VPERMPD, w.gap(), powers)
	return w.div(w.unary(w.VCVTQQ2PD, digits), w.pick(w.negative, w.neg(divisor), divisor))
}

// run returns the address of some constants in a row.
func (e *emitter) run(values ...float64) operand.Mem {
	address := e.pool.Offset(e.pooled * floatBytes)
	for _, x := range values {
		e.AppendDatum(operand.U64(math.Float64bits(x)))
		e.pooled++
	}
	return address
}
