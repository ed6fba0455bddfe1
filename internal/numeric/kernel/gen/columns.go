package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func columnKernels() []kernel {
	return []kernel{
		{name: "combine", params: "dst []float64, base float64, cols [][]float64, coef []float64", body: combine},
		{name: "quadForm", params: "dst []float64, cols [][]float64, c []float64", body: quadForm},
	}
}

func combine(e *emitter) {
	dst, base, cols, count, coef := e.base("dst"), e.scalar("base"), e.base("cols"), e.length("cols"), e.base("coef")
	e.sweep(e.length("dst"), []int{8, 2}, func(s span) {
		total := e.spread(base, s.size)
		addColumns(s, total, cols, coef, count)
		s.store(dst, total)
	})
}

func quadForm(e *emitter) {
	dst, cols, count := e.base("dst"), e.base("cols"), e.length("cols")
	e.sweep(e.length("dst"), []int{e.byWidth(6, 8), 2}, func(s span) {
		total, weights, done := e.zeros(s.size), e.base("c"), e.counter()
		e.while(func() { e.CMPQ(done, count) }, e.JLT, func() {
			e.INCQ(done)
			inner := e.zeros(s.size)
			next := addColumns(s, inner, cols, weights, done)
			s.accumulate(total, inner, e.move(operand.Mem{Base: next, Disp: -sliceBytes}))
			e.LEAQ(operand.Mem{Base: weights, Index: count, Scale: floatBytes}, weights)
		})
		s.store(dst, total)
	})
}

// addColumns adds Σ_{j<count} weights[j]·cols[j] to total, and returns the
// address of cols[count].
func addColumns(s span, total value, cols, weights, count reg.Register) reg.Register {
	e := s.e
	header, j := e.move(cols), e.counter()
	e.while(func() { e.CMPQ(j, count) }, e.JLT, func() {
		weight := e.broadcast(operand.Mem{Base: weights, Index: j, Scale: floatBytes})
		s.accumulate(total, weight, e.move(operand.Mem{Base: header}))
		e.ADDQ(imm(sliceBytes), header)
		e.INCQ(j)
	})
	return header
}
