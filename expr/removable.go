package expr

import "github.com/autoinfl/autoinfl/internal/symbolic/op"

// continued applies an infix operation, and continues the result through any removable singularity.
func continued(name string, x, y Expr) Expr {
	var result Expr
	switch name {
	case op.Div:
		result = cancelZero(x, y)
	case op.Mul:
		result = cancelInProduct(x, y)
	case op.Pow:
		result = cancelInPower(x, y)
	case op.Add, op.Sub:
		result = cancelInSum(name, x, y)
	}
	if result.Defined() {
		return result
	}
	return Call(name, x, y)
}

// Each function below returns the zero Expr if it finds nothing to cancel.

// cancelZero uses n/d = n[t₀, t]/d[t₀, t], for a point t₀ at which both vanish.
func cancelZero(n, d Expr) Expr {
	if _, constant := n.Number(); constant {
		return Expr{}
	}
	for _, root := range zerosOf(d, factorDepth) {
		by := newDivider(root)
		if by.at(d) != zero || by.at(n) != zero {
			continue
		}
		top, bottom := by.difference(n), by.difference(d)
		if by.failed || bottom == zero {
			continue
		}
		return root.unlessApart(n.over(d), by.guarded(top.Div(bottom), n.over(d))) // Div goes on to a zero of higher order
	}
	return Expr{}
}

// factorDepth is how far into a denominator or a coefficient its factors are sought.
const factorDepth = 4

// point gives one subexpression a value.
type point struct{ of, value Expr }

// unlessApart takes the plain quotient, which is much quicker, where the two sides of the point differ by a
// tenth of their size. A constant side gives no size to judge by.
func (p point) unlessApart(plain, continued Expr) Expr {
	if _, constant := p.value.Number(); constant {
		return continued
	}
	gap, size := p.of.Sub(p.value), p.of.times(p.of).Add(p.value.times(p.value))
	return Call(op.Either, gap.times(gap).Sub(Const(0.005).times(size)), plain, continued)
}

// zerosOf lists the points at which e vanishes by its form.
func zerosOf(e Expr, depth int) []point {
	if _, constant := e.Number(); constant || depth < 0 {
		return nil
	}
	x, y := e.arg(0), e.arg(1)
	zeros := []point{{e, zero}}
	switch e.Op() {
	case op.Mul:
		return append(zerosOf(x, depth-1), zerosOf(y, depth-1)...)
	case op.Neg, op.Div, op.Pow:
		return zerosOf(x, depth-1)
	case op.Expm1, op.Log1p, op.Tanh, op.Erf, "sin", "sinh", "tan", "atan", "asinh":
		return append(zeros, zerosOf(x, depth-1)...)
	case op.Log:
		return append(zeros, point{x, one})
	case op.Sub:
		return append(zeros, point{x, y}, point{y, x})
	case op.Add:
		return append(zeros, point{x, y.Neg()}, point{y, x.Neg()})
	}
	return zeros
}

func cancelInProduct(x, y Expr) Expr {
	if result := cancelPole(x, y, factorDepth); result.Defined() {
		return result
	}
	return cancelPole(y, x, factorDepth)
}

// cancelPole returns coefficient × e where a pole of the coefficient meets a zero of e, as in
// (1 + 1/w)·log1p(w·z).
func cancelPole(coefficient, e Expr, depth int) Expr {
	name, x, y := coefficient.Op(), coefficient.arg(0), coefficient.arg(1)
	if _, constant := e.Number(); constant || depth < 0 {
		return Expr{}
	}
	switch name {
	case op.Neg:
		return cancelPole(x, e.Neg(), depth)
	case op.Div:
		if quotient := cancelZero(e, y); quotient.Defined() {
			return x.times(quotient)
		}
		if product := cancelPole(x, e, depth-1); product.Defined() {
			return product.over(y)
		}
	case op.Mul:
		if product := cancelPole(x, e, depth-1); product.Defined() {
			return product.times(y)
		}
		if product := cancelPole(y, e, depth-1); product.Defined() {
			return x.times(product)
		}
	case op.Add, op.Sub:
		left, right := cancelPole(x, e, depth-1), cancelPole(y, e, depth-1)
		if !left.Defined() && !right.Defined() {
			break
		}
		if !left.Defined() {
			left = x.times(e)
		}
		if !right.Defined() {
			right = y.times(e)
		}
		return Call(name, left, right)
	}
	return Expr{}
}

// cancelInPower writes xʸ as exp(y·log x) where x is 1 at a pole of y.
func cancelInPower(x, y Expr) Expr {
	if _, constant := y.Number(); constant {
		return Expr{}
	}
	exponent := cancelPole(y, Log(x), factorDepth)
	if !exponent.Defined() {
		return Expr{}
	}
	return Call(op.Either, x, Exp(exponent), x.raised(y))
}

// cancelInSum joins two quotients with one denominator, as in y^w/w − 1/w.
func cancelInSum(name string, x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	if !restX.is(op.Div) || !restY.is(op.Div) || restX.arg(1) != restY.arg(1) {
		return Expr{}
	}
	return cancelZero(Call(name, scaled(cx, restX.arg(0)), scaled(cy, restY.arg(0))), restX.arg(1))
}
