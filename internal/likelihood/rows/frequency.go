package rows

import (
	"context"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// frequencies returns how many observations each row stands for, or nil if that is one.
func (m *Model) frequencies() ([]float64, error) {
	if !m.Frequency.Defined() {
		return nil, nil
	}
	return m.Design.Column(m.Frequency)
}

// rowByRow returns the layout in which each row has a block of its own, even if all ω are shared.
func (m *Model) rowByRow() *blocks.Layout {
	if m.Frequency.Defined() && m.layout.Locals() == 0 {
		return blocks.Even(m.Design.Rows(), m.layout.Shared, 0)
	}
	return m.layout
}

// repeat turns the tensors of single observations, row by row, into those of their frequencies.
// Cumulants of independent copies add, so each is multiplied.
func (m *Model) repeat(single *likelihood.Geometry, frequencies []float64) {
	for _, t := range []*blocks.Tensor{&single.G, &single.T, &single.E} {
		for row := 0; t.Data != nil && row < len(frequencies); row++ {
			kernel.MulScalar(t.Block(row), t.Block(row), frequencies[row])
		}
		if t.Layout == m.layout {
			continue
		}
		total := blocks.Tensor{Layout: m.layout, Rank: t.Rank}
		if t.Data != nil {
			total = m.layout.NewTensor(t.Rank)
			for row := range frequencies {
				kernel.Add(total.Data, total.Data, t.Block(row))
			}
		}
		*t = total
	}
}

// baseline returns each row's log-mass at ω⁰, less the logarithm of its frequency. A random design
// draws a row with a chance proportional to its mass over the exponential of that.
func (m *Model) baseline(ctx context.Context, p *plan, in *predictor.Inputs) ([]float64, error) {
	baseline, err := p.LogMass(ctx, in)
	if err != nil {
		return nil, err
	}
	frequencies, err := m.frequencies()
	for row, count := range frequencies {
		baseline[row] -= math.Log(count)
	}
	return baseline, err
}
