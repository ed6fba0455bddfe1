// Package formula reads R's model formulas, and gives each column of the design as an expression in
// the table's columns. Terms, contrasts and names follow R's terms() and model.matrix().
package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// Formula is a parsed model formula.
type Formula struct {
	Response Variable
	Failures Variable // the second argument of cbind(successes, failures), or else zero
	Random   []Random

	text       string
	responses  []*variable
	right      *syntax // without the random effects
	fixed      terms
	pendingDot bool
}

// Variable is a function of the table's columns.
type Variable struct {
	Name string    // as R prints it
	Expr expr.Expr // in column names
}

// Random is a term such as (x | g).
type Random struct {
	Group       string // a column
	Independent bool   // written with ||

	terms terms
}

// Parse reads a formula. As in R, one of the table's columns hides the constant pi; their names serve
// for nothing else. An error gives the column of the text.
func Parse(text string, columns ...string) (*Formula, error) {
	p := parser{scan.New(text)}
	if p.Peek().Is("~") {
		p.Fail(p.Peek(), `a formula needs a response before "~"`)
	}
	left := p.infix(bindsComparison)
	if !p.Accept("~") {
		p.Fail(p.Peek(), `expected "~" after the response, as in y ~ x, not %s`, p.Peek())
	}
	right := p.infix(bindsBar)
	if err := p.Finish(); err != nil {
		return nil, err
	}
	if slices.Contains(columns, "pi") {
		left.hidePi()
		right.hidePi()
	}
	f := &Formula{text: text}
	f.readResponse(p, left)
	f.right = f.takeRandom(p, right)
	f.fixed, f.pendingDot = p.expand(f.right, nil)
	if err := p.Finish(); err != nil {
		return nil, err
	}
	for _, v := range f.fixed.used() {
		if v.Name == f.Response.Name && !f.Failures.Expr.Defined() {
			return nil, fmt.Errorf(`the response %s is also on the right of "~"`, v.Name)
		}
	}
	return f, nil
}

func (f *Formula) readResponse(p parser, left *syntax) {
	parts := []*syntax{left}
	if left.calls("cbind") {
		if parts = left.args; len(parts) != 2 {
			p.Fail(left.token, "cbind takes 2 arguments, successes and failures, not %d", len(parts))
		}
	}
	for _, part := range parts {
		v := p.variable(part)
		if v.offset || len(v.columns) == 0 {
			p.Fail(part.token, "the response must be a column, or a function of columns")
		}
		v.plain = v.plain && len(parts) == 1 // counts cannot be text
		f.responses = append(f.responses, v)
	}
	f.Response = f.responses[0].Variable
	if len(parts) == 2 {
		f.Failures = f.responses[1].Variable
	}
}

// takeRandom moves the random effects of a sum to f.Random, and returns the rest.
func (f *Formula) takeRandom(p parser, s *syntax) *syntax {
	switch {
	case s.token.Is("(") && s.args[0].isBar():
		f.readRandom(p, s.args[0])
		return &syntax{token: scan.Token{Kind: scan.Symbol, Text: "+", Start: s.token.Start}} // an empty sum
	case s.token.Is("(") || s.token.Is("+"):
		for i, arg := range s.args {
			s.args[i] = f.takeRandom(p, arg)
		}
	case s.token.Is("-") && len(s.args) == 2:
		s.args[0] = f.takeRandom(p, s.args[0])
	}
	return s
}

func (f *Formula) readRandom(p parser, bar *syntax) {
	group := bar.args[1].bare()
	if group.isFactor() && len(group.args) == 1 {
		group = group.args[0]
	}
	switch {
	case group.binds() != 0:
		p.Fail(group.token, "nested or crossed grouping (%s) is not supported; group by one column", group)
	case !group.isName() || group.isDot():
		p.Fail(group.token, "random effects must be grouped by a column, not %s", group)
	case len(f.Random) > 0 && f.Random[0].Group != group.token.Text:
		p.Fail(group.token, "crossed or nested random effects (on %q and %q) are not supported; group by one column",
			f.Random[0].Group, group.token.Text)
	}
	effects, dot := p.expand(bar.args[0], nil)
	switch {
	case dot || len(effects.offsets) > 0:
		p.Fail(bar.token, `random effects cannot hold "." or offset()`)
	case len(effects.list) == 0 && !effects.intercept:
		p.Fail(bar.token, "this term has no random effects")
	}
	f.Random = append(f.Random, Random{Group: group.token.Text, Independent: bar.token.Is("||"), terms: effects})
}

// ExpandDot replaces "." by the table's names, less the response's columns, the grouping columns and
// those in except. It also refuses the removal of a column that is not among the names, which nothing
// would notice later.
func (f *Formula) ExpandDot(names []string, except ...string) error {
	if f.pendingDot {
		taken := append(columnsOf(f.responses), except...)
		for _, r := range f.Random {
			taken = append(taken, r.Group)
		}
		rest := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" || slices.Contains(taken, name) })
		if len(rest) == 0 {
			return errors.New(`"." stands for the other columns, but there are none`)
		}
		p := parser{scan.New(f.text)}
		fixed, _ := p.expand(f.right, rest)
		if p.Failed() {
			return p.Finish()
		}
		f.fixed, f.pendingDot = fixed, false
	}
	read := f.Columns()
	for _, name := range columnsOf(f.fixed.variables) {
		if !slices.Contains(read, name) && !slices.Contains(names, name) {
			return fmt.Errorf("unknown column %q%s", name, suggest.Hint(name, names))
		}
	}
	return nil
}

// Columns returns every column that the response, the terms, the offsets and the random effects read,
// but not a column that only groups. Call it after [Formula.ExpandDot].
func (f *Formula) Columns() []string { return columnsOf(f.variables()) }

func (f *Formula) variables() []*variable {
	variables := slices.Concat(f.responses, f.fixed.used())
	for _, r := range f.Random {
		variables = append(variables, r.terms.used()...)
	}
	return variables
}

func columnsOf(variables []*variable) []string {
	var names []string
	for _, v := range variables {
		names = append(names, v.columns...)
	}
	return distinct(names)
}
