package gaussian_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

var (
	parse = conformance.Parse
	data  = conformance.Columns{
		"id": {0, 0, 0, 0, 1, 2, 2, 2}, "x": {-0.5, 0.8, 0.1, 1.2, -1, 0.4, 0.3, -0.7}, "y": {0.3, 1, -0.6, 2, -1, 0.9, 0.2, 0.1},
	}
	theta = []float64{0.2, 0.4, -0.1, -0.6, 0.3}
)

// setup is a model with a random intercept and slope, in which b2 is the log-variance of the residuals.
type setup struct {
	mean, variance, weight, effect string // each is the usual one unless set
	local, shared                  []float64
	perRow                         bool
	correlation                    string
}

func or(text, usual string) expr.Expr {
	if text == "" {
		return parse(usual)
	}
	return parse(text)
}

func (s setup) model(t *testing.T, data conformance.Columns) *gaussian.Model {
	groups := new(likelihood.Grouping)
	for row, id := range data["id"] {
		if row == 0 || id != data["id"][row-1] {
			groups.Starts, groups.Labels = append(groups.Starts, row), append(groups.Labels, "")
		}
	}
	groups.Starts = append(groups.Starts, data.Rows())
	terms := model.ClusterTerms{
		Mean: or(s.mean, "b0 + b1*x"), Variance: or(s.variance, "exp(b2)"), Weight: or(s.weight, "1"), Time: parse("x"),
		Correlation: or(s.correlation, "0").With("lag", expr.Var(gaussian.Lag)), Effects: []expr.Expr{parse("1"), parse("x")},
		EffectCov: [][]expr.Expr{{or(s.effect, "exp(b3)")}, {parse("b4/3"), parse("b4^2 + 0.1")}},
	}
	m, err := gaussian.New(gaussian.Spec{Design: predictor.New(data, len(theta)), Groups: groups, Terms: terms, PerRow: s.perRow,
		Omegas: likelihood.Omegas{Local: s.local, Shared: s.shared}})
	require.NoError(t, err)
	return m
}

var schemes = map[string]setup{
	"cluster weights":         {weight: "w0", local: []float64{1}},
	"cluster mean and effect": {mean: "b0 + b1*x*exp(w0) + s0*x^2", effect: "exp(b3 + w1 + s0)", local: []float64{0, 0}, shared: []float64{0}},
	"row mean":                {mean: "b0 + b1*(x + w0)", local: []float64{0}, perRow: true},
	"row variance":            {variance: "exp(b2)/w0", local: []float64{1}, perRow: true},
	"shared":                  {mean: "b0 + exp(b1*x*s0)", variance: "exp(b2*s1)", shared: []float64{1, 1}},
}

func TestRotatedAndDenseClustersConform(t *testing.T) {
	for name, s := range schemes {
		c := conformance.Case{Name: name, Model: s.model(t, data), Theta: theta, Y: [][]float64{data["y"]}}
		// A correlation too small to matter makes the same model form its covariance matrices.
		formed := s
		formed.correlation = "1e-30"
		c.Twin = formed.model(t, data)
		if name == "cluster weights" {
			c.Summand = parse("w0*(y0 - b0 - b1*x)^2")
			c.Without = func(unit int) (likelihood.Criterion, [][]float64) {
				rest := data.Pick(func(row int) bool { return int(data["id"][row]) != unit })
				return s.model(t, rest), [][]float64{rest["y"]}
			}
		}
		if slices.Equal(s.local, []float64{1}) {
			logged := setup{weight: "exp(w0)", local: []float64{0}}
			if s.perRow {
				logged = setup{variance: "exp(b2 - w0)", local: []float64{0}, perRow: true}
			}
			c.Reparametrised, c.Original = logged.model(t, data), exponentials
		}
		conformance.Run(t, c)

		s.correlation = "b4*exp(-lag)"
		conformance.Run(t, conformance.Case{Name: name + " correlated", Model: s.model(t, data), Theta: theta, Y: c.Y})
	}
}

func exponentials(logs []float64) []float64 {
	var values []float64
	for _, x := range logs {
		values = append(values, math.Exp(x))
	}
	return values
}

func TestMomentsAreThoseOfTheDensity(t *testing.T) {
	pair := data.Pick(func(row int) bool { return row < 2 })
	for name, s := range schemes {
		conformance.Run(t, conformance.Case{Name: name, Model: s.model(t, pair), Theta: theta, Y: [][]float64{pair["y"]},
			Rule: conformance.Lattice(-11, 12, 0.6), Normalised: s.weight == ""})
	}
}

func TestClustersOfOneRowAreRows(t *testing.T) {
	single := conformance.Columns{"id": {0, 1, 2}, "x": data["x"][:3]}
	s := setup{mean: "b0 + b1*(x + w0)", variance: "exp(b2 + s0*w0)", weight: "w1", local: []float64{0, 1}, shared: []float64{0.4}}
	const variance = "(exp(b2 + s0*w0) + exp(b3) + 2*x*b4/3 + x^2*(b4^2 + 0.1))"
	twin := rows.New(rows.Spec{Design: predictor.New(single, len(theta)), Supports: []model.Support{model.Real},
		Log:    parse("-w1*((y0 - (b0 + b1*(x + w0)))^2/" + variance + " + log(2*3.141592653589793*" + variance + "))/2"),
		Omegas: likelihood.Omegas{Local: s.local, Shared: s.shared}})
	conformance.Run(t, conformance.Case{Name: "twin", Model: s.model(t, single), Theta: theta, Y: [][]float64{data["y"][:3]}, Twin: twin})
}
