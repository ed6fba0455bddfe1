package expr

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/op"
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
			return x.Pow(Const(0.5))
		}
	case op.IfElse:
		return simplifyChoice(x, args[1], args[2])
	}
	return Expr{}
}

// splitFactor writes e as c × rest. The rest of a constant is 1.
func splitFactor(e Expr) (c float64, rest Expr) {
	if value, ok := e.Number(); ok {
		return value, Const(1)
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
		return Const(0)
	case rest.equals(1):
		return Const(product)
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
	case x.is(op.Exp) && y.equals(1):
		return Call("expm1", x.arg(0))
	case x.equals(1) && y.is(op.Exp):
		return Call("expm1", y.arg(0)).Neg()
	case x.equals(1) && isSymmetricCDF(y):
		return Call(y.Op(), y.arg(0).Neg())
	}
	return Expr{}
}

// isSymmetricCDF reports whether e is F(x) for an F with 1 − F(x) = F(−x).
func isSymmetricCDF(e Expr) bool { return e.is(op.Logistic) || e.is(op.NormCDF) }

func simplifyProduct(x, y Expr) Expr {
	cx, restX := splitFactor(x)
	cy, restY := splitFactor(y)
	switch {
	case cx == 0 || cy == 0:
		return Const(0)
	case restX.equals(1):
		return scaled(cx, y)
	case restY.equals(1):
		return scaled(cy, x)
	case cx != 1 || cy != 1:
		return scaled(cx*cy, restX.Mul(restY))
	case x == y:
		return x.Pow(Const(2))
	case y.is(op.Div) && y.arg(0).equals(1):
		return x.Div(y.arg(1))
	case x.is(op.Div) && x.arg(0).equals(1):
		return y.Div(x.arg(1))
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
		return scaled(cx, restX.Div(y))
	case cy == -1:
		return x.Div(restY).Neg()
	case x == y:
		return Const(1)
	case x.is(op.Exp) && y.is(op.Exp):
		return Exp(x.arg(0).Sub(y.arg(0)))
	}
	if e, ok := onePlus(y); ok && e.is(op.Exp) {
		if x == e {
			return Call(op.Logistic, e.arg(0))
		}
		return x.Mul(Call(op.Logistic, e.arg(0).Neg()))
	}
	return Expr{}
}

// isPowerOfTwo reports whether multiplying by 1/c is exactly dividing by c.
func isPowerOfTwo(c float64) bool {
	fraction, exponent := math.Frexp(c)
	return math.Abs(fraction) == 0.5 && exponent > -1000
}

// onePlus writes e as 1 + rest.
func onePlus(e Expr) (rest Expr, ok bool) {
	switch {
	case e.is(op.Add) && e.arg(0).equals(1):
		return e.arg(1), true
	case e.is(op.Add) && e.arg(1).equals(1):
		return e.arg(0), true
	case e.is(op.Sub) && e.arg(0).equals(1):
		return e.arg(1).Neg(), true
	}
	return Expr{}, false
}

func simplifyPower(x, y Expr) Expr {
	switch {
	case y.equals(0) || x.equals(1):
		return Const(1)
	case y.equals(1):
		return x
	case x.is(op.Exp):
		return Exp(y.Mul(x.arg(0)))
	case y.equals(0.5):
		return Sqrt(x)
	case y.equals(2) && x.is(op.Neg):
		return x.arg(0).Pow(y)
	}
	return Expr{}
}

// hasExactLog reports whether e is positive and has a logarithm that outlives its underflow.
func hasExactLog(e Expr) bool {
	c, rest := splitFactor(e)
	return c > 0 && (rest.is(op.Exp) || isSymmetricCDF(rest))
}

func simplifyLog(x Expr) Expr {
	if rest, ok := onePlus(x); ok {
		return Call(op.Log1p, rest)
	}
	switch x.Op() {
	case op.Exp:
		return x.arg(0)
	case op.Logistic:
		return Call(op.Softplus, x.arg(0).Neg()).Neg()
	case op.NormCDF:
		return Call("lognormcdf", x.arg(0))
	case op.Mul, op.Div:
		// One positive factor is enough: the other is then positive wherever the logarithm exists.
		if hasExactLog(x.arg(0)) || hasExactLog(x.arg(1)) {
			if x.is(op.Mul) {
				return Log(x.arg(0)).Add(Log(x.arg(1)))
			}
			return Log(x.arg(0)).Sub(Log(x.arg(1)))
		}
	}
	return Expr{}
}

func simplifyLog1p(x Expr) Expr {
	switch {
	case x.is(op.Exp):
		return Call(op.Softplus, x.arg(0))
	case x.is("expm1"):
		return x.arg(0)
	case x.is(op.Neg) && isSymmetricCDF(x.arg(0)):
		return Log(Const(1).Sub(x.arg(0)))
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
