package model_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
)

func eval(t *testing.T, e expr.Expr, at map[string]float64) float64 {
	t.Helper()
	value, err := e.Eval(at)
	require.NoError(t, err)
	return value
}

// A cell is a stretch of the support that ends at y, with its mass and its part of the mean.
type cell struct{ y, mass, moment float64 }

func continuous(f model.Family) bool { return f.Support != model.Count && f.Support != model.Binary }

// cells cuts the support up, and sums or integrates the density over each piece.
func cells(t *testing.T, f model.Family, at map[string]float64) (all []cell) {
	if !continuous(f) {
		last := 60.0
		if f.Support == model.Binary {
			last = at["trials"]
		}
		for y := 0.0; y <= last; y++ {
			mass := math.Exp(eval(t, f.LogPDF.With("y", expr.Const(y)), at))
			all = append(all, cell{y, mass, y * mass})
		}
		return all
	}
	y := unbounded(f.Support).Mean(expr.MustParse("sinh(x)"))
	density := expr.Exp(f.LogPDF.With("y", y)).Mul(new(diff.Differ).By(y, "x"))
	for name, value := range at {
		density = density.With(name, expr.Const(value))
	}
	program, err := tape.Compile([]expr.Expr{y, density, y.Mul(density)}, []string{"x"}, nil)
	require.NoError(t, err)
	runner, reach := program.NewRunner(1), 5.0
	if f.Support == model.Real {
		reach = 12
	}
	output := func(i int) func(float64) float64 {
		return func(x float64) float64 { return runner.Run([][]float64{{x}}, 1)[i][0] }
	}
	const width = 0.125
	for x := -reach; x < reach; x += width {
		integral := func(i int) float64 { return quad.Fixed(output(i), x, x+width, 12, nil, 0) }
		all = append(all, cell{output(0)(x + width), integral(1), integral(2)})
	}
	return all
}

// Each family passes this by being listed.
func TestEveryFamilyIsOneLaw(t *testing.T) {
	for _, f := range append(fixture.Families(), model.StudentT(5)) {
		if !f.LogPDF.Defined() || f.Ties != "" {
			continue // it is no law of one number, or has no tails because its criterion is a partial likelihood
		}
		t.Run(f.Name, func(t *testing.T) {
			at := map[string]float64{"mu": 0.4, "phi": 0.3, "trials": 1}
			if slices.Contains(f.LogPDF.Vars(), "trials") {
				at["trials"] = 9
			}
			for _, p := range f.Params {
				at[p.Name] = p.Start
			}
			all := cells(t, f, at)
			checkMassAndMean(t, f, at, all)
			checkDraws(t, f, at, all)
			points := []float64{0, 1}
			if continuous(f) {
				checkDistribution(t, f, at, all)
				points = []float64{0.2, 0.4, 0.8}
			}
			for _, y := range points {
				at["y"] = y
				for _, e := range []expr.Expr{f.LogPDF, f.CDF, f.LogCDF, f.LogSurvival, f.Mean} {
					if e.Defined() {
						checkDerivatives(t, e, at)
					}
				}
			}
			if slices.Contains(f.LogPDF.Vars(), "phi") {
				assert.Positive(t, eval(t, f.Moment, at))
			}
		})
	}
}

func checkMassAndMean(t *testing.T, f model.Family, at map[string]float64, all []cell) {
	mass, mean := 0.0, 0.0
	for _, c := range all {
		mass, mean = mass+c.mass, mean+c.moment
	}
	assert.InDelta(t, 1, mass, 1e-11)
	want := at["mu"] * at["trials"]
	if f.Mean.Defined() {
		want = eval(t, f.Mean, at)
	}
	assert.InEpsilon(t, want, mean, 1e-10)
}

func checkDistribution(t *testing.T, f model.Family, at map[string]float64, all []cell) {
	at = maps.Clone(at)
	for i, c := range all {
		var below, above float64
		for _, other := range all[:i+1] {
			below += other.mass
		}
		for _, other := range all[i+1:] {
			above += other.mass
		}
		if min(below, above) < 1e-8 {
			continue
		}
		at["y"] = c.y
		assert.InEpsilon(t, below, eval(t, f.CDF, at), 1e-9, "at %v", c.y)
		assert.InDelta(t, math.Log(below), eval(t, f.LogCDF, at), 1e-9, "at %v", c.y)
		assert.InDelta(t, math.Log(above), eval(t, f.LogSurvival, at), 1e-9, "at %v", c.y)
	}
}

// checkDraws bounds Kolmogorov's distance by its 0.1% point.
func checkDraws(t *testing.T, f model.Family, at map[string]float64, all []cell) {
	const n = 50_000
	random, draws := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range draws {
		if f.DrawWith != nil {
			draws[i] = f.DrawWith(random, func(name string) float64 { return at[name] })
		} else {
			draws[i] = f.Draw(random, at["mu"], at["phi"])
		}
	}
	slices.Sort(draws)
	below := 0.0
	for _, c := range all {
		below += c.mass
		count := sort.Search(n, func(i int) bool { return draws[i] > c.y })
		require.InDelta(t, below, float64(count)/n, 1.95/math.Sqrt(n), "at %v", c.y)
	}
}

// checkDerivatives compares each derivative up to the third with differences of the order below.
func checkDerivatives(t *testing.T, e expr.Expr, at map[string]float64) {
	var d diff.Differ
	var visit func(e expr.Expr, names []string, orders int)
	visit = func(e expr.Expr, names []string, orders int) {
		for i, name := range names {
			shifted := func(step float64) float64 {
				moved := maps.Clone(at)
				moved[name] += step
				return eval(t, e, moved)
			}
			const h = 1e-4
			want := (8*(shifted(h)-shifted(-h)) - (shifted(2*h) - shifted(-2*h))) / (12 * h)
			derivative := d.By(e, name)
			require.InDelta(t, want, eval(t, derivative, at), 1e-7*(1+math.Abs(want)), "in %s at %v", name, at)
			if orders > 1 {
				visit(derivative, names[i:], orders-1)
			}
		}
	}
	visit(e, e.Vars(), 3)
}

func TestBuiltInNamesAreDistinct(t *testing.T) {
	seen := map[string]bool{}
	for _, f := range fixture.Families() {
		seen["family "+f.Name] = true
	}
	for _, link := range model.Links() {
		seen["link "+link.Name] = true
	}
	assert.Len(t, seen, len(fixture.Families())+len(model.Links()))
}
