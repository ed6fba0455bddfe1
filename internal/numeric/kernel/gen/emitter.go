package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floatBytes = 8
	sliceBytes = 24
)

type instructionSet struct {
	name  string
	lanes int
}

var instructionSets = []instructionSet{{"avx512", 8}, {"avx2", 4}}

func (set instructionSet) wide() bool     { return set.lanes == 8 }
func (set instructionSet) suffix() string { return strings.ToUpper(set.name) }

// byWidth picks a tuning parameter for the 16 registers of AVX2 or the 32 of
// AVX-512.
func (set instructionSet) byWidth(avx2, avx512 int) int {
	if set.wide() {
		return avx512
	}
	return avx2
}

// An emitter writes the assembly file of one instruction set.
type emitter struct {
	*build.Context
	instructionSet

	tailMasks operand.Mem
	pool      operand.Mem
	poolIndex map[uint64]int
	pooled    int // constants
	labels    int
}

func newEmitter(set instructionSet) *emitter {
	e := &emitter{Context: build.NewContext(), instructionSet: set, poolIndex: map[uint64]int{}}
	e.ConstraintExpr(assemblyConstraint)
	e.declareTailMasks()
	e.pool = e.table("constants")
	return e
}

// table starts a read-only table, to which AppendDatum then adds.
func (e *emitter) table(name string) operand.Mem {
	address := e.StaticGlobal(name)
	e.DataAttributes(attr.RODATA | attr.NOPTR)
	return address
}

func (e *emitter) function(k kernel) {
	e.Function(k.name + e.suffix())
	e.Attributes(attr.NOSPLIT)
	e.SignatureExpr("func" + k.signature())
	e.labels = 0
	k.body(e)
	e.VZEROUPPER()
	e.RET()
}

// pattern returns a vector with the given bits in every lane.
func (e *emitter) pattern(bits uint64) value {
	index, known := e.poolIndex[bits]
	if !known {
		index = e.pooled
		e.poolIndex[bits] = index
		e.pooled++
		e.AppendDatum(operand.U64(bits))
	}
	return e.broadcast(e.pool.Offset(index * floatBytes))
}

func (e *emitter) constant(x float64) value { return e.pattern(math.Float64bits(x)) }

func (e *emitter) broadcast(source operand.Mem) value {
	v := e.fresh(1)
	e.VBROADCASTSD(source, v[0])
	return v
}

// scalar returns a float64 parameter in every lane.
func (e *emitter) scalar(name string) value {
	param, err := e.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return e.broadcast(param.Addr)
}

func (e *emitter) base(name string) reg.Register    { return e.Load(e.Param(name).Base(), e.GP64()) }
func (e *emitter) length(name string) reg.Register  { return e.Load(e.Param(name).Len(), e.GP64()) }
func (e *emitter) integer(name string) reg.Register { return e.Load(e.Param(name), e.GP64()) }

// move returns a new general register that holds source.
func (e *emitter) move(source operand.Op) reg.Register {
	r := e.GP64()
	e.MOVQ(source, r)
	return r
}

func (e *emitter) counter() reg.Register {
	r := e.GP64()
	e.XORQ(r, r)
	return r
}

func (e *emitter) newLabel(purpose string) operand.LabelRef {
	e.labels++
	return operand.LabelRef(fmt.Sprintf("%s%d", purpose, e.labels))
}

func (e *emitter) mark(label operand.LabelRef) { e.Label(string(label)) }

// A jump is a conditional jump instruction.
type jump func(target operand.Op)

// while repeats body as long as again jumps on the flags that test sets.
func (e *emitter) while(test func(), again jump, body func()) {
	top, check := e.newLabel("loop"), e.newLabel("check")
	e.JMP(check)
	e.mark(top)
	body()
	e.mark(check)
	test()
	again(top)
}

// unless runs body if skip does not jump on the current flags.
func (e *emitter) unless(skip jump, body func()) {
	after := e.newLabel("skip")
	skip(after)
	body()
	e.mark(after)
}

func imm(x int) operand.Op { return operand.Imm(uint64(x)) }

// offset is imm for counts above 127, which a byte would sign-extend.
func offset(x int) operand.Op { return operand.U32(x) }
