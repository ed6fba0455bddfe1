package conformance

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// stencil is a central difference of the fourth order, on the points −2h, −h, 0, h and 2h.
type stencil [5]float64

func firstDifference(h float64) stencil {
	return stencil{1 / (12 * h), -8 / (12 * h), 0, 8 / (12 * h), -1 / (12 * h)}
}

func secondDifference(h float64) stencil {
	d := 12 * h * h
	return stencil{-1 / d, 16 / d, -30 / d, 16 / d, -1 / d}
}

// difference applies a stencil to every part of f.
func difference(rule func(float64) stencil, h float64, f func(t float64) (jet, error)) (jet, error) {
	var total jet
	for i, weight := range rule(h) {
		if weight == 0 {
			continue
		}
		there, err := f(float64(i-2) * h)
		if err != nil {
			return total, err
		}
		total.add(weight, there)
	}
	return total, nil
}

func (j *jet) add(weight float64, other jet) {
	for k, part := range other.parts() {
		sum := j.parts()[k]
		if *sum == nil && *part != nil {
			*sum = make([]float64, len(*part))
		}
		kernel.MulScalarAdd(*sum, *part, weight, *sum)
	}
}

// scattered returns n numbers between −1 and 1 that depend on the seed alone.
func scattered(n int, seed uint64) []float64 {
	random, v := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range v {
		v[i] = 2*random.Float64() - 1
	}
	return v
}

// directions returns the first and last axes, which make a fault easy to find, and two directions that
// involve every entry.
func directions(n int) [][]float64 {
	if n == 0 {
		return nil
	}
	return [][]float64{axis(n, 0), axis(n, n-1), scattered(n, 1), scattered(n, 2)}
}

// moved returns an ω near ω⁰ that differs from it in every component.
func (c Case) moved() []float64 {
	null := c.Model.Null()
	return shifted(null, 30*c.step(), scattered(len(null), 3))
}

// derivatives checks every part of every request, at ω⁰ and away from it.
func (c Case) derivatives(ctx context.Context, summand expr.Expr) error {
	all := everything(c.Model)
	all.Summand = summand
	at := likelihood.State{Theta: c.Theta, Y: c.Y, Lambda: scattered(len(c.Theta), 4)}
	if err := c.derivativesAt(ctx, all, at); err != nil || !all.Omega {
		return err
	}
	at.Omega = c.moved()
	if c.NullOnly {
		all.Omega, all.Mixed = false, false
	}
	return within("away from ω⁰", c.derivativesAt(ctx, all, at))
}

func (c Case) derivativesAt(ctx context.Context, all likelihood.Request, at likelihood.State) error {
	whole, err := c.expand(ctx, c.Model, all, at)
	if err != nil {
		return err
	}
	err = errors.Join(c.inTheta(ctx, all, at, whole), c.inOmega(ctx, all, at, whole), c.subsets(ctx, all, at, whole))
	if err != nil || c.NullOnly && at.Omega != nil {
		return err
	}
	return within("along λ", c.directional(ctx, all, at))
}

// inTheta checks that along each direction v the value changes by vᵀ∂/∂θ, and the score by ∂²/∂θ²·v.
func (c Case) inTheta(ctx context.Context, all likelihood.Request, at likelihood.State, whole jet) error {
	q := len(at.Theta)
	for _, v := range directions(q) {
		want, err := difference(firstDifference, c.step(), func(t float64) (jet, error) {
			there := at
			there.Theta = shifted(at.Theta, t, v)
			return c.expand(ctx, c.Model, likelihood.Request{Theta: true, Summand: all.Summand}, there)
		})
		if err != nil {
			return err
		}
		bend := make([]float64, q)
		dense.Mul(bend, whole.thetaTheta, v, q, q, 1)
		err = errors.Join(c.agree("∂/∂θ", []float64{dense.Dot(v, whole.theta)}, want.value), c.agree("∂²/∂θ²", bend, want.theta))
		if err != nil {
			return fmt.Errorf("against differences along %.2g: %w", v, err)
		}
	}
	return nil
}

// inOmega checks that along each direction v the value has slope vᵀ∂/∂ω and curvature vᵀ∂²/∂ω²·v, and
// that the score changes by Δᵀv.
func (c Case) inOmega(ctx context.Context, all likelihood.Request, at likelihood.State, whole jet) error {
	p, q, centre := len(whole.omega), len(at.Theta), at.Omega
	if centre == nil {
		centre = c.Model.Null()
	}
	for _, v := range directions(p) {
		along := func(t float64) (jet, error) {
			there := at
			there.Omega = shifted(centre, t, v)
			return c.expand(ctx, c.Model, likelihood.Request{Theta: true, Summand: all.Summand}, there)
		}
		slope, slopeErr := difference(firstDifference, c.step(), along)
		bend, bendErr := difference(secondDifference, 5*c.step(), along)
		if err := errors.Join(slopeErr, bendErr); err != nil {
			return err
		}
		push := make([]float64, q)
		dense.Mul(push, v, whole.mixed, 1, p, q)
		err := errors.Join(
			c.agree("∂/∂ω", []float64{dense.Dot(v, whole.omega)}, slope.value),
			c.agree("∂²/∂ω²", dense.Sandwich(v, whole.omegaOmega, p, 1), bend.value),
			c.agree("∂²/∂ω∂θ", push, slope.theta))
		if err != nil {
			return fmt.Errorf("against differences along %.2g: %w", v, err)
		}
	}
	return c.agree("the transpose of ∂²/∂ω²", transposed(whole.omegaOmega, p), whole.omegaOmega)
}

// directional checks that each part of λᵀ∂L/∂θ is the derivative along λ of the same part of L.
func (c Case) directional(ctx context.Context, all likelihood.Request, at likelihood.State) error {
	want, err := difference(firstDifference, c.step(), func(t float64) (jet, error) {
		there := at
		there.Theta = shifted(at.Theta, t, at.Lambda)
		return c.expand(ctx, c.Model, all, there)
	})
	if err != nil {
		return err
	}
	all.Directional = true
	return c.subsets(ctx, all, at, want)
}

// subsets checks each request for some of the parts, in an expansion that was used at another θ before.
func (c Case) subsets(ctx context.Context, all likelihood.Request, at likelihood.State, want jet) error {
	elsewhere := at
	elsewhere.Theta = shifted(at.Theta, 10*c.step(), at.Lambda)
	var done []likelihood.Request
	for mask := range 8 {
		r := all
		r.Theta, r.Omega, r.Mixed = mask&1 != 0, all.Omega && mask&2 != 0, all.Mixed && mask&4 != 0
		if slices.Contains(done, r) {
			continue
		}
		done = append(done, r)
		var used likelihood.Expansion
		if _, err := c.expandInto(ctx, c.Model, r, elsewhere, &used); err != nil {
			return err
		}
		got, err := c.expandInto(ctx, c.Model, r, at, &used)
		if err != nil {
			return err
		}
		if err := c.agreeJets(got, want); err != nil {
			return fmt.Errorf("with Theta %t, Omega %t and Mixed %t: %w", r.Theta, r.Omega, r.Mixed, err)
		}
	}
	return nil
}
