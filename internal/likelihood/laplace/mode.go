package laplace

import (
	"context"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

const (
	mostIterations = 300
	mostShrinks    = 60
	// The decrement gᵀH⁻¹g is the squared distance from the mode, in conditional standard deviations.
	// Within near, full steps are trusted, and one that does not close in has met rounding error.
	near, reached = 1e-7, 1e-26
	// A full step from within lastStep lands on the mode, since the distance is squared.
	lastStep = 1e-16
)

// findMode sets the mode, the factor of H there, and L.
func (f *function) findMode(ctx context.Context, p *point) error {
	e := f.effects
	gradient, step := e.vectors.get(), e.vectors.get()
	defer e.vectors.put(gradient, step)
	value := f.joint(f.newton, p, gradient)
	if !dense.Finite(value) {
		return f.notFinite(p)
	}
	before := math.Inf(1)
	for range mostIterations {
		if err := ctx.Err(); err != nil {
			return err
		}
		concave, err := f.factorize(p, gradient)
		if err != nil {
			return err
		}
		decrement := f.newtonStep(p, step, gradient)
		switch {
		case !dense.Finite(decrement):
			return &likelihood.NotFinite{Cause: "the derivatives in the random effects are not finite"}
		case !concave && (f.quadratic || decrement < reached):
			return &likelihood.NotFinite{Cause: "the random effects have no mode at which the log-likelihood curves down"}
		case f.quadratic:
			return f.finishQuadratic(p, step, gradient)
		case concave && (decrement < reached || before < lastStep || before < near && decrement > before/2):
			p.value = value - e.LogDet(p.factor)/2
			return nil
		}
		var length float64
		value, length = f.search(p, step, gradient, value, decrement)
		if length == 0 {
			break
		}
		before = math.Inf(1)
		if concave && length == 1 {
			before = decrement
		}
	}
	return &likelihood.NotFinite{Cause: "the search for the mode of the random effects does not settle"}
}

// joint returns Σf − uᵀu/2 and sets its gradient. With the Newton pass it also sets p.factor to H − I.
// It is NaN if the gradient is not finite.
func (f *function) joint(s *pass, p *point, gradient []float64) float64 {
	e, u := f.effects, p.fields[mode]
	kernel.Neg(gradient, u)
	if s == f.newton {
		clear(p.factor)
	}
	value := -kernel.Dot(u, u) / 2
	s.run(p, func(lo int, out [][]float64) {
		value += kernel.Sum(out[0])
		scatter(gradient, e.index, lo, out[1:])
		if s == f.newton {
			scatter(p.factor, e.entry, lo, out[1+len(e.index):])
		}
	})
	return value + 0*kernel.Sum(gradient)
}

// factorize factors H, and reports whether it is positive definite. If it is not, a multiple of the
// identity is added until it is.
func (f *function) factorize(p *point, gradient []float64) (bool, error) {
	const largestRidge = 1e30
	for ridge := 1.0; ridge < largestRidge; ridge *= 4 {
		f.effects.AddIdentity(p.factor, ridge)
		if f.effects.Factorize(p.factor) {
			return ridge == 1, nil
		}
		f.joint(f.newton, p, gradient)
		if !dense.Finite(kernel.Sum(p.factor)) {
			break
		}
	}
	return false, &likelihood.NotFinite{Cause: "the curvature in the random effects is not finite"}
}

// newtonStep sets the step, and returns the decrement.
// For the gradient g they are H⁻¹g and gᵀH⁻¹g.
func (f *function) newtonStep(p *point, step, gradient []float64) float64 {
	copy(step, gradient)
	f.effects.Solve(p.factor, step)
	return kernel.Dot(step, gradient)
}

// finishQuadratic takes the one step to the mode, and a second that removes the rounding error of the first.
// With g the gradient that the first leaves, L = Σf − uᵀu/2 + gᵀH⁻¹g/2 − log det H / 2.
func (f *function) finishQuadratic(p *point, step, gradient []float64) error {
	u := p.fields[mode]
	copy(u, step)
	value := f.joint(f.refine, p, gradient)
	p.value = value + f.newtonStep(p, step, gradient)/2 - f.effects.LogDet(p.factor)/2
	kernel.Add(u, u, step)
	if !dense.Finite(p.value) {
		return f.notFinite(p)
	}
	return nil
}

// search moves the effects along the step, shortened until it gains. It returns the new value and the
// share of the step that was taken, which is 0 if none gains.
func (f *function) search(p *point, step, gradient []float64, value, decrement float64) (ahead, length float64) {
	u, from := p.fields[mode], f.effects.vectors.get()
	defer f.effects.vectors.put(from)
	copy(from, u)
	slack := 1e-13 * math.Abs(value)
	if decrement < near {
		slack = math.Inf(1)
	}
	length = 1
	for range mostShrinks {
		kernel.MulScalarAdd(u, step, length, from)
		ahead = f.joint(f.newton, p, gradient)
		hoped, gain := length*decrement, ahead-value
		switch {
		case !dense.Finite(ahead):
			length /= 8
		case gain >= hoped/10-slack:
			return ahead, length
		default:
			length *= min(max(hoped/(2*(hoped-gain)), 0.2), 0.5) // the top of the parabola
		}
	}
	return value, 0
}

// notFinite names the first row whose log-likelihood, or a derivative of it, is not finite.
func (f *function) notFinite(p *point) error {
	var cause string
	f.newton.run(p, func(lo int, out [][]float64) {
		for k, values := range out {
			i := predictor.FirstNotFinite(values)
			if i < 0 || cause != "" {
				continue
			}
			what := "it"
			if k > 0 {
				what = "a derivative in the random effects"
			}
			cause = fmt.Sprintf("%s is %v in %s", what, values[i], f.spec.Design.Describe(lo+i, predictor.Columns(f.spec.Seen)))
		}
	})
	if cause == "" {
		cause = "its sum over the rows overflows"
	}
	return &likelihood.NotFinite{Cause: cause}
}
