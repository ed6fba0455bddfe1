package tape

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Derivatives are full of small constant factors. Those that are powers of two can be moved without
// changing a bit, so they are carried outward through sums and products until they merge or fuse.

// constantOf returns the number that a value stands for, or NaN if it is not a constant.
func (c *compiler) constantOf(id int) float64 {
	if known, ok := c.constant[math.Float64bits(c.initial[id])]; ok && known == id {
		return c.initial[id]
	}
	return math.NaN()
}

// splitFactor writes a vector as factor × rest. It leaves alone a factor so far from 1 that moving it
// could well overflow or underflow.
func (c *compiler) splitFactor(id int) (factor float64, rest int) {
	const farthest = 1 << 10
	switch v := c.values[id]; {
	case v.row == nil || !c.vector[id]:
	case v.row.Name == op.Mul:
		for k := range 2 {
			if factor := c.constantOf(v.args[k]); math.Abs(factor) <= farthest && math.Abs(factor) >= 1.0/farthest {
				return factor, v.args[1-k]
			}
		}
	}
	return 1, id
}

func isPowerOfTwo(x float64) bool {
	fraction, _ := math.Frexp(x)
	return math.Abs(fraction) == 0.5
}

// splitExact is splitFactor for powers of two alone.
func (c *compiler) splitExact(id int) (factor float64, rest int) {
	factor, rest = c.splitFactor(id)
	if isPowerOfTwo(factor) {
		return factor, rest
	}
	return 1, id
}

func (c *compiler) scale(factor float64, id int) int {
	if factor == 1 {
		return id
	}
	return c.emit(op.Mul, c.number(factor), id)
}

// arithmetic emits + − × or ÷ with its constant factor outermost.
func (c *compiler) arithmetic(name string, x, y int) int {
	fx, restX := c.splitExact(x)
	fy, restY := c.splitExact(y)
	switch constant := c.constantOf(x); {
	case name == op.Mul && math.Abs(constant) < 1e100 && math.Abs(constant) > 1e-100:
		return c.scale(constant*fy, restY)
	case name == op.Mul:
		return c.scale(fx*fy, c.emit(name, restX, restY))
	case name == op.Div:
		return c.scale(fx/fy, c.emit(name, restX, restY))
	case !c.vector[x] || !c.vector[y]:
		return c.emit(name, x, y)
	}
	fy, restY = c.splitFactor(y)
	if name == op.Sub {
		fy = -fy
	}
	outer := math.Abs(fx) // a negative factor would change the sign of a zero sum
	if fx == outer && fy == -outer {
		return c.scale(outer, c.emit(op.Sub, restX, restY))
	}
	return c.scale(outer, c.emit(op.Add, c.scale(fx/outer, restX), c.scale(fy/outer, restY)))
}
