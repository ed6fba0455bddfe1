package main

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// design is one line of the study. Its data are drawn here and not by the engine's own simulator, so
// that a fault in that would show.
type design struct {
	name   string
	draw   func(*rand.Rand) []*table.Column
	model  model.Model
	scheme schemes.Scheme
	// planted counts only the first row as a find. Otherwise any component counts.
	planted   bool
	low, high float64 // the share of finds that is wanted
}

const rows, clusters = 60, 30

var designs = []design{
	{name: "Linear, clean", draw: linear, model: model.Regression{Formula: "y ~ x"}, scheme: schemes.CaseWeight(), low: 0.03, high: 0.07},
	{name: "Poisson, clean", draw: poisson, model: model.Regression{Formula: "y ~ x", Family: model.Poisson()}, scheme: schemes.CaseWeight(), low: 0.03, high: 0.07},
	{name: "Mixed, clean", draw: mixed, model: model.Clustered{Formula: "y ~ x + (1 | id)"}, scheme: schemes.Variance(), low: 0.03, high: 0.07},
	{name: "Linear, one row moved", draw: moved, model: model.Regression{Formula: "y ~ x"}, scheme: schemes.CaseWeight(), planted: true, low: 0.9, high: 1},
}

func line(random *rand.Rand) (x, y []float64) {
	x, y = make([]float64, rows), make([]float64, rows)
	for i := range x {
		x[i] = random.NormFloat64()
		y[i] = 1 + x[i] + random.NormFloat64()
	}
	return x, y
}

func columns(x, y []float64) []*table.Column {
	return []*table.Column{table.Numbers("x", x), table.Numbers("y", y)}
}

func linear(random *rand.Rand) []*table.Column { return columns(line(random)) }

// moved adds six standard deviations to the first row, on top of its own error.
func moved(random *rand.Rand) []*table.Column {
	x, y := line(random)
	x[0] = 2
	y[0] = 1 + x[0] + random.NormFloat64() + 6
	return columns(x, y)
}

func poisson(random *rand.Rand) []*table.Column {
	x, y := make([]float64, rows), make([]float64, rows)
	for i := range x {
		x[i] = random.NormFloat64()
		y[i] = distuv.Poisson{Lambda: math.Exp(1 + x[i]/2), Src: random}.Rand()
	}
	return columns(x, y)
}

func mixed(random *rand.Rand) []*table.Column {
	var x, y, id []float64
	for cluster := range clusters {
		intercept := 1 + random.NormFloat64()
		for range 2 + random.IntN(9) {
			at := random.NormFloat64()
			x, y, id = append(x, at), append(y, intercept+at+random.NormFloat64()), append(id, float64(cluster))
		}
	}
	return append(columns(x, y), table.Numbers("id", id))
}
