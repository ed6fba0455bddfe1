package laplace_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/likelihood/laplace"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

func maximize(t *testing.T, m *laplace.Model, y, start []float64) *fit.Estimate {
	t.Helper()
	f, err := m.Function(likelihood.Request{Theta: true})
	require.NoError(t, err)
	problem := fit.Problem{Function: f, State: likelihood.State{Y: [][]float64{y}}, Rows: len(y)}
	e, err := new(fit.Solver).Maximize(t.Context(), problem, start)
	require.NoError(t, err)
	return e
}

// The numbers are those of lmer(y ~ x + (x | subject) + (1 | item), REML = FALSE).
func TestSlopesAgreeWithLmer(t *testing.T) {
	s := newSample(600, 60, 12)
	for i, subject := range s.subject {
		s.real[i] += s.columns["x"][i] * math.Sin(float64(subject)) / 2
	}
	seen := with(normal, "b0 + b1*x + z0*(b2 + b3*x) + z1*b5*x + z2*b6")
	m := newModel(t, s.columns, 7, seen, likelihood.Omegas{}, factor(s.subject, 2), factor(s.item, 1))
	e := maximize(t, m, s.real, []float64{0, 0, 0.4, 0, -0.5, 0.4, 0.4})
	require.InDelta(t, -570.7068739, e.Value, 1e-7)
	require.InDeltaSlice(t, []float64{0.3723913948, 0.2846587639, 0.3810461584, -0.0048165609, -0.6705246643, 0.3323882826, 0.3944154408}, e.Theta, 1e-6)

	modes, err := m.Modes(t.Context(), &likelihood.State{Theta: e.Theta, Y: [][]float64{s.real}})
	require.NoError(t, err)
	require.InDelta(t, 0.2804720301, modes[2][0]*e.Theta[6], 1e-6)
}

// The canonical links are from glmer with tolPwrss = 1e-13. The rest are from glmmTMB, which also takes
// the observed curvature, and which stops about 1e-5 from the maximum.
func TestFitsAgreeWithGlmerAndGlmmTMB(t *testing.T) {
	const (
		cloglog          = "y0*log(-expm1(-exp(ETA))) - (1 - y0)*exp(ETA)"
		negativeBinomial = "lgamma(y0 + exp(b4)) - lgamma(exp(b4)) - lgamma(y0 + 1) + y0*(ETA) + exp(b4)*b4 - (y0 + exp(b4))*log(exp(b4) + exp(ETA))"
	)
	s := newSample(600, 60, 12)
	for _, c := range []struct {
		name, family string
		y            []float64
		loglik       float64
		theta        []float64
	}{
		{"Poisson", poisson, s.count, -1018.989984, []float64{-0.03296895135, 0.2937686222, 0.5353781877, 0.5486346747}},
		{"logistic", logistic, s.binary, -395.27715, []float64{0.4627012484, 0.2519913803, 0.2574562974, 0.256093173}},
		{"cloglog", cloglog, s.binary, -395.7294791, []float64{-0.06457769558, 0.1506090985, math.Exp(-1.961606984), math.Exp(-1.901617961)}},
		{"extra zeros", inflated, s.count, -961.2232099,
			[]float64{0.3580340832, 0.2756691475, math.Exp(-0.731716916), math.Exp(-0.7035610684), -0.8927790626}},
		{"negative binomial", negativeBinomial, s.count, -915.853575,
			[]float64{0.03964251229, 0.2849029479, math.Exp(-0.929749114), math.Exp(-0.6492685526), 0.03504183767}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := newModel(t, s.columns, len(c.theta), with(c.family, intercepts), likelihood.Omegas{}, factor(s.subject, 1), factor(s.item, 1))
			e := maximize(t, m, c.y, []float64{0, 0, 0.5, 0.5, 0}[:len(c.theta)])
			e.Theta[2], e.Theta[3] = math.Abs(e.Theta[2]), math.Abs(e.Theta[3])
			require.InDelta(t, c.loglik, e.Value, 1e-6)
			require.InDeltaSlice(t, c.theta, e.Theta, 3e-5)
		})
	}
}

// With one factor and a normal response, package gaussian has every derivative exactly. That also bounds
// the error of the differences along λ.
func TestAgreesWithGaussianClusters(t *testing.T) {
	s := newSample(20, 5, 2)
	groups, level := &likelihood.Grouping{Starts: []int{0, 1, 6, 12, 20}, Labels: []string{"a", "b", "c", "d"}}, []int32{}
	for u := range groups.Count() {
		for range groups.Starts[u+1] - groups.Starts[u] {
			level = append(level, int32(u))
		}
	}
	parse, zero, one := conformance.Parse, expr.Const(0), expr.Const(1)
	for _, c := range []struct{ name, mean, logSD string }{
		{"mean", "b0 + b1*(x + w0)", "b4"},
		{"variance", "b0 + b1*x", "(b4 + w0)"},
	} {
		twin, err := gaussian.New(gaussian.Spec{Design: predictor.New(s.columns, 6), Groups: groups, Omegas: shift, PerRow: true, Terms: model.ClusterTerms{
			Mean: parse(c.mean), Variance: parse("exp(2*" + c.logSD + ")"), Correlation: zero, Time: zero, Weight: one,
			Effects:   []expr.Expr{one, parse("t")},
			EffectCov: [][]expr.Expr{{parse("b2^2"), parse("b2*b3")}, {parse("b2*b3"), parse("b3^2 + b5^2")}},
		}})
		require.NoError(t, err)
		seen := "-" + c.logSD + " - ((y0 - (" + c.mean + " + z0*(b2 + b3*t) + z1*b5*t))/exp(" + c.logSD + "))^2/2 - log(2*pi)/2"
		conformance.Run(t, conformance.Case{Name: c.name, Model: newModel(t, s.columns, 6, seen, shift, factor(level, 2)), Twin: twin,
			Theta: []float64{0.3, 0.2, 0.6, -0.5, -0.4, 0.3}, Y: [][]float64{s.real}, Tolerance: 1e-8})
	}
}
