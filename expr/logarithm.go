package expr

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// simplifyLog takes logarithms by hand where the argument would overflow, underflow or round to 1.
func simplifyLog(x Expr) Expr {
	if rest, ok := onePlus(x); ok {
		return Call(op.Log1p, rest)
	}
	if c, rest := splitFactor(x); rest.is(op.Expm1) {
		u, scale := rest.arg(0), Log(Const(math.Abs(c)))
		if c < 0 {
			return scale.Add(Call(op.Log1mExp, u))
		}
		return scale.Add(u).Add(Call(op.Log1mExp, u.Neg()))
	}
	if rest, exponent := peel(x); rest != x {
		return Log(rest).Add(exponent)
	}
	return Expr{}
}

func simplifyLog1p(x Expr) Expr {
	switch _, rest := splitFactor(x); {
	case x.is(op.Expm1):
		return x.arg(0)
	case x.is(op.Neg):
		if complement := oneFrom(rest, -1); complement.Defined() {
			return Log(complement)
		}
	case rest.is(op.Exp) || rest.is(op.Add):
		if exponent, ok := exactLog(x); ok {
			return Call(op.Softplus, exponent)
		}
	}
	return Expr{}
}

func simplifyLog1mExp(x Expr) Expr {
	if c, rest := splitFactor(x); c < 0 && rest.is(op.Exp) {
		return Call(op.LogCLogLog, rest.arg(0).Add(Log(Const(-c))))
	}
	return Expr{}
}

func simplifyLogAddExp(x, y Expr) Expr {
	switch {
	case x.equals(math.Inf(-1)):
		return y
	case y.equals(math.Inf(-1)):
		return x
	case x.equals(0) || y.equals(0):
		return Call(op.Softplus, x.Add(y))
	}
	return Expr{}
}

// exactLog returns the logarithm of an e that is positive by its form.
func exactLog(e Expr) (Expr, bool) { return logOfPeeled(peel(e)) }

func logOfPeeled(rest, exponent Expr) (Expr, bool) {
	if c, ok := rest.Number(); !ok || !(c > 0) {
		return Expr{}, false
	}
	return Log(rest).Add(exponent), true
}

// peel writes e as rest × exp(exponent), moving into the exponent each factor that is positive by its
// form and has a logarithm that outlives its overflow or underflow. If there is none, rest is e.
func peel(e Expr) (rest, exponent Expr) {
	budget := peeler(200) // as a tree, a graph can be exponentially large
	return budget.peel(e)
}

// peeler counts the nodes that may still be visited.
type peeler int

func (p *peeler) peel(e Expr) (rest, exponent Expr) {
	*p--
	if *p < 0 {
		return e, zero
	}
	x := e.arg(0)
	switch name := e.Op(); name {
	case op.Exp:
		return one, x
	case op.Logistic:
		return one, Call(op.Softplus, x.Neg()).Neg()
	case op.DLogistic:
		return Const(0.25), scaled(-2, Call(op.LogCosh, scaled(0.5, x)))
	case op.NormCDF:
		return one, Call(op.LogNormCDF, x)
	case op.CauchyCDF:
		return one, Call(op.LogCauchyCDF, x)
	case op.Erfc:
		return Const(2), Call(op.LogNormCDF, scaled(-math.Sqrt2, x))
	case op.Cosh:
		return one, Call(op.LogCosh, x)
	case op.Sech:
		return one, Call(op.LogCosh, x).Neg()
	case op.Pow:
		if base, ok := p.whole(x); ok {
			return one, e.arg(1).times(base)
		}
	case op.Mul, op.Div, op.Add:
		return p.peelPair(name, e)
	}
	return e, zero
}

// whole returns the logarithm of e if peeling leaves only a positive number.
func (p *peeler) whole(e Expr) (Expr, bool) {
	rest, exponent := p.peel(e)
	if rest == e {
		return Expr{}, false
	}
	return logOfPeeled(rest, exponent)
}

func (p *peeler) peelPair(name string, e Expr) (rest, exponent Expr) {
	restX, x := p.peel(e.arg(0))
	restY, y := p.peel(e.arg(1))
	switch {
	case restX == e.arg(0) && restY == e.arg(1):
		return e, zero
	case name == op.Mul:
		return restX.times(restY), x.Add(y)
	case name == op.Div:
		return restX.over(restY), x.Sub(y)
	}
	// A sum is left alone if either coefficient could be zero or negative.
	x, positiveX := logOfPeeled(restX, x)
	y, positiveY := logOfPeeled(restY, y)
	if !positiveX || !positiveY {
		return e, zero
	}
	return one, Call(op.LogAddExp, x, y)
}
