package main

import (
	"strings"

	"github.com/mmcloughlin/avo/reg"
)

// elementwise returns the kernel dst[i] = f(operands…). The operand named s is
// a scalar, and the others are slices. The bundle sizes are for AVX2 and AVX-512.
func elementwise(name, operands string, narrow, wide int, f func(e *emitter, x []value) value) kernel {
	names, params := strings.Fields(operands), "dst []float64"
	for _, operand := range names {
		if operand == "s" {
			params += ", s float64"
		} else {
			params += ", " + operand + " []float64"
		}
	}
	return kernel{name: name, params: params, body: func(e *emitter) {
		dst, columns, x := e.base("dst"), make([]reg.Register, len(names)), make([]value, len(names))
		for i, operand := range names {
			if operand == "s" {
				x[i] = e.scalar(operand)
			} else {
				columns[i] = e.base(operand)
			}
		}
		e.sweep(e.length("dst"), []int{e.byWidth(narrow, wide)}, func(s span) {
			for i, column := range columns {
				if column != nil {
					x[i] = s.load(column)
				}
			}
			s.store(dst, f(e, x))
		})
	}}
}

func oneOperand(name, operand string, f func(e *emitter, a value) value) kernel {
	return elementwise(name, operand, 4, 4, func(e *emitter, x []value) value { return f(e, x[0]) })
}

func twoOperands(name, operands string, f func(e *emitter, a, b value) value) kernel {
	return elementwise(name, operands, 4, 4, func(e *emitter, x []value) value { return f(e, x[0], x[1]) })
}

func threeOperands(name, operands string, f func(e *emitter, a, b, c value) value) kernel {
	return elementwise(name, operands, 2, 4, func(e *emitter, x []value) value { return f(e, x[0], x[1], x[2]) })
}

func comparison(name string, holds relation) kernel {
	return elementwise(name, "a b", 2, 4, func(e *emitter, x []value) value {
		return e.unlessNaN(x[0], x[1], e.where(x[0], holds, x[1], e.constant(1), e.zeros(1)))
	})
}

func arithmeticKernels() []kernel {
	return []kernel{
		twoOperands("add", "a b", (*emitter).add),
		twoOperands("sub", "a b", (*emitter).sub),
		twoOperands("mul", "a b", (*emitter).mul),
		twoOperands("div", "a b", (*emitter).div),
		twoOperands("minimum", "a b", minimum),
		elementwise("maximum", "a b", 2, 4, maximum),
		threeOperands("mulAdd", "a b c", (*emitter).mulAdd),
		twoOperands("addScalar", "a s", (*emitter).add),
		twoOperands("mulScalar", "a s", (*emitter).mul),
		twoOperands("divScalar", "a s", (*emitter).div),
		twoOperands("scalarSub", "s a", (*emitter).sub),
		twoOperands("scalarDiv", "s a", (*emitter).div),
		threeOperands("mulScalarAdd", "a s c", (*emitter).mulAdd),
		oneOperand("fill", "s", func(_ *emitter, s value) value { return s }),
		oneOperand("neg", "a", (*emitter).neg),
		oneOperand("abs", "a", (*emitter).abs),
		oneOperand("sqrt", "a", func(e *emitter, a value) value { return e.unary(e.VSQRTPD, a) }),
		comparison("less", less),
		comparison("lessEq", lessEq),
		comparison("equal", equal),
		comparison("notEqual", notEqual),
		threeOperands("choose", "cond a b", choose),
		threeOperands("bySign", "x a b", bySign),
	}
}

// minimum takes both orders, which differ only for NaN and for zeros of
// opposite sign. Their union of bits is then NaN or −0.
func minimum(e *emitter, a, b value) value { return e.or(e.lesser(a, b), e.lesser(b, a)) }

func maximum(e *emitter, x []value) value {
	a, b := x[0], x[1]
	return e.unlessNaN(a, b, e.and(e.greater(a, b), e.greater(b, a)))
}

func choose(e *emitter, cond, a, b value) value {
	return e.unlessNaN(cond, cond, e.where(cond, equal, e.zeros(1), b, a))
}

func bySign(e *emitter, x, a, b value) value {
	dst := e.fresh(len(x))
	for i, r := range dst {
		var mask reg.Register = x[i] // AVX2 blends by the sign bit itself
		if e.wide() {
			mask = e.K()
			e.VPMOVQ2M(x[i], mask)
		}
		e.blend(r, mask, a[i], b[i])
	}
	return dst
}
