package expect

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
)

// sample has the columns x and z, which are continuous, and n, which has few values.
type sample map[string][]float64

func newSample(rows int) sample {
	s, random := sample{}, rand.New(rand.NewPCG(1, 1))
	for range rows {
		s["x"], s["z"] = append(s["x"], random.NormFloat64()/2), append(s["z"], 1+random.Float64())
		s["n"] = append(s["n"], float64(5+7*random.IntN(3)))
	}
	s["z"][1] = 40 // a stray
	return s
}

func (s sample) Rows() int                               { return len(s["x"]) }
func (s sample) Values(column string) ([]float64, error) { return s[column], nil }
func (sample) Describe(int, []string) string             { return "a row" }

// planAt returns the plan of a log-density in y and the columns, for the component w at 0.
func planAt(t *testing.T, s sample, log string, support model.Support, trials expr.Expr) *Plan {
	t.Helper()
	var d diff.Differ
	e, design := expr.MustParse(log).With("y", expr.Var(predictor.Response(0))), predictor.New(s, 0)
	at := func(names ...string) expr.Expr { return d.By(e, names...).With("w", expr.Const(0)) }
	roots, err := design.Cut(at(), at("w"), at("w", "w"))
	require.NoError(t, err)
	p, err := New(design, Density{Log: roots[0], First: roots[1:2], Second: roots[2:], Supports: []model.Support{support}, Trials: trials}, Options{})
	require.NoError(t, err)
	return p
}

func TestMomentsAreTheClosedForms(t *testing.T) {
	s := newSample(400)
	binomial := func(i int) (g, skew float64) {
		p := 1 / (1 + math.Exp(-s["x"][i]))
		g = s["n"][i] * p * (1 - p)
		return g, g * (1 - 2*p)
	}
	const binomialLog = "y*(x + w) - lgamma(y + 1) - lgamma(n - y + 1)"
	for _, c := range []struct {
		name, log        string
		support          model.Support
		trials           expr.Expr
		axes, stratified int
		want             func(i int) (g, skew float64)
	}{
		{"a location is no key", "-(y - x)^2*exp(w)/2", model.Real, expr.Expr{}, 0, 0, func(int) (float64, float64) { return 0.5, -1 }},
		{"nor is a scale", "(3 + w)*(log(y) - x) - y/exp(x) - log(y)", model.Positive, expr.Expr{}, 0, 0,
			func(int) (float64, float64) { return math.Pi*math.Pi/6 - 1.25, 2.25 - 2*1.2020569031595942 }},
		{"Poisson", "y*(x + w) - lgamma(y + 1)", model.Count, expr.Expr{}, 1, 0,
			func(i int) (float64, float64) { return math.Exp(s["x"][i]), math.Exp(s["x"][i]) }},
		{"gamma", "z*log(y) - (exp(x) - w)*y", model.Positive, expr.Expr{}, 2, 0, func(i int) (float64, float64) {
			return (s["z"][i] + 1) * math.Exp(-2*s["x"][i]), 2 * (s["z"][i] + 1) * math.Exp(-3*s["x"][i])
		}},
		{"binomial", binomialLog, model.Count, expr.Var("n"), 1, 1, binomial},
		{"binomial with two axes", binomialLog + " + w*(z - 1)*y + z", model.Count, expr.Var("n"), 2, 1, func(i int) (float64, float64) {
			g, skew := binomial(i)
			return g * s["z"][i] * s["z"][i], skew * s["z"][i] * s["z"][i] * s["z"][i]
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			p, in := planAt(t, s, c.log, c.support, c.trials), new(predictor.Inputs)
			axes, stratified := 0, 0
			if table := p.chooseTable(t.Context(), in, likelihood.Path); table != nil {
				axes, stratified = len(table.axes), len(table.stratified)
			}
			assert.Equal(t, []int{c.axes, c.stratified}, []int{axes, stratified})
			columns := tape.Buffers(3, s.Rows())
			_, err := p.Tensors(t.Context(), in, likelihood.Path, columns)
			require.NoError(t, err)
			for i := range s.Rows() {
				g, skew := c.want(i)
				require.InEpsilon(t, g, columns[0][i], 1e-9, "g in row %d", i)
				require.InDelta(t, skew, columns[1][i], 1e-9*(math.Pow(g, 1.5)+math.Abs(skew)), "T in row %d", i)
			}
		})
	}
}

func TestWhatHasNoMomentsIsRefused(t *testing.T) {
	for log, want := range map[string]error{"y + w*y": ErrImproper, "-log1p(y^2) + w*y": errInfinite} {
		_, err := planAt(t, newSample(2), log, model.Real, expr.Expr{}).Checks(t.Context(), new(predictor.Inputs))
		assert.ErrorIs(t, err, want, log)
	}
}

func TestAnEndedContextStopsTheWorkAndSpoilsNothing(t *testing.T) {
	s := newSample(400)
	p := planAt(t, s, "y*(x + w) - lgamma(y + 1)", model.Count, expr.Expr{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := p.Metrics(ctx, new(predictor.Inputs), likelihood.Replicates)
	require.ErrorIs(t, err, context.Canceled)
	g, err := p.Metrics(t.Context(), new(predictor.Inputs), likelihood.Replicates)
	require.NoError(t, err)
	assert.InEpsilon(t, math.Exp(s["x"][7]), g[0][7], 1e-9)
}
