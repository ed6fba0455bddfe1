// Package rows is the likelihood of independent rows, each with the same perturbed log-density.
package rows

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// Spec describes one row. Its expressions are in the variables of package predictor, and are not yet cut.
type Spec struct {
	Design   *predictor.Design
	Log      expr.Expr // u(y, θ, ω), which need not be normalised
	Omegas   likelihood.Omegas
	Supports []model.Support
	Trials   expr.Expr // the largest count, if there is one
	Levels   int       // if not 0, the response is a category from 0 to Levels − 1
	// Frequency, if defined, is the number of observations that a row stands for, in columns. It multiplies
	// the row's term of the criterion, and its g, T and Γ.
	Frequency expr.Expr

	Sampler      *expect.Sampler
	SamplerMoves bool // it is right away from ω⁰ too
	Random       bool // expectations draw the row as well
	Options      expect.Options
}

// Model implements [likelihood.Model].
type Model struct {
	Spec
	layout    *blocks.Layout
	functions likelihood.Cache[likelihood.Request, likelihood.Function]
	plans     likelihood.Cache[planKind, *plan]
	mixture   atomic.Pointer[expect.Mixture]
	checked   atomic.Bool // that the support does not move
}

type planKind int

const (
	atNull planKind = iota
	moved
	allShared // every ω a single number
	inTheta   // the channels in place of ω, for the information
)

type plan struct {
	*expect.Plan
	channels []*predictor.Channel
	kinked   bool // u has a kink in y that moves with ω
}

// New returns the model.
func New(spec Spec) *Model {
	return &Model{Spec: spec, layout: blocks.Even(spec.Design.Rows(), len(spec.Omegas.Local), len(spec.Omegas.Shared))}
}

// Layout implements [likelihood.Model].
func (m *Model) Layout() *blocks.Layout { return m.layout }

// Null implements [likelihood.Model].
func (m *Model) Null() []float64 { return m.Omegas.Null(m.layout.Units) }

// Function implements [likelihood.Model].
func (m *Model) Function(r likelihood.Request) (likelihood.Function, error) {
	return m.functions.Get(r, m.compile)
}

// Inputs returns a state as the programs of the design take it, with a column for each local ω.
func (m *Model) Inputs(at *likelihood.State) predictor.Inputs {
	in := predictor.Inputs{Theta: at.Theta, Lambda: at.Lambda, Y: at.Y}
	if at.Omega == nil {
		return in
	}
	in.Shared = at.Omega[m.layout.Locals():]
	for a := range m.layout.Local {
		column := at.Omega[:m.layout.Units]
		if m.layout.Local > 1 {
			column = memory.Floats(m.layout.Units)
			for i := range column {
				column[i] = at.Omega[i*m.layout.Local+a]
			}
		}
		in.Local = append(in.Local, column)
	}
	return in
}

// asShared returns the expressions with each ω as a shared one, the local ones first.
func (m *Model) asShared(roots ...expr.Expr) []expr.Expr {
	renamed := map[expr.Expr]expr.Expr{}
	for i, name := range m.Omegas.Names() {
		renamed[expr.Var(name)] = expr.Var(predictor.Shared(i))
	}
	return graph.Replace(roots, renamed)
}

// density returns the cut density, with derivatives in ω up to this order.
func (m *Model) density(kind planKind, order int) (expect.Density, error) {
	var d diff.Differ
	roots := likelihood.Jet(&d, m.Log, m.Omegas.Names(), order)
	count, sampler := len(roots), m.Sampler
	if sampler != nil && (kind == moved || kind == allShared) && !m.SamplerMoves {
		sampler = nil
	} else if sampler != nil {
		roots = append(roots, sampler.Inputs...)
	}
	switch kind {
	case atNull, inTheta:
		roots = m.Omegas.AtNull(roots...)
	case allShared:
		roots = m.asShared(roots...)
	}
	roots, err := m.Design.Cut(roots...)
	density := expect.Density{Log: roots[0], Supports: m.Supports, Trials: m.Trials, Levels: m.Levels}
	if order > 0 {
		density.First, density.Second = roots[1:1+m.layout.Dim(0)], roots[1+m.layout.Dim(0):count]
	}
	if sampler != nil {
		density.Sampler = &expect.Sampler{Uniforms: sampler.Uniforms, Inputs: roots[count:], At: sampler.At}
	}
	return density, cmp.Or(d.Err(), err)
}

func (m *Model) newPlan(kind planKind) (*plan, error) {
	order := 2
	if kind == inTheta {
		order = 0
	}
	density, err := m.density(kind, order)
	if err != nil {
		return nil, err
	}
	p := &plan{kinked: slices.ContainsFunc(graph.Kinks(m.Log), func(kink expr.Expr) bool {
		return slices.ContainsFunc(kink.Vars(), predictor.IsResponse) && graph.Uses(m.Omegas.Names(), kink)
	})}
	if kind == inTheta {
		var d diff.Differ
		p.channels = m.Design.Channels(density.Log)
		for _, c := range p.channels {
			density.First = append(density.First, d.By(density.Log, c.Name))
		}
		density.Second, err = expect.Zeros(len(p.channels)*len(p.channels)), d.Err()
		if err != nil {
			return nil, err
		}
	} else if expect.Shifts(m.Log, m.Supports, m.Omegas.Names()) {
		return nil, expect.ErrMovingSupport
	}
	p.Plan, err = expect.New(m.Design, density, m.Options)
	return p, err
}

