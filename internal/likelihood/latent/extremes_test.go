package latent_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/numeric/special"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

// The integrals are mpmath's, or in closed form.
func TestAwkwardPosteriors(t *testing.T) {
	for _, c := range []struct {
		name, prior, seen string
		rows              int
		y, want           float64
	}{
		{"no variance", standard, logit("b0*z0"), 5, 1, 5 * math.Log(0.5)},
		{"all zeros, large variance", standard, logit("10*z0 + b0"), 8, 0, -0.9195067872679728},
		{"huge cluster", standard, poisson("3*z0 + b0"), 30_000, 7, -57121.14593807668},
		{"huge count", standard, poisson("z0 + b0"), 1, 1e5, -78.70487505621092},
		{"far up a wall", standard, poisson("5*z0 + 300 + b0"), 2, 1, -1789.754488641687},
		{"two modes about a minimum", standard, normal("y0", "z0^2 + b0", "0.1"), 1, 9, -6.501795974221396},
		{"far second mode", "log(exp(-z0^2/2) + exp(-(z0 - 20)^2/2)) - log(8*pi)/2", normal("y0", "z0 + b0", "100"), 1, 10, -math.Log(2*math.Pi*101)/2 - 50.0/101},
		{"outlier", standard, "-log1p((y0 - 4*z0 - b0)^2*100)", 1, 12, -7.685612293270041},
		{"kinked prior", "-abs(z0) - log(2)", logit("z0 + b0"), 1, 1, math.Log(0.5)},
		{"Cauchy prior", "-log1p(z0^2) - log(pi)", logit("z0 + b0"), 1, 1, math.Log(0.5)},
		{"gamma frailty", "log(z0) - z0", "y0*log(z0) - z0 + b0", 1, 1, math.Log(0.25)},
	} {
		t.Run(c.name, func(t *testing.T) {
			y := slices.Repeat([]float64{c.y}, c.rows)
			e := example{dim: 1, prior: c.prior, seen: c.seen, theta: []float64{0}, y: [][]float64{y}}
			m, integral := refined(t, e.spec(conformance.Columns{"x": y}, grouping(0, c.rows)), e.state())
			assert.InDelta(t, c.want, must(expand(t, m, likelihood.Request{Theta: true}, e.state()))(t).Value, 1e-9+1e-12*math.Abs(c.want), "%+v", integral)
			assert.Less(t, integral.Error, latent.Settled)
		})
	}
}

// Latents that each meet one row make the integral a product of integrals in one dimension.
func TestSeveralLatentsAgainstOneAtATime(t *testing.T) {
	student := func(z string) string { return "-2*log1p(" + z + "^2/3)" }
	normalPrior := func(z string) string { return "-" + z + "^2/2" }
	for _, c := range []struct {
		dim       int
		prior     func(z string) string
		method    string
		tolerance float64
	}{
		{2, student, "adaptive trapezoidal", 1e-7},
		{3, normalPrior, "adaptive Gauss–Hermite", 1e-8},
		{7, normalPrior, "adaptive sparse Gauss–Hermite", 1e-5},
	} {
		columns, prior, effect := conformance.Columns{"x": data["x"][:c.dim]}, "0", "0"
		for a := range c.dim {
			z := "z" + strconv.Itoa(a)
			columns["row"] = append(columns["row"], float64(a))
			prior, effect = prior+" + "+c.prior(z), effect+" + (row == "+strconv.Itoa(a)+")*"+z
		}
		each := example{dim: 1, ungrouped: true, prior: c.prior("z0"), seen: logit("b0*x + b1*z0"), theta: []float64{0.5, 0.6}, y: [][]float64{binary[:c.dim]}}
		all := example{dim: c.dim, prior: prior, seen: logit("b0*x + b1*(" + effect + ")"), theta: each.theta, y: each.y}
		apart, _ := refined(t, each.spec(columns, nil), each.state())
		together, integral := refined(t, all.spec(columns, grouping(0, c.dim)), all.state())
		want := must(expand(t, apart, likelihood.Request{Theta: true}, each.state()))(t)
		got := must(expand(t, together, likelihood.Request{Theta: true}, all.state()))(t)
		assert.Equal(t, c.method, integral.Method)
		assert.InDelta(t, want.Value, got.Value, 3*integral.Error+1e-11, "%+v", integral)
		assert.Less(t, integral.Error, c.tolerance)
		assert.InDeltaSlice(t, want.ThetaTheta, got.ThetaTheta, 100*c.tolerance)
	}
}

