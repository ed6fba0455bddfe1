package build

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/variate"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// generator adapts a family's way of drawing, given what its variables stand for.
func generator(family model.Family, values map[string]expr.Expr, trials bool) spec.Generator {
	const mu, phi, count = 0, 1, 2
	names := append([]string{mu: "mu", phi: "phi", count: "trials"}, paramNames(family.Params)...)
	var g spec.Generator
	for _, name := range names {
		g.Inputs = append(g.Inputs, values[name])
	}
	if !slices.Contains(family.LogPDF.Vars(), "phi") {
		g.Inputs[phi] = expr.Const(1)
	}
	switch {
	case family.DrawWith != nil:
		g.Draw = func(_ context.Context, random *rand.Rand, in, y []float64) {
			y[0] = family.DrawWith(random, func(name string) float64 { return in[slices.Index(names, name)] })
		}
	case family.Draw == nil || family.Params != nil || slices.Contains(family.LogPDF.Vars(), "trials"):
		return spec.Generator{}
	case !trials:
		g.Draw = func(_ context.Context, random *rand.Rand, in, y []float64) {
			y[0] = family.Draw(random, in[mu], in[phi])
		}
	case reflect.ValueOf(family.Draw).Pointer() == reflect.ValueOf(variate.Bernoulli).Pointer():
		// The sum of plain Bernoulli draws has a known law, so it need not be taken trial by trial.
		g.Draw = func(_ context.Context, random *rand.Rand, in, y []float64) {
			y[0] = variate.Binomial(random, in[count], in[mu])
		}
	default:
		g.Draw = func(ctx context.Context, random *rand.Rand, in, y []float64) {
			y[0] = 0
			for trial := 0.0; trial < in[count] && ctx.Err() == nil; trial++ {
				y[0] += family.Draw(random, in[mu], in[phi])
			}
		}
	}
	return g
}

// afterDraw makes a generator, if there is one, go on to draw an event with these log-odds.
func afterDraw(g *spec.Generator, logOdds expr.Expr, then func(happened bool, y []float64)) {
	draw, chance := g.Draw, len(g.Inputs)
	if draw == nil {
		return
	}
	g.Inputs = append(g.Inputs, expr.Call(op.Logistic, logOdds))
	g.Draw = func(ctx context.Context, random *rand.Rand, in, y []float64) {
		draw(ctx, random, in, y)
		then(random.Float64() < in[chance], y)
	}
}
