package manifold

import (
	"context"
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// changed is a model in the coordinates ω̃ with ω = ω⁰ + W(ω̃ − ω⁰), and perhaps with all its components
// as one dense block. W is constant, so by the paper's Lemma 1 even Γ changes as a tensor does.
type changed struct {
	likelihood.Model
	merged bool
	w      blocks.Tensor // with no data for the identity
}

// merge returns the model as it is, unless it couples local and shared components.
func merge(model likelihood.Model) (changed, error) {
	layout := model.Layout()
	if p := layout.Size(); layout.Coupled() {
		if err := limit.TensorSize.Check(min(p, 1000) * p * p); err != nil {
			return changed{}, fmt.Errorf("with both local and shared ω, this needs dense tensors over all %d components, %w", p, err)
		}
	}
	return changed{Model: model, merged: layout.Coupled()}, nil
}

func (m *Manifold) uncoupled() (*Manifold, error) {
	merged, err := merge(m.model)
	return New(merged, m.theta, m.name), err
}

// Rescale returns the model in the coordinates ω̃ = ω⁰ + G^½(ω − ω⁰) [5], in which G = I at θ and ω⁰.
func Rescale(ctx context.Context, model likelihood.Model, theta []float64) (likelihood.Model, error) {
	c, err := merge(model)
	if err != nil {
		return nil, err
	}
	tensors, err := c.Geometry(ctx, &likelihood.State{Theta: theta}, likelihood.Once)
	if err != nil {
		return nil, err
	}
	if tensors.G.Dependent(1e-10) != nil {
		return nil, errors.New("a singular scheme cannot be rescaled; drop its redundant components first")
	}
	c.w = tensors.G.InverseRoot().Blocks
	return c, nil
}

func (c changed) Layout() *blocks.Layout {
	if c.merged {
		return blocks.Even(1, 0, c.Model.Layout().Size())
	}
	return c.Model.Layout()
}

// tensor contracts every index with W: t̃_ijk = Σ W_ai W_bj W_ck t_abc.
func (c changed) tensor(t blocks.Tensor) blocks.Tensor {
	if c.merged {
		t = t.Merged()
	}
	if c.w.Data != nil {
		t = t.Transform(c.w)
	}
	return t
}

// state returns the same point in the original coordinates, ω = ω⁰ + W(ω̃ − ω⁰).
func (c changed) state(at *likelihood.State) *likelihood.State {
	if at.Omega == nil || c.w.Data == nil {
		return at
	}
	original, null := *at, c.Null()
	original.Omega = make([]float64, len(null))
	kernel.Sub(original.Omega, at.Omega, null)
	kernel.Add(original.Omega, null, c.w.Mul(original.Omega))
	return &original
}

func (c changed) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	tensors, err := c.Model.Geometry(ctx, c.state(at), use)
	if err != nil {
		return nil, err
	}
	return &likelihood.Geometry{G: c.tensor(tensors.G), T: c.tensor(tensors.T), E: c.tensor(tensors.E), Report: tensors.Report}, nil
}

func (c changed) Function(r likelihood.Request) (likelihood.Function, error) {
	function, err := c.Model.Function(r)
	return changedFunction{c, function, r}, err
}

type changedFunction struct {
	change   changed
	original likelihood.Function
	request  likelihood.Request
}

// Expand applies the chain rule: Wᵀ∂L/∂ω, Wᵀ(∂²L/∂ω²)W, and W on the index of ω in Δ.
func (f changedFunction) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	c := f.change
	if err := f.original.Expand(ctx, c.state(at), into); err != nil {
		return err
	}
	if f.request.Omega {
		into.Omega, into.OmegaOmega = c.w.Mul(into.Omega), c.tensor(into.OmegaOmega)
		if into.Coupling != nil {
			into.Coupling = blocks.Congruence(into.Coupling, c.w.Sparse())
		}
	}
	if f.request.Mixed {
		into.Mixed = c.w.MulMatrix(into.Mixed)
	}
	return nil
}
