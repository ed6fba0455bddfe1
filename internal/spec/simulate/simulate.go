// Package simulate draws data from a model: first any latent variables, then the complete response, and
// then what would be seen of it.
package simulate

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Simulator sets y, which has the form of the model's Y, to a draw. It is safe to share between goroutines.
type Simulator func(ctx context.Context, y [][]float64, random *rand.Rand) error

// New returns a simulator at θ, for data that were seen as y. It also says in words how the draws are
// censored, if they are.
func New(ctx context.Context, m *assemble.Model, theta []float64, y [][]float64) (_ Simulator, censoring string, err error) {
	switch {
	case m.Frequency.Defined():
		return nil, "", errors.New("a row with a frequency stands for several observations that came out alike, so it has no counterpart in simulated data; repeat the rows instead")
	case m.Unperturbed.Dependence == assemble.Normal:
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			return m.Draw(ctx, theta, y[0], random)
		}, "", nil
	case m.Unperturbed.Dependence == assemble.RiskSets:
		draw, err := m.SurvivalSimulator(ctx, &likelihood.State{Theta: theta, Y: y})
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			draw(y, random)
			return ctx.Err()
		}, conditionalLaw + "; times of death come from Breslow's baseline hazard", err
	}
	complete, err := completeData(ctx, m, theta)
	if err != nil {
		return nil, "", err
	}
	switch o := m.Observation; {
	case o.Rule == spec.Censored:
		c := newCensor(m.Spec, y)
		return c.after(complete), c.law, nil
	case o.Rule == spec.Missing && o.Indicator >= len(m.Response.Parts):
		seen := y[o.Indicator]
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			copy(y[o.Indicator], seen)
			return complete(ctx, y, random)
		}, "the same rows are missing as in the data", nil
	}
	return complete, "", nil
}

// given draws the response given the latents, which are columns that the caller has filled.
type given func(latents [][]float64) (Simulator, error)

func completeData(ctx context.Context, m *assemble.Model, theta []float64) (Simulator, error) {
	rowsGiven := generated(ctx, m, theta)
	if m.Law.Generator.Draw == nil {
		var err error
		if rowsGiven, err = inverted(ctx, m, theta); err != nil {
			return nil, err
		}
	}
	if m.Latents.Values == nil {
		return rowsGiven(nil)
	}
	prior, err := latentSampler(m, theta)
	return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
		latents := tape.Buffers(len(m.Latents.Values), m.Frame.Rows())
		prior(latents, random)
		draw, err := rowsGiven(latents)
		if err != nil {
			return err
		}
		return draw(ctx, y, random)
	}, err
}

// latentSampler returns a function that sets a column over the rows for each latent variable.
func latentSampler(m *assemble.Model, theta []float64) (func(z [][]float64, random *rand.Rand), error) {
	if m.Latents.Groupings == nil {
		return latent.NewPriorSampler(m.LatentLaw(m.Unperturbed), theta)
	}
	return func(z [][]float64, random *rand.Rand) {
		for _, g := range m.Latents.Groupings {
			effects := make([]float64, g.Levels)
			for _, column := range z[:g.Dim] {
				for level := range effects {
					effects[level] = random.NormFloat64()
				}
				for row, level := range m.Frame.Made(g.Level) {
					column[row] = effects[int(level)]
				}
			}
			z = z[g.Dim:]
		}
	}, nil
}

// generated draws row by row with the law's own generator.
func generated(ctx context.Context, m *assemble.Model, theta []float64) given {
	g := m.Law.Generator
	var inputs []expr.Expr
	for _, input := range g.Inputs {
		inputs = append(inputs, m.Row(input, nil))
	}
	ctx = context.WithoutCancel(ctx) // the simulator outlives the call that made it
	return func(latents [][]float64) (_ Simulator, err error) {
		columns := make([][]float64, len(inputs))
		for k, input := range inputs {
			if columns[k], err = m.Evaluate(ctx, input, theta, latents...); err != nil {
				return nil, err
			}
		}
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			values := make([]float64, len(columns)+len(m.Response.Parts))
			drawn := values[len(columns):]
			for row := range y[0] {
				if row%256 == 255 && ctx.Err() != nil {
					break
				}
				for k, column := range columns {
					values[k] = column[row]
				}
				g.Draw(ctx, random, values[:len(columns)], drawn)
				for k, value := range drawn {
					y[k][row] = value
				}
			}
			return ctx.Err()
		}, nil
	}
}
