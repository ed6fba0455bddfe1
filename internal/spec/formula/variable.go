package formula

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// variable is what R calls one: a column, or a function of columns, of which terms are products.
type variable struct {
	Variable // whose Expr takes every column for numbers
	syntax   *syntax
	columns  []string // as typed; the simplifier may have dropped some from Expr
	offset   bool

	// Of a part of the response:
	part        *Variable // where it is published
	categorical bool      // it may be a factor
	open        bool      // a missing value is an interval's open end
}

func columnVariable(name string) *variable {
	s := &syntax{token: scan.Token{Kind: scan.Quoted, Text: name}}
	return &variable{Variable: Variable{quote(name), expr.Var(name)}, syntax: s, columns: []string{name}}
}

func (p parser) variable(s *syntax) *variable {
	v := &variable{Variable: Variable{Name: s.String()}, syntax: s, columns: s.names(), offset: s.calls("offset")}
	if v.offset {
		if len(s.args) != 1 {
			p.Fail(s.token, "offset takes 1 argument, not %d", len(s.args))
		}
		v.syntax = s.args[0]
	}
	if s.calls("named") {
		if len(s.args) != 2 || s.args[1].token.Kind != scan.Text || s.args[1].token.Text == "" {
			p.Fail(s.token, `named takes a term and its name, as in named(log(x), "size")`)
			return v
		}
		s, v.syntax, v.Name = s.args[0], s.args[0], s.args[1].token.Text
	}
	c := p.checker()
	if v.offset || s.bare().token.Kind == scan.Text {
		v.Expr = c.number(v.syntax)
	} else {
		v.Expr = c.termValue(s).expr
	}
	return v
}

// readFrom points a variable such as factor(x) at another column, and keeps its name.
func (v *variable) readFrom(column string) {
	s := *v.syntax
	s.args = slices.Clone(s.args)
	s.args[0] = columnVariable(column).syntax
	v.syntax, v.columns = &s, []string{column}
}

// needs reports whether the variable is missing wherever this column is.
func (v *variable) needs(column string) bool {
	asked := v.open
	v.syntax.walk(func(s *syntax) {
		asked = asked || s.calls("is.na") && slices.Contains(s.names(), column)
	})
	return !asked && slices.Contains(v.columns, column)
}

// distinct keeps the first of each name, in place.
func distinct(names []string) []string {
	seen := make(map[string]bool, len(names))
	return slices.DeleteFunc(names, func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}
