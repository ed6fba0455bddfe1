package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// Parse reads an expression. An error gives the column at which the text went wrong.
// A bare pi is the constant; use [ParseWith] where a column or a parameter may have that name.
func Parse(text string) (Expr, error) { return ParseWith(text, nil) }

// ParseWith is [Parse] where these names, such as a table's columns, are variables and so hide the
// constant pi. Text that writes both `pi` and pi tells them apart: the bare one stays the constant.
func ParseWith(text string, names []string) (Expr, error) {
	p := parser{Scanner: scan.New(text), piIsVariable: slices.Contains(names, "pi") && !strings.Contains(text, "`pi`")}
	e := p.infix(op.Comparison)
	if err := p.Finish(); err != nil {
		return Expr{}, err
	}
	return e, nil
}

// MustParse is [Parse] for text that is part of the program. It panics on an error.
func MustParse(text string) Expr {
	e, err := Parse(text)
	if err != nil {
		panic("expr: " + err.Error())
	}
	return e
}

// parser returns placeholders once the scanner has failed; the scanner keeps the first error.
type parser struct {
	*scan.Scanner
	piIsVariable bool
}

// infix reads operands joined by operators that bind at least this tightly.
func (p parser) infix(tightest int) Expr {
	if !p.Enter() {
		return Const(0)
	}
	defer p.Leave()
	left, compared := p.prefix(), false
	for {
		token := p.Peek()
		row := op.Lookup(token.Text)
		if token.Kind != scan.Symbol || row == nil || row.Binds < tightest {
			return left
		}
		p.Next()
		next := row.Binds + 1
		switch row.Binds {
		case op.Power:
			next = op.Power
		case op.Comparison:
			if compared {
				p.Fail(token, "comparisons cannot be chained; multiply them, as in (a < x)*(x < b)")
			}
			compared = true
		}
		left = continued(row.Name, left, p.infix(next))
	}
}

func (p parser) prefix() Expr {
	switch token := p.Next(); {
	case token.Is("-"):
		return p.infix(op.Negation).Neg()
	case token.Is("+"):
		return p.infix(op.Negation)
	case token.Is("("):
		inner := p.infix(op.Comparison)
		p.Expect(")")
		return inner
	case token.Kind == scan.Number:
		value, err := strconv.ParseFloat(token.Text, 64)
		if err != nil {
			p.Fail(token, "%s is not a finite number", token.Text)
		}
		return Const(value)
	case token.Kind == scan.Name && p.Peek().Is("("):
		return p.call(token)
	case token.Kind == scan.Name && token.Text == "pi" && !p.piIsVariable:
		return Const(math.Pi)
	case token.Kind == scan.Name || token.Kind == scan.Quoted:
		return Var(token.Text)
	default:
		p.Fail(token, "expected a number, a name or \"(\", not %s", token)
		return Const(0)
	}
}

func (p parser) call(name scan.Token) Expr {
	row := op.Lookup(name.Text)
	if row == nil || row.Binds != 0 {
		p.Fail(name, "unknown function %q%s", name.Text, suggest.Hint(name.Text, op.Functions()))
		return Const(0)
	}
	p.Next()
	args := []Expr{p.infix(op.Comparison)}
	for p.Accept(",") {
		args = append(args, p.infix(op.Comparison))
	}
	p.Expect(")")
	if err := checkArgs(row, args); err != nil {
		p.Fail(name, "%v", err)
		return Const(0)
	}
	return build(row, args...)
}
