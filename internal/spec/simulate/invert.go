package simulate

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// stage draws one part of the response, given those of the stages before.
type stage struct {
	part int
	row  *rows.Model
}

// inverted draws by inverting distribution functions, one part of the response after another.
func inverted(ctx context.Context, m *assemble.Model, theta []float64) (given, error) {
	stages, err := newStages(m)
	if err != nil {
		return nil, err
	}
	improper, err := m.Impropriety(ctx, theta)
	if improper == assemble.NoDensity {
		return nil, assemble.ErrNoDensity
	}
	if m.Latents.Values == nil && len(stages) == 1 && err == nil { // one inverter keeps its tables for all draws
		inverter, err := stages[0].row.Inverter(theta)
		draw := func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			return inverter.Draw(ctx, y[0], random)
		}
		return func([][]float64) (Simulator, error) { return draw, nil }, err
	}
	return func(latents [][]float64) (Simulator, error) {
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			for _, s := range stages {
				inverter, err := s.row.Inverter(theta, slices.Concat(latents, y)...)
				if err != nil {
					return err
				}
				if err := inverter.Draw(ctx, y[s.part], random); err != nil {
					return err
				}
			}
			return nil
		}, nil
	}, err
}

// newStages factors the density, with the binary parts last. A stage reads the earlier parts as further
// latents. It sums over later binary ones, and needs any other later one to be independent of its own.
func newStages(m *assemble.Model) ([]stage, error) {
	parts := m.Response.Parts
	var order []int
	for _, binary := range []bool{false, true} {
		for k, part := range parts {
			if binary == (part.Support == model.Binary) {
				order = append(order, k)
			}
		}
	}
	var stages []stage
	for i, k := range order {
		log := m.Unperturbed.Log
		for _, later := range slices.Backward(order[i+1:]) {
			name := predictor.Response(later)
			own, rest := separate(log, name)
			if parts[later].Support == model.Binary {
				rest = rest.Add(expr.Call("logaddexp", own.With(name, expr.Const(0)), own.With(name, expr.Const(1))))
			} else if graph.Uses([]string{predictor.Response(k)}, own) {
				return nil, errors.New("a response of several dimensions that depend on each other needs a sampler to be simulated")
			}
			log = rest
		}
		renamed := map[string]expr.Expr{predictor.Response(k): expr.Var(predictor.Response(0))}
		for _, earlier := range order[:i] {
			renamed[predictor.Response(earlier)] = expr.Var(predictor.Latent(len(m.Latents.Values) + earlier))
		}
		s := m.RowSpec(log.Subst(renamed))
		s.Supports = s.Supports[k : k+1]
		stages = append(stages, stage{k, rows.New(s)})
	}
	return stages, nil
}

// separate splits a sum into the terms that use a variable and the others.
func separate(e expr.Expr, name string) (with, without expr.Expr) {
	if operation := e.Op(); operation == op.Add || operation == op.Sub {
		with, without = separate(e.Args()[0], name)
		moreWith, moreWithout := separate(e.Args()[1], name)
		return expr.Call(operation, with, moreWith), expr.Call(operation, without, moreWithout)
	}
	if graph.Uses([]string{name}, e) {
		return e, expr.Const(0)
	}
	return expr.Const(0), e
}
