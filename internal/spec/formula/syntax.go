package formula

import (
	"math"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// syntax is a formula as it was typed. Coefficients are named after it, so it cannot be simplified.
type syntax struct {
	token scan.Token // a number, a name, a function's name, an operator or "("
	args  []*syntax
	call  bool
}

func (s *syntax) isName() bool {
	return !s.call && (s.token.Kind == scan.Name || s.token.Kind == scan.Quoted)
}

func (s *syntax) isDot() bool { return s.isName() && s.token.Kind == scan.Name && s.token.Text == "." }

func (s *syntax) isBar() bool { return s.token.Is("|") || s.token.Is("||") }

func (s *syntax) calls(name string) bool { return s.call && s.token.Text == name }

func (s *syntax) isFactor() bool { return s.calls("factor") || s.calls("as.factor") }

// number returns the value of a literal, and NaN for anything else.
func (s *syntax) number() float64 {
	value, err := strconv.ParseFloat(s.token.Text, 64)
	if s.token.Kind != scan.Number || err != nil {
		return math.NaN()
	}
	return value
}

// bare returns s without the parentheses and I() around it.
func (s *syntax) bare() *syntax {
	for len(s.args) == 1 && (s.token.Is("(") || s.calls("I")) {
		s = s.args[0]
	}
	return s
}

// hidePi makes every pi a column, as if it were in backquotes.
func (s *syntax) hidePi() {
	if s.isName() && s.token.Text == "pi" {
		s.token.Kind = scan.Quoted
	}
	for _, arg := range s.args {
		arg.hidePi()
	}
}

// R's precedence.
const (
	bindsBar = iota + 1
	bindsComparison
	bindsSum
	bindsProduct
	bindsIn
	bindsColon
	bindsSign
	bindsPower
)

func (s *syntax) binds() int { return binding(s.token) }

func binding(token scan.Token) int {
	if token.Kind != scan.Symbol {
		return 0
	}
	switch token.Text {
	case "|", "||":
		return bindsBar
	case "<", "<=", ">", ">=", "==", "!=":
		return bindsComparison
	case "+", "-":
		return bindsSum
	case "*", "/":
		return bindsProduct
	case "%in%":
		return bindsIn
	case ":":
		return bindsColon
	case "^":
		return bindsPower
	}
	return 0
}

// parser returns placeholders once the scanner has failed; the scanner keeps the first error.
type parser struct {
	*scan.Scanner
}

// infix reads operands joined by operators that bind at least this tightly.
func (p parser) infix(tightest int) *syntax {
	if !p.Enter() {
		return &syntax{}
	}
	defer p.Leave()
	left, compared := p.prefix(), false
	for binding(p.Peek()) >= tightest {
		token := p.Next()
		next := binding(token) + 1
		switch binding(token) {
		case bindsPower:
			next = bindsPower
		case bindsComparison:
			if compared {
				p.Fail(token, "comparisons cannot be chained; multiply them, as in I((a < x)*(x < b))")
			}
			compared = true
		}
		left = &syntax{token: token, args: []*syntax{left, p.infix(next)}}
	}
	return left
}

func (p parser) prefix() *syntax {
	s := &syntax{token: p.Next()}
	switch token := s.token; {
	case token.Is("-") || token.Is("+"):
		s.args = []*syntax{p.infix(bindsSign)}
	case token.Is("("):
		s.args = []*syntax{p.infix(bindsBar)}
		p.Expect(")")
	case token.Kind == scan.Name && p.Peek().Is("("):
		p.arguments(s)
	case token.Kind == scan.Number && math.IsNaN(s.number()):
		p.Fail(token, "%s is not a finite number", token.Text)
	case token.Is(`"`) || token.Is("'"):
		p.Fail(token, "quoted text is not supported; put a column's name in backquotes, and use a text column by itself")
	case token.Kind == scan.Symbol || token.Kind == scan.End:
		p.Fail(token, "expected a number, a name or \"(\", not %s", token)
	}
	return s
}

func (p parser) arguments(s *syntax) {
	// Before the arguments, because theirs are often named or quoted and would fail first.
	if hint := insteadOf(s.token.Text); hint != "" {
		p.Fail(s.token, "%s() is not supported; %s", s.token.Text, hint)
	}
	p.Next()
	s.call, s.args = true, []*syntax{p.infix(bindsComparison)}
	for p.Accept(",") {
		s.args = append(s.args, p.infix(bindsComparison))
	}
	if p.Peek().Is("=") {
		p.Fail(p.Peek(), "named arguments are not supported")
	}
	p.Expect(")")
}

// insteadOf says what to write in place of an R function that depends on a whole column.
func insteadOf(function string) string {
	switch function {
	case "poly":
		return "write the powers, as in x + I(x^2)"
	case "ns", "bs", "s", "te", "rcs":
		return "write a spline by its knots, as in x + pos(x - 10) + pos(x - 20)"
	case "scale":
		return "write the centre and the scale, as in I((x - 50)/10)"
	case "cut":
		return "write the breaks, as in factor((x > 10) + (x > 20))"
	case "pmax", "pmin":
		return "write " + function[1:] + "(x, y), which works row by row"
	}
	return ""
}
