package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileWidth entries of a row of out are summed across lanes, and stored, together.
const tileWidth = 4

func bandKernels() []kernel {
	const params = "out []float64, stride int, left, right [][]float64, n int, lower bool"
	return []kernel{
		{name: "band", params: params, body: func(e *emitter) { band(e, false) }},
		{name: "weightedBand", params: params + ", weight []float64", body: func(e *emitter) { band(e, true) }},
	}
}

// A bandWalk is the position along a band. It lives on the stack, because a
// tile needs nearly all the general registers.
type bandWalk struct {
	*emitter
	out, right operand.Mem // addresses of the next entry of out and of right
	remaining  operand.Mem // columns before the triangle, or the end
	weighted   bool        // the left columns are multiplied by weight as they are loaded
}

// band adds the products of a few left columns with all the right ones, in
// tiles whose sums stay in registers. With lower, the last tile is a triangle.
// The greatest height must match bandHeight in package kernel.
func band(e *emitter, weighted bool) {
	w := bandWalk{e, e.AllocLocal(8), e.AllocLocal(8), e.AllocLocal(8), weighted}
	e.MOVQ(e.base("out"), w.out)
	e.MOVQ(e.base("right"), w.right)
	e.MOVQ(e.length("right"), w.remaining)
	done := e.newLabel("done")
	for height := e.byWidth(3, 4); height > 0; height-- {
		e.CMPQ(e.length("left"), imm(height))
		e.unless(e.JNE, func() {
			w.walk(height)
			e.JMP(done)
		})
	}
	e.mark(done)
}

func (w bandWalk) walk(height int) {
	w.ifLower(func() { w.SUBQ(imm(height), w.remaining) })
	w.while(func() { w.CMPQ(w.remaining, imm(tileWidth)) }, w.JGE, func() { w.rectangle(height, tileWidth) })
	for width := 1; width < tileWidth; width++ {
		w.CMPQ(w.remaining, imm(width))
		w.unless(w.JNE, func() { w.rectangle(height, width) })
	}
	w.ifLower(func() { w.tile([]int{1, 2, 3, 4}[:height]) })
}

func (w bandWalk) ifLower(body func()) {
	lower := w.Load(w.Param("lower"), w.GP64())
	w.TESTQ(lower, lower)
	w.unless(w.JEQ, body)
}

func (w bandWalk) rectangle(height, width int) {
	w.tile([]int{width, width, width, width}[:height])
	w.ADDQ(imm(width*floatBytes), w.out)
	w.ADDQ(imm(width*sliceBytes), w.right)
	w.SUBQ(imm(width), w.remaining)
}

// tile updates widths[i] entries in row i of out. The last row is the widest.
func (w bandWalk) tile(widths []int) {
	height, width := len(widths), widths[len(widths)-1]
	w.Commentf("Tile with rows of %v entries.", widths)
	left, right := w.columns(w.base("left"), height), w.columns(w.move(w.right), width)

	// A small tile has too few sums to hide the latency, so it keeps two of each.
	size, sizes := 1, []int(nil)
	if height*width <= 4 {
		size, sizes = 2, []int{2}
	}
	sums := make([][]value, height)
	for i := range sums {
		for range widths[i] {
			sums[i] = append(sums[i], w.zeros(size))
		}
	}
	var weight reg.Register
	if w.weighted {
		weight = w.base("weight")
	}
	w.sweep(w.integer("n"), sizes, func(s span) {
		x := make([]value, height)
		for i := range x {
			x[i] = s.load(left[i])
			if w.weighted {
				s.scale(x[i], weight)
			}
		}
		for j := range right {
			y := s.load(right[j])
			for i := range x {
				if j < widths[i] {
					into(sums[i][j][:s.size], w.VFMADD231PD, x[i], y)
				}
			}
		}
	})

	out, stride := w.move(w.out), w.integer("stride")
	for i, row := range sums {
		if i > 0 {
			w.LEAQ(operand.Mem{Base: out, Index: stride, Scale: floatBytes}, out)
		}
		w.addToRow(operand.Mem{Base: out}, w.totals(row), len(row))
	}
}

// columns loads the data pointers of count slices.
func (e *emitter) columns(headers reg.Register, count int) []reg.Register {
	pointers := make([]reg.Register, count)
	for i := range pointers {
		pointers[i] = e.move(operand.Mem{Base: headers, Disp: i * sliceBytes})
	}
	return pointers
}

// totals returns a vector whose lane j is the total of sums[j], for j < 4.
func (e *emitter) totals(sums []value) reg.VecVirtual {
	var pairs value
	for j := 0; j < len(sums); j += 2 {
		a := e.merge(e.VADDPD, sums[j])
		b := a
		if j+1 < len(sums) {
			b = e.merge(e.VADDPD, sums[j+1])
		}
		pairs = append(pairs, e.add(e.binary(e.VUNPCKLPD, a, b), e.binary(e.VUNPCKHPD, a, b))...)
	}
	for range e.lanes / 4 {
		pairs = e.add(e.unzipPairs(pairs[:1], pairs[len(pairs)-1:]))
	}
	return pairs[0]
}

// addToRow adds the first count lanes of v to memory.
func (e *emitter) addToRow(row operand.Mem, v reg.VecVirtual, count int) {
	switch count {
	case 1:
		e.VADDSD(row, v.AsX(), v.AsX())
		e.VMOVSD(v.AsX(), row)
	case 2:
		e.VADDPD(row, v.AsX(), v.AsX())
		e.VMOVUPD(v.AsX(), row)
	case 3:
		upper := e.fresh(1)
		e.VPERMPD(imm(2), v, upper[0])
		e.addToRow(row, v, 2)
		e.addToRow(row.Offset(2*floatBytes), upper[0], 1)
	default:
		e.VADDPD(row, v.AsY(), v.AsY())
		e.VMOVUPD(v.AsY(), row)
	}
}
