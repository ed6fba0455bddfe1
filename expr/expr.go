// Package expr builds, parses and prints immutable expression graphs.
//
// Equal expressions are the same node, so == compares them and they can be map keys. They are safe to
// share between goroutines, and are freed when no longer used.
//
// # Language
//
// The operators are + - * / ^ and the comparisons < <= > >= == !=, with R's precedence: -x^2 is
// -(x^2). A comparison is 1 or 0. Names may hold letters, digits, dots and underscores, or anything
// between backquotes. The constant pi and these functions are known:
//
//	exp expm1 log log1p log2 log10 sqrt logistic softplus
//	log1mexp(x) = log(1 - exp(x))   logaddexp(x, y) = log(exp(x) + exp(y))
//	abs pos min max ifelse(condition, x, y) hypot(x, y)
//	and(x, y) or(x, y) isna(x), for which NaN is R's NA
//	sin cos tan atan sinh cosh tanh sech asinh logcosh
//	erf erfc normcdf lognormcdf studentcdf(df, x) logstudentcdf(df, x) cauchycdf logcauchycdf
//	logcloglog(x) = log(1 - exp(-exp(x)))
//	lgamma digamma trigamma polygamma(n, x) lbeta(a, b) gammainc(a, x) betainc(a, b, x)
//	loggammainc(a, x) logbetainc(a, b, x)   loggammaincc(a, x) = log(1 - gammainc(a, x))
//
// Derivatives also use dlogistic(x), and dlognormcdf(n, x), dlbeta(n, a, b), dgammainc(n, a, x) and
// dbetainc(n, m, a, b, x), whose leading arguments count derivatives in the arguments that follow.
// So do those of dloggammalower and the other log tails.
// Splines use past(x, knot), which is x >= knot where the pieces join smoothly.
//
// # Simplification
//
// Every node is simplified as it is built. The simplifier assumes that a subexpression is finite where
// it is used, so 0*x and x - x are 0 and x/x is 1, and it may move a constant factor, which can change
// the last bit. It never reorders a sum. It replaces forms that lose accuracy by ones that do not,
// such as log(1 + exp(x)) by softplus(x). The branch that ifelse does not take has no effect, even if
// it is NaN.
//
// # Removable singularities
//
// Where a numerator vanishes with its denominator, as in (exp(w*x) - 1)/w or (1 + w*x)^(1/w) at w = 0,
// [Parse], [Expr.Mul], [Expr.Div] and [Expr.Pow] divide the common zero out. The value and all
// derivatives are then accurate at and near that point. The result is in divided differences:
// slope_exp(n, m, a, b) is derivative n in a and m in b of (exp(b) − exp(a))/(b − a), and likewise for
// other functions. [Call] and [Expr.Subst] leave a quotient as it is.
package expr

