package autoinfl_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// typedLine is a criterion for the stack loss in z, the standardised residual from a line.
func typedLine(criterion string) model.Density {
	return model.Density{
		LogPDF:    expr.MustParse(criterion).With("z", expr.MustParse("(stack.loss - a - b*Air.Flow)/s")),
		Mean:      expr.MustParse("a + b*Air.Flow"),
		Responses: []model.Response{{Name: "stack.loss"}},
		Params:    []model.Param{{Name: "a", Start: -40}, {Name: "b", Start: 1}, model.Param{Name: "s", Start: 4}.Positive()},
	}
}

const (
	normalCriterion = "-log(s*sqrt(2*pi)) - z^2/2"
	huberCriterion  = "-log(s) - ifelse(abs(z) < 1.345, z^2/2, 1.345*abs(z) - 1.345^2/2)"
)

func TestAnExpressionThatIsNoDensityIsCaughtUnderEveryScheme(t *testing.T) {
	data := dataset(t, "stackloss")
	own := schemes.Local("tilt", 0, func(m model.Terms, w expr.Expr) expr.Expr { return m.LogPDF.Add(w.Mul(m.Y)) })
	for _, s := range []schemes.Scheme{schemes.CaseWeight(), schemes.Response(), schemes.Covariate("Air.Flow"), schemes.CovariateMatrix("Air.Flow"), own} {
		assert.Empty(t, warningOf(mustAnalyze(t, data, typedLine(normalCriterion), s).Warnings, "not-a-density"), s.Name)
		for criterion, want := range map[string]string{"-log(s)/2 - z^2/2": "depends on the parameters", huberCriterion: "does not depend"} {
			assert.Contains(t, warningOf(mustAnalyze(t, data, typedLine(criterion), s).Warnings, "not-a-density"), want, s.Name)
		}
	}
}

func TestACensoredLikelihoodIsNotCalibrated(t *testing.T) {
	x, time, died := normalDraws(1, 60), normalDraws(2, 60), make([]float64, 60)
	for i := range time {
		time[i] = min(math.Exp(x[i]/2+time[i]), 2)
		if time[i] < 2 {
			died[i] = 1
		}
	}
	data := withColumn(t, tableOfXY(t, x, time), "died", died)
	weibull := model.Density{
		LogPDF:    expr.MustParse("died*(z - log(s*y)) - exp(z)").With("z", expr.MustParse("(log(y) - a - b*x)/s")),
		Responses: []model.Response{{Name: "y", Support: model.Positive}},
		Params:    []model.Param{{Name: "a"}, {Name: "b"}, model.Param{Name: "s", Start: 1}.Positive()},
	}
	assert.Contains(t, warningOf(mustAnalyze(t, data, weibull, schemes.CaseWeight()).Warnings, "not-a-density"), "censored")
	_, err := autoinfl.Analyze(t.Context(), data, weibull, schemes.CaseWeight(), autoinfl.Calibrate(19, 1))
	assert.ErrorContains(t, err, "not-a-density")
}

func TestWithoutGeometryOnlyCooksMeasuresRemain(t *testing.T) {
	data := dataset(t, "stackloss")
	for _, criterion := range []string{normalCriterion, huberCriterion} {
		want := mustAnalyze(t, data, typedLine(criterion), schemes.CaseWeight())
		got := mustAnalyze(t, data, typedLine(criterion), schemes.CaseWeight(), autoinfl.NoGeometry())
		assert.Equal(t, autoinfl.None, got.Geometry.Verdict)
		assert.Equal(t, "|C|", got.StandOuts.Measure)
		assert.Empty(t, got.Warnings)
		assertClose(t, want.Components.C, got.Components.C, 1e-12, "C")
		assertClose(t, want.Components.B, got.Components.B, 1e-12, "B")
		for _, absent := range [][]float64{got.Components.G, got.Components.FI, got.Components.SI} {
			assert.Empty(t, absent)
		}
	}
	confirmed := mustAnalyze(t, data, typedLine(huberCriterion), schemes.CaseWeight(), autoinfl.NoGeometry(), autoinfl.Confirm(2))
	require.Len(t, confirmed.Confirmation.Deletions, 2)
	_, err := autoinfl.Analyze(t.Context(), data, typedLine(huberCriterion), schemes.CaseWeight(), autoinfl.NoGeometry(), autoinfl.Calibrate(19, 1))
	assert.ErrorContains(t, err, "--no-geometry")
}
