package latent

import (
	"cmp"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// absent stands for the output of a derivative that is structurally zero, or is not wanted.
const absent = -1

// jet says which outputs hold a function and its derivatives.
type jet struct {
	value  int
	first  []int // by variable
	second []int // by pair
}

// shape lists what is evaluated of one term of the log-density. The variables are the channels and then
// the names of ω, or else the latents.
type shape struct {
	outputs  []expr.Expr
	channels []*predictor.Channel
	pairs    [][2]int // of variables, the later first
	log      jet      // the term itself
	averaged jet      // its part of the function t whose posterior mean is wanted, if there is one
	full     bool     // zeros have outputs too, as integrating a response fills them in
}

func (s *shape) output(e expr.Expr) int {
	if graph.IsZero(e) && !s.full {
		return absent
	}
	s.outputs = append(s.outputs, e)
	return len(s.outputs) - 1
}

// wanted returns the jet that the request is about.
func (s *shape) wanted() *jet {
	if s.averaged.value != absent {
		return &s.averaged
	}
	return &s.log
}

// shapeIn returns a cut expression with its derivatives, to second order, in these variables.
func shapeIn(e expr.Expr, names []string) (*shape, error) {
	var d diff.Differ
	s := &shape{full: true, averaged: jet{value: absent}}
	s.log.value = s.output(e)
	for _, name := range names {
		s.log.first = append(s.log.first, s.output(d.By(e, name)))
	}
	for a := range names {
		for b := range a + 1 {
			s.pairs = append(s.pairs, [2]int{a, b})
			s.log.second = append(s.log.second, s.output(d.By(e, names[b], names[a])))
		}
	}
	return s, d.Err()
}

// omegaOrder returns the highest order of the derivatives in ω that a request needs.
func omegaOrder(r likelihood.Request) int {
	switch {
	case r.Omega:
		return 2
	case r.Mixed:
		return 1
	}
	return 0
}

// shapeFor returns what a request needs of a term, whose part of the summand is given if there is one.
// It differentiates in ω before it cuts, so that the derivative of a linear predictor has a channel.
func (u *units) shapeFor(r likelihood.Request, e, summand expr.Expr, full bool) (*shape, error) {
	var d diff.Differ
	names := u.omegas.Names()
	roots := likelihood.Jet(&d, e, names, omegaOrder(r))
	count := len(roots)
	if summand.Defined() {
		roots = append(roots, likelihood.Jet(&d, summand, names, omegaOrder(r))...)
	}
	roots, err := u.fix(r.AtOmega, roots...)
	if err != nil {
		return nil, err
	}
	for i := 0; r.Directional && i < count; i++ {
		roots = append(roots, likelihood.AlongLambda(&d, u.design, roots[i]))
	}
	s := &shape{full: full, averaged: jet{value: absent}}
	if r.Theta || r.Mixed {
		s.channels = u.design.Channels(roots...)
	}
	k, variables := len(s.channels), len(s.channels)
	if count > 1 {
		variables += len(names)
	}
	first := func(roots []expr.Expr, a int) expr.Expr {
		if a < k {
			return d.By(roots[0], s.channels[a].Name)
		}
		return roots[1+a-k]
	}
	second := func(roots []expr.Expr, a, b int) expr.Expr {
		if b < k {
			return d.By(first(roots, a), s.channels[b].Name)
		}
		return roots[1+len(names)*(1+a-k)+b-k]
	}
	for a := range variables {
		for b := range a + 1 {
			if a < k && r.Theta || b < k && a >= k && r.Mixed || b >= k && r.Omega {
				s.pairs = append(s.pairs, [2]int{a, b})
			}
		}
	}
	jetOf := func(roots []expr.Expr) jet {
		j := jet{value: len(s.outputs)}
		s.outputs = append(s.outputs, roots[0])
		for a := range variables {
			j.first = append(j.first, s.output(first(roots, a)))
		}
		for _, pair := range s.pairs {
			j.second = append(j.second, s.output(second(roots, pair[0], pair[1])))
		}
		return j
	}
	s.log = jetOf(roots[:count])
	if len(roots) > count {
		s.averaged = jetOf(roots[count:])
	}
	return s, cmp.Or(d.Err(), err)
}
