package formula

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// Random is a term such as (x | g). As in lme4, (x | a/b) is (x | b:a) and then (x | a).
type Random struct {
	Group       string   // lme4's label: "a", "b:a"
	Columns     []string // whose combinations are the groups
	Independent bool     // written with ||
	Params      []string // those that vary, in a nonlinear mean

	terms terms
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
	var shared Random
	if f.params != nil {
		shared.Params = f.listedParams(p, bar.args[0])
	} else {
		shared.terms = p.effects(bar)
	}
	if len(shared.Params) == 0 && len(shared.terms.list) == 0 && !shared.terms.intercept {
		p.Fail(bar.token, "this term has no random effects")
	}
	for _, r := range p.groupings(bar.args[1]) {
		r.Independent, r.Params, r.terms = bar.token.Is("||"), shared.Params, shared.terms
		f.Random = append(f.Random, r)
	}
}

func (p parser) effects(bar *syntax) terms {
	effects, dot := p.expand(bar.args[0], nil)
	special := func(v *variable) bool { return v.offset || v.syntax.calls("s") || v.syntax.calls("strata") }
	if dot || slices.ContainsFunc(effects.variables, special) {
		p.Fail(bar.token, `random effects cannot hold ".", offset(), s() or strata()`)
	}
	return effects
}

// groupings returns Group and Columns for each grouping that s stands for, the finest first.
func (p parser) groupings(s *syntax) []Random {
	s = s.bare()
	switch {
	case s.isColumn():
		return []Random{{Group: s.token.Text, Columns: s.names()}}
	case s.isFactor() && len(s.args) == 1:
		return p.groupings(s.args[0])
	case s.token.Is(":") || s.token.Is("/"):
		left, right := p.groupings(s.args[0]), p.groupings(s.args[1])
		if len(right) > 1 || len(left) > 1 && s.token.Is(":") {
			break
		}
		outer, inner := left[0], right[0]
		if s.token.Is(":") {
			return []Random{{Group: outer.Group + ":" + inner.Group, Columns: distinct(slices.Concat(outer.Columns, inner.Columns))}}
		}
		return slices.Insert(left, 0, Random{Group: inner.enclosed() + ":" + outer.enclosed(), Columns: distinct(slices.Concat(inner.Columns, outer.Columns))})
	}
	p.Fail(s.token, "random effects must be grouped by a column, by a:b or by a/b, not %s; crossed ones are (1 | a) + (1 | b)", s)
	return make([]Random, 1)
}

// enclosed returns the label as a part of a longer one.
func (r Random) enclosed() string {
	if len(r.Columns) > 1 {
		return "(" + r.Group + ")"
	}
	return r.Group
}

func (f *Formula) codeRandom(c *coder, design *Design) {
	inGroup := map[string][]Variable{}
	for _, r := range f.Random {
		effects := c.matrix(&r.terms, true, limit.RandomEffects, len(inGroup[r.Group])).Fixed
		for _, name := range r.Params {
			effects = append(effects, Variable{name, expr.Const(1)})
		}
		design.Effects, inGroup[r.Group] = append(design.Effects, effects), append(inGroup[r.Group], effects...)
		if name, found := repeatedName(inGroup[r.Group]); found {
			c.fail("the random effect %q is given twice; (0 + x | g) leaves out the intercept", name)
		}
		for _, v := range r.terms.used() {
			if r.Independent && c.code(v).factor() {
				design.Uncorrelated = append(design.Uncorrelated, v.Name)
			}
		}
	}
}
