package tape

import (
	"math"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Program is a compiled set of expressions. It is immutable, and safe to share between goroutines.
type Program struct {
	vectors, scalars int           // inputs
	initial          []float64     // of every scalar slot
	hoisted          []instruction // on scalar slots
	code             []instruction // on registers; the first are the vector inputs
	broadcasts       []broadcast
	registers        int
	tables, stores   int
	outputs          []int
	guards           []int           // registers that must be positive for the outputs to hold
	careful          func() *Program // for when they are not
}

type form int

const (
	elementwise form = iota
	unary
	binary
	withScalar
	mulAdd
	mulScalarAdd
	selection
	signSelection
	tabulated
	filling
	picking
)

type instruction struct {
	form   form
	row    *op.Row
	kernel func(dst, x []float64, s float64)
	dst    int
	args   [op.MaxArgs]int
	arity  int
	scalar int
	table  int      // of a tabulated instruction
	store  int      // that it fills or picks from
	under  []branch // of one that goes row by row
}

// broadcast keeps a register filled with a scalar, for kernels that take only vectors.
type broadcast struct {
	register, scalar int
}

var (
	scalarOnRight = map[string]func(dst, x []float64, s float64){
		op.Add: kernel.AddScalar,
		op.Sub: func(dst, x []float64, s float64) { kernel.AddScalar(dst, x, -s) },
		op.Mul: kernel.MulScalar,
		op.Div: kernel.DivScalar,
	}
	scalarOnLeft = map[string]func(dst, x []float64, s float64){
		op.Add: kernel.AddScalar,
		op.Sub: func(dst, x []float64, s float64) { kernel.ScalarSub(dst, s, x) },
		op.Mul: kernel.MulScalar,
		op.Div: func(dst, x []float64, s float64) { kernel.ScalarDiv(dst, s, x) },
	}
)

// timesReciprocal divides by a function of the parameters, to within an ulp, in a sixth of the time.
func timesReciprocal(dst, x []float64, s float64) {
	if size := math.Abs(s); size > 1e-300 && size < 1e300 {
		kernel.MulScalar(dst, x, 1/s)
	} else {
		kernel.DivScalar(dst, x, s)
	}
}

// schedule chooses an instruction for each value that the results need, and gives out registers.
func (c *compiler) schedule(results []int, vectors, scalars int) *Program {
	uses := make([]int, len(c.values))
	// What is tested for equality is never fused, so that it has the same bits in every program.
	compared := make([]bool, len(c.values))
	for _, id := range results {
		uses[id]++
	}
	for id := len(c.values) - 1; id >= 0; id-- {
		if v := c.values[id]; v.row != nil && uses[id] > 0 {
			for _, arg := range v.args[:v.row.Arity()] {
				uses[arg]++
				compared[arg] = compared[arg] || compared[id] || v.row.Name == op.Equal || v.row.Name == "!="
			}
		}
	}
	p := &Program{vectors: vectors, scalars: scalars, initial: c.initial, registers: vectors}
	branches := sync.OnceValue(func() [][]branch { return c.branches(results) })
	chosen := make([]instruction, len(c.values))
	for id := len(c.values) - 1; id >= 0; id-- {
		if c.values[id].row != nil && uses[id] > 0 {
			chosen[id] = c.choose(id, uses, !compared[id])
		}
		if in := &chosen[id]; in.row != nil && (in.form == elementwise || in.form == filling) && c.vector[id] {
			c.confine(in, branches()[id], uses)
		}
	}
	a := allocator{compiler: c, program: p, uses: uses, register: map[int]int{}, store: map[int]int{}}
	for id := range vectors {
		a.register[id] = id
	}
	for id, in := range chosen {
		switch {
		case in.row == nil:
		case c.vector[id]:
			a.giveRoom(&in)
			p.code = append(p.code, a.assign(in))
		default:
			p.hoisted = append(p.hoisted, in)
		}
	}
	for _, id := range results {
		p.outputs = append(p.outputs, a.holding(id))
	}
	return p
}

// choose returns an instruction whose operands are still value numbers. It takes over a product that
// only this sum uses, or that is exact.
func (c *compiler) choose(id int, uses []int, mayFuse bool) instruction {
	v := c.values[id]
	in := instruction{row: v.row, dst: id, args: v.args, arity: v.row.Arity()}
	x, y := v.args[0], v.args[1]
	switch name := v.row.Name; {
	case !c.vector[id]:
	case c.fills[id]:
		in.form = filling
	case v.row == pick:
		in.form, in.arity, in.scalar = picking, 1, y
	case mayFuse && name == op.Add && c.vector[x] && c.fusible(y, uses):
		return c.fuse(in, y, x, uses)
	case mayFuse && name == op.Add && c.vector[y] && c.fusible(x, uses):
		return c.fuse(in, x, y, uses)
	case mayFuse && name == op.Div && !c.vector[y] && math.IsNaN(c.constantOf(y)):
		in.form, in.kernel, in.arity, in.scalar = withScalar, timesReciprocal, 1, y
	case scalarOnRight[name] != nil && !c.vector[y]:
		in.form, in.kernel, in.arity, in.scalar = withScalar, scalarOnRight[name], 1, y
	case scalarOnLeft[name] != nil && !c.vector[x]:
		in.form, in.kernel, in.arity, in.scalar, in.args[0] = withScalar, scalarOnLeft[name], 1, x, y
	case worthTabulating[name]:
		return c.tabulate(in, uses)
	case v.row.Unary != nil:
		in.form = unary
	case v.row.Binary != nil:
		in.form = binary
	case name == op.IfElse:
		in.form = selection
	case v.row == bySign:
		in.form = signSelection
	}
	return in
}

func (c *compiler) fusible(id int, uses []int) bool {
	row := c.values[id].row
	factor, _ := c.splitExact(id)
	return c.vector[id] && row != nil && row.Name == op.Mul && (uses[id] == 1 || factor != 1)
}

func (c *compiler) fuse(in instruction, product, addend int, uses []int) instruction {
	x, y := c.values[product].args[0], c.values[product].args[1]
	uses[product]--
	if uses[product] > 0 {
		uses[x]++
		uses[y]++
	}
	if !c.vector[x] {
		x, y = y, x
	}
	if c.vector[y] {
		in.form, in.arity, in.args = mulAdd, 3, [op.MaxArgs]int{x, y, addend}
	} else {
		in.form, in.arity, in.args, in.scalar = mulScalarAdd, 2, [op.MaxArgs]int{x, addend}, y
	}
	return in
}

type allocator struct {
	*compiler
	program  *Program
	uses     []int
	register map[int]int
	store    map[int]int // by the value that fills it
	free     []int
}

func (a *allocator) fresh() int {
	a.program.registers++
	return a.program.registers - 1
}

// holding returns the register of a value, broadcasting it if it is a scalar.
func (a *allocator) holding(id int) int {
	register, ok := a.register[id]
	if !ok {
		register = a.fresh()
		a.register[id] = register
		a.program.broadcasts = append(a.program.broadcasts, broadcast{register, id})
	}
	return register
}

// giveRoom numbers the table or the store of an instruction whose operands are still value numbers.
func (a *allocator) giveRoom(in *instruction) {
	switch in.form {
	case tabulated:
		in.table = a.program.tables
		a.program.tables++
	case filling:
		in.store, a.store[in.dst] = a.program.stores, a.program.stores
		a.program.stores++
	case picking:
		in.store = a.store[in.args[0]]
	}
}

// read returns the register of a value, and frees it if that is its last use.
func (a *allocator) read(id int) int {
	register := a.holding(id)
	a.uses[id]--
	if a.uses[id] == 0 && a.vector[id] && id >= a.program.vectors {
		a.free = append(a.free, register)
	}
	return register
}

func (a *allocator) assign(in instruction) instruction {
	for i, b := range in.under {
		in.under[i].condition = a.read(b.condition)
	}
	for i, id := range in.args[:in.arity] {
		in.args[i] = a.read(id)
	}
	if len(a.free) == 0 {
		a.free = append(a.free, a.fresh())
	}
	last := len(a.free) - 1
	a.register[in.dst] = a.free[last]
	in.dst, a.free = a.free[last], a.free[:last]
	return in
}
