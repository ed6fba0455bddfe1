package laplace

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// directional is λᵀ∂L/∂θ. Its value and its gradients are exact. Its second derivatives would need the
// fifth of a row and the second of the selected inverse, so they are central differences along λ of the
// exact second derivatives of L, extrapolated to the sixth order. The step is shortened until the sixth
// order and the fourth agree so well that the error is below about 1e-9 of the result.
type directional struct {
	request likelihood.Request
	centre  *function // L at θ, for the value and the gradients
	around  *function // L at the points of the stencil
}

// stencil gives the weight of the value at each multiple of the step, by the two rules.
var stencil = [...]struct{ multiple, sixth, fourth float64 }{
	{1, 45.0 / 60, 8.0 / 12}, {-1, -45.0 / 60, -8.0 / 12},
	{2, -9.0 / 60, -1.0 / 12}, {-2, 9.0 / 60, 1.0 / 12},
	{3, 1.0 / 60, 0}, {-3, -1.0 / 60, 0},
}

const (
	firstStep = 0.01  // in standard errors
	agreement = 3e-7  // of the two rules; the error of the sixth order is about its power 3/2
	rounding  = 1e-12 // of the exact derivatives
	mostSteps = 10
)

func (m *Model) compileDirectional(r likelihood.Request) (likelihood.Function, error) {
	centre, around := r, r
	centre.Directional, centre.Theta, centre.Omega, centre.Mixed = false, true, false, r.Omega
	around.Directional, around.Theta = false, true
	d := &directional{request: r}
	var err error
	if d.centre, err = m.compiled.Get(centre, m.compile); err != nil {
		return nil, err
	}
	if d.around, err = m.compiled.Get(around, m.compile); err != nil {
		return nil, err
	}
	if r.Omega {
		err = m.afford(len(stencil) * d.around.inOmega.rounds)
	}
	return d, err
}

// Expand implements [likelihood.Function].
func (d *directional) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	var centre likelihood.Expansion
	if err := d.centre.Expand(ctx, at, &centre); err != nil {
		return err
	}
	r, q := d.request, len(at.Theta)
	d.around.clearParts(into)
	into.Value = dense.Dot(at.Lambda, centre.Theta)
	size := 0.0
	for j, rate := range at.Lambda {
		kernel.MulScalarAdd(into.Theta, centre.ThetaTheta[j*q:], rate, into.Theta)
		if r.Omega {
			kernel.MulScalarAdd(into.Omega, centre.Mixed.Dense[j].Values, rate, into.Omega)
		}
		size += rate * rate * math.Abs(centre.ThetaTheta[j*q+j])
	}
	if !r.Theta && !r.Omega && !r.Mixed || kernel.MaxAbs(at.Lambda) == 0 {
		return nil
	}
	// A flat direction has no standard error to go by, and the size of θ stands in.
	step := firstStep * min(1/math.Sqrt(size), 100*(1+kernel.MaxAbs(at.Theta))/kernel.MaxAbs(at.Lambda))
	for range mostSteps {
		excess, err := d.difference(ctx, at, step, into)
		if _, outside := errors.AsType[*likelihood.NotFinite](err); outside {
			step /= 8
			continue
		}
		if err != nil || excess <= 1 {
			return err
		}
		step /= min(2*math.Pow(excess, 0.25), 16)
	}
	return errors.New("the third derivatives of the Laplace approximation do not settle, as if the log-density were not smooth")
}

// difference sets the second derivatives by one step. It returns how far the two rules disagree, as a
// multiple of what is allowed.
// With h the step and D a second derivative of L, each is Σₖ cₖ D(θ + khλ)/h, for the weights c of the stencil.
func (d *directional) difference(ctx context.Context, at *likelihood.State, step float64, into *likelihood.Expansion) (float64, error) {
	var hessian, mixed, second extrapolation
	sum := weightedSum{model: d.around.Model}
	for _, node := range stencil {
		state, there := *at, new(likelihood.Expansion)
		state.Theta = make([]float64, len(at.Theta))
		kernel.MulScalarAdd(state.Theta, at.Lambda, node.multiple*step, at.Theta)
		if err := d.around.Expand(ctx, &state, there); err != nil {
			return 0, err
		}
		sixth, fourth := node.sixth/step, node.fourth/step
		hessian.add(sixth, fourth, there.ThetaTheta)
		second.add(sixth, fourth, there.OmegaOmega.Data)
		if there.Mixed != nil {
			mixed.add(sixth, fourth, storedColumns(there.Mixed)...)
		}
		if there.Coupling != nil {
			sum.terms, sum.weights = append(sum.terms, there.Coupling), append(sum.weights, sixth)
		}
	}
	copy(into.ThetaTheta, hessian.value[0])
	into.OmegaOmega.Data = second.value[0]
	for j, values := range mixed.value {
		into.Mixed.Dense[j].Values = values
	}
	if len(sum.terms) > 0 {
		into.Coupling = &sum
	}
	return max(hessian.excess(), mixed.excess(), second.excess()), nil
}

func storedColumns(m *tall.Matrix) (columns [][]float64) {
	for _, c := range m.Dense {
		columns = append(columns, c.Values)
	}
	return columns
}

// extrapolation is a difference quotient of some arrays.
type extrapolation struct {
	value, gap [][]float64 // by the sixth order, and that less the fourth
	terms      float64     // the size of what was subtracted
}

func (x *extrapolation) add(sixth, fourth float64, parts ...[]float64) {
	for k, part := range parts {
		if k == len(x.value) {
			x.value, x.gap = append(x.value, dense.Resize(nil, len(part))), append(x.gap, dense.Resize(nil, len(part)))
		}
		kernel.MulScalarAdd(x.value[k], part, sixth, x.value[k])
		kernel.MulScalarAdd(x.gap[k], part, sixth-fourth, x.gap[k])
		x.terms = max(x.terms, math.Abs(sixth)*kernel.MaxAbs(part))
	}
}

// excess returns the largest gap as a multiple of what is allowed: a share of the largest value, plus rounding.
func (x *extrapolation) excess() float64 {
	size, gap := 0.0, 0.0
	for k := range x.value {
		size, gap = max(size, kernel.MaxAbs(x.value[k])), max(gap, kernel.MaxAbs(x.gap[k]))
	}
	if gap == 0 {
		return 0
	}
	return gap / (agreement*size + rounding*x.terms)
}

// weightedSum implements [blocks.Operator] and [blocks.Costly].
type weightedSum struct {
	model    *Model
	terms    []blocks.Operator
	weights  []float64
	once     sync.Once
	diagonal []float64
}

func (s *weightedSum) Afford(products int) error { return s.model.afford(len(s.terms) * products) }

func (s *weightedSum) Mul(dst, x []float64) {
	x, part := slices.Clone(x), make([]float64, len(dst))
	clear(dst)
	for k, term := range s.terms {
		term.Mul(part, x)
		kernel.MulScalarAdd(dst, part, s.weights[k], dst)
	}
}

func (s *weightedSum) Diagonal() []float64 {
	s.once.Do(func() {
		s.diagonal = make([]float64, len(s.terms[0].Diagonal()))
		for k, term := range s.terms {
			kernel.MulScalarAdd(s.diagonal, term.Diagonal(), s.weights[k], s.diagonal)
		}
	})
	return s.diagonal
}
