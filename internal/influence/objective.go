// Package influence differentiates an objective through the refit, and measures it against a geometry.
//
// With A = −∂²L/∂θ² and the p×q matrix Δ = ∂²L/∂ω∂θ, the estimate moves by A⁻¹Δᵀ. So any objective's Hessian is
// block-diagonal plus rank at most 2q, plus an operator where units are not independent. Nothing here
// forms a p×p matrix. Numbers in brackets are the equations of Zhu, Ibrahim, Lee and Zhang (2007).
package influence

import (
	"context"
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Point is a perturbed model at the fit to one response.
type Point struct {
	Model    likelihood.Model
	Estimate *fit.Estimate
	Y        [][]float64
	Use      likelihood.Use
	Room     *Room // may be nil
}

// Room is memory for one replicate after another. What is put there holds until the next.
type Room struct {
	state       likelihood.State
	delta       likelihood.Expansion
	derivatives Derivatives
}

// delta returns a room that holds Δ.
func (p Point) delta(ctx context.Context) (*Room, error) {
	function, err := p.Model.Function(likelihood.Request{Mixed: true})
	if err != nil {
		return nil, err
	}
	room := p.Room
	if room == nil {
		room = new(Room)
	}
	room.state = likelihood.State{Theta: p.Estimate.Theta, Y: p.Y}
	return room, explain(function.Expand(ctx, &room.state, &room.delta))
}

func (p Point) expand(ctx context.Context, r likelihood.Request, at likelihood.State) (*likelihood.Expansion, error) {
	function, err := p.Model.Function(r)
	if err != nil {
		return nil, err
	}
	into := new(likelihood.Expansion)
	at.Y = p.Y
	if at.Theta == nil {
		at.Theta = p.Estimate.Theta
	}
	return into, explain(function.Expand(ctx, &at, into))
}

func explain(err error) error {
	if _, outside := errors.AsType[*likelihood.NotFinite](err); outside {
		return fmt.Errorf("the objective or a derivative of it is not finite: %w", err)
	}
	return err
}

// Derivatives are the gradient of an objective and its Hessian, Blocks + Coupling + Factor·Core·Factorᵀ.
type Derivatives struct {
	Gradient []float64 // nil if structurally zero
	Blocks   blocks.Tensor
	Coupling blocks.Operator // what joins units, or a Factor too wide to keep as one; may be nil
	Factor   *tall.Matrix    // p×k, with k at most 2q; nil if there is no such part
	Core     []float64       // k×k, row by row
	// Columns counts those that a product with H reads, if it is not of low rank.
	Columns int
	// Noise is the change in f, over a step of length 1 in ω̃, that the rounding error of θ̂ could make.
	Noise float64
}

// fitError bounds the error of θ̂, in standard errors.
const fitError = 1e-10

// Objective is a function f(ω).
type Objective interface {
	// Derivatives are taken at ω⁰. If hessian is false, only the gradient need be set.
	Derivatives(ctx context.Context, at Point, hessian bool) (*Derivatives, error)
	// Change returns f(ω) − f(ω⁰). The function refit gives θ̂(ω).
	Change(ctx context.Context, at Point, omega []float64, refit func() ([]float64, error)) (float64, error)
}

// Ratio is L(θ̂|ω) − L(θ̂|ω⁰).
type Ratio struct{}

// Derivatives implements [Objective]: ∇f = ∂L/∂ω and H = ∂²L/∂ω², as θ̂ is not refitted.
func (Ratio) Derivatives(ctx context.Context, at Point, _ bool) (*Derivatives, error) {
	l, err := at.expand(ctx, likelihood.Request{Omega: true}, likelihood.State{})
	if err != nil {
		return nil, err
	}
	return &Derivatives{Gradient: l.Omega, Blocks: l.OmegaOmega, Coupling: l.Coupling}, nil
}

// Change implements [Objective].
func (Ratio) Change(ctx context.Context, at Point, omega []float64, _ func() ([]float64, error)) (float64, error) {
	there, err := at.expand(ctx, likelihood.Request{AtOmega: true}, likelihood.State{Omega: omega})
	if err != nil {
		return 0, err
	}
	return there.Value - at.Estimate.Value, nil
}
