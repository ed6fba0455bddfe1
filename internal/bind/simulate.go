package bind

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/variate"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// Simulator sets y to a draw from a fitted model. It is safe to share between goroutines.
type Simulator func(ctx context.Context, y [][]float64, random *rand.Rand) error

// evaluate returns an expression in each row, in the engine's order.
func (m *Model) evaluate(ctx context.Context, e expr.Expr, theta []float64) ([]float64, error) {
	program, err := m.programs.Get(e, func(expr.Expr) (*predictor.Program, error) {
		cut, err := m.Design.Cut(e)
		if err != nil {
			return nil, err
		}
		return m.Design.Compile(cut)
	})
	if err != nil {
		return nil, err
	}
	columns, err := program.Columns(ctx, &predictor.Inputs{Theta: theta, Y: m.Y})
	return columns[0], err
}

// Fitted returns the mean of each row in the order of the file, or nil if the model does not give one.
func (m *Model) Fitted(theta []float64) []float64 { return m.finite(m.terms.Mean, theta) }

// Time returns what orders the rows of a cluster, in the order of the file.
func (m *Model) Time() (name string, values []float64) {
	return m.clustered.timeName, m.finite(m.clustered.time, nil)
}

func (m *Model) finite(e expr.Expr, theta []float64) []float64 {
	if !e.Defined() {
		return nil
	}
	values, err := m.evaluate(context.Background(), e, theta)
	if err != nil || predictor.FirstNotFinite(values) >= 0 {
		return nil
	}
	return m.FileOrder(values)
}

// NewSimulator returns a simulator at θ.
func (m *Model) NewSimulator(ctx context.Context, theta []float64) (Simulator, error) {
	switch {
	case m.clustered != nil:
		return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
			return m.Base.(*gaussian.Model).Draw(ctx, theta, y[0], random)
		}, nil
	case m.regression != nil && m.regression.family.Draw != nil:
		return m.familySimulator(ctx, theta)
	case m.density != nil && m.density.Sampler != nil:
		return m.samplerSimulator(ctx, theta)
	case len(m.Y) > 1:
		return nil, errors.New("a response of several dimensions needs a sampler to be simulated")
	}
	if improper, err := m.Impropriety(ctx, theta); err != nil {
		return nil, err
	} else if improper == NoDensity {
		return nil, ErrNoDensity
	}
	inverter, err := m.Base.(*rows.Model).Inverter(theta)
	return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
		return inverter.Draw(ctx, y[0], random)
	}, err
}

func (m *Model) familySimulator(ctx context.Context, theta []float64) (Simulator, error) {
	r, phi, most := m.regression, 1.0, m.frame.made[trials]
	if r.dispersion >= 0 {
		phi = math.Exp(theta[r.dispersion])
	}
	means, err := m.evaluate(ctx, r.link.Mean(m.terms.Eta), theta)
	// The sum of plain Bernoulli draws has a known law, so it need not be taken trial by trial.
	plain := reflect.ValueOf(r.family.Draw).Pointer() == reflect.ValueOf(variate.Bernoulli).Pointer()
	return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
		for i, mean := range means {
			switch {
			case most == nil:
				y[0][i] = r.family.Draw(random, mean, phi)
			case plain:
				y[0][i] = variate.Binomial(random, most[i], mean)
			default:
				y[0][i] = 0
				for trial := 0.0; trial < most[i] && ctx.Err() == nil; trial++ {
					y[0][i] += r.family.Draw(random, mean, phi)
				}
			}
			if i%1024 == 0 && ctx.Err() != nil {
				break
			}
		}
		return ctx.Err()
	}, err
}

func (m *Model) samplerSimulator(ctx context.Context, theta []float64) (Simulator, error) {
	sampler := m.density.sampler(nil)
	columns := make([][]float64, len(sampler.Inputs))
	for k, input := range sampler.Inputs {
		var err error
		if columns[k], err = m.evaluate(ctx, input, theta); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
		inputs, u, drawn := make([]float64, len(columns)), make([]float64, sampler.Uniforms), make([]float64, len(y))
		draw := sampler.At(inputs)
		for i := range y[0] {
			if err := ctx.Err(); err != nil {
				return err
			}
			for k, column := range columns {
				inputs[k] = column[i]
			}
			for k := range u {
				u[k] = max(random.Float64(), 0x1p-53)
			}
			draw(u, drawn)
			for k, value := range drawn {
				y[k][i] = value
			}
		}
		return nil
	}, nil
}
