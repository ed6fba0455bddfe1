// Package op holds the table of operations: one row gives an operation's name, value, derivative,
// vector kernel and print form.
package op

import (
	"fmt"
	"math"
	"strings"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

// Undefined is the panic of an operation on an expression that was never set.
const Undefined = "expr: use of an undefined expression"

// MaxArgs is the largest number of arguments of an operation.
const MaxArgs = 6

// Args are the values of an operation's arguments.
type Args [MaxArgs]float64

// Names of the operations that other packages recognise.
const (
	Const    = "const"
	Var      = "var"
	Add      = "+"
	Sub      = "-"
	Mul      = "*"
	Div      = "/"
	Pow      = "^"
	Neg      = "neg"
	Equal    = "=="
	Exp      = "exp"
	Log      = "log"
	Log1p    = "log1p"
	Sqrt     = "sqrt"
	Abs      = "abs"
	Logistic = "logistic"
	Softplus = "softplus"
	NormCDF  = "normcdf"
	IfElse   = "ifelse"
	Either   = "either"
	And      = "and"
	Or       = "or"
	IsNA     = "isna"
	Past     = "past"

	Expm1      = "expm1"
	Log1mExp   = "log1mexp"
	LogAddExp  = "logaddexp"
	DLogistic  = "dlogistic"
	LogNormCDF = "lognormcdf"
	Erf        = "erf"
	Erfc       = "erfc"
	Cosh       = "cosh"
	Sech       = "sech"
	Tanh       = "tanh"
	LogCosh    = "logcosh"
	Lgamma     = "lgamma"
	Lbeta      = "lbeta"
	LogRising  = "lrising"

	CauchyCDF    = "cauchycdf"
	LogCauchyCDF = "logcauchycdf"
	// LogCLogLog is log(1 − exp(−eˣ)), the logarithm of the mean under the cloglog link.
	LogCLogLog = "logcloglog"

	// Slope, before the name of a function, names its divided difference.
	Slope = "slope_"
)

// How tightly each kind of operation binds, as in R.
const (
	Comparison = iota + 1
	Sum
	Product
	Negation
	Power
	Atom
)

// Row describes one operation. Its formulas are in the expression language, and call the arguments
// by the letters in Params, their differentials "d" and the letter, and the result f.
type Row struct {
	Name   string
	Params string // a letter for each argument
	// Means defines the operation by others. Such a row needs no other field.
	Means string

	Value func(Args) float64
	// Differential is the total differential of the result.
	Differential string
	// Orders pairs each leading argument that counts derivatives with the argument they are taken in:
	// "na" says that argument n counts derivatives in a. Differential then covers the other arguments
	// at order zero.
	Orders []string
	// Fixed counts the leading arguments that must be numbers; it includes the orders.
	Fixed int
	// Kinked marks an operation that is not smooth where its first two arguments meet, or where its
	// only argument is zero.
	Kinked bool

	Unary  func(dst, x []float64) // vector kernels; without one, Value is called for each element
	Binary func(dst, x, y []float64)
	// Derivatives, if not nil, gives those of all orders up to the leading arguments at once.
	Derivatives func(Args) special.Derivatives
	Work        float64 // rough nanoseconds for a value, if it is far slower than arithmetic

	Binds int    // precedence of an infix or prefix operation; 0 for a function
	LaTeX string // #1, #2… are the arguments; empty for \operatorname{name}(…)
}

// Arity returns the number of arguments.
func (r *Row) Arity() int { return len(r.Params) }

// Check returns an error unless count arguments suit the operation. The function number gives the value
// of an argument that is a constant.
func (r *Row) Check(count int, number func(i int) (float64, bool)) error {
	if count != r.Arity() {
		return fmt.Errorf("%s takes %d argument(s), not %d", r.Name, r.Arity(), count)
	}
	most := 2 * limit.DerivativeOrder.Most // leaves room to differentiate
	for i := range r.Fixed {
		switch value, ok := number(i); {
		case !ok:
			return fmt.Errorf("argument %d of %s must be a number", i+1, r.Name)
		case i < len(r.Orders) && (value < 0 || value != math.Floor(value) || value > float64(most)):
			return fmt.Errorf("argument %d of %s must be a whole number from 0 to %d", i+1, r.Name, most)
		}
	}
	return nil
}

var byName = func() map[string]*Row {
	index := make(map[string]*Row, len(Table))
	for i := range Table {
		index[Table[i].Name] = &Table[i]
	}
	return index
}()

// Lookup returns the row of this name, or nil.
func Lookup(name string) *Row { return byName[name] }

// Functions returns the names that can be called in an expression.
func Functions() []string {
	var names []string
	for _, row := range Table {
		if row.Binds == 0 {
			names = append(names, row.Name)
		}
	}
	return names
}

// IsSlope reports whether an operation is a divided difference.
func IsSlope(name string) bool { return strings.HasPrefix(name, Slope) }
