package formula

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// mostOrdered is R's bound on the levels of contr.poly.
const mostOrdered = 95

// poly codes poly(x, degree), and poly(x, z, degree = d) with every product up to that total degree.
func (c *coder) poly(call arguments) value {
	if len(call.rest) == 1 && len(call.rest[0].names()) == 0 {
		call.named["degree"], call.rest = call.rest[0], nil
	}
	degree, raw := c.whole(call, "degree", 1, 1), c.flag(call, "raw", false)
	if err := limit.Degree.Check(degree); err != nil {
		return c.failAt(call.syntax, "%s is %v", call.syntax, err)
	}
	products := []product{{Variable{"", expr.Const(1)}, 0}}
	for _, arg := range slices.Insert(call.rest, 0, call.first) {
		if len(arg.names()) == 0 {
			return c.failAt(arg, "poly takes columns and then a degree, which needs its name after several, as in poly(x, z, degree = 2)")
		}
		products = multiply(products, c.powers(arguments{syntax: call.syntax, first: arg}, degree, raw))
		if err := limit.Parameters.Check(len(products)); err != nil {
			return c.failAt(call.syntax, "%s takes the model %v", call.syntax, err)
		}
	}
	if c.blind() {
		return pending(call.syntax)
	}
	x := value{kind: matrix, expr: products[1].Expr}
	for _, p := range products[1:] {
		x.columns = append(x.columns, Variable{p.Name[len("."):], p.Expr})
	}
	if len(x.columns) == 1 {
		x.kind = number
	}
	return x
}

// product is a product of polynomials, named by their degrees.
type product struct {
	Variable
	degree int
}

// multiply returns the products with one more variable's powers whose degree is no higher than theirs.
func multiply(products []product, powers []expr.Expr) (result []product) {
	for k, power := range powers {
		for _, p := range products {
			if p.degree+k < len(powers) {
				result = append(result, product{Variable{p.Name + "." + strconv.Itoa(k), p.Expr.Mul(power)}, p.degree + k})
			}
		}
	}
	return result
}

// powers returns 1 and the polynomials of each degree in the call's first argument.
func (c *coder) powers(call arguments, degree int, raw bool) []expr.Expr {
	x, powers := c.number(call.first), []expr.Expr{expr.Const(1)}
	if raw {
		for k := range degree {
			powers = append(powers, x.Pow(expr.Const(float64(k+1))))
		}
		return powers
	}
	points := c.summarised(call)
	if !c.blind() {
		c.checkBasis(call, points, degree+1)
	}
	if c.blind() {
		return powers
	}
	mean := stat.Mean(points, nil)
	floats.AddConst(-mean, points)
	r, _ := orthonormal(points, degree)
	centred, earlier, current := x.Sub(expr.Const(mean)), expr.Const(0), expr.Const(1/r.spread[0])
	for k := range degree {
		next := centred.Sub(expr.Const(r.centre[k])).Mul(current).Sub(earlier.Mul(expr.Const(r.spread[k])))
		earlier, current = current, next.Div(expr.Const(r.spread[k+1]))
		powers = append(powers, current)
	}
	return powers
}

// recurrence defines orthonormal polynomials (Stieltjes): p₀ = 1/spread₀, and
// spreadₖ₊₁ pₖ₊₁ = (x − centreₖ) pₖ − spreadₖ pₖ₋₁.
type recurrence struct {
	centre, spread []float64
}

// orthonormal returns the polynomials up to a degree whose values at the points are orthonormal, and
// those values.
func orthonormal(points []float64, degree int) (recurrence, [][]float64) {
	r := recurrence{spread: []float64{math.Sqrt(float64(len(points)))}}
	values := [][]float64{make([]float64, len(points))}
	floats.AddConst(1/r.spread[0], values[0])
	for k := range degree {
		next := floats.MulTo(make([]float64, len(points)), points, values[k])
		r.centre = append(r.centre, floats.Dot(next, values[k]))
		for range 2 { // the second pass removes what rounding left
			for _, earlier := range values {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
		r.spread = append(r.spread, floats.Norm(next, 2))
		floats.Scale(1/r.spread[k+1], next)
		values = append(values, next)
	}
	return r, values
}

// polynomialContrasts are R's contr.poly.
func (c *coder) polynomialContrasts(name string, x value) []Variable {
	count := len(x.levels)
	if count > mostOrdered {
		c.fail("%s has %d levels, but an ordered factor can have at most %d", name, count, mostOrdered)
		return nil
	}
	_, values := orthonormal(evenly(-1, 1, count), count-1)
	columns := make([]Variable, count-1)
	for k := range columns {
		suffix := "^" + strconv.Itoa(k+1)
		if first := []string{".L", ".Q", ".C"}; k < len(first) {
			suffix = first[k]
		}
		columns[k] = Variable{name + suffix, x.lookUp(func(i int) float64 { return values[k+1][i] })}
	}
	return columns
}
