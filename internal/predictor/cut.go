package predictor

import (
	"cmp"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// term is a parameter times a coefficient that depends on the data alone.
type term struct {
	param int
	coef  expr.Expr
}

type cutter struct {
	*Design
	live    map[expr.Expr]bool // depends on more than the data
	parents map[expr.Expr]int
	terms   map[expr.Expr]term
	err     error
}

// Cut rewrites expressions in channels instead of parameters. A sum of two or more terms that are each
// a parameter times data becomes one channel, and any other parameter a channel of its own.
func (s *Design) Cut(roots ...expr.Expr) ([]expr.Expr, error) {
	c := s.newCutter(roots)
	return c.finish(graph.Rewrite(roots, func(e expr.Expr, rewrite func(expr.Expr) expr.Expr) expr.Expr {
		if !c.live[e] {
			return e
		}
		if name := e.Op(); name == op.Add || name == op.Sub {
			return c.sum(e, rewrite)
		}
		return c.bare(e)
	}))
}

// CutBare is [Design.Cut] with a channel for each parameter, so that all channels are uniform.
func (s *Design) CutBare(roots ...expr.Expr) ([]expr.Expr, error) {
	c := cutter{Design: s}
	return c.finish(graph.Rewrite(roots, func(e expr.Expr, _ func(expr.Expr) expr.Expr) expr.Expr { return c.bare(e) }))
}

func (s *Design) newCutter(roots []expr.Expr) *cutter {
	c := &cutter{Design: s, parents: map[expr.Expr]int{}, terms: map[expr.Expr]term{}}
	c.live = graph.Dependent(func(name string) bool { return !IsColumn(name) }, roots...)
	for _, e := range graph.Nodes(roots...) {
		for _, arg := range e.Args() {
			c.parents[arg]++
		}
		if t := c.asTerm(e); t.coef.Defined() {
			c.terms[e] = t
		}
	}
	return c
}

func (c *cutter) finish(cut []expr.Expr) ([]expr.Expr, error) {
	return cut, cmp.Or(c.err, limit.Nonlinear.Check(len(c.Channels(cut...))))
}

// asTerm returns e as a parameter times data, or a term without a coefficient.
func (c *cutter) asTerm(e expr.Expr) term {
	if param, ok := ThetaIndex(e.Name()); ok {
		return term{param, expr.Const(1)}
	}
	args := e.Args()
	for i, arg := range args {
		t, ok := c.terms[arg]
		switch name := e.Op(); {
		case !ok:
		case name == op.Neg, (name == op.Mul || name == op.Div && i == 0) && !c.live[args[1-i]]:
			args[i] = t.coef
			return term{t.param, expr.Call(name, args...)}
		}
	}
	return term{}
}

func (c *cutter) bare(e expr.Expr) expr.Expr {
	if param, ok := ThetaIndex(e.Name()); ok {
		return c.channelOf([]term{{param, expr.Const(1)}})
	}
	return expr.Expr{}
}

// summands takes a sum apart, down to the sums that are also used elsewhere.
func (c *cutter) summands(e expr.Expr, sign float64, into []expr.Expr, top bool) []expr.Expr {
	if args := e.Args(); c.live[e] && (top || c.parents[e] == 1) {
		switch e.Op() {
		case op.Add:
			return c.summands(args[1], sign, c.summands(args[0], sign, into, false), false)
		case op.Sub:
			return c.summands(args[1], -sign, c.summands(args[0], sign, into, false), false)
		}
	}
	if sign < 0 {
		if t, ok := c.terms[e]; ok {
			c.terms[e.Neg()] = term{t.param, t.coef.Neg()}
		}
		c.live[e.Neg()] = c.live[e]
		e = e.Neg()
	}
	return append(into, e)
}

// split returns the terms of a sum that are linear in a parameter, and the others.
func (c *cutter) split(e expr.Expr) (linear []term, others []expr.Expr) {
	for _, summand := range c.summands(e, 1, nil, true) {
		if t, ok := c.terms[summand]; ok {
			linear = append(linear, t)
		} else {
			others = append(others, summand)
		}
	}
	return linear, others
}

func (c *cutter) sum(e expr.Expr, rewrite func(expr.Expr) expr.Expr) expr.Expr {
	linear, others := c.split(e)
	if len(linear) < 2 {
		return expr.Expr{}
	}
	// The response comes last, so that y − η keeps all that does not depend on y together.
	total := c.channelOf(linear)
	slices.SortStableFunc(others, func(a, b expr.Expr) int { return cmp.Compare(rank(c.live[a]), rank(c.live[b])) })
	for _, other := range others {
		total = total.Add(rewrite(other))
	}
	return total
}

func rank(late bool) int {
	if late {
		return 1
	}
	return 0
}

// canonical orders and merges terms, and makes the first positive, so that η and −η share a channel.
func canonical(terms []term) (merged []term, form expr.Expr, sign float64) {
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.param, b.param) })
	form, sign = expr.Const(0), 1
	if factor, _ := factorOf(terms[0].coef); factor < 0 {
		sign = -1
	}
	for _, t := range terms {
		t.coef = expr.Const(sign).Mul(t.coef)
		form = form.Add(expr.Var(Theta(t.param)).Mul(t.coef))
		if last := len(merged) - 1; last >= 0 && merged[last].param == t.param {
			merged[last].coef = merged[last].coef.Add(t.coef)
		} else {
			merged = append(merged, t)
		}
	}
	return merged, form, sign
}

// channelOf returns ± the variable for Σ θⱼ·coefⱼ, which it makes on first sight.
func (c *cutter) channelOf(terms []term) expr.Expr {
	terms, form, sign := canonical(terms)
	c.mutex.Lock()
	known := c.byForm[form]
	c.mutex.Unlock()
	if known == nil {
		matrix, err := c.matrix(terms)
		if err != nil {
			c.err = cmp.Or(c.err, err)
			return expr.Const(0)
		}
		c.mutex.Lock()
		known = c.byForm[form]
		if known == nil {
			index := len(c.channels)
			known = &Channel{Name: variable(channel, index), Direction: expr.Var(variable(direction, index)), Matrix: matrix, Uniform: matrix.Uniform()}
			design := c.Design
			known.Gram = sync.OnceValue(func() []float64 { return design.gram(form, matrix) })
			c.byForm[form], c.channels = known, append(c.channels, known)
		}
		c.mutex.Unlock()
	}
	return expr.Const(sign).Mul(expr.Var(known.Name))
}

// factorOf writes e as a number times the rest.
func factorOf(e expr.Expr) (float64, expr.Expr) {
	if value, ok := e.Number(); ok {
		return value, expr.Const(1)
	}
	switch args := e.Args(); e.Op() {
	case op.Neg:
		return -1, args[0]
	case op.Mul:
		if value, ok := args[0].Number(); ok {
			return value, args[1]
		}
	}
	return 1, e
}
