package laplace

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// function is a compiled request that is not directional. The outputs of a pass for a gradient are
// the derivatives in each channel, and then those in each ω name.
type function struct {
	*Model
	request   likelihood.Request
	channels  []*predictor.Channel
	quadratic bool // f is quadratic in u, so that one Newton step reaches the mode
	columns   pool // for the values of channels

	newton   *pass // f, f_u and −f_uu
	refine   *pass // f and f_u
	summand  *pass
	load     *pass      // the rows' terms of Hv
	gradient *pass      // ∂m/∂x at fixed u, S and v
	inTheta  []*tangent // for each parameter; nil if no row depends on it
	inOmega  *omegaPasses
}

func (m *Model) compile(r likelihood.Request) (*function, error) {
	w, err := m.newRow(r)
	if err != nil {
		return nil, err
	}
	f := &function{Model: m, request: r, channels: w.channels, quadratic: w.quadratic}
	f.columns.length = m.spec.Design.Rows()
	f.newton = w.compile(slices.Concat([]expr.Expr{w.seen}, w.score, w.curvature)...)
	if w.quadratic {
		f.refine = w.compile(slices.Concat([]expr.Expr{w.seen}, w.score)...)
	}
	if r.Summand.Defined() {
		f.summand = w.compile(w.summand)
	}
	if r.Mixed {
		if err := limit.DenseEntries.Check(m.layout.Size() * m.spec.Design.Q); err != nil {
			return nil, fmt.Errorf("the matrix Δ is %w", err)
		}
	}
	if r.Theta || r.Omega || r.Mixed {
		f.load = w.compile(w.load...)
		f.gradient = w.compile(w.gradient(r.Theta, r.Omega)...)
	}
	if r.Theta || r.Mixed {
		f.inTheta = w.thetaTangents(w.gradient(r.Theta, r.Mixed))
	}
	if r.Omega {
		if f.inOmega, err = w.compileOmega(); err != nil {
			return nil, err
		}
	}
	return f, w.failure()
}

// gradient returns the derivatives of the Lagrangian, with zeros for those that are not wanted.
func (w *row) gradient(inTheta, inOmega bool) []expr.Expr {
	names := w.spec.Omegas.Names()
	slopes := slices.Repeat([]expr.Expr{zero}, len(w.channels)+len(names))
	for k := 0; inTheta && k < len(w.channels); k++ {
		slopes[k] = w.by(w.lagrangian, w.channels[k].Name)
	}
	for a := 0; inOmega && a < len(names); a++ {
		slopes[len(w.channels)+a] = w.by(w.lagrangian, names[a])
	}
	return slopes
}

// thetaTangents returns a tangent for each parameter. Those that move the same channels share one. The
// Hessian is symmetric, so each leaves out the channels that hold only later parameters.
func (w *row) thetaTangents(gradient []expr.Expr) []*tangent {
	tangents, known := make([]*tangent, w.spec.Design.Q), map[string]*tangent{}
	begun := make([]bool, len(w.channels))
	for j := range tangents {
		var moving []string
		wanted, key := slices.Clone(gradient), ""
		for k, c := range w.channels {
			begun[k] = begun[k] || hasColumn(c.Matrix, j)
			switch {
			case hasColumn(c.Matrix, j):
				moving, key = append(moving, c.Name), key+"moves "
			case begun[k]:
				key += "earlier "
			default:
				wanted[k], key = zero, key+"later "
			}
		}
		if known[key] == nil && len(moving) > 0 {
			known[key] = w.newTangent(moving, wanted, true)
		}
		tangents[j] = known[key]
	}
	return tangents
}

func (f *function) newPoint(at *likelihood.State) *point {
	p := &point{y: at.Y, factor: f.effects.matrices.get()}
	p.fields[mode] = f.effects.vectors.zeros()
	if f.request.AtOmega {
		p.omega = slices.Clone(at.Omega)
	}
	if f.request.AtOmega && at.Omega == nil {
		p.omega = f.Null()
	}
	var view tall.View
	for _, c := range f.channels {
		values := make([]float64, 1)
		if !c.Uniform {
			values = f.columns.get()
		}
		for lo := 0; lo < len(values); lo += tape.Batch {
			view.Set(c.Matrix, lo, min(lo+tape.Batch, len(values)))
			view.Mul(values[lo:], at.Theta)
		}
		p.channels = append(p.channels, values)
	}
	return p
}

func (f *function) release(p *point) {
	f.effects.vectors.put(p.fields[mode], p.fields[adjoint])
	f.effects.matrices.put(p.factor, p.fields[inverse])
	for k, c := range f.channels {
		if !c.Uniform {
			f.columns.put(p.channels[k])
		}
	}
}

// Expand implements [likelihood.Function]. It takes all rows, whatever at.Thin allows.
func (f *function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	r, p := f.request, f.newPoint(at)
	if !r.Omega { // or the coupling keeps the point
		defer f.release(p)
	}
	if err := f.findMode(ctx, p); err != nil {
		return err
	}
	into.Value = p.value
	if r.Summand.Defined() {
		into.Value = 0
		f.summand.run(p, func(_ int, out [][]float64) { into.Value += kernel.Sum(out[0]) })
	}
	if !dense.Finite(into.Value) {
		return &likelihood.NotFinite{Cause: fmt.Sprintf("it is %v at the modes of the random effects", into.Value)}
	}
	if !r.Theta && !r.Omega && !r.Mixed {
		return nil
	}
	f.setAdjoints(p)
	f.clearParts(into)
	f.addGradient(f.gradient, p, len(at.Theta)-1, into.Theta, into.Omega)
	if err := f.followTheta(ctx, p, into); err != nil {
		return err
	}
	if r.Omega {
		into.OmegaOmega, into.Coupling = f.omegaBlocks(p), f.newCoupling(p)
	}
	return f.checkFinite(into)
}

