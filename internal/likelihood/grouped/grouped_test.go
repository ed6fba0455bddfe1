package grouped_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/grouped"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

var (
	parse = conformance.Parse
	data  = conformance.Columns{
		"x": {-0.5, 0.8, 0.1, 1.2, -1, 0.4, 0.3}, "y": {2, 1, 0, 4, 1, 3, 2}, "g": {1, 0, 1, 2, 0, 1, 2},
	}
	groupOf = []int32{1, 0, 1, 2, 0, 1, 2}
	y       = [][]float64{data["y"]}
)

func poisson(data conformance.Columns, weight, shift string, local, shared []float64) likelihood.Model {
	eta := "(b0 + b1*x + " + shift + ")"
	return rows.New(rows.Spec{Design: predictor.New(data, 2), Supports: []model.Support{model.Count},
		Log:    parse(weight + "*(y0*" + eta + " - exp" + eta + " - lgamma(y0 + 1))"),
		Omegas: likelihood.Omegas{Local: local, Shared: shared}})
}

func group(t *testing.T, inner likelihood.Model, groupOf []int32, groups int) likelihood.Model {
	m, err := grouped.New(inner, groupOf, groups)
	require.NoError(t, err)
	return m
}

func TestGroupsOfRows(t *testing.T) {
	theta := []float64{0.3, 0.4}
	conformance.Run(t, conformance.Case{
		Name: "case weights", Model: group(t, poisson(data, "w0", "0", []float64{1}, nil), groupOf, 3), Theta: theta, Y: y,
		Summand: parse("w0*(y0 - b0 - b1*x)^2"),
		Twin:    poisson(data, "(s0*(g == 0) + s1*(g == 1) + s2*(g == 2))", "0", nil, []float64{1, 1, 1}),
		Without: func(g int) (likelihood.Criterion, [][]float64) {
			rest := data.Pick(func(row int) bool { return int(groupOf[row]) != g })
			return poisson(rest, "1", "0", nil, nil), [][]float64{rest["y"]}
		},
		Reparametrised: group(t, poisson(data, "exp(w0)", "0", []float64{0}, nil), groupOf, 3),
		Original:       func(w []float64) []float64 { return []float64{math.Exp(w[0]), math.Exp(w[1]), math.Exp(w[2])} },
	})
	conformance.Run(t, conformance.Case{
		Name: "two local and one shared", Theta: theta, Y: y,
		Model: group(t, poisson(data, "w0", "w1*x + s0*x^2", []float64{1, 0}, []float64{0}), []int32{0, 1, 0, 1, 1, 0, 1}, 2),
		Twin: poisson(conformance.Columns{"x": data["x"], "g": {0, 1, 0, 1, 1, 0, 1}},
			"(s0*(1 - g) + s2*g)", "(s1*(1 - g) + s3*g)*x + s4*x^2", nil, []float64{1, 0, 1, 0, 0}),
	})
}

func clusters(t *testing.T, data conformance.Columns, groups *likelihood.Grouping, omega string, omegas likelihood.Omegas) likelihood.Model {
	m, err := gaussian.New(gaussian.Spec{Design: predictor.New(data, 4), Groups: groups, Omegas: omegas, PerRow: true, Terms: model.ClusterTerms{
		Mean: parse("b0 + b1*x + " + omega), Variance: parse("exp(b2 + " + omega + ")"), Weight: expr.Const(1),
		Correlation: expr.Const(0), Time: parse("x"), Effects: []expr.Expr{expr.Const(1)}, EffectCov: [][]expr.Expr{{parse("exp(b3)")}},
	}})
	require.NoError(t, err)
	return m
}

func TestGroupsThatCutAcrossClusters(t *testing.T) {
	// The first two clusters join groups 0, 2 and 3. Group 1 is the last cluster.
	groups := &likelihood.Grouping{Starts: []int{0, 3, 5, 7}, Labels: []string{"a", "b", "c"}, Order: []int{0, 2, 4, 1, 6, 3, 5}}
	inFile, sorted := []int32{0, 3, 2, 1, 0, 1, 2}, conformance.Columns{"x": data["x"], "g": {0, 2, 0, 3, 2, 1, 1}}
	m := group(t, clusters(t, sorted, groups, "w0 + s0*x", likelihood.Omegas{Local: []float64{0}, Shared: []float64{0}}), inFile, 4)
	assert.Equal(t, []int{0, 2, 3, 4}, m.Layout().Components(0, nil))
	assert.Equal(t, []int{1, 4}, m.Layout().Components(1, nil))
	conformance.Run(t, conformance.Case{
		Name: "mean and variance", Model: m, Theta: []float64{1, 0.5, 0.1, -0.3}, Y: y,
		Twin: clusters(t, sorted, groups, "s0*(g == 0) + s1*(g == 1) + s2*(g == 2) + s3*(g == 3) + s4*x", likelihood.Omegas{Shared: make([]float64, 5)}),
	})
}

func TestWhatCannotBeGroupedIsRefused(t *testing.T) {
	inner := poisson(data, "w0", "0", []float64{1}, nil)
	_, err := grouped.New(inner, groupOf[:3], 3)
	assert.ErrorContains(t, err, "7 components of ω cannot belong to 3")
	_, err = grouped.New(inner, groupOf, 2)
	assert.ErrorContains(t, err, "from 0 to 2, but there are 2")

	// Cluster k has a row in group k and one in group k + 1, so a chain joins them all.
	const count = 2000
	chain, of := &likelihood.Grouping{Starts: []int{0}, Labels: make([]string, count)}, []int32{}
	for k := range int32(count) {
		chain.Starts, of = append(chain.Starts, 2*int(k)+2), append(of, k, k+1)
	}
	long := clusters(t, conformance.Columns{"x": make([]float64, 2*count)}, chain, "w0", likelihood.Omegas{Local: []float64{0}})
	_, err = grouped.New(long, of, count+1)
	assert.ErrorContains(t, err, "2001 units depend on each other through the clusters, past the limit of 2000")
}
