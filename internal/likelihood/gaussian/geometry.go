package gaussian

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Geometry implements [likelihood.Model].
func (m *Model) Geometry(ctx context.Context, at *likelihood.State, _ likelihood.Use) (*likelihood.Geometry, error) {
	p, err := m.programs.Get(programKey{Request: likelihood.Request{Omega: true, AtOmega: at.Omega != nil}, density: true}, m.compile)
	if err != nil {
		return nil, err
	}
	flat := blocks.Tensor{Layout: m.layout, Rank: 3}
	tensors := &likelihood.Geometry{G: m.layout.NewTensor(2), T: flat, E: flat, Report: likelihood.Report{Method: likelihood.Exact}}
	// If ω only moves the mean, and linearly, then T and Γ are zero and need no room.
	curved := p.plain.seconds != nil || slices.ContainsFunc(p.plain.covFirst, func(parts []part) bool { return parts != nil })
	if curved && m.PerRow {
		if err := m.Groups.Within(limit.CurvedCluster); err != nil {
			return nil, err
		}
	}
	if curved {
		tensors.T, tensors.E = m.layout.NewTensor(3), m.layout.NewTensor(3)
	}
	var total []float64
	if m.layout.Locals() == 0 {
		total = slices.Concat(tensors.G.Data, tensors.T.Data, tensors.E.Data)
	}
	err = p.each(ctx, at, total, func(w *worker, sum []float64, u int) error {
		n := w.dim
		tangents, _ := w.differentiate(&w.plain, &w.tangents[0], nil)
		moments := w.take(n * n)
		w.metric(moments, tangents)
		dense.Mirror(moments, n)
		if curved {
			moments = append(append(w.takeDirty(n*n + 2*n*n*n)[:0], moments...), w.thirds(tangents)...)
		}
		if total != nil {
			kernel.Add(sum, sum, moments)
		} else {
			store(tensors, u, moments)
		}
		return nil
	})
	if total != nil {
		store(tensors, 0, total)
	}
	return tensors, err
}

func store(tensors *likelihood.Geometry, u int, moments []float64) {
	for _, t := range [...]blocks.Tensor{tensors.G, tensors.T, tensors.E} {
		if t.Data != nil {
			moments = moments[copy(t.Block(u), moments):]
		}
	}
}

// metric sets the lower triangle of the metric [4], g[a·n + b] = maᵀmb + tr(Sa Sb)/2. Before whitening that is
// μₐᵀΣ⁻¹μᵦ + tr(Σ⁻¹ΣₐΣ⁻¹Σᵦ)/2.
func (w *worker) metric(g []float64, tangents []tangent) {
	zero, means := w.take(w.length()), w.vectors[:0]
	for a := range tangents {
		if tangents[a].mean == nil {
			tangents[a].mean = zero
		}
		means = append(means, tangents[a].mean)
	}
	w.vectors = means
	kernel.Gram(g, len(tangents), means, means, w.length())
	w.addTraces(g, tangents)
}

// thirds returns T and then E, each with entry (a, b, c) at (a·n + b)·n + c; c is the index of E's score.
// With K(a, b, c) = maᵀSb mc and J = tr(Sa Sb Sc) + K(a, b, c) + K(b, a, c),
// T is J + K(a, c, b), and E is the metric between the second derivative along a and b and c, less J.
func (w *worker) thirds(tangents []tangent) []float64 {
	n := len(tangents)
	both, k := w.take(2*n*n*n), w.take(n*n*n)
	t, e := both[:n*n*n], both[n*n*n:]
	zero, pushed, block, second := w.take(w.length()), w.take(w.length()), w.take(w.d*w.d), w.take(n*n)
	for bc := range n * n {
		clear(pushed)
		w.addProduct(pushed, 1, tangents[bc/n].cov, tangents[bc%n].mean)
		for a := range n {
			k[a*n*n+bc] = kernel.Dot(pushed, tangents[a].mean)
		}
	}
	for c := 0; w.plain.seconds != nil && c < n; c++ {
		clear(second)
		w.addCurvature(second, &w.plain, w.functional(tangents[c].mean, tangents[c].cov, zero, zero))
		dense.Mirror(second, n)
		for ab, value := range second {
			e[ab*n+c] = value
		}
	}
	for ab := range n * n {
		a, b := ab/n, ab%n
		product := w.product(block, tangents[a].cov, tangents[b].cov)
		for c := range n {
			j := w.inner(product, tangents[c].cov) + k[ab*n+c] + k[(b*n+a)*n+c]
			t[ab*n+c], e[ab*n+c] = j+k[(a*n+c)*n+b], e[ab*n+c]-j
		}
	}
	return both
}

// Draw sets y to a draw from the model at θ and ω⁰.
func (m *Model) Draw(ctx context.Context, theta, y []float64, random *rand.Rand) error {
	p, err := m.programs.Get(programKey{density: true}, m.compile)
	if err != nil {
		return err
	}
	for i := range y {
		y[i] = random.NormFloat64()
	}
	return p.each(ctx, &likelihood.State{Theta: theta}, nil, func(w *worker, _ []float64, _ int) error {
		rows := y[w.lo : w.lo+w.m]
		w.colour(rows)
		kernel.Add(rows, rows, w.values(eachRow, w.plain.mean.value))
		return nil
	})
}
