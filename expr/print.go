package expr

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// A graph with shared nodes can be exponentially larger as a tree. Past this size it is printed with
// its large shared parts named.
const largestTree = 10_000

// String returns text that [Parse] reads back. A graph too large to write out is printed instead as
// "body where t1 = …; t2 = …", naming the parts that it uses more than once.
func (e Expr) String() string {
	if !e.Defined() {
		return "<undefined>"
	}
	return (&printer{}).whole(e, " where ", "; ")
}

// LaTeX returns the expression for LaTeX's math mode, with amsmath.
func (e Expr) LaTeX() string {
	return (&printer{latex: true}).whole(e, `\quad\text{where } `, `,\; `)
}

type printer struct {
	strings.Builder
	latex bool
	names map[Expr]Expr
}

func (p *printer) whole(e Expr, lead, separator string) string {
	var named []Expr
	if e.node().size > largestTree {
		named = p.nameSharedParts(e)
	}
	p.node(e)
	for _, part := range named {
		p.WriteString(lead)
		p.node(p.names[part])
		p.WriteString(" = ")
		p.node(part)
		lead = separator
	}
	return p.String()
}

func (p *printer) nameSharedParts(e Expr) (named []Expr) {
	const worthNaming = 8
	p.names = map[Expr]Expr{}
	uses, parts := map[Expr]int{}, e.nodes()
	for _, part := range parts {
		for _, arg := range part.Args() {
			uses[arg]++
		}
	}
	number := 0
	for _, part := range parts {
		if uses[part] < 2 || part.node().size < worthNaming {
			continue
		}
		for !p.names[part].Defined() || uses[p.names[part]] > 0 {
			number++
			p.names[part] = Var("t" + strconv.Itoa(number))
		}
		named = append(named, part)
	}
	return named
}

// operand prints e, in parentheses unless it binds at least this tightly.
func (p *printer) operand(e Expr, tightest int) {
	if name, ok := p.names[e]; ok {
		e = name
	}
	if p.binds(e) >= tightest {
		p.node(e)
		return
	}
	open, shut := "(", ")"
	if p.latex {
		open, shut = `\left(`, `\right)`
	}
	p.WriteString(open)
	p.node(e)
	p.WriteString(shut)
}

func (p *printer) binds(e Expr) int {
	value, constant := e.Number()
	switch row := e.node().row; {
	case constant && p.latex && strings.Contains(p.number(value), `\times`):
		return op.Product
	case constant && value < 0:
		return op.Negation
	case row == nil || row.Binds == 0:
		return op.Atom
	default:
		return row.Binds
	}
}

// need returns how tightly an argument must bind to go without parentheses.
func (p *printer) need(e Expr, position int) int {
	row := e.node().row
	_, numbered := e.arg(0).Number()
	factor, _ := splitFactor(e.arg(position))
	switch {
	case row.Binds == 0, p.latex && (row.Name == op.Div || row.Name == op.Pow && position == 1):
		return 0
	case row.Binds == op.Power:
		return op.Atom
	case row.Binds == op.Negation, row.Name == op.Mul && numbered && (position == 0 || factor == 1):
		return op.Product // the simplifier takes the factor back out of a product or quotient
	case position == 1 || row.Binds == op.Comparison:
		return row.Binds + 1
	}
	return row.Binds
}

func (p *printer) node(e Expr) {
	n := e.node()
	if n.row == nil {
		p.leaf(e)
		return
	}
	if c, rest := splitFactor(e); e.is(op.Mul) && c != 1 && rest.is(op.Div) && rest.arg(0).equals(1) && !p.names[rest].Defined() {
		p.node(intern(op.Lookup(op.Div), Const(c), rest.arg(1))) // c/x, not c*1/x
		return
	}
	form := p.form(n.row)
	for {
		text, rest, found := strings.Cut(form, "#")
		p.WriteString(text)
		if !found {
			return
		}
		position := int(rest[0] - '1')
		p.operand(n.args[position], p.need(e, position))
		form = rest[1:]
	}
}

func (p *printer) form(row *op.Row) string {
	args := "#1, #2, #3, #4, #5, #6"[:4*row.Arity()-2]
	switch {
	case p.latex && row.LaTeX != "":
		return row.LaTeX
	case p.latex:
		return `\operatorname{` + row.Name + `}\left(` + args + `\right)`
	case row.Binds == 0:
		return row.Name + "(" + args + ")"
	case row.Binds == op.Negation:
		return "-#1"
	case row.Binds >= op.Product:
		return "#1" + row.Name + "#2"
	}
	return "#1 " + row.Name + " #2"
}

func (p *printer) leaf(e Expr) {
	value, constant := e.Number()
	switch {
	case constant:
		p.WriteString(p.number(value))
	case p.latex:
		p.WriteString(latexName(e.Name()))
	default:
		p.WriteString(scan.Quote(e.Name()))
	}
}

func (p *printer) number(value float64) string {
	text := strconv.FormatFloat(value, 'g', -1, 64)
	if special, ok := specialNumbers[text]; ok {
		if p.latex {
			return special.latex
		}
		return special.text
	}
	if mantissa, exponent, ok := strings.Cut(text, "e"); ok && p.latex {
		power, _ := strconv.Atoi(exponent)
		return fmt.Sprintf(`%s \times 10^{%d}`, mantissa, power)
	}
	return text
}

var specialNumbers = map[string]struct{ text, latex string }{
	strconv.FormatFloat(math.Pi, 'g', -1, 64): {"pi", `\pi`},
	"+Inf": {"(1/0)", `\infty`},
	"-Inf": {"log(0)", `-\infty`},
	"NaN":  {"log(-1)", `\mathrm{NaN}`},
}

var latexEscapes = strings.NewReplacer(`\`, `\backslash{}`, "_", `\_`, "%", `\%`, "&", `\&`, "#", `\#`, "$", `\$`,
	"{", `\{`, "}", `\}`, "^", `\hat{}`, "~", `\sim{}`, " ", `\ `)

func latexName(name string) string {
	const greek = " alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi chi psi omega "
	switch escaped := latexEscapes.Replace(name); {
	case !strings.Contains(name, " ") && strings.Contains(greek, " "+name+" "):
		return `\` + name
	case len(name) == 1:
		return escaped
	default:
		return `\mathrm{` + escaped + `}`
	}
}
