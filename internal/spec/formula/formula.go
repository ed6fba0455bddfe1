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
//
// Response, Failures, Surv and Nonlinear may need the data, as status == "dead" does. They are final
// once [Formula.CodeResponse] or [Formula.Design] has been called.
type Formula struct {
	Response Variable // zero for a predictor; the time under Surv()
	Failures Variable // the second argument of cbind(successes, failures), or else zero
	// Levels are those of a response that the formula makes a factor, as cut(y, 3) and
	// ordered(y, levels = …) do. Response then counts from 0 in them.
	Levels    []string
	Surv      Surv
	Strata    []string  // the columns of every strata()
	Nonlinear expr.Expr // the mean in columns and parameters, if the right side names a parameter
	Random    []Random

	text       string
	params     []string
	responses  []*variable
	mean       *variable // if it is nonlinear
	right      *syntax   // without the random effects
	fixed      terms
	pendingDot bool
}

// Variable is a function of the table's columns.
type Variable struct {
	Name string    // as R prints it
	Expr expr.Expr // in column names
}

// Parse reads a formula. As in R, one of the table's columns hides the constant pi; their names serve
// for nothing else. An error gives the column of the text.
func Parse(text string, columns ...string) (*Formula, error) { return ParseWith(text, columns, nil) }

// ParseWith is [Parse] where a right side that names one of params is a nonlinear mean, as in nls.
func ParseWith(text string, columns, params []string) (*Formula, error) {
	p := parser{scan.New(text)}
	if p.Peek().Is("~") {
		p.Fail(p.Peek(), `a formula needs a response before "~"`)
	}
	left := p.infix(bindsBar)
	if !p.Accept("~") {
		p.Fail(p.Peek(), `expected "~" after the response, as in y ~ x, not %s`, p.Peek())
	}
	right := p.infix(bindsBar)
	variables := slices.Concat(columns, params)
	left.hideConstants(variables)
	right.hideConstants(variables)
	nonlinear := slices.ContainsFunc(right.names(), func(name string) bool { return slices.Contains(params, name) })
	var varying *syntax // the third part of nlmer's formula
	if nonlinear && p.Accept("~") {
		varying = p.infix(bindsBar)
	}
	if err := p.Finish(); err != nil {
		return nil, err
	}
	f := &Formula{text: text}
	f.readResponse(p, left)
	if nonlinear {
		f.params = params
		f.readNonlinear(p, right, varying)
	} else {
		f.readTerms(p, right)
	}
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

// ParsePredictor reads a formula with no response: ~ x + z, or eta ~ x + z, whose name is "eta".
func ParsePredictor(text string, columns ...string) (name string, f *Formula, err error) {
	p := parser{scan.New(text)}
	if kind := p.Peek().Kind; kind == scan.Name || kind == scan.Quoted {
		name = p.Next().Text
	}
	if !p.Accept("~") {
		p.Fail(p.Peek(), `expected "~", as in ~ x + z or eta ~ x + z, not %s`, p.Peek())
	}
	right := p.infix(bindsBar)
	if err := p.Finish(); err != nil {
		return "", nil, err
	}
	right.hideConstants(columns)
	f = &Formula{text: text}
	f.readTerms(p, right)
	if err := p.Finish(); err != nil {
		return "", nil, err
	}
	return name, f, nil
}

func (f *Formula) readTerms(p parser, right *syntax) {
	right.walk(func(s *syntax) {
		if _, known := curves[s.token.Text]; known && s.call {
			p.Fail(s.token, "%s() is a nonlinear mean; declare its parameters, with starting values", s.token.Text)
		}
	})
	f.right = f.takeRandom(p, right)
	f.fixed, f.pendingDot = p.expand(f.right, nil)
	f.Strata = f.fixed.strata()
}

// ExpandDot replaces "." by the table's names, less the response's columns, the grouping columns and
// those in except. It also refuses the removal of a column that is not among the names, which nothing
// would notice later.
func (f *Formula) ExpandDot(names []string, except ...string) error {
	if f.pendingDot {
		taken := slices.Concat(columnsOf(f.responses), f.Strata, except)
		for _, r := range f.Random {
			taken = append(taken, r.Columns...)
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
		f.fixed, f.pendingDot, f.Strata = fixed, false, fixed.strata()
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
// but not a column that only groups or stratifies. Call it after [Formula.ExpandDot].
func (f *Formula) Columns() []string { return columnsOf(f.variables()) }

// Optional returns those of [Formula.Columns] in which a missing value must not drop the row: an
// interval's open end, and a column that is read only where is.na() asks about it.
func (f *Formula) Optional() []string {
	columns := f.Columns()
	for _, v := range f.variables() {
		columns = slices.DeleteFunc(columns, v.needs)
	}
	return columns
}

func (f *Formula) variables() []*variable {
	variables := slices.Concat(f.responses, f.fixed.used())
	if f.mean != nil {
		variables = append(variables, f.mean)
	}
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
