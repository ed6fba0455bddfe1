package formula

import (
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
)

// curves are R's self-starting models: their arguments, and their means.
var curves = map[string]struct{ arguments, mean string }{
	"SSasymp":     {"input Asym R0 lrc", "Asym + (R0 - Asym)*exp(-exp(lrc)*input)"},
	"SSasympOff":  {"input Asym lrc c0", "-Asym*expm1(-exp(lrc)*(input - c0))"},
	"SSasympOrig": {"input Asym lrc", "-Asym*expm1(-exp(lrc)*input)"},
	"SSbiexp":     {"input A1 lrc1 A2 lrc2", "A1*exp(-exp(lrc1)*input) + A2*exp(-exp(lrc2)*input)"},
	"SSfol":       {"Dose input lKe lKa lCl", "Dose*exp(lKe + lKa - lCl)*(exp(-exp(lKe)*input) - exp(-exp(lKa)*input))/(exp(lKa) - exp(lKe))"},
	"SSfpl":       {"input A B xmid scal", "A + (B - A)*logistic((input - xmid)/scal)"},
	"SSgompertz":  {"x Asym b2 b3", "Asym*exp(-b2*b3^x)"},
	"SSlogis":     {"input Asym xmid scal", "Asym*logistic((input - xmid)/scal)"},
	"SSmicmen":    {"input Vm K", "Vm*input/(K + input)"},
	"SSweibull":   {"x Asym Drop lrc pwr", "Asym - Drop*exp(-exp(lrc)*x^pwr)"},
}

func (c *coder) curve(s *syntax) value {
	curve := curves[s.token.Text]
	call, err := match(s, curve.arguments)
	if err != nil {
		return c.failAt(s, "%v", err)
	}
	given := map[string]expr.Expr{}
	for name := range strings.FieldsSeq(curve.arguments) {
		if !call.has(name) {
			return c.failAt(s, "%s needs its argument %s", s.token.Text, name)
		}
		given[name] = c.number(call.named[name])
	}
	return value{kind: number, expr: expr.MustParse(curve.mean).Subst(given)}
}

// readNonlinear reads a mean, and the part after nlmer's second "~", which may be nil.
func (f *Formula) readNonlinear(p parser, right, varying *syntax) {
	if right.isBar() {
		p.Fail(right.token, "random effects must be added as a term of their own, in parentheses, as in + (Asym | g)")
	}
	f.right = f.takeRandom(p, right)
	switch {
	case varying == nil:
	case varying.isBar():
		f.readRandom(p, varying)
	default:
		f.listedParams(p, f.takeRandom(p, varying))
	}
	f.mean = &variable{Variable: Variable{Name: "the mean"}, syntax: f.right, columns: slices.DeleteFunc(f.right.names(), f.isParam)}
	f.Nonlinear = p.checker().number(f.right)
	for _, r := range f.Random {
		for _, name := range r.Params {
			if !slices.Contains(f.right.names(), name) {
				p.Fail(right.token, "%q has a random effect, but is not in the mean", name)
			}
		}
	}
	for _, v := range f.responses {
		if at := slices.IndexFunc(v.columns, f.isParam); at >= 0 {
			p.Fail(v.syntax.token, "the response cannot hold the parameter %q", v.columns[at])
		}
	}
}

func (f *Formula) isParam(name string) bool { return slices.Contains(f.params, name) }

// listedParams returns the parameters in a sum such as Asym + xmid.
func (f *Formula) listedParams(p parser, s *syntax) []string {
	s.walk(func(part *syntax) {
		listed := part.isName() && f.isParam(part.token.Text)
		if !listed && !part.token.Is("+") && !part.token.Is("(") && part.number() != 0 {
			p.Fail(part.token, "the random effects of a nonlinear mean are its parameters, as in (%s | g), not %s", f.params[0], part)
		}
	})
	return s.names()
}
