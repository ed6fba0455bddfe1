package formula

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// term is a set of variables, as bits with no zero byte at the end, so that == compares sets.
type term string

func single(variable int) term {
	set := make([]byte, variable/8+1)
	set[variable/8] = 1 << (variable % 8)
	return term(set)
}

func (t term) union(u term) term {
	if len(t) < len(u) {
		t, u = u, t
	}
	set := []byte(t)
	for i := range len(u) {
		set[i] |= u[i]
	}
	return term(set)
}

func (t term) has(variable int) bool {
	return variable/8 < len(t) && t[variable/8]>>(variable%8)&1 == 1
}

func (t term) members() []int {
	var variables []int
	for i := range len(t) {
		for b := t[i]; b != 0; b &= b - 1 {
			variables = append(variables, 8*i+bits.TrailingZeros8(b))
		}
	}
	return variables
}

// terms is one side of a model, as R's terms() gives it.
type terms struct {
	variables []*variable // in order of first appearance, with those that were removed
	list      []term      // by degree
	offsets   []*variable
	intercept bool
}

// stratifies reports whether a term is only strata(), and so has no columns.
func (t *terms) stratifies(of term) bool {
	return !slices.ContainsFunc(of.members(), func(i int) bool { return !t.variables[i].syntax.calls("strata") })
}

// strata returns the columns of every strata().
func (t *terms) strata() []string {
	var names []string
	for _, i := range unionOf(t.list).members() {
		if v := t.variables[i]; v.syntax.calls("strata") {
			names = append(names, v.syntax.names()...)
		}
	}
	return distinct(names)
}

// used returns the variables of the terms that have columns, and then the offsets.
func (t *terms) used() []*variable {
	var used []*variable
	for _, i := range unionOf(slices.DeleteFunc(slices.Clone(t.list), t.stratifies)).members() {
		used = append(used, t.variables[i])
	}
	return append(used, t.offsets...)
}

func unionOf(list []term) (all term) {
	for _, t := range list {
		all = all.union(t)
	}
	return all
}

// termSet keeps terms in order of first appearance.
type termSet struct {
	list []term
	has  map[term]bool
}

// expander works out the operators of a formula.
type expander struct {
	parser
	terms
	dot      []string
	sawDot   bool
	index    map[string]int
	removing bool
	work     int
}

// expand returns the terms of s, in which "." stands for these columns, and whether it has a ".".
func (p parser) expand(s *syntax, dot []string) (terms, bool) {
	x := &expander{parser: p, terms: terms{intercept: true}, dot: dot, index: map[string]int{}}
	degree := map[term]int{}
	for _, t := range x.encode(s).list {
		members := t.members()
		switch at := slices.IndexFunc(members, func(i int) bool { return x.variables[i].offset }); {
		case len(members) > 1 && slices.ContainsFunc(members, func(i int) bool { return x.variables[i].syntax.calls("s") }):
			p.Fail(s.token, "s() cannot be part of an interaction, as in %s; ns() can", x.label(t))
		case at < 0:
			x.list, degree[t] = append(x.list, t), len(members)
		case len(members) == 1:
			x.offsets = append(x.offsets, x.variables[members[0]])
		default:
			p.Fail(s.token, "%s cannot be part of an interaction", x.variables[members[at]].Name)
		}
	}
	slices.SortStableFunc(x.list, func(t, u term) int { return cmp.Compare(degree[t], degree[u]) })
	return x.terms, x.sawDot
}

func (x *expander) encode(s *syntax) *termSet {
	set := &termSet{has: map[term]bool{}}
	switch {
	case x.Failed() || s.token.Is("+") && len(s.args) == 0:
	case s.isDot():
		x.sawDot = true
		for _, name := range x.dot {
			x.add(set, s, x.install(s, columnVariable(name)))
		}
	case s.token.Kind == scan.Number:
		if s.number() != 0 && s.number() != 1 {
			x.Fail(s.token, "a number in a formula must be 0 or 1; put arithmetic inside I()")
		}
		x.intercept = (s.number() == 1) != x.removing
	case s.isBar():
		x.Fail(s.token, "random effects must be added as a term of their own, in parentheses, as in x + (1 | g)")
	case s.token.Kind != scan.Symbol || s.isLogic():
		x.add(set, s, x.install(s, x.variable(s)))
	case s.token.Is("-"):
		if len(s.args) == 2 {
			set = x.encode(s.args[0])
		}
		x.remove(set, s)
	case len(s.args) == 1:
		return x.encode(s.args[0])
	case s.token.Is("^"):
		return x.power(s)
	default:
		return x.combine(s, x.encode(s.args[0]), x.encode(s.args[1]).list)
	}
	return set
}

func (x *expander) combine(s *syntax, left *termSet, right []term) *termSet {
	switch s.token.Text {
	case ":":
		return x.cross(s, left.list, right)
	case "%in%":
		return x.cross(s, left.list, []term{unionOf(right)})
	case "*":
		right = append(right, x.cross(s, left.list, right).list...)
	case "/":
		right = x.cross(s, []term{unionOf(left.list)}, right).list
	}
	for _, t := range right {
		x.add(left, s, t)
	}
	return left
}

func (x *expander) cross(s *syntax, left, right []term) *termSet {
	set := &termSet{has: map[term]bool{}}
	for _, t := range left {
		for i := 0; i < len(right) && !x.Failed(); i++ {
			x.add(set, s, t.union(right[i]))
		}
	}
	return set
}

func (x *expander) power(s *syntax) *termSet {
	n, set := s.args[1].number(), x.encode(s.args[0])
	if n < 1 || n != math.Floor(n) {
		x.Fail(s.token, "a power of terms must be a whole number from 1; put arithmetic inside I()")
		return set
	}
	base := set.list
	for ; n > 1; n-- {
		previous := set.list
		set = x.cross(s, base, previous)
		if slices.Equal(set.list, previous) {
			break
		}
	}
	return set
}

func (x *expander) remove(set *termSet, s *syntax) {
	x.removing = !x.removing
	removed := x.encode(s.args[len(s.args)-1])
	x.removing = !x.removing
	for _, t := range removed.list {
		if set.has[t] {
			delete(set.has, t)
			at := slices.Index(set.list, t)
			set.list = slices.Delete(set.list, at, at+1)
		}
	}
}

func (x *expander) add(set *termSet, at *syntax, t term) {
	if !set.has[t] {
		set.list, set.has[t] = append(set.list, t), true
	}
	// Products that keep repeating the same terms would otherwise run long without growing.
	const workPerTerm = 800
	x.work++
	if err := limit.Terms.Check(max(len(set.list), x.work/workPerTerm)); err != nil {
		x.Fail(at.token, "%v", err)
	}
}

func (x *expander) install(at *syntax, v *variable) term {
	i, known := x.index[v.Name]
	if !known {
		if err := limit.Terms.Check(len(x.variables) + 1); err != nil {
			x.Fail(at.token, "%v", err)
			return single(0)
		}
		i = len(x.variables)
		x.variables, x.index[v.Name] = append(x.variables, v), i
	}
	return single(i)
}
