package expr

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// divider takes divided differences e[t₀, t] = (e(t) − e(t₀))/(t − t₀) by rules that never subtract the
// two values, so they hold at t = t₀ too (Kahan and Fateman, "Symbolic computation of divided
// differences", 1999). Here t is a subexpression.
type divider struct {
	point
	values, differences map[Expr]Expr
	positive            []Expr // bases of powers whose logarithm was taken
	// failed says that something is not finite at t₀, has no rule, or is too large to search.
	failed bool
}

// mostSearched bounds the nodes that one quotient may cost.
const mostSearched = 2000

func newDivider(p point) *divider {
	d := &divider{point: p, values: map[Expr]Expr{}, differences: map[Expr]Expr{}}
	_, constant := p.of.Number()
	d.failed = constant || d.at(p.value) != p.value
	return d
}

// at returns e(t₀), or NaN once the divider has failed.
func (d *divider) at(e Expr) Expr {
	n := e.node()
	switch known, ok := d.values[e]; {
	case d.failed:
		return Const(math.NaN())
	case e == d.of:
		return d.value
	case n.row == nil:
		return e
	case ok:
		return known
	}
	d.values[e] = e
	d.failed = len(d.values) > mostSearched
	args := n.args
	for i := n.row.Arity() - 1; i >= 0 && !d.failed; i-- {
		args[i] = d.at(args[i])
		d.failed = d.failed || n.row.Name == op.Div && args[1] == zero
	}
	if d.failed {
		return d.at(e)
	}
	if args != n.args {
		d.values[e] = build(n.row, args[:n.row.Arity()]...)
		value, constant := d.values[e].Number()
		d.failed = constant && value-value != 0
	}
	return d.at(e)
}

func (d *divider) difference(e Expr) Expr {
	switch known, ok := d.differences[e]; {
	case e == d.of:
		return one
	case d.at(e) == e || d.failed:
		return zero
	case ok:
		return known
	}
	d.differences[e] = d.rule(e)
	return d.differences[e]
}

func (d *divider) rule(e Expr) Expr {
	name, u, v := e.Op(), e.arg(0), e.arg(1)
	switch name {
	case op.Add, op.Sub:
		return Call(name, d.difference(u), d.difference(v))
	case op.Neg:
		return d.difference(u).Neg()
	case op.Mul: // (uv)[] = u[]·v + u₀·v[]; where a factor vanishes, the other needs no rule
		if d.at(v) == zero {
			u, v = v, u
		}
		if d.at(u) == zero {
			return d.difference(u).times(v)
		}
		return d.difference(u).times(v).Add(d.at(u).times(d.difference(v)))
	case op.Div: // (u/v)[] = (u[] − (u₀/v₀)·v[])/v
		if d.at(u) == zero {
			return d.difference(u).over(v)
		}
		return d.difference(u).Sub(d.at(e).times(d.difference(v))).over(v)
	case op.Sqrt:
		d.failed = d.failed || d.at(e) == zero
		return d.difference(u).over(e.Add(d.at(e)))
	case op.Pow:
		return d.ofPower(u, v)
	case op.IfElse, op.Either:
		d.failed = d.failed || d.at(u) != u
		return Call(name, u, d.difference(v), d.difference(e.arg(2)))
	case op.Expm1:
		return d.chain(op.Exp, u)
	case op.Log1p:
		return slope(op.Log, one.Add(d.at(u)), one.Add(u)).times(d.difference(u))
	case op.Erfc:
		return d.chain(op.Erf, u).Neg()
	}
	switch {
	case op.Lookup(op.Slope+name) != nil:
		return d.chain(name, u)
	case op.IsSlope(name) && v == zero && d.at(e.arg(3)) == e.arg(2) && d.at(e.arg(2)) == e.arg(2):
		// ∂ₐⁿf[a, b] = n!·f[a, …, a, b], with n + 1 copies of a. Dividing at b = a adds one more.
		next := u.Add(one)
		return Call(name, next, zero, e.arg(2), e.arg(3)).over(next).times(d.difference(e.arg(3)))
	}
	d.failed = true
	return zero
}

// chain is the rule f(u)[] = f[u₀, u]·u[].
func (d *divider) chain(f string, u Expr) Expr {
	return slope(f, d.at(u), u).times(d.difference(u))
}

func slope(f string, a, b Expr) Expr { return Call(op.Slope+f, zero, zero, a, b) }

func (d *divider) ofPower(base, exponent Expr) Expr {
	const longestProduct = 16
	n, constant := exponent.Number()
	if constant && n == math.Floor(n) && n >= 2 && n <= longestProduct {
		// (uⁿ)[] = u[]·Σ uᵏu₀ⁿ⁻¹⁻ᵏ, by Horner's rule
		sum := one
		for k := 1.0; k < n; k++ {
			sum = sum.times(base).Add(d.at(base).raised(Const(k)))
		}
		return sum.times(d.difference(base))
	}
	d.positive = append(d.positive, base, d.at(base))
	return d.chain(op.Exp, exponent.times(Log(base)))
}

// guarded returns the cancelled form of a quotient, but the plain one where a logarithm that was taken
// does not exist, as for (y^w − 1)/w at y = 0.
func (d *divider) guarded(cancelled, plain Expr) Expr {
	seen := map[Expr]bool{}
	for _, base := range d.positive {
		if !seen[base] {
			cancelled = Call(op.Either, base, cancelled, plain)
		}
		seen[base] = true
	}
	return cancelled
}
