package formula

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// Expression is a number or a condition for each row, in the language of I().
type Expression struct {
	syntax *syntax
}

// ParseExpression reads an expression. One of the table's columns hides the constant pi.
func ParseExpression(text string, columns ...string) (*Expression, error) {
	p := parser{scan.New(text)}
	s := p.infix(bindsBar)
	if p.Peek().Is("=") {
		p.Fail(p.Peek(), `write "==" to compare`)
	}
	if err := p.Finish(); err != nil {
		return nil, err
	}
	s.hideConstants(columns)
	p.checker().number(s)
	if err := p.Finish(); err != nil {
		return nil, err
	}
	return &Expression{s}, nil
}

// Columns returns the columns that the expression reads.
func (e *Expression) Columns() []string { return e.syntax.names() }

// Code returns the expression in the columns' values, of which it reads only [Data.Whole]. A condition
// is 1 or 0, and NaN where R's is NA.
func (e *Expression) Code(data Data) (expr.Expr, error) {
	c := newCoder(allRows{data}, nil)
	c.term = e.syntax.String()
	coded := c.number(e.syntax)
	if c.err != nil {
		return expr.Expr{}, c.err
	}
	return coded, nil
}

// allRows uses every row of the table.
type allRows struct{ Data }

func (a allRows) Column(name string) ([]float64, []string, error) { return a.Whole(name) }
