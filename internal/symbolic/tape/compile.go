// Package tape compiles expression graphs to a flat list of vector instructions.
//
// Shared subexpressions are computed once, whatever depends on scalars alone is hoisted out of the
// loop over rows, and registers are reused so that a batch stays in the first-level cache.
package tape

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Batch is the most rows that one [Runner.Run] takes.
const Batch = 256

// value is a step of the computation. Equal values get the same number.
type value struct {
	row  *op.Row // nil for an input or a constant
	args [op.MaxArgs]int
}

// Operations of the tape alone. Their first argument is always a vector.
var (
	decay  = &op.Row{Name: "decay", Params: "x", Unary: kernel.Decay}
	bySign = &op.Row{Name: "bySign", Params: "xab"}
)

type compiler struct {
	values   []value
	vector   []bool
	initial  []float64 // of constants
	numbered map[value]int
	constant map[uint64]int
	guarded  bool
	highest  map[site]orders
	fills    map[int]bool // the values whose instructions fill a store
}

var compilations atomic.Int64

// Compilations counts the calls of [Compile], so that a test can show that programs are reused.
func Compilations() int64 { return compilations.Load() }

// translate takes the first form of each either if it is given their guards, and otherwise both.
func translate(nodes, outputs, guards []expr.Expr, vectors, scalars []string) (*Program, error) {
	c := &compiler{numbered: map[value]int{}, constant: map[uint64]int{}, guarded: guards != nil, highest: highestOrders(nodes), fills: map[int]bool{}}
	ids := map[expr.Expr]int{}
	for i, name := range slices.Concat(vectors, scalars) {
		if _, repeated := ids[expr.Var(name)]; repeated {
			return nil, fmt.Errorf("%q is given twice", name)
		}
		ids[expr.Var(name)] = c.add(value{}, i < len(vectors), 0)
	}
	for _, e := range nodes {
		if _, known := ids[e]; known {
			continue
		}
		if e.Op() == op.Var {
			return nil, fmt.Errorf("no value is given for %q", e.Name())
		}
		ids[e] = c.lower(e, ids)
	}
	var results []int
	for _, e := range slices.Concat(outputs, guards) {
		results = append(results, ids[e])
	}
	p := c.schedule(results, len(vectors), len(scalars))
	p.outputs, p.guards = p.outputs[:len(outputs)], p.outputs[len(outputs):]
	return p, nil
}

func (c *compiler) add(v value, vector bool, initial float64) int {
	c.values, c.vector, c.initial = append(c.values, v), append(c.vector, vector), append(c.initial, initial)
	return len(c.values) - 1
}

func (c *compiler) number(x float64) int {
	id, ok := c.constant[math.Float64bits(x)]
	if !ok {
		id = c.add(value{}, false, x)
		c.constant[math.Float64bits(x)] = id
	}
	return id
}

func (c *compiler) emit(name string, args ...int) int {
	return c.emitRow(op.Lookup(name), args...)
}

func (c *compiler) emitRow(row *op.Row, args ...int) int {
	v := value{row: row}
	copy(v.args[:], args)
	if row.Name == op.Add || row.Name == op.Mul {
		slices.Sort(v.args[:2])
	}
	id, ok := c.numbered[v]
	if !ok {
		id = c.add(v, slices.ContainsFunc(args, func(arg int) bool { return c.vector[arg] }), 0)
		c.numbered[v] = id
	}
	return id
}

