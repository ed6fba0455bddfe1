package expr

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// simplify returns a simpler or more accurate form of an operation, or the zero Expr if it has none.
func simplify(name string, args []Expr) Expr {
	x := args[0]
	switch name {
	case op.Add:
		return simplifySum(x, args[1])
	case op.Sub:
		return simplifyDifference(x, args[1])
	case op.Mul:
		return simplifyProduct(x, args[1])
	case op.Div:
		return simplifyQuotient(x, args[1])
	case op.Pow:
		return simplifyPower(x, args[1])
	case op.Neg:
		if c, rest := splitFactor(x); c != 1 {
			return scaled(-c, rest)
		}
	case op.Log:
		return simplifyLog(x)
	case op.Log1p:
		return simplifyLog1p(x)
	case op.Sqrt:
		if x.is(op.Exp) {
			return x.raised(Const(0.5))
		}
	case op.Log1mExp:
		return simplifyLog1mExp(x)
	case op.LogAddExp:
		return simplifyLogAddExp(x, args[1])
	case op.DLogistic, op.Sech, op.Abs: // even functions
		if x.is(op.Neg) {
			return Call(name, x.arg(0))
		}
	case op.Tanh:
		if c, _ := splitFactor(x); c < 0 {
			return Call(name, x.Neg()).Neg()
		}
	case op.IfElse:
		return simplifyChoice(x, args[1], args[2])
	case op.Either:
		if _, constant := x.Number(); constant || args[1] == args[2] {
			return Call(op.IfElse, Call(">", x, zero), args[1], args[2])
		}
	}
	return Expr{}
}

// splitFactor writes e as c × rest. The rest of a constant is 1.
func splitFactor(e Expr) (c float64, rest Expr) {
	if value, ok := e.Number(); ok {
		return value, one
	}
	if e.is(op.Neg) {
		return -1, e.arg(0)
	}
	if e.is(op.Mul) {
		if value, ok := e.arg(0).Number(); ok {
			return value, e.arg(1)
		}
	}
	return 1, e
}

// scaled returns c × e in the one form that splitFactor takes apart.
func scaled(c float64, e Expr) Expr {
	inner, rest := splitFactor(e)
	switch product := c * inner; {
	case c == 0:
		return zero
	case rest.equals(1):
		return Const(product)
	case (product == 0 || math.IsInf(product, 0)) && !math.IsInf(c, 0) && !math.IsInf(inner, 0):
		return intern(op.Lookup(op.Mul), Const(c), e) // the rest may bring the product back in range
	case product == 1:
		return rest
	case product == -1:
		return intern(op.Lookup(op.Neg), rest)
	default:
		return intern(op.Lookup(op.Mul), Const(product), rest)
	}
}

func simplifySum(x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	switch {
	case cx == 0:
		return y
	case cy == 0:
		return x
	case restX == restY:
		return scaled(cx+cy, restX)
	case cy < 0:
		return x.Sub(scaled(-cy, restY))
	case cx == -1:
		return y.Sub(restX)
	case x.equals(1):
		return oneFrom(y, 1)
	case y.equals(1):
		return oneFrom(x, 1)
	}
	return Expr{}
}

func simplifyDifference(x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	switch {
	case cy == 0:
		return x
	case cx == 0:
		return y.Neg()
	case restX == restY:
		return scaled(cx-cy, restX)
	case cy < 0:
		return x.Add(scaled(-cy, restY))
	case x.equals(1):
		return oneFrom(y, -1)
	case y.equals(1):
		if complement := oneFrom(x, -1); complement.Defined() {
			return complement.Neg()
		}
	case x.is(op.Softplus) && x.arg(0) == y:
		return Call(op.Softplus, y.Neg())
	case y.is(op.Softplus) && y.arg(0) == x:
		return Call(op.Softplus, x.Neg()).Neg()
	case x.is(op.Softplus) && y.is(op.Softplus) && x.arg(0).Neg() == y.arg(0):
		return x.arg(0)
	}
	return Expr{}
}

