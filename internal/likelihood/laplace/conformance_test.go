package laplace_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/laplace"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// sample is made-up data with a crossed and a nested grouping.
type sample struct {
	columns               conformance.Columns
	subject, item, school []int32 // subjects are nested in schools
	real, count, binary   []float64
}

func newSample(rows, subjects, items int) sample {
	random, s := rand.New(rand.NewPCG(1, 2)), sample{columns: conformance.Columns{}}
	for i := range rows {
		subject, item, x := i%subjects, random.IntN(items), random.NormFloat64()
		eta := 0.4 + 0.3*x + math.Sin(float64(3*subject))/2 + math.Cos(float64(2*item))/2
		s.subject, s.item, s.school = append(s.subject, int32(subject)), append(s.item, int32(item)), append(s.school, int32(subject/3))
		s.columns["x"], s.columns["t"] = append(s.columns["x"], x), append(s.columns["t"], random.Float64())
		s.columns["g"] = append(s.columns["g"], float64(i%5))
		s.real = append(s.real, eta+random.NormFloat64()/2)
		s.count = append(s.count, math.Floor(math.Exp(eta)*random.ExpFloat64()))
		s.binary = append(s.binary, math.Floor(random.Float64()+1/(1+math.Exp(-eta))))
	}
	return s
}

func factor(level []int32, dim int) laplace.Factor {
	f := laplace.Factor{Level: level, Dim: dim}
	for _, l := range level {
		f.Levels = max(f.Levels, int(l)+1)
	}
	return f
}

func newModel(t testing.TB, data conformance.Columns, q int, seen string, omegas likelihood.Omegas, factors ...laplace.Factor) *laplace.Model {
	t.Helper()
	m, err := laplace.New(laplace.Spec{Design: predictor.New(data, q), Factors: factors, Seen: conformance.Parse(seen), Omegas: omegas})
	require.NoError(t, err)
	return m
}

// The families are in ETA. Those with a further parameter have it as b4.
const (
	intercepts = "b0 + b1*x + z0*b2 + z1*b3"
	normal     = "(-b4 - ((y0 - (ETA))/exp(b4))^2/2 - log(2*pi)/2)"
	poisson    = "(y0*(ETA) - exp(ETA) - lgamma(y0 + 1))"
	logistic   = "(y0*(ETA) - log1p(exp(ETA)))"
	student    = "(-b4 - 2.5*log1p(((y0 - (ETA))/exp(b4))^2/4))"
	inflated   = "log((y0 == 0)*exp(b4) + exp(y0*(ETA) - exp(ETA) - lgamma(y0 + 1))) - log1p(exp(b4))"
)

func with(family, eta string) string { return strings.ReplaceAll(family, "ETA", eta) }

var (
	weights = likelihood.Omegas{Local: []float64{1}}
	shift   = likelihood.Omegas{Local: []float64{0}}
)

func TestConformance(t *testing.T) {
	s := newSample(18, 6, 3)
	crossed := []laplace.Factor{factor(s.subject, 1), factor(s.item, 1)}
	theta := []float64{0.3, 0.2, 0.6, -0.5, -0.4}
	for _, c := range []struct {
		name, seen, summand string
		omegas              likelihood.Omegas
		factors             []laplace.Factor
		theta, y            []float64
	}{
		{"normal weights", "w0*" + with(normal, intercepts), "w0*(y0 - (" + intercepts + "))^2", weights, crossed, theta, s.real},
		{"normal shift", with(normal, intercepts+" + w0"), "exp(b0 + b1*x)*w0", shift, crossed, theta, s.real},
		{"a variance of zero", "w0*" + with(poisson, intercepts), "", weights, crossed, []float64{0.3, 0.2, 0, 0.5}, s.count},
		{"Poisson weights", "w0*" + with(poisson, intercepts), "w0*exp(" + intercepts + ") + z0^2", weights, crossed, theta[:4], s.count},
		{"logistic, nested", with(logistic, intercepts+" + w0"), "", shift,
			[]laplace.Factor{factor(s.school, 1), factor(s.subject, 1)}, theta[:4], s.binary},
		{"heavy tails", "w0*" + with(student, intercepts), "", weights, crossed, theta, s.real},
		{"extra zeros", with(inflated, intercepts+" + w0"), "", shift, crossed, theta, s.count},
		{"slopes and a moved covariate", with(poisson, "b0 + b1*(x + w0) + z0*b2 + z1*(b3 + b4*(x + w0)) + z2*b5"), "", shift,
			[]laplace.Factor{factor(s.item, 1), factor(s.subject, 2)}, []float64{0.3, 0.2, 0.6, -0.5, 0.2, 0.3}, s.count},
		{"nonlinear mean", "w0*" + with(normal, "(b0 + z0*b2)*exp((b1 + z1*b3)*t)"), "", weights, crossed, []float64{0.6, 0.2, 0.4, 0.2, -0.2}, s.real},
		{"three factors and dummies", with(logistic, intercepts+" + z2*b4 + b5*(g == 1) + b6*(g == 2) + b7*(g == 3) + b8*(g == 4) + w0"), "", shift,
			append(crossed[:2:2], factor(s.school, 1)), []float64{0.3, 0.2, 0.6, -0.5, 0.4, 0.1, -0.1, 0.2, 0}, s.binary},
		{"local and shared", "w0*" + with(poisson, "b0 + b1*x + z0*b2*s0 + z1*b3 + w1*t + s1*x^2"), "",
			likelihood.Omegas{Local: []float64{1, 0}, Shared: []float64{1, 0}}, crossed, theta[:4], s.count},
		{"shared alone", with(normal, "b0 + b1*x + z0*b2*s0 + z1*b3 + s1*t"), "", likelihood.Omegas{Shared: []float64{1, 0}}, crossed, theta, s.real},
	} {
		one := conformance.Case{Name: c.name, Model: newModel(t, s.columns, len(c.theta), c.seen, c.omegas, c.factors...), Theta: c.theta, Y: [][]float64{c.y}}
		if c.summand != "" {
			one.Summand = conformance.Parse(c.summand)
		}
		conformance.Run(t, one)
	}
}