// lower emits a node, spelling out in kernels the operations that have none of their own.
func (c *compiler) lower(e expr.Expr, ids map[expr.Expr]int) int {
	if x, ok := e.Number(); ok {
		return c.number(x)
	}
	operands := e.Args()
	args := make([]int, len(operands))
	for i, operand := range operands {
		args[i] = ids[operand]
	}
	if id, ok := c.lowerShared(e, args); ok {
		return id
	}
	x := args[0]
	if e.Op() == op.Either {
		if c.guarded {
			return args[1]
		}
		return c.emit(op.IfElse, c.emit(">", x, c.number(0)), args[1], args[2])
	}
	if row := op.Lookup(e.Op()); row.Binds == op.Sum || row.Binds == op.Product {
		return c.arithmetic(row.Name, x, args[1])
	}
	if e.Op() == op.LogAddExp && (c.vector[x] || c.vector[args[1]]) {
		// Equal infinities have no difference.
		gap := c.emit(op.IfElse, c.emit(op.Equal, x, args[1]), c.number(0), c.emit(op.Sub, x, args[1]))
		return c.emit(op.Add, c.emit("max", x, args[1]), c.emit(op.Log1p, c.decay(gap)))
	}
	if !c.vector[x] {
		return c.emit(e.Op(), args...)
	}
	zero, one, two := c.number(0), c.number(1), c.number(2)
	larger := func() int { return c.emit(op.Div, one, c.emit(op.Add, one, c.decay(x))) } // logistic(|x|)
	switch e.Op() {
	case op.Neg:
		factor, rest := c.splitFactor(x)
		return c.scale(-factor, rest)
	case op.Softplus:
		tail := c.emit(op.Log1p, c.decay(x))
		if factor, rest := c.splitFactor(x); factor == -1 {
			return c.emit(op.Sub, tail, c.emitRow(bySign, rest, rest, zero))
		}
		return c.emit(op.Add, c.emitRow(bySign, x, zero, x), tail)
	case op.Logistic:
		smaller := c.emit(op.Mul, c.decay(x), larger())
		if factor, rest := c.splitFactor(x); factor == -1 {
			return c.emitRow(bySign, rest, larger(), smaller)
		}
		return c.emitRow(bySign, x, smaller, larger())
	case op.DLogistic:
		return c.emit(op.Mul, c.emit(op.Mul, c.decay(x), larger()), larger())
	case op.Sech:
		return c.emit(op.Div, c.emit(op.Mul, two, c.decay(x)), c.emit(op.Add, one, c.power(c.decay(x), 2)))
	case op.Tanh:
		m := c.emit(op.Expm1, c.emit(op.Mul, c.number(-2), c.emit(op.Abs, x)))
		negative := c.emit(op.Div, m, c.emit(op.Add, two, m))
		return c.emit(op.IfElse, c.emit("<", x, zero), negative, c.emit(op.Neg, negative))
	case op.Log1mExp:
		return c.log1mExp(x)
	case op.LogCLogLog:
		curved := c.log1mExp(c.emit(op.Neg, c.emit(op.Exp, x)))
		return c.emit(op.IfElse, c.emit("<", x, c.number(op.CLogLogStraightBelow)), x, curved)
	case op.Pow:
		const longestChain = 32 // rounding grows with the exponent
		if n, ok := operands[1].Number(); ok && n == math.Floor(n) && math.Abs(n) <= longestChain {
			if n < 0 {
				x = c.emit(op.Div, one, x)
			}
			return c.power(x, int(math.Abs(n)))
		}
	}
	return c.emit(e.Op(), args...)
}

func (c *compiler) log1mExp(x int) int {
	near := c.emit(op.Log, c.emit(op.Neg, c.emit(op.Expm1, x)))
	far := c.emit(op.Log1p, c.emit(op.Neg, c.emit(op.Exp, x)))
	return c.emit(op.IfElse, c.emit(">", x, c.number(-math.Ln2)), near, far)
}

// decay emits exp(−|x|), which softplus and logistic of both x and −x then share.
func (c *compiler) decay(x int) int {
	if factor, rest := c.splitFactor(x); factor < 0 {
		x = c.scale(-factor, rest)
	}
	return c.emitRow(decay, x)
}

func (c *compiler) power(x, n int) int {
	switch {
	case n == 1:
		return x
	case n%2 == 1:
		return c.emit(op.Mul, x, c.power(x, n-1))
	}
	half := c.power(x, n/2)
	return c.emit(op.Mul, half, half)
}
