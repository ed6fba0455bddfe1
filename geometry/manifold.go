// Package geometry gives the geometry of a perturbation: the metric g, the skewness tensor T, the
// connections Γ^α, curvature and geodesics, at any ω.
//
// With s the score in ω of the normalised density, and ℓ its logarithm,
//
//	gᵢⱼ = E[sᵢsⱼ]    Tᵢⱼₖ = E[sᵢsⱼsₖ]    Γ^α_ijk = E[∂ᵢ∂ⱼℓ sₖ] + (1 − α)Tᵢⱼₖ/2.
//
// A [Manifold] comes from a density alone, by [New], or from an analysis, by Result.Manifold.
package geometry

import (
	"context"
	"slices"

	"github.com/autoinfl/autoinfl/internal/spec/build"

	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/model"
)

// Method is a way of taking expectations.
type Method string

// The methods. Automatic is quadrature or summation for a response of one dimension, and otherwise
// quasi-Monte Carlo. Sampling uses the density's sampler if it has one, and else importance sampling.
const (
	Automatic       Method = ""
	Quadrature      Method = "quadrature" // for a discrete response it means Summation
	MonteCarlo      Method = "monte-carlo"
	QuasiMonteCarlo Method = "quasi-monte-carlo" // randomised, so that it has a standard error
)

// The methods that are reported, but cannot be asked for.
const (
	Summation Method = "summation"
	Exact     Method = "exact" // by the moments of a Gaussian cluster
)

// Integration says how expectations are taken. The zero value chooses for itself.
type Integration struct {
	Method Method
	Draws  int // for each expectation by sampling; 0 means 32,768
	Seed   uint64
}

// Manifold is a family of densities indexed by ω. It is safe to share between goroutines.
type Manifold manifold.Manifold

// New returns the manifold of one draw from a density that reads no data. Its components are the
// density's Omegas, in order, and its Params are fixed at their starting values.
func New(d model.Density, how Integration) (*Manifold, error) {
	m, err := build.WithoutData(d, expect.Options{Method: string(how.Method), Draws: how.Draws, Seed: how.Seed})
	if err != nil {
		return nil, err
	}
	omegas := slices.Clone(d.Omegas)
	return (*Manifold)(manifold.New(m, nil, func(i int) string { return omegas[i].Name })), nil
}

func (m *Manifold) inner() *manifold.Manifold { return (*manifold.Manifold)(m) }

// Null returns ω⁰.
func (m *Manifold) Null() []float64 { return m.inner().Null() }

func (m *Manifold) orNull(omega []float64) []float64 {
	if omega == nil {
		return m.Null()
	}
	return omega
}

// At returns the geometry at ω. Here and in the other methods, a nil point stands for ω⁰.
func (m *Manifold) At(ctx context.Context, omega []float64) (*Point, error) {
	if omega != nil {
		if err := m.inner().Check("the point", omega); err != nil {
			return nil, err
		}
	}
	tensors, err := m.inner().Geometry(ctx, omega, likelihood.Once)
	if err != nil {
		return nil, err
	}
	p := &Point{Method: Method(tensors.Method), MetricError: tensors.MetricError, ThirdError: tensors.ThirdError, tensors: tensors,
		Checks: Checks{tensors.Mass, tensors.MeanScore, tensors.Information}}
	p.Warnings = append(p.Warnings, tensors.Warnings()...)
	for _, i := range influence.Judge(tensors).Dependent {
		p.Redundant = append(p.Redundant, m.inner().Name(i))
	}
	return p, nil
}

// ScalarCurvature returns the scalar curvature of the metric at ω, to a relative 1e-8 or to the error of
// the expectations. It is −1 for the normal family, and 0 if each unit has a single ω.
func (m *Manifold) ScalarCurvature(ctx context.Context, omega []float64) (float64, error) {
	omega = m.orNull(omega)
	if err := m.inner().Check("the point", omega); err != nil {
		return 0, err
	}
	return m.inner().ScalarCurvature(ctx, omega)
}
