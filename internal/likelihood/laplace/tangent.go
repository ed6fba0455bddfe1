package laplace

import (
	"slices"

	"github.com/autoinfl/autoinfl/expr"
)

// tangent follows the mode, S and the adjoint along a direction in which some channels or ω move:
//
//	u̇ = S·Σḟ_u,   Ṡ = −SḢS,   v̇ = S·Σψ̇_u.
//
// A pass is nil where the graph shows that nothing moves. For a normal response that spares the
// coefficients of the mean all but the first.
type tangent struct {
	score     *pass // ḟ_u at fixed u
	curvature *pass // Ḣ
	load      *pass // ψ̇_u at fixed v
	gradient  *pass // the rate of the derivatives of m that were asked for
}

// newTangent compiles the tangent along which these variables move. Unless direct, the rates of the
// gradient leave out what they add at fixed u, S and v.
func (w *row) newTangent(moving []string, gradient []expr.Expr, direct bool) *tangent {
	t, r := new(tangent), rates{}
	for _, name := range moving {
		r[name] = expr.Var(rateOf(name))
	}
	latents := len(w.effects.index)
	t.score = w.compile(w.along(r, w.score...)...)
	r.follow(mode, modeRate, latents)
	if !w.summand.Defined() {
		t.curvature = w.compile(w.along(r, w.curvature...)...)
	}
	if t.curvature != nil {
		r.follow(inverse, inverseRate, len(w.effects.pairs))
	}
	t.load = w.compile(w.along(r, w.byLatents(w.psi)...)...)
	if t.load != nil {
		r.follow(adjoint, adjointRate, latents)
	}
	for name := range r {
		if !direct && slices.Contains(moving, name) {
			delete(r, name)
		}
	}
	t.gradient = w.compile(w.along(r, gradient...)...)
	return t
}

// follow sets the rates of the fields at p and calls use, after which they are gone. The mode is pushed
// by the rows and by push, which may be nil.
func (t *tangent) follow(e *effects, p *point, push []float64, use func()) {
	u := e.vectors.zeros()
	defer e.vectors.put(u)
	copy(u, push)
	t.score.scatter(p, u, e.index)
	e.Solve(p.factor, u)
	p.fields[modeRate] = u
	if t.curvature != nil {
		s, scratch := e.matrices.zeros(), e.scratch.get()
		defer e.matrices.put(s)
		t.curvature.scatter(p, s, e.entry)
		e.MoveInverse(s, p.factor, p.fields[inverse], scratch)
		e.scratch.put(scratch)
		p.fields[inverseRate] = s
	}
	if t.load != nil {
		v := e.vectors.zeros()
		defer e.vectors.put(v)
		t.load.scatter(p, v, e.index)
		e.Solve(p.factor, v)
		p.fields[adjointRate] = v
	}
	use()
}
