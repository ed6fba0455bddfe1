package verify

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

var runOnce = sync.OnceValues(func() ([]Claim, error) { return Run(context.Background()) })

func allClaims(t *testing.T) []Claim {
	claims, err := runOnce()
	require.NoError(t, err)
	return claims
}

func TestEngineAgreesWithPaper(t *testing.T) {
	for _, line := range NewReport(allClaims(t)).Lines {
		assert.True(t, line.OK, "%+v", line)
	}
}

func TestEveryResultHasALine(t *testing.T) {
	wanted := []string{"Lemma 1", "Lemma 2", "Thm 1(i)", "Thm 1(ii)", "Thm 2(i)", "Thm 2(ii)", "Thm 2(iii)",
		"Thm 3(i)", "Thm 3(ii)", "Thm 3(iii)", "Thm 3(iv)", "Thm 4", "Thm 5"}
	for equation := 2; equation <= 32; equation++ {
		wanted = append(wanted, fmt.Sprintf("(%d)", equation))
	}
	for _, where := range wanted {
		assert.True(t, slices.ContainsFunc(allClaims(t), func(c Claim) bool { return strings.Contains(c.Where, where) }), where)
	}
}

func TestEveryLineCanFail(t *testing.T) {
	for _, claim := range allClaims(t) {
		nudged := claim
		nudged.Engine = slices.Clone(claim.Engine)
		nudged.Engine[len(nudged.Engine)-1] += 1e-7 * max(1, floats.Norm(claim.Paper, math.Inf(1)))
		assert.False(t, nudged.Judge().OK, "%s %s with a wrong engine", claim.Where, claim.Quantity)
		if claim.Printed != nil {
			claim.Paper, claim.Printed = claim.Printed, nil
			assert.False(t, claim.Judge().OK, "%s %s as printed", claim.Where, claim.Quantity)
		}
	}
}

// If the two sides shared their moments, a change to the engine's family alone would move both.
func TestSlightlyWrongFamilyFails(t *testing.T) {
	student := laws()[1]
	student.family = model.StudentT(5.001)
	c := &checker{ctx: t.Context()}
	section32(c, student)
	require.NotEmpty(t, c.claims)
	for _, claim := range c.claims {
		zeroBySymmetry := floats.Norm(claim.Paper, math.Inf(1)) < negligible
		assert.Equal(t, zeroBySymmetry || claim.Quantity == "response 0-geodesic", claim.Judge().OK, claim.Quantity)
	}
}

// The printed value of a misprinted scheme is derived, not copied. The engine must give it for the
// scheme as printed.
func TestSchemesAsPrinted(t *testing.T) {
	c, one := &checker{ctx: t.Context()}, expr.Const(1)
	agrees := func(where, quantity, model string, engine []float64) {
		claims := allClaims(t)
		i := slices.IndexFunc(claims, func(c Claim) bool { return c.Where == where && c.Quantity == quantity && c.Model == model })
		require.GreaterOrEqual(t, i, 0, where)
		assert.InDeltaSlice(t, claims[i].Printed, engine, Tolerance, where)
	}

	data, binary, fixed := binarySample().data, model.Regression{Formula: "y ~ u + v", Family: model.Binomial()}, autoinfl.RandomDesign(false)
	g := c.fit(data, binary, fixed).analyze(schemes.CaseWeight(), measures.LogLikRatio{}).Components.G
	data = must(data.With(table.Numbers("g", g)))
	weights := schemes.Local("(18)", 1, func(m model.Terms, w expr.Expr) expr.Expr {
		return one.Add(expr.Sqrt(expr.Var("g")).Mul(w.Sub(one))).Mul(m.LogPDF)
	})
	a := c.fit(data, binary, fixed).analyze(weights, measures.Function{Theta: expr.Var("u")})
	agrees("(18)", "G after rescaling", "logistic", a.metric())
	agrees("(18)", "∇f for a coefficient", "logistic", a.Components.Grad)

	tilt := schemes.LogLinear(3)
	tilt = tilt.Reparametrize(tilt.Omegas, func(w []expr.Expr) (old []expr.Expr) {
		for j := range w {
			old = append(old, w[j].Mul(expr.Const(math.Sqrt(float64(2*j+3)))))
		}
		return old
	})
	agrees("(25)", "G after rescaling", "normal", c.fit(normal().sample().data, model.Regression{Formula: "y ~ 1"}).analyze(tilt, measures.LogLikRatio{}).metric())

	s := covariances()[1]
	clusters, data := s.draw()
	sizes := mixed{clusters: clusters}.stack(func(u cluster) []float64 { return slices.Repeat(list(float64(u.m)), u.m) })
	multiplied := schemes.PerCluster("(28)", 1, func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms {
		c.Variance = c.Variance.Mul(one.Add(w.Sub(one).Div(expr.MustParse("sqrt(m/2)"))))
		return c
	})
	delta, _ := c.derivatives(must(data.With(table.Numbers("m", sizes))), s.model, multiplied)
	agrees("(28)", "Δ", s.name, entries(delta))
}

func TestRefusalIsAFailedLine(t *testing.T) {
	c := &checker{ctx: t.Context()}
	c.example("§9", "normal", func(c *checker) {
		c.equal("§9", "before", list(1), list(1))
		c.regress(normal()).analyze(schemes.ClusterShift(), measures.Displacement{})
	})
	report := NewReport(c.claims)
	require.Len(t, report.Lines, 2)
	assert.Equal(t, 1, report.Failed)
	assert.Contains(t, report.Lines[1].Failure, "this model has none")
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Run(ctx)
	assert.ErrorIs(t, err, context.Canceled)
}