func TestUnseenResponsesFarOut(t *testing.T) {
	logTail := func(x float64) float64 { return special.LogNormCDF(0, -x) }
	cauchy := "-log1p((y0 - b0)^2) - log(pi)"
	for _, c := range []struct {
		seen               string
		support            model.Support
		lower, upper, want float64
	}{
		{normal("y0", "b0", "1"), model.Real, 1.5, inf, logTail(1.5)},
		{normal("y0", "b0", "1"), model.Real, -inf, -200, logTail(200)},
		{normal("y0", "b0", "1"), model.Real, -30, inf, 0},
		{normal("y0", "b0", "1"), model.Real, 1, 1 + 0x1p-20, -20*math.Ln2 - math.Log(2*math.Pi)/2 - 0.5 - 0x1p-21},
		{normal("y0", "b0 + 123456", "1e-4"), model.Real, -inf, inf, 0},
		{normal("y0", "b0", "1e-20"), model.Real, 1e-10, inf, logTail(1)},
		{normal("y0", "b0", "1e20"), model.Real, 1e10, inf, logTail(1)},
		{cauchy, model.Real, -inf, inf, 0},
		{cauchy, model.Real, 1e6, inf, math.Log(math.Atan(1e-6) / math.Pi)},
		{"-abs(y0 - 0.3) - log(2) + b0", model.Real, -1, inf, math.Log1p(-math.Exp(-1.3) / 2)},
		{"-0.95*log(y0) - y0 - lgamma(0.05) + b0", model.Positive, -inf, inf, 0},
		{"log(3) + 2*log(y0) - y0^3 + b0", model.Positive, 20, inf, -8000},
		{"-1.5*log1p(y0) - log(2) + b0", model.Positive, 99, inf, math.Log(0.1)},
		{"-log(y0)/2 - log(1 - y0)/2 - log(pi) + b0", model.Unit, 0.5, inf, math.Log(0.5)},
		{poisson("b0"), model.Count, 0, inf, math.Log1p(-math.Exp(-1))},
		{poisson("b0 + 9"), model.Count, -inf, inf, 0},
		{"y0*log(0.99) + log(0.01) + b0", model.Count, 499, inf, 500 * math.Log(0.99)},
		{logit("b0 + 1"), model.Binary, -inf, inf, 0},
	} {
		e := example{ungrouped: true, seen: c.seen, theta: []float64{0}, y: [][]float64{{math.NaN()}, {c.lower}, {c.upper}},
			unseen: latent.Unseen{Support: c.support, Lower: parse("y1"), Upper: parse("y2"), Where: parse("1")}}
		m, integral := refined(t, e.spec(conformance.Columns{"x": {0}}, nil), e.state())
		got := must(expand(t, m, likelihood.Request{Theta: true}, e.state()))(t).Value
		assert.InDelta(t, c.want, got, 1e-9, "%+v %+v", c, integral)
		assert.Less(t, integral.Error, latent.Settled, "%+v", c)
	}
}

func TestNoLikelihoodIsNotFinite(t *testing.T) {
	for cause, e := range map[string]example{
		"it is not finite in cluster \"a\"":  {dim: 1, prior: standard, seen: poisson("b0*1000 + z0")},
		"no most likely value":               {dim: 1, prior: "b0*z0", seen: logit("x")},
		"no integral over what was not seen": {ungrouped: true, seen: "-b0*log1p(y0^2)/4", unseen: latent.Unseen{Where: parse("x > 1")}},
	} {
		e.theta, e.y = []float64{1}, [][]float64{binary}
		_, err := expand(t, must(latent.New(e.spec(data, clusters)))(t), likelihood.Request{Theta: true}, e.state())
		var notFinite *likelihood.NotFinite
		require.ErrorAs(t, err, &notFinite, cause)
		assert.ErrorContains(t, err, cause)
	}
}

func TestWhatBelongsToAUnitMustNotVaryInIt(t *testing.T) {
	for cause, e := range map[string]example{
		`column "x", which varies within cluster "a"`: {prior: normal("z0", "x", "1")},
		"an ω for each row":                           {prior: standard, weight: "w0", local: []float64{1}, perRow: true},
		"may not depend on the parameters":            {prior: standard, weight: "b0"},
		"leaves out variable 1":                       {prior: "0"},
	} {
		e.dim, e.seen, e.theta = 1, logit("b0*z0"), []float64{1}
		_, err := latent.New(e.spec(data, clusters))
		assert.ErrorContains(t, err, cause)
	}
}

