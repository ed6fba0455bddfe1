package latent_test

import (
	"math"
	"testing"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/model"
)

var (
	parse = conformance.Parse
	inf   = math.Inf(1)

	data = conformance.Columns{
		"x":    {-1, 0.5, 0.2, 1.1, -0.4, 0.8, -0.7},
		"arm":  {0, 0, 0, 1, 0.5, 0.5, 0.5},
		"kind": {0, 1, 2, 3, 4, 1, 2},
	}
	clusters = &likelihood.Grouping{Starts: []int{0, 3, 4, 7}, Labels: []string{"a", "b", "c"}, Order: []int{0, 2, 5, 1, 3, 4, 6}}

	binary = []float64{1, 0, 1, 0, 0, 0, 0}
	counts = []float64{2, 0, 5, 1, 0, 3, 1}
	reals  = []float64{0.3, 1.2, 0.4, 2.1, 0.1, 1.5, 0.7}
)

const (
	standard  = "-log(2*pi)/2 - z0^2/2"
	standard2 = "-log(2*pi) - z0^2/2 - z1^2/2"
	intercept = "b0 + b1*x + b2*z0"
	slopes    = "b0 + b1*x + z0*(b2 + b3*x) + z1*b4*x"
)

func logit(eta string) string   { return "y0*(" + eta + ") - softplus(" + eta + ")" }
func poisson(eta string) string { return "y0*(" + eta + ") - exp(" + eta + ") - lgamma(y0 + 1)" }

func normal(y, mean, variance string) string {
	return "(-log(2*pi*" + variance + ")/2 - (" + y + " - (" + mean + "))^2/(2*" + variance + "))"
}

