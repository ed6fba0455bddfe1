package latent

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// NewPriorSampler returns a function that draws each unit's latents at θ and ω⁰, into a column over the
// rows for each latent. It is safe to share between goroutines.
func NewPriorSampler(spec LawSpec, theta []float64) (func(z [][]float64, random *rand.Rand), error) {
	m, err := spec.prior()
	if err != nil {
		return nil, err
	}
	prior, err := m.fix(false, m.Prior)
	if err != nil {
		return nil, err
	}
	if quadratic(latentNames(m.Dim), prior...) {
		return m.normalSampler(theta)
	}
	return m.invertingSampler(prior[0], theta)
}

func (m *Model) normalSampler(theta []float64) (func([][]float64, *rand.Rand), error) {
	d := m.Dim
	laws := make([][]float64, m.count()) // the mean, and then a root of the covariance
	err := m.eachUnit(context.Background(), &likelihood.State{Theta: theta}, atMode, func(q *posterior, unit int) error {
		mode := q.modes.of(unit)
		if mode.failed {
			return q.failure(unit)
		}
		laws[unit] = slices.Concat(mode.point, mode.root)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return func(z [][]float64, random *rand.Rand) {
		standard := make([]float64, d)
		for unit, law := range laws {
			for a := range standard {
				standard[a] = random.NormFloat64()
			}
			lo, hi := m.rows(unit)
			for a := range d {
				kernel.Fill(z[a][lo:hi], law[a]+dense.Dot(standard, law[d*(1+a):]))
			}
		}
	}, nil
}

// invertingSampler takes each latent of a cut prior as the response of a density of its own.
func (m *Model) invertingSampler(prior expr.Expr, theta []float64) (func([][]float64, *rand.Rand), error) {
	names := latentNames(m.Dim)
	if !separable(prior, names) {
		return nil, errors.New("latent variables can be simulated only if they are normal or independent of each other")
	}
	inverters := make([]*expect.Inverter, m.Dim)
	for a, name := range names {
		alone := graph.Bind([]expr.Expr{prior.With(name, expr.Var(predictor.Response(0)))}, names, slices.Repeat([]float64{otherStarts[0]}, m.Dim))
		var err error
		inverters[a], err = expect.NewInverter(m.design, expect.Density{Log: alone[0], Supports: []model.Support{model.Real}}, predictor.Inputs{Theta: theta})
		if err != nil {
			return nil, err
		}
		// Whether a draw fails depends on the law alone, so one trial shows it.
		if err := inverters[a].Draw(context.Background(), make([]float64, m.design.Rows()), rand.New(rand.NewPCG(0, 0))); err != nil {
			return nil, err
		}
	}
	return func(z [][]float64, random *rand.Rand) {
		for a, inverter := range inverters {
			if inverter.Draw(context.Background(), z[a], random) != nil {
				kernel.Fill(z[a], math.NaN())
			}
			for unit := range m.count() {
				lo, hi := m.rows(unit)
				kernel.Fill(z[a][lo:hi], z[a][lo])
			}
		}
	}, nil
}

// separable reports whether a log-density is a sum of terms that each hold one latent.
func separable(log expr.Expr, latents []string) bool {
	count := func(e expr.Expr) int {
		return len(slices.DeleteFunc(e.Vars(), func(name string) bool { return !slices.Contains(latents, name) }))
	}
	if count(log) < 2 {
		return true
	}
	args := log.Args()
	switch name := log.Op(); {
	case name == op.Add, name == op.Sub, name == op.Neg:
	case name == op.Mul && count(args[0]) == 0:
	case (name == op.Mul || name == op.Div) && count(args[1]) == 0:
	default:
		return false
	}
	return !slices.ContainsFunc(args, func(arg expr.Expr) bool { return !separable(arg, latents) })
}
