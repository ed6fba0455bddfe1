package autoinfl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Pearson's test on 20 cells, which end at the quantiles of a separate sample. The mass of a cell
// comes from the family's own log-density, and the two tails are one cell.
func TestEverySamplerFollowsItsDensity(t *testing.T) {
	const pilot, draws, cells = 400, 20_000, 20
	for _, f := range append(fixture.Families(), model.StudentT(1)) {
		if f.Draw == nil && f.DrawWith == nil {
			continue // it has no sampler of its own
		}
		points := [][2]float64{{0.3, 0.5}, {12, 0.05}, {30, 1.5}, {400, 1e-5}}
		if f.Support == model.Unit || f.Support == model.Binary {
			points = [][2]float64{{0.3, 0.5}, {0.9, 0.02}, {0.5, 1e-5}}
		}
		for _, point := range points {
			at := map[string]float64{"mu": point[0], "phi": point[1], "trials": 60}
			for _, p := range f.Params {
				at[p.Name] = p.Start
			}
			random := rand.New(rand.NewPCG(1, 7))
			draw := func() float64 {
				if f.DrawWith != nil {
					return f.DrawWith(random, func(name string) float64 { return at[name] })
				}
				return f.Draw(random, at["mu"], at["phi"])
			}
			density := func(y float64) float64 {
				at["y"] = y
				log, err := f.LogPDF.Eval(at)
				require.NoError(t, err)
				return math.Exp(log)
			}
			sample := make([]float64, pilot)
			for i := range sample {
				sample[i] = draw()
			}
			slices.Sort(sample)
			var ends []float64
			for k := range cells {
				ends = append(ends, sample[pilot/cells*k+pilot/cells/2])
			}
			ends = slices.Compact(ends)

			// Cell k is [ends[k−1], ends[k]), and cell 0 is the rest.
			mass, counts := make([]float64, len(ends)), make([]float64, len(ends))
			mass[0] = 1
			for k := 1; k < len(ends); k++ {
				switch f.Support {
				case model.Count, model.Binary:
					for y := ends[k-1]; y < ends[k]; y++ {
						mass[k] += density(y)
					}
				default:
					mass[k] = quad.Fixed(density, ends[k-1], ends[k], 20, nil, 0)
				}
				mass[0] -= mass[k]
			}
			for range draws {
				k, onEnd := slices.BinarySearch(ends, draw())
				if onEnd {
					k++
				}
				counts[k%len(ends)]++
			}
			statistic := 0.0
			for k, p := range mass {
				statistic += (counts[k] - draws*p) * (counts[k] - draws*p) / (draws * p)
			}
			require.Greater(t, len(ends), 1, f.Name)
			assert.Greater(t, distuv.ChiSquared{K: float64(len(ends) - 1)}.Survival(math.Abs(statistic)), 1e-5, "%s at %v", f.Name, point)
		}
	}
}

func TestAFamilysOwnDrawIsUsedForEachTrial(t *testing.T) {
	data, calls := dataset(t, "k,n\n3,10\n7,42\n1,9\n"), 0
	family := model.Binomial()
	family.Draw = func(*rand.Rand, float64, float64) float64 {
		calls++
		return 1
	}
	y, err := mustFit(t, data, model.Regression{Formula: "cbind(k, n - k) ~ 1", Family: family}).Simulate(t.Context(), rand.New(rand.NewPCG(1, 1)))
	require.NoError(t, err)
	assert.Equal(t, [][]float64{{10, 42, 9}}, y)
	assert.Equal(t, 61, calls)
}

// For a whole y, Γ(y + 1/φ)φʸ/Γ(1/φ) is the product of 1 + jφ over j < y, in which nothing cancels.
func TestTheNegativeBinomialIsRightUpToThePoissonLimit(t *testing.T) {
	phi := expr.MustParse("exp(t)") // the fit is in log φ
	logPDF := model.NegativeBinomial().LogPDF.With("phi", phi)
	for _, y := range []float64{0, 1, 7, 60} {
		product := "y*log(mu) - lgamma(y + 1) - y*log1p(mu*phi) - log1p(mu*phi)/phi"
		for j := 1.0; j < y; j++ {
			product += fmt.Sprintf(" + log1p(%v*phi)", j)
		}
		for _, names := range [][]string{nil, {"mu"}, {"t"}, {"mu", "t"}, {"t", "t"}, {"t", "t", "t"}} {
			want, err := ad.Derivative(expr.MustParse(product).With("phi", phi), names...)
			require.NoError(t, err)
			got, err := ad.Derivative(logPDF, names...)
			require.NoError(t, err)
			for _, phi := range []float64{50, 1, 5e-3, 3e-3, 1e-5, 1e-9, 1e-17, 1e-40} {
				at := map[string]float64{"y": y, "mu": 9, "t": math.Log(phi)}
				w, _ := want.Eval(at)
				g, _ := got.Eval(at)
				assert.InDelta(t, w, g, 1e-8*(min(phi, 1)+math.Abs(w)), "y = %v, phi = %v, derivative in %v", y, phi, names)
			}
		}
	}
}

// At ω = 0 the scheme moves η by ω·η²/2, to first order.
func TestASchemeMayHaveARemovableZeroAtItsNull(t *testing.T) {
	bend := func(text string) schemes.Scheme {
		return schemes.Local("bend", 0, func(m model.Terms, w expr.Expr) expr.Expr {
			return m.LogDensity(m.Y, expr.MustParse(text).Subst(map[string]expr.Expr{"w": w, "eta": m.Eta}), m.Dispersion)
		})
	}
	direct := schemes.Local("bend", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y, expr.Exp(w.Mul(m.Eta)).Sub(expr.Const(1)).Div(w), m.Dispersion)
	})
	data, slope := dataset(t, "vaso"), objectiveOf("`log(Volume)`")
	want := mustAnalyze(t, data, vaso, bend("eta + w*eta^2/2 + w^2*eta^3/6"), slope)
	assertSameMeasures(t, want, mustAnalyze(t, data, vaso, bend("(exp(w*eta) - 1)/w"), slope), 1e-10)
	assertSameMeasures(t, want, mustAnalyze(t, data, vaso, direct, slope), 1e-10)
}