import (
	"fmt"
	"math"
	"unique"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Expr is a node of an expression graph. The zero value stands for no expression; see [Expr.Defined].
type Expr struct {
	handle unique.Handle[node]
}

type node struct {
	row  *op.Row // nil for a leaf
	args [op.MaxArgs]Expr
	name string // of a variable
	bits uint64 // of a constant
	size uint32 // nodes when written out as a tree, capped at sizeCap
}

const sizeCap = 1 << 28

var zero, one = Const(0), Const(1)

// Const returns a number.
func Const(value float64) Expr {
	switch {
	case value == 0:
		value = 0 // −0 is the same node
	case math.IsNaN(value):
		value = math.NaN() // and so is every NaN
	}
	return Expr{unique.Make(node{bits: math.Float64bits(value), size: 1})}
}

// Var returns a named column, parameter or ω. It panics if the name is empty.
func Var(name string) Expr {
	if name == "" {
		panic("expr: a variable needs a name")
	}
	return Expr{unique.Make(node{name: name, size: 1})}
}

// Call applies a function or operator of the language, named as by [Expr.Op]. It panics if the name
// is unknown or the arguments do not suit it.
func Call(name string, args ...Expr) Expr {
	row := op.Lookup(name)
	if row == nil {
		panic(fmt.Sprintf("expr: unknown function %q", name))
	}
	if err := checkArgs(row, args); err != nil {
		panic("expr: " + err.Error())
	}
	return build(row, args...)
}

func checkArgs(row *op.Row, args []Expr) error {
	return row.Check(len(args), func(i int) (float64, bool) { return args[i].Number() })
}

// Add returns e + x.
func (e Expr) Add(x Expr) Expr { return Call(op.Add, e, x) }

// Sub returns e − x.
func (e Expr) Sub(x Expr) Expr { return Call(op.Sub, e, x) }

// Mul returns e × x.
func (e Expr) Mul(x Expr) Expr { return continued(op.Mul, e, x) }

// Div returns e / x.
func (e Expr) Div(x Expr) Expr { return continued(op.Div, e, x) }

// Pow returns e to the power x.
func (e Expr) Pow(x Expr) Expr { return continued(op.Pow, e, x) }

// These three leave a removable singularity in, as the simplifier must.
func (e Expr) times(x Expr) Expr  { return Call(op.Mul, e, x) }
func (e Expr) over(x Expr) Expr   { return Call(op.Div, e, x) }
func (e Expr) raised(x Expr) Expr { return Call(op.Pow, e, x) }

// Neg returns −e.
func (e Expr) Neg() Expr { return Call(op.Neg, e) }

// Exp returns the exponential of x.
func Exp(x Expr) Expr { return Call(op.Exp, x) }

// Log returns the natural logarithm of x.
func Log(x Expr) Expr { return Call(op.Log, x) }

// Sqrt returns the square root of x.
func Sqrt(x Expr) Expr { return Call(op.Sqrt, x) }

// Defined reports whether e is an expression, and not the zero value.
func (e Expr) Defined() bool { return e != Expr{} }

// Op returns the node's operation: "const", "var", "neg", an operator such as "+", or a function's name.
func (e Expr) Op() string {
	switch n := e.node(); {
	case n.row != nil:
		return n.row.Name
	case n.name != "":
		return op.Var
	}
	return op.Const
}

// Args returns the arguments of the node's operation.
func (e Expr) Args() []Expr {
	n := e.node()
	if n.row == nil {
		return nil
	}
	args := n.args
	return args[:n.row.Arity()]
}

// Name returns the name of a variable, and "" for any other node.
func (e Expr) Name() string { return e.node().name }

// Number returns the value of a constant, and false for any other node.
func (e Expr) Number() (float64, bool) {
	n := e.node()
	return math.Float64frombits(n.bits), n.row == nil && n.name == ""
}

func (e Expr) node() node {
	if !e.Defined() {
		panic(op.Undefined)
	}
	return e.handle.Value()
}

func (e Expr) arg(i int) Expr { return e.node().args[i] }

func (e Expr) is(name string) bool {
	row := e.node().row
	return row != nil && row.Name == name
}

func (e Expr) equals(value float64) bool {
	v, ok := e.Number()
	return ok && v == value
}

// build folds constants and simplifies; intern makes the node as it is.
func build(row *op.Row, args ...Expr) Expr {
	if row.Means != "" {
		bound := make(map[string]Expr, len(args))
		for i, arg := range args {
			bound[row.Params[i:i+1]] = arg
		}
		return MustParse(row.Means).Subst(bound)
	}
	var values op.Args
	constant := true
	for i, arg := range args {
		value, ok := arg.Number()
		values[i], constant = value, constant && ok
	}
	if constant {
		return Const(row.Value(values))
	}
	if simpler := simplify(row.Name, args); simpler.Defined() {
		return simpler
	}
	return intern(row, args...)
}

func intern(row *op.Row, args ...Expr) Expr {
	n := node{row: row, size: 1}
	for i, arg := range args {
		n.args[i], n.size = arg, min(n.size+arg.node().size, sizeCap)
	}
	return Expr{unique.Make(n)}
}