// setAdjoints sets S and v.
// S is H⁻¹ on the factor's pattern, and v solves Hv = Σload, where the load is S:f_uuu/2, or s_u for a summand s.
func (f *function) setAdjoints(p *point) {
	e := f.effects
	scratch := e.scratch.get()
	defer e.scratch.put(scratch)
	p.fields[inverse], p.fields[adjoint] = e.matrices.get(), e.vectors.zeros()
	e.Invert(p.fields[inverse], p.factor, scratch)
	if f.load != nil {
		f.load.scatter(p, p.fields[adjoint], e.index)
		e.Solve(p.factor, p.fields[adjoint])
	}
}

// clearParts makes room for the parts that were asked for. The memory of Δ is never reused, since it
// may be another likelihood's view of the data.
func (f *function) clearParts(into *likelihood.Expansion) {
	q, size := f.spec.Design.Q, f.layout.Size()
	into.Omega, into.Mixed, into.Coupling = nil, nil, nil
	into.OmegaOmega = blocks.Tensor{Layout: f.layout, Rank: 2}
	if f.request.Theta {
		into.Theta, into.ThetaTheta = dense.Resize(into.Theta, q), dense.Resize(into.ThetaTheta, q*q)
	}
	if f.request.Omega {
		into.Omega = make([]float64, size)
	}
	if f.request.Mixed {
		into.Mixed = tall.New(size, q)
	}
}

// addGradient carries the outputs of a pass for a gradient to θ and ω. Past the entry last, θ is left
// incomplete.
// A channel Xθ with the outputs g adds Xᵀg to theta. Row i's local ω a is at i·local + a of omega, and the
// shared ω, summed over the rows, follow all those.
func (f *function) addGradient(s *pass, p *point, last int, theta, omega []float64) {
	var view tall.View
	local, matrices := f.layout.Local, make([]tall.Matrix, len(f.channels))
	for k, c := range f.channels {
		matrices[k] = *c.Matrix
		matrices[k].Dense = slices.DeleteFunc(slices.Clone(c.Matrix.Dense), func(c tall.Column) bool { return c.At > last })
	}
	s.run(p, func(lo int, out [][]float64) {
		for k := range matrices {
			if out[k] != nil {
				view.Set(&matrices[k], lo, lo+len(out[k]))
				view.AddRows(theta, out[k])
			}
		}
		for a, values := range out[len(f.channels):] {
			if a >= local && values != nil {
				omega[f.layout.Locals()+a-local] += kernel.Sum(values)
				continue
			}
			for i, value := range values {
				omega[(lo+i)*local+a] += value
			}
		}
	})
}

// followTheta sets the Hessian and Δ, a column for each parameter.
// Column j is the rate of Σ∂m/∂x along the [tangent] of θⱼ, on which u, S and v move too.
func (f *function) followTheta(ctx context.Context, at *point, into *likelihood.Expansion) error {
	q := len(f.inTheta)
	err := f.effects.eachTangent(ctx, q, func(j int) {
		t, p := f.inTheta[j], *at
		if t == nil || t.gradient == nil {
			return
		}
		var theta, omega []float64
		if f.request.Theta {
			theta = into.ThetaTheta[j*q : (j+1)*q]
		}
		if f.request.Mixed {
			omega = into.Mixed.Dense[j].Values
		}
		p.parameter = j
		t.follow(f.effects, &p, nil, func() { f.addGradient(t.gradient, &p, j, theta, omega) })
	})
	if f.request.Theta {
		dense.Mirror(into.ThetaTheta, q)
	}
	return err
}

// eachTangent runs tasks that each follow a tangent. Where each needs much memory they take turns, and
// the cores share the work within each.
func (e *effects) eachTangent(ctx context.Context, tasks int, do func(task int)) error {
	const roomy, brief = 1 << 23, 1 << 13 // floats for the matrices of all workers; rows not worth a second core
	if parallel.Workers(tasks)*e.Entries() <= roomy && tasks*len(e.index[0]) > brief {
		return parallel.InOrder(ctx, tasks, func(_, task int) error {
			do(tasks - 1 - task) // the variances come last in θ, and take longest
			return nil
		})
	}
	for task := 0; task < tasks && ctx.Err() == nil; task++ {
		do(task)
	}
	return ctx.Err()
}

func (f *function) checkFinite(x *likelihood.Expansion) error {
	if f.request.Theta && !dense.Finite(slices.Concat(x.Theta, x.ThetaTheta)...) {
		return &likelihood.NotFinite{Cause: "the derivatives of the log-likelihood are not finite"}
	}
	parts := [][]float64{x.Omega}
	for j := 0; x.Mixed != nil && j < x.Mixed.Cols; j++ {
		parts = append(parts, x.Mixed.Dense[j].Values)
	}
	for _, values := range parts {
		if at := predictor.FirstNotFinite(values); at >= 0 && at < f.layout.Locals() {
			return fmt.Errorf("a derivative in ω is %v in %s", values[at], f.spec.Design.Describe(at/f.layout.Local, predictor.Columns(f.spec.Seen)))
		} else if at >= 0 {
			return fmt.Errorf("a derivative in a shared ω is %v", values[at])
		}
	}
	if predictor.FirstNotFinite(x.OmegaOmega.Data) >= 0 {
		return errors.New("a second derivative in ω is not finite")
	}
	return nil
}
