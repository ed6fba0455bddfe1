package simulate_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/simulate"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

// Whatever is censored or hidden, the score at the true θ has mean zero if the draws follow the model.
func TestTheScoreOfSimulatedDataHasMeanZero(t *testing.T) {
	const draws = 400
	typed := func(logPDF string, responses ...model.Response) model.Density {
		return model.Density{LogPDF: expr.MustParse(logPDF), Responses: responses, Params: []model.Param{{Name: "a"}, {Name: "b"}}}
	}
	factor := typed("-log(2*pi) - (real - a - b*z)^2/2 - (x - z)^2/2", model.Response{Name: "real"}, model.Response{Name: "x"})
	factor.Latents = []string{"z"}
	for name, description := range map[string]model.Model{
		"right":       model.Regression{Formula: "Surv(time, status) ~ x", Family: model.Weibull()},
		"left":        model.Regression{Formula: `Surv(pmax(real, 0), real > 0, type = "left") ~ x`},
		"intervals":   model.Regression{Formula: `Surv(time, upper, 3*status, type = "interval") ~ x`, Family: model.LogNormal()},
		"late entry":  model.Regression{Formula: "Surv(pmin(time/2, 1), time, status) ~ x", Family: model.Exponential()},
		"zeros":       model.Regression{Formula: "count ~ x", Family: model.Poisson(), Zero: "~ u"},
		"trials":      model.Regression{Formula: "cbind(wins, 5 - wins) ~ x", Family: model.BetaBinomial()},
		"ordinal":     model.Regression{Formula: "grade ~ x + (1 | sub)", Family: model.Ordinal()},
		"multinomial": model.Regression{Formula: "grade ~ x", Family: model.Multinomial()},
		"nested":      model.Regression{Formula: "real ~ x + (1 | g/sub)"},
		"crossed":     model.Regression{Formula: "real ~ x + (1 | g) + (1 | h)"},
		"missing":     model.Regression{Formula: "gappy ~ x", Seen: "~ x"},
		"two parts":   typed("-log(2*pi)/2 - (real - a)^2/2 + status*b*real - softplus(b*real)", model.Response{Name: "status", Support: model.Binary}, model.Response{Name: "real"}),
		"factor":      factor,
	} {
		t.Run(name, func(t *testing.T) {
			m := fixture.Model(t, fixture.Rows(t, 24), description, build.Options{})
			var theta []float64
			for _, p := range m.Params.List {
				theta = append(theta, p.Start+0.4)
			}
			theta = m.Params.Basis.Working(theta)
			draw, _, err := simulate.New(t.Context(), m, theta, m.Response.Y)
			require.NoError(t, err)
			score, err := m.Base.Function(likelihood.Request{Theta: true})
			require.NoError(t, err)
			random, y, scores := rand.New(rand.NewPCG(1, 2)), tape.Buffers(len(m.Response.Y), 24), make([][]float64, len(theta))
			for range draws {
				var at likelihood.Expansion
				require.NoError(t, draw(t.Context(), y, random))
				require.NoError(t, m.Check(y))
				require.NoError(t, score.Expand(t.Context(), &likelihood.State{Theta: theta, Y: y}, &at))
				for j, value := range at.Theta {
					scores[j] = append(scores[j], value)
				}
			}
			for j := range scores {
				mean, sd := stat.MeanStdDev(scores[j], nil)
				assert.Less(t, math.Abs(mean), 4*sd/math.Sqrt(draws), m.Params.List[j].Name)
			}
		})
	}
}