// example is a model in the notation of package conformance.
type example struct {
	name                string
	dim                 int
	prior, seen, weight string
	local, shared       []float64
	perRow, ungrouped   bool
	supports            []model.Support
	unseen              latent.Unseen
	theta               []float64
	y                   [][]float64
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func optional(text string, otherwise float64) expr.Expr {
	if text == "" {
		return expr.Const(otherwise)
	}
	return parse(text)
}

func (e example) spec(columns predictor.Data, groups *likelihood.Grouping) latent.Spec {
	if e.ungrouped {
		groups = nil
	}
	return latent.Spec{Design: predictor.New(columns, len(e.theta)), Groups: groups, Dim: e.dim, Prior: optional(e.prior, 0), Seen: parse(e.seen),
		Weight: optional(e.weight, 1), Omegas: likelihood.Omegas{Local: e.local, Shared: e.shared}, PerRow: e.perRow, Unseen: e.unseen}
}

func (e example) lawSpec(s latent.Spec) latent.LawSpec {
	return latent.LawSpec{Rows: rows.Spec{Design: s.Design, Log: s.Weight.Mul(s.Seen), Omegas: s.Omegas, Supports: e.supports},
		Groups: s.Groups, Dim: s.Dim, Prior: s.Weight.Mul(s.Prior), PerRow: s.PerRow}
}

func (e example) state() *likelihood.State { return &likelihood.State{Theta: e.theta, Y: e.y} }

// refined returns the model at the rule that settles, and how it does.
func refined(t testing.TB, spec latent.Spec, at *likelihood.State) (*latent.Model, likelihood.Integral) {
	t.Helper()
	rule, integral, err := must(latent.New(spec))(t).Refine(t.Context(), at)
	if err != nil {
		t.Fatal(err)
	}
	spec.Rule = rule
	return must(latent.New(spec))(t), integral
}

func (e example) model(t testing.TB) likelihood.Criterion {
	t.Helper()
	spec := e.spec(data, clusters)
	m, integral := refined(t, spec, e.state())
	if e.shared != nil { // the differences need a rule that serves beside ω⁰ as well
		beside := e.state()
		beside.Omega = m.Null()
		kernel.AddScalar(beside.Omega, beside.Omega, 0.05)
		m, integral = refined(t, m.Spec, beside)
	}
	if integral.Error > latent.Settled {
		t.Errorf("%s: %+v", e.name, integral)
	}
	if e.supports == nil {
		return m
	}
	return likelihood.Pair{Criterion: m, Law: must(latent.NewLaw(e.lawSpec(spec)))(t)}
}

func one(support model.Support) []model.Support { return []model.Support{support} }

func examples() []example {
	three, five := []float64{-0.3, 0.6, 0.9}, []float64{0.2, 0.4, 0.6, -0.2, 0.5}
	w0, w1 := []float64{0}, []float64{1}
	lower, upper := []float64{0, 1, -inf, 0, 0.5, 0, -inf}, []float64{0, inf, 0.5, 0, 2, 0, inf}
	where := []float64{0, 1, 1, 0, 1, 0, 1}
	hidden := func(y []float64) [][]float64 {
		gappy := append([]float64(nil), y...)
		gappy[6] = math.NaN()
		return [][]float64{gappy, lower, upper, where}
	}
	unseen := func(support model.Support) latent.Unseen {
		return latent.Unseen{Support: support, Lower: parse("y1"), Upper: parse("y2"), Where: parse("y3")}
	}
	student := "-2.5*log1p((y0 - b0 - b1*x - w0)^2/(4*b2^2)) - log(b2) - 0.9808292530117262"
	return []example{
		{name: "cluster weights", dim: 1, prior: standard, seen: logit(intercept), weight: "w0", local: w1, supports: one(model.Binary), theta: three, y: [][]float64{binary}},
		{name: "rows' predictor", dim: 1, prior: standard, seen: poisson(intercept + " + w0"), local: w0, perRow: true, supports: one(model.Count), theta: three, y: [][]float64{counts}},
		{name: "prior variance", dim: 1, prior: normal("z0", "0", "1/w0"), seen: logit(intercept), local: w1, supports: one(model.Binary), theta: three, y: [][]float64{binary}},
		{name: "tilted prior", dim: 1, prior: standard + " + s0*tanh(z0) + s1*z0^2/(1 + z0^2)", seen: logit(intercept), shared: []float64{0, 0}, supports: one(model.Binary), theta: three, y: [][]float64{binary}},
		{name: "everything at once", dim: 1, prior: normal("z0", "b3*arm + s0*w1", "exp(b4 + s0)"), seen: logit("b0 + b1*x*(1 + w0) + b2*z0*exp(w1) + s0*x"), weight: "exp(w0*s0 + w1*arm)",
			local: []float64{0, 0}, shared: w0, supports: one(model.Binary), theta: five, y: [][]float64{binary}},
		{name: "rows' and shared", dim: 1, prior: normal("z0", "0", "exp(s0)"), seen: logit("b0 + b1*(x + w0) + b2*z0*exp(w1*s0) + w1*x"), weight: "1 + s0*arm",
			local: []float64{0, 0}, shared: w0, perRow: true, supports: one(model.Binary), theta: three, y: [][]float64{binary}},
		{name: "slopes, weights", dim: 2, prior: standard2, seen: logit(slopes), weight: "w0", local: w1, supports: one(model.Binary), theta: five, y: [][]float64{binary}},
		{name: "slopes, two combinations", dim: 2, prior: standard2, seen: logit(slopes + " + w0*z1"), local: w0, perRow: true, supports: one(model.Binary), theta: five, y: [][]float64{binary}},
		{name: "dummies", dim: 1, prior: standard, seen: logit("b0*(kind == 1) + b1*(kind == 2) + b2*(kind == 3) + b3*(kind == 4) + b4*z0 + w0"), local: w0, perRow: true, theta: five, y: [][]float64{binary}},
		{name: "heavy prior", dim: 1, prior: "w0*(-3*log1p(z0^2/5) - 0.9686195890547241)", seen: logit(intercept), local: w1, supports: one(model.Binary), theta: three, y: [][]float64{binary}},
		{name: "factor", dim: 1, ungrouped: true, prior: standard, seen: logit("b0 + b1*z0") + " + " + normal("y1", "b2 + b3*z0", "b4^2"), weight: "w0", local: w1,
			supports: []model.Support{model.Binary, model.Real}, theta: five, y: [][]float64{binary, reals}},
		{name: "seven latents", dim: 7, prior: "-(z0^2 + z1^2 + z2^2 + z3^2 + z4^2 + z5^2 + z6^2)/2 - 3.5*log(2*pi)", seen: normal("y0", "b0 + b1*(z0 + z1*x + z2*kind/4) + b2*(z3*x^2 + z4*arm + z5*x*kind/4 + z6/2)", "1/w0"),
			local: w1, supports: one(model.Real), theta: three, y: [][]float64{reals}},
		{name: "censored Student", ungrouped: true, seen: student, local: w0, unseen: unseen(model.Real), theta: three, y: hidden(reals)},
		{name: "censored gamma", ungrouped: true, seen: "(b2 - 1)*log(y0) + b2*(b0 + b1*x) - y0*exp(b0 + b1*x) - lgamma(b2)", weight: "w0", local: w1, unseen: unseen(model.Positive), theta: three, y: hidden(reals)},
		{name: "not at random", ungrouped: true, seen: normal("y0", "b0 + b1*x", "1") + " + y3*(b2 + s0*y0) - softplus(b2 + s0*y0)", shared: w0, unseen: unseen(model.Real), theta: three, y: hidden(reals)},
		{name: "unseen counts in clusters", dim: 1, prior: standard, seen: poisson("b0 + b1*x + b2*z0/2 + w0"), local: w0, unseen: latent.Unseen{Support: model.Count, Lower: parse("y1"), Upper: parse("min(y2, 6)"), Where: parse("y3")}, theta: three, y: hidden(counts)},
	}
}

func TestConformance(t *testing.T) {
	for _, e := range examples() {
		t.Run(e.name, func(t *testing.T) {
			conformance.Run(t, conformance.Case{Model: e.model(t), Theta: e.theta, Y: e.y})
		})
	}
}