// oneFrom returns 1 + sign × e in a form that does not cancel in the tail of e, if there is one.
func oneFrom(e Expr, sign float64) Expr {
	switch x := e.arg(0); {
	case e.is(op.Erf):
		return Call(op.Erfc, scaled(-sign, x))
	case e.is(op.Tanh):
		return scaled(2, Call(op.Logistic, scaled(2*sign, x)))
	case sign > 0 && e.is(op.Expm1):
		return Exp(x)
	case sign > 0:
	case e.is(op.Exp):
		return Call(op.Expm1, x).Neg()
	case e.is(op.Logistic) || e.is(op.NormCDF) || e.is(op.CauchyCDF):
		return Call(e.Op(), x.Neg())
	}
	return Expr{}
}

func simplifyProduct(x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	switch {
	case cx == 0 || cy == 0:
		return zero
	case restX.equals(1):
		return scaled(cx, y)
	case restY.equals(1):
		return scaled(cy, x)
	case cx != 1 || cy != 1:
		return scaled(cx, scaled(cy, restX.times(restY)))
	case x == y:
		return x.raised(Const(2))
	case x.is(op.Logistic) && y.is(op.Logistic) && x.arg(0) == y.arg(0).Neg():
		return Call(op.DLogistic, x.arg(0))
	case y.is(op.Div) && y.arg(0).equals(1):
		return x.over(y.arg(1))
	case x.is(op.Div) && x.arg(0).equals(1):
		return y.over(x.arg(1))
	}
	return Expr{}
}

func simplifyQuotient(x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	switch {
	case cx == 0:
		return x
	case restY.equals(1) && isPowerOfTwo(cy):
		return scaled(1/cy, x)
	case cx != 1 && !restY.equals(1):
		return scaled(cx, restX.over(y))
	case cy == -1:
		return x.over(restY).Neg()
	case x == y:
		return one
	case x.is(op.Exp) && y.is(op.Exp):
		return Exp(x.arg(0).Sub(y.arg(0)))
	}
	return asLogistic(x, y)
}

// asLogistic writes x/(1 + eᵘ)ⁿ and eᵃ/(eᵃ + eᵇ) in forms that do not overflow.
func asLogistic(x, y Expr) Expr {
	sum, n := y, one
	if y.is(op.Pow) {
		sum, n = y.arg(0), y.arg(1)
	}
	if e, ok := onePlus(sum); ok && e.is(op.Exp) {
		share := Call(op.Logistic, e.arg(0).Neg())
		if rest, found := otherOperand(x, op.Mul, e); found {
			return rest.times(Call(op.Logistic, e.arg(0))).times(share.raised(n.Sub(one)))
		}
		return x.times(share.raised(n))
	}
	if rest, found := otherOperand(y, op.Add, x); found && x.is(op.Exp) {
		if other, ok := exactLog(rest); ok {
			return Call(op.Logistic, x.arg(0).Sub(other))
		}
	}
	return Expr{}
}

// otherOperand writes e as the sum or product of part and rest.
func otherOperand(e Expr, name string, part Expr) (rest Expr, ok bool) {
	switch {
	case e == part && name == op.Mul:
		return one, true
	case e.is(name) && e.arg(0) == part:
		return e.arg(1), true
	case e.is(name) && e.arg(1) == part:
		return e.arg(0), true
	}
	return Expr{}, false
}

// isPowerOfTwo reports whether multiplying by 1/c is exactly dividing by c.
func isPowerOfTwo(c float64) bool {
	fraction, exponent := math.Frexp(c)
	return math.Abs(fraction) == 0.5 && exponent > -1000
}

// onePlus writes e as 1 + rest.
func onePlus(e Expr) (rest Expr, ok bool) {
	if e.is(op.Sub) && e.arg(0).equals(1) {
		return e.arg(1).Neg(), true
	}
	return otherOperand(e, op.Add, one)
}

func simplifyPower(x, y Expr) Expr {
	n, constant := y.Number()
	switch {
	case y.equals(0) || x.equals(1):
		return one
	case y.equals(1):
		return x
	case x.is(op.Exp):
		return Exp(y.times(x.arg(0)))
	case y.equals(0.5):
		return Sqrt(x)
	case constant && math.Mod(n, 2) == 0 && (x.is(op.Neg) || x.is(op.Abs)):
		return x.arg(0).raised(y)
	}
	return Expr{}
}

func simplifyChoice(condition, yes, no Expr) Expr {
	value, constant := condition.Number()
	switch {
	case constant && math.IsNaN(value):
		return condition
	case constant && value == 0:
		return no
	case constant || yes == no:
		return yes
	}
	return Expr{}
}
