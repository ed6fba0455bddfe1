package formula

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// variable is what R calls one: a column, or a function of columns, of which terms are products.
type variable struct {
	Variable
	columns []string // as typed; the simplifier may have dropped some from Expr
	plain   bool     // a column with no arithmetic, which may therefore hold text
	logical bool     // a comparison, which R codes as a factor
	factor  bool
	offset  bool
}

func columnVariable(name string) *variable {
	return &variable{Variable: Variable{quote(name), expr.Var(name)}, columns: []string{name}, plain: true}
}

func (p parser) variable(s *syntax) *variable {
	v := &variable{Variable: Variable{Name: s.String()}, factor: s.isFactor(), offset: s.calls("offset")}
	if v.factor || v.offset {
		if len(s.args) != 1 {
			p.Fail(s.token, "%s takes 1 argument, not %d", s.token.Text, len(s.args))
		}
		s = s.args[0]
	}
	s = s.bare()
	if s.isName() && !s.isDot() {
		v.Expr, v.columns, v.plain = expr.Var(s.token.Text), []string{s.token.Text}, !v.offset
		return v
	}
	v.Expr, v.logical = p.arithmetic(s, v), s.binds() == bindsComparison
	v.columns = distinct(v.columns)
	return v
}

// arithmetic returns s as an expression, and notes in v the columns that it reads.
func (p parser) arithmetic(s *syntax, v *variable) expr.Expr {
	s = s.bare()
	name := s.token.Text
	switch {
	case s.token.Kind == scan.Number:
		return expr.Const(s.number())
	case s.isDot():
		p.Fail(s.token, `"." stands for the other columns only as a term on the right of "~"`)
		return expr.Const(0)
	case s.isName() && s.token.Kind == scan.Name && name == "pi":
		return expr.Const(math.Pi)
	case s.isName():
		v.columns = append(v.columns, name)
		return expr.Var(name)
	case s.token.Is("+") && len(s.args) == 1:
		return p.arithmetic(s.args[0], v)
	case s.token.Is("-") && len(s.args) == 1:
		return p.arithmetic(s.args[0], v).Neg()
	}
	row := op.Lookup(name)
	if row == nil || s.call && row.Binds != 0 {
		p.refuse(s)
		return expr.Const(0)
	}
	args := make([]expr.Expr, len(s.args))
	for i, arg := range s.args {
		args[i] = p.arithmetic(arg, v)
	}
	if err := row.Check(len(args), func(i int) (float64, bool) { return args[i].Number() }); err != nil {
		p.Fail(s.token, "%v", err)
		return expr.Const(0)
	}
	return expr.Call(name, args...)
}

func (p parser) refuse(s *syntax) {
	switch name := s.token.Text; {
	case !s.call:
		p.Fail(s.token, "%s has no meaning in arithmetic", s.token)
	case s.calls("I"):
		p.Fail(s.token, "I takes 1 argument, not %d", len(s.args))
	case s.calls("cbind"):
		p.Fail(s.token, "cbind() can only be the whole response, as cbind(successes, failures)")
	case s.isFactor() || s.calls("offset"):
		p.Fail(s.token, "%s() cannot stand inside another function or arithmetic", name)
	default:
		known := slices.Concat(op.Functions(), []string{"factor", "offset", "cbind"})
		p.Fail(s.token, "unknown function %q%s", name, suggest.Hint(name, known))
	}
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
