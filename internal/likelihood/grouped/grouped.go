// Package grouped gives one ω to each group of a model's rows or clusters.
//
// The inner model's ω is Pω, where each row of P has a single one. That is linear, so every derivative
// and every tensor, Γ included, changes by summing each of its indices over the groups.
package grouped

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
)

type model struct {
	inner likelihood.Model
	*partition
	null    []float64
	members func() blocks.Sparse // P
}

// New returns the model in which owner k of the inner one takes the local ω of group groupOf[k]. The
// owners are its rows, in the order of the file, or its clusters; owner k has the r local components from
// k·r on, and so has group k in the result. Shared ω stay as they are.
func New(inner likelihood.Model, groupOf []int32, groups int) (likelihood.Model, error) {
	layout := inner.Layout()
	if layout.Locals() == 0 {
		return inner, nil
	}
	if len(groupOf) == 0 || layout.Locals()%len(groupOf) != 0 {
		return nil, fmt.Errorf("%d components of ω cannot belong to %d rows or clusters", layout.Locals(), len(groupOf))
	}
	if lowest, highest := slices.Min(groupOf), slices.Max(groupOf); lowest < 0 || int(highest) >= groups {
		return nil, fmt.Errorf("the groups are numbered from %d to %d, but there are %d", lowest, highest, groups)
	}
	p, err := newPartition(layout, groupOf, groups)
	if err != nil {
		return nil, err
	}
	null, r := inner.Null(), layout.Locals()/len(groupOf)
	null = append(slices.Repeat(null[:r], groups), null[layout.Locals():]...)
	return &model{inner, p, null, sync.OnceValue(p.matrix)}, nil
}

func (m *model) Layout() *blocks.Layout { return m.layout }

func (m *model) Null() []float64 { return slices.Clone(m.null) }

// state returns the same point for the inner model.
func (m *model) state(at *likelihood.State) *likelihood.State {
	inner := *at
	inner.Spare = nil // it has this model's layout
	if at.Omega != nil {
		inner.Omega = make([]float64, len(m.target))
		for i, component := range m.target {
			inner.Omega[i] = at.Omega[component]
		}
	}
	return &inner
}

// Geometry implements [likelihood.Law]. G is PᵀGP of the inner model's, and T_abc = Σ T_ijk over the inner
// components i, j and k that follow a, b and c; likewise E.
func (m *model) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	inner, err := m.inner.Geometry(ctx, m.state(at), use)
	if err != nil {
		return nil, err
	}
	if inner.T.Data != nil || inner.E.Data != nil {
		if err := limit.DenseEntries.Check(m.layout.Entries(3)); err != nil {
			return nil, fmt.Errorf("the units cut across clusters, so that the tensor T is %w", err)
		}
	}
	return &likelihood.Geometry{G: m.tensor(inner.G, 2), T: m.tensor(inner.T, 3), E: m.tensor(inner.E, 3), Report: inner.Report}, nil
}

func (m *model) Information(ctx context.Context, at *likelihood.State, use likelihood.Use) ([]float64, error) {
	return m.inner.Information(ctx, m.state(at), use)
}

func (m *model) Function(r likelihood.Request) (likelihood.Function, error) {
	inner, err := m.inner.Function(r)
	if err != nil {
		return nil, err
	}
	return function{m, r, inner}, nil
}

type function struct {
	*model
	request  likelihood.Request
	original likelihood.Function
}

// Expand implements [likelihood.Function]. The inner model's ∂/∂ω and ∂²/∂ω∂θ are multiplied by Pᵀ, and its
// ∂²/∂ω², blocks and coupling alike, becomes Pᵀ(∂²/∂ω²)P.
func (f function) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	if !f.request.Omega && !f.request.Mixed {
		return f.original.Expand(ctx, f.state(at), into)
	}
	inner := likelihood.Expansion{Columns: into.Columns}
	if err := f.original.Expand(ctx, f.state(at), &inner); err != nil {
		return err
	}
	*into = likelihood.Expansion{Value: inner.Value, Theta: inner.Theta, ThetaTheta: inner.ThetaTheta, Columns: inner.Columns}
	if f.request.Omega {
		into.OmegaOmega = f.tensor(inner.OmegaOmega, 2)
	}
	if inner.Omega != nil {
		into.Omega = make([]float64, f.layout.Size())
		f.addUp(into.Omega, inner.Omega)
	}
	if costly, ok := inner.Coupling.(blocks.Costly); ok {
		if err := costly.Afford(f.layout.Size()); err != nil { // the diagonal takes a product for each group
			return err
		}
	}
	if inner.Coupling != nil {
		into.Coupling = blocks.Congruence(inner.Coupling, f.members())
	}
	if !f.request.Mixed || inner.Mixed == nil {
		return nil
	}
	var err error
	into.Mixed, err = f.rowSums(ctx, inner.Mixed)
	return err
}