// Geometry implements [likelihood.Model].
func (m *Model) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	if err := limit.DenseEntries.Check(m.layout.Entries(3)); err != nil {
		return nil, fmt.Errorf("the tensor T for %d ω in each of %d rows is %w", m.layout.Dim(0), m.layout.Units, err)
	}
	kind := atNull
	if at.Omega != nil && m.Random {
		kind = allShared
	} else if at.Omega != nil {
		kind = moved
	}
	p, err := m.plans.Get(kind, m.newPlan)
	if err != nil {
		return nil, err
	}
	tensors, err := m.expect(ctx, p, kind, at, use)
	if p.MetEdge() && len(m.Supports) == 1 && !m.checked.Load() {
		if err := m.checkEdges(at); err != nil {
			return nil, err
		}
		m.checked.Store(true)
	}
	if err == nil && p.kinked {
		tensors.Information = 0 // ∂²u has a spike at the kink that no rule sees
	}
	return tensors, err
}

func (m *Model) expect(ctx context.Context, p *plan, kind planKind, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	frequencies, err := m.frequencies()
	if err != nil {
		return nil, err
	}
	var tensors *likelihood.Geometry
	var baseline []float64
	in := m.Inputs(at)
	switch {
	case kind == allShared:
		tensors, err = m.mixed(ctx, p, &in)
	case m.Random && frequencies != nil:
		baseline, err = m.baseline(ctx, p, &in)
		if err != nil {
			return nil, err
		}
		tensors, err = p.Pooled(ctx, &in, m.rowByRow(), use, baseline)
	case m.Random:
		tensors, err = p.Pooled(ctx, &in, m.layout, use, nil)
	case frequencies != nil:
		tensors, err = p.Geometry(ctx, &in, m.rowByRow(), use, nil)
	default:
		tensors, err = p.Geometry(ctx, &in, m.layout, use, at.Spare)
	}
	if err == nil && frequencies != nil {
		m.repeat(tensors, frequencies)
	}
	return tensors, err
}

func (m *Model) checkEdges(at *likelihood.State) error {
	density, err := m.density(allShared, 0)
	if err != nil {
		return err
	}
	in := predictor.Inputs{Theta: at.Theta, Shared: m.Omegas.Null(1)}
	if at.Omega != nil && m.layout.Units == 1 {
		in.Shared = at.Omega
	}
	return expect.CheckEdges(m.Design, density.Log, m.Supports[0], in)
}

// mixed returns the tensors of a random design away from ω⁰.
func (m *Model) mixed(ctx context.Context, p *plan, in *predictor.Inputs) (*likelihood.Geometry, error) {
	mixture := m.mixture.Load()
	if mixture == nil || !slices.Equal(mixture.Inputs.Theta, in.Theta) {
		mixture = &expect.Mixture{Plan: p.Plan, Inputs: predictor.Inputs{Theta: slices.Clone(in.Theta), Shared: m.Omegas.Null(1)}}
		var err error
		mixture.Baseline, err = m.baseline(ctx, p, &mixture.Inputs)
		if err != nil {
			return nil, err
		}
		m.mixture.Store(mixture)
	}
	omegas := slices.Clone(in.Local)
	for _, value := range in.Shared {
		omegas = append(omegas, slices.Repeat([]float64{value}, m.layout.Units))
	}
	return mixture.Geometry(ctx, omegas, m.rowByRow())
}

// Information implements [likelihood.Model]. It is the metric g of the channels cₐ = xₐᵀθ, carried to θ:
// Σ_rows Σₐᵦ gₐᵦ·xₐxᵦᵀ, with each row times its frequency.
func (m *Model) Information(ctx context.Context, at *likelihood.State, use likelihood.Use) ([]float64, error) {
	p, err := m.plans.Get(inTheta, m.newPlan)
	if err != nil {
		return nil, err
	}
	k, q := len(p.channels), m.Design.Q
	in := m.Inputs(at)
	columns, err := p.Metrics(ctx, &in, use)
	if err != nil {
		return nil, err
	}
	frequencies, err := m.frequencies()
	if err != nil {
		return nil, err
	}
	for i := 0; frequencies != nil && i < len(columns); i++ {
		kernel.Mul(columns[i], columns[i], frequencies)
	}
	information := make([]float64, q*q)
	for a, first := range p.channels {
		for b, second := range p.channels[:a+1] {
			for i, value := range first.Matrix.Cross(second.Matrix, columns[a*k+b]) {
				information[i] += value
			}
		}
	}
	return information, nil
}

// Checks returns how far the density is from being normalised at and near θ: a mean score in θ shows that
// its integral depends on the parameters.
func (m *Model) Checks(ctx context.Context, theta []float64) (likelihood.Report, error) {
	p, err := m.plans.Get(inTheta, m.newPlan)
	if err != nil {
		return likelihood.Report{}, err
	}
	return p.Checks(ctx, &predictor.Inputs{Theta: theta})
}

// Inverter returns a way to simulate the response, which has one dimension, at θ and ω⁰. It reads
// the columns of latents whenever it draws.
func (m *Model) Inverter(theta []float64, latents ...[]float64) (*expect.Inverter, error) {
	density, err := m.density(atNull, 0)
	if err != nil {
		return nil, err
	}
	density.Sampler = nil
	return expect.NewInverter(m.Design, density, predictor.Inputs{Theta: theta, Latent: latents})
}
