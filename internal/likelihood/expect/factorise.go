package expect

import (
	"math/bits"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// factorise writes a density of several responses as a product of independent factors, each a sum of
// densities in fewer responses: one for each value of its binary responses. It returns nil if that gains
// nothing, or if sampling is asked for.
func factorise(d Density, o Options) [][]Density {
	if len(d.Supports) < 2 || (likelihood.Report{Method: o.Method}).Sampled() {
		return nil
	}
	roots := slices.Concat([]expr.Expr{d.Log}, d.First, d.Second)
	s := newSplitter(roots, len(d.Supports))
	var factors [][]Density
	for i, group := range s.groups {
		if bits.TrailingZeros(group) != i {
			continue
		}
		cases := enumerate(d, s.project(roots, group), group)
		left := len(cases[0].Supports)
		if left == len(d.Supports) || left > 1 && (d.Sampler != nil || o.Method != "") {
			return nil
		}
		factors = append(factors, cases)
	}
	return factors
}

// splitter finds the sets of responses that a log-density ties together. A set is a mask of bits.
type splitter struct {
	masks  map[expr.Expr]uint // the responses under each node
	groups []uint             // by response
}

func newSplitter(roots []expr.Expr, responses int) *splitter {
	s := &splitter{masks: map[expr.Expr]uint{}}
	for i := range responses {
		s.masks[expr.Var(predictor.Response(i))], s.groups = 1<<i, append(s.groups, 1<<i)
	}
	nodes := graph.Nodes(roots...)
	for _, e := range nodes {
		for _, arg := range e.Args() {
			s.masks[e] |= s.masks[arg]
		}
	}
	for _, e := range nodes {
		if !s.linear(e) {
			s.tie(s.masks[e])
		}
	}
	return s
}

// linear reports whether a node is linear in those of its arguments that hold responses.
func (s *splitter) linear(e expr.Expr) bool {
	switch args := e.Args(); e.Op() {
	case op.Add, op.Sub, op.Neg:
		return true
	case op.Mul:
		return s.masks[args[0]] == 0 || s.masks[args[1]] == 0
	case op.Div:
		return s.masks[args[1]] == 0
	case op.IfElse:
		return s.masks[args[0]] == 0
	}
	return false
}

func (s *splitter) tie(mask uint) {
	whole := uint(0)
	for _, group := range s.groups {
		if group&mask != 0 {
			whole |= group
		}
	}
	for i, group := range s.groups {
		if group&whole != 0 {
			s.groups[i] = whole
		}
	}
}

// project returns the terms of the roots that belong to a group. A term without a response goes with the
// last response beside it, as a normalising constant usually does.
func (s *splitter) project(roots []expr.Expr, group uint) []expr.Expr {
	known := map[expr.Expr]expr.Expr{}
	var part func(e expr.Expr, beside uint) expr.Expr
	part = func(e expr.Expr, beside uint) expr.Expr {
		switch mask := s.masks[e]; {
		case mask == 0 && group>>(bits.Len(beside)-1)&1 == 1, mask != 0 && mask&^group == 0:
			return e
		case mask&group == 0:
			return expr.Const(0)
		case known[e].Defined():
			return known[e]
		}
		args := e.Args()
		for i, arg := range args {
			if added := e.Op() == op.Add || e.Op() == op.Sub || e.Op() == op.IfElse && i > 0; added || s.masks[arg] != 0 {
				args[i] = part(arg, s.masks[e])
			}
		}
		known[e] = expr.Call(e.Op(), args...)
		return known[e]
	}
	parts := make([]expr.Expr, len(roots))
	for i, root := range roots {
		parts[i] = part(root, 1)
	}
	return parts
}

// enumerate returns a group's density at each value of its binary responses, leaving at least one
// response free. The free ones are numbered from zero.
func enumerate(d Density, roots []expr.Expr, group uint) []Density {
	var binary, free []int
	for i, support := range d.Supports {
		switch {
		case group>>i&1 == 0:
		case support == model.Binary:
			binary = append(binary, i)
		default:
			free = append(free, i)
		}
	}
	if len(free) == 0 {
		free, binary = binary[:1], binary[1:]
	}
	replacements, one := map[expr.Expr]expr.Expr{}, Density{}
	for k, i := range free {
		replacements[expr.Var(predictor.Response(i))] = expr.Var(predictor.Response(k))
		one.Supports = append(one.Supports, d.Supports[i])
	}
	if one.Supports[0] == model.Count {
		one.Trials = d.Trials
	}
	cases := make([]Density, 1<<len(binary))
	for values := range cases {
		for k, i := range binary {
			replacements[expr.Var(predictor.Response(i))] = expr.Const(float64(values >> k & 1))
		}
		bound := graph.Replace(roots, replacements)
		one.Log, one.First, one.Second = bound[0], bound[1:1+len(d.First)], bound[1+len(d.First):]
		cases[values] = one
	}
	return cases
}