// simulated returns a logistic model with nine covariates and a random intercept, in clusters of 2 to 18.
func simulated(rows int, spread float64) (example, latent.Spec) {
	random := rand.New(rand.NewPCG(1, 2))
	starts, eta, y := []int{0}, make([]float64, 0, rows), make([]float64, rows)
	for len(eta) < rows {
		eta = append(eta, slices.Repeat([]float64{0.3 + spread*random.NormFloat64()}, min(2+random.IntN(17), rows-len(eta)))...)
		starts = append(starts, len(eta))
	}
	columns, linear := conformance.Columns{}, "b0 + spread*z0"
	for j := 1; j <= 9; j++ {
		name := "x" + strconv.Itoa(j)
		linear += " + b" + strconv.Itoa(j) + "*" + name
		for i := range eta {
			columns[name] = append(columns[name], random.NormFloat64())
			eta[i] += float64(j-5) / 10 * columns[name][i]
		}
	}
	for i := range y {
		if random.Float64() < special.Logistic(eta[i]) {
			y[i] = 1
		}
	}
	e := example{dim: 1, prior: standard, seen: logit(linear), weight: "w0", local: []float64{1}, supports: one(model.Binary),
		theta: append(make([]float64, 10), 1), y: [][]float64{y}}
	spec := e.spec(columns, grouping(starts...))
	spec.Seen = spec.Seen.With("spread", expr.Var(predictor.Theta(10)))
	return e, spec
}

func TestLargeVariancesAreFittedFromTheFirstRule(t *testing.T) {
	e, spec := simulated(3000, 6)
	_, estimate, integral := maximise(t, spec, *e.state())
	assert.InDelta(t, 6, estimate.Theta[10], 1.5)
	assert.Less(t, integral.Error, latent.Settled)
}

// No affordable rule settles here, and the fit must not take its error for a wall.
func TestFiveEffectsAreFittedWithAnError(t *testing.T) {
	e, spec := simulated(60, 1)
	e.dim, e.prior, e.theta = 5, "-(z0^2 + z1^2 + z2^2 + z3^2 + z4^2)/2", []float64{0, 1}
	e.seen = logit("b0 + b1*(z0 + (z1*x1 + z2*x2 + z3*x3 + z4*x9)/2)")
	_, estimate, integral := maximise(t, e.spec(spec.Design.Data, spec.Groups), *e.state())
	assert.Less(t, estimate.Decrement, 1e-10)
	assert.Greater(t, integral.Error, latent.Settled)
	assert.Less(t, integral.Error, 1e-2)
}

func TestThreadsAndEarlierCallsChangeNoBit(t *testing.T) {
	e, spec := simulated(5000, 1)
	m, law := must(latent.New(spec))(t), must(latent.NewLaw(e.lawSpec(spec)))(t)
	results := func(threads int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		all := must(expand(t, m, likelihood.Request{Theta: true, Omega: true, Mixed: true}, e.state()))(t)
		return slices.Concat(all.Theta, all.ThetaTheta, all.Omega, must(law.Geometry(t.Context(), e.state(), likelihood.Once))(t).T.Data)
	}
	first := results(1)
	must(expand(t, m, likelihood.Request{Theta: true, Omega: true, Mixed: true}, &likelihood.State{Theta: slices.Repeat([]float64{2}, 11), Y: e.y}))(t)
	assert.Equal(t, first, results(4))
}

func BenchmarkLogisticClusters(b *testing.B) {
	e, spec := simulated(100_000, 1)
	m, estimate, integral := maximise(b, spec, *e.state())
	b.Logf("%+v", integral)
	at := &likelihood.State{Theta: estimate.Theta, Lambda: estimate.Theta, Y: e.y}
	law := must(latent.NewLaw(e.lawSpec(spec)))(b)
	first := must(latent.New(spec))(b)
	for name, run := range map[string]func(){
		"fit":     func() { maximise(b, spec, *e.state()) },
		"first":   func() { must(expand(b, first, likelihood.Request{Theta: true}, at))(b) },
		"settled": func() { must(expand(b, m, likelihood.Request{Theta: true}, at))(b) },
		"refine":  func() { refined(b, spec, at) },
		"third": func() {
			must(expand(b, m, likelihood.Request{Theta: true, Omega: true, Mixed: true, Directional: true}, at))(b)
		},
		"geometry": func() { must(law.Geometry(b.Context(), at, likelihood.Once))(b) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
