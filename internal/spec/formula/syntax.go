package formula

import (
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// syntax is a formula as it was typed. Coefficients are named after it, so it cannot be simplified.
type syntax struct {
	token scan.Token // a number, a name, text, a function's name, an operator or "("
	args  []*syntax
	call  bool
	from  string // the package before a function's name, as in splines::
	label string // the name of this argument, as in df = 3
}

func (s *syntax) isName() bool {
	return !s.call && (s.token.Kind == scan.Name || s.token.Kind == scan.Quoted)
}

func (s *syntax) isDot() bool { return s.isName() && s.token.Kind == scan.Name && s.token.Text == "." }

func (s *syntax) isBar() bool { return s.token.Is("|") || s.token.Is("||") }

func (s *syntax) calls(name string) bool { return s.call && s.token.Text == name }

func (s *syntax) isFactor() bool {
	return len(s.args) > 0 && (s.calls("factor") || s.calls("as.factor") || s.calls("ordered") || s.calls("as.ordered"))
}

// isLogic reports whether s is an operation that gives TRUE or FALSE and means nothing to terms.
func (s *syntax) isLogic() bool {
	return s.binds() == bindsComparison || s.binds() == bindsAnd || s.token.Is("!")
}

var constants = map[string]float64{"pi": math.Pi, "TRUE": 1, "FALSE": 0, "Inf": math.Inf(1), "NA": math.NaN()}

func (s *syntax) isConstant() bool {
	_, known := constants[s.token.Text]
	return known && !s.call && s.token.Kind == scan.Name
}

func (s *syntax) isColumn() bool { return s.isName() && !s.isDot() && !s.isConstant() }

// walk visits s and all that is in it.
func (s *syntax) walk(visit func(*syntax)) {
	visit(s)
	for _, arg := range s.args {
		arg.walk(visit)
	}
}

// names returns the columns and parameters that s reads.
func (s *syntax) names() []string {
	var names []string
	s.walk(func(part *syntax) {
		if part.isColumn() && !part.isShortSwitch() {
			names = append(names, part.token.Text)
		}
	})
	return distinct(names)
}

// isShortSwitch reports whether s is an option such as raw = T. Elsewhere T and F are columns.
func (s *syntax) isShortSwitch() bool {
	return s.isName() && (s.token.Text == "T" || s.token.Text == "F") && slices.Contains(switches, s.label)
}

var switches = []string{"raw", "simple", "intercept", "center", "scale", "right", "include.lowest", "ordered", "ordered_result", "labels", "drop", "lex.order", "na.rm", "fx"}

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

// hideConstants makes names such as pi variables, as if in backquotes, if they are among these.
func (s *syntax) hideConstants(variables []string) {
	s.walk(func(part *syntax) {
		if part.isConstant() && slices.Contains(variables, part.token.Text) {
			part.token.Kind = scan.Quoted
		}
	})
}

// R's precedence.
const (
	bindsBar = iota + 1
	bindsAnd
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
	case "&", "&&":
		return bindsAnd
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
				p.Fail(token, "comparisons cannot be chained; join them, as in I(a < x & x < b)")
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
	case token.Is("!"):
		s.args = []*syntax{p.infix(bindsComparison)}
	case token.Kind == scan.Name && p.Peek().Is("::"):
		p.qualified(s)
	case token.Is("("):
		s.args = []*syntax{p.infix(bindsBar)}
		p.Expect(")")
	case token.Kind == scan.Name && p.Peek().Is("("):
		p.arguments(s)
	case token.Kind == scan.Number && math.IsNaN(s.number()):
		p.Fail(token, "%s is not a finite number", token.Text)
	case token.Kind == scan.Symbol || token.Kind == scan.End:
		p.Fail(token, "expected a number, a name or \"(\", not %s", token)
	}
	return s
}

// qualified reads the rest of a call such as splines::ns(x, 3).
func (p parser) qualified(s *syntax) {
	p.Next()
	s.from, s.token = s.token.Text+"::", p.Next()
	if s.token.Kind != scan.Name || !p.Peek().Is("(") {
		p.Fail(s.token, "expected a call of a function after %q", s.from)
	}
	p.arguments(s)
}

func (p parser) arguments(s *syntax) {
	// Before the arguments, which may fail first for a lesser reason.
	if hint, refused := insteadOf[s.token.Text]; refused {
		p.Fail(s.token, "%s() is not supported; %s", s.token.Text, hint)
	}
	p.Next()
	s.call, s.args = true, []*syntax{p.argument()}
	for p.Accept(",") {
		s.args = append(s.args, p.argument())
	}
	p.Expect(")")
}

func (p parser) argument() *syntax {
	first := p.infix(bindsBar)
	if !first.isName() || !p.Accept("=") {
		return first
	}
	named := p.infix(bindsBar)
	named.label = first.token.Text
	return named
}

// insteadOf says what to write in place of an R function that is not supported.
var insteadOf = map[string]string{
	"cluster": "leave it out, and make its column the unit to give each cluster one ω",
	"frailty": "write a random intercept, as in (1 | id), with a parametric family such as weibull",
	"tt":      "split the follow-up into rows of Surv(start, stop, event), with the covariate's value in each",
	"pspline": "write s(x) for a penalised spline, or ns(x, df = 4)",
	"rcs":     "write ns(x, df = 4), which is also a natural cubic spline",
	"te":      "write a product of splines, as in ns(x, 3)*ns(z, 3)",
	"ti":      "write a product of splines, as in ns(x, 3):ns(z, 3)",
	"Error":   "write random effects, as in (1 | block/plot)",
}
