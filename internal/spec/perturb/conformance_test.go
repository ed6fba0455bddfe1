package perturb_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// part changes a description by one part of the specification.
type part struct {
	name  string
	apply func(m *model.Regression, o *build.Options, p *perturb.Options)
}

func term(text string) part {
	return part{text, func(m *model.Regression, _ *build.Options, _ *perturb.Options) { m.Formula += " + " + text }}
}

var parts = []part{
	{"alone", func(*model.Regression, *build.Options, *perturb.Options) {}},
	{"weights", func(_ *model.Regression, o *build.Options, _ *perturb.Options) { o.Weights = "w" }},
	{"unit", func(_ *model.Regression, _ *build.Options, p *perturb.Options) { p.Unit = "h" }},
	{"penalty", func(_ *model.Regression, o *build.Options, _ *perturb.Options) {
		o.Penalty = expr.MustParse("x^4 + x^2")
	}},
	{"dispersion", func(m *model.Regression, _ *build.Options, _ *perturb.Options) { m.Dispersion = "~ u" }},
	term("s(u, k = 4, sp = 1)"),
	term("(1 | g)"),
	term("(1 | g/sub)"),
	term("(1 | g) + (1 | h)"),
}

var laws = map[string]model.Regression{
	"normal":      {Formula: "real ~ x"},
	"censored":    {Formula: "Surv(time, status) ~ x", Family: model.Weibull()},
	"intervals":   {Formula: `Surv(time, upper, type = "interval2") ~ x`, Family: model.LogNormal()},
	"late entry":  {Formula: "Surv(time/2, time, status) ~ x", Family: model.LogLogistic()},
	"cox":         {Formula: "Surv(time, status) ~ x", Family: model.Cox()},
	"zeros":       {Formula: "count ~ x", Family: model.NegativeBinomial(), Zero: "~ 1"},
	"trials":      {Formula: "cbind(wins, 5 - wins) ~ x", Family: model.BetaBinomial()},
	"ordinal":     {Formula: "grade ~ x", Family: model.Ordinal()},
	"multinomial": {Formula: "grade ~ x", Family: model.Multinomial()},
	"missing":     {Formula: "gappy ~ x", Seen: "~ x"},
	"variance":    {Formula: "real ~ x", Variance: expr.MustParse("exp(a + b*mu)"), Params: []model.Param{{Name: "a"}, {Name: "b"}}},
	"nonlinear":   {Formula: "time ~ a*exp(b*x)", Family: model.Gamma(), Params: []model.Param{{Name: "a", Start: 1}, {Name: "b"}}},
}

// meaningless says why a pair is refused, if it is.
func meaningless(law, part string) string {
	random := strings.Contains(part, "|")
	switch {
	case part == "dispersion" && law == "variance":
		return "not both"
	case part == "dispersion" && (law == "cox" || law == "ordinal" || law == "multinomial"):
		return "no dispersion"
	case law == "cox" && random:
		return "no independent clusters"
	case law == "multinomial" && part == "penalty", law == "nonlinear" && part == "penalty":
		return `no parameter "x"`
	}
	return ""
}

// Each law is crossed with each other part. The schemes take turns, so that every part meets each of them.
func TestPairsOfPartsConform(t *testing.T) {
	data := fixture.Rows(t, 16)
	turns := []schemes.Scheme{schemes.CaseWeight(), schemes.Covariate("x")}
	for i, name := range slices.Sorted(maps.Keys(laws)) {
		for j, part := range parts {
			if name == "nonlinear" && strings.Contains(part.name, "(") {
				continue // such a mean has no terms to add to
			}
			t.Run(name+" "+part.name, func(t *testing.T) {
				t.Parallel()
				description, o, p := laws[name], build.Options{}, perturb.Options{Design: perturb.FixedDesign}
				part.apply(&description, &o, &p)
				var m *assemble.Model
				s, err := build.New(data, description, o)
				if err == nil {
					m, err = assemble.New(s)
				}
				if reason := meaningless(name, part.name); reason != "" {
					require.ErrorContains(t, err, reason)
					return
				}
				require.NoError(t, err)
				theta := somewhere(m)
				m, _, err = m.Refined(t.Context(), &likelihood.State{Theta: theta, Y: m.Response.Y})
				require.NoError(t, err)
				perturbed, err := perturb.Apply(m, turns[(i+j)%2], p)
				require.NoError(t, err)
				criterion := struct{ likelihood.Criterion }{perturbed.Model} // the laws are listed in their own packages
				conformance.Run(t, conformance.Case{Name: perturbed.Scheme.Name, Model: criterion, Theta: theta, Y: m.Response.Y})
			})
		}
	}
}

// somewhere returns a valid θ with no entry at zero.
func somewhere(m *assemble.Model) []float64 {
	var theta []float64
	for j, p := range m.Params.List {
		theta = append(theta, p.Start+0.2+0.05*float64(j%3))
	}
	return m.Params.Basis.Working(theta)
}
