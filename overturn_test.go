package autoinfl_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// The counts are those of least squares without every set in turn.
func TestOverturningFindsTheTrueMinimum(t *testing.T) {
	r := mustAnalyze(t, dataset(t, "stackloss"), stackLoss, schemes.Response(), autoinfl.Overturn("Acid.Conc.", "Water.Temp"))
	acid, water := r.Overturnings[0], r.Overturnings[1]
	for want, reversals := range map[int][]autoinfl.Reversal{3: {acid.Sign, water.Significance}, 4: {acid.Significance}, 6: {water.Sign}} {
		for _, reversal := range reversals {
			assert.Len(t, reversal.IDs, want)
			assert.True(t, reversal.Proven())
		}
	}
}

// weakEffect has 12 groups of 4 rows, in which x has a small effect on each response.
func weakEffect(t *testing.T) *table.Table {
	const n = 48
	x, y := normalDraws(1, n), normalDraws(2, n)
	id, g, time, status, count := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	effects := normalDraws(3, n/4)
	for i := range n {
		y[i] += 0.25*x[i] + effects[i%12]
		id[i], g[i], status[i] = float64(i+1), float64(i%12), float64(min(i%5, 1))
		time[i], count[i] = math.Ceil(4*math.Exp(y[i]/2)), math.Floor(math.Exp(y[i]/2+1))
	}
	data, err := table.New(table.Numbers("id", id), table.Numbers("g", g), table.Numbers("x", x), table.Numbers("y", y),
		table.Numbers("time", time), table.Numbers("status", status), table.Numbers("count", count))
	require.NoError(t, err)
	return data
}

func TestOverturningSetsAreConfirmedByFitsWithoutThem(t *testing.T) {
	breslow := model.Cox()
	breslow.Ties = model.Breslow
	data := weakEffect(t)
	for name, c := range map[string]struct {
		model              model.Model
		scheme             schemes.Scheme
		unit, kind, column string
	}{
		"groups":          {model.Regression{Formula: "count ~ x", Family: model.Poisson()}, schemes.CaseWeight(), "g", "group", "g"},
		"clusters":        {model.Clustered{Formula: "y ~ x + (1 | g)"}, schemes.Response(), "", "cluster", "g"},
		"correlated rows": {model.Clustered{Formula: "y ~ x", Cluster: "g", Structure: model.CompoundSymmetry}, schemes.Response(), "row", "row", "id"},
		"Efron":           {model.Regression{Formula: "Surv(time, status) ~ x", Family: model.Cox()}, schemes.CaseWeight(), "", "row", "id"},
		"Breslow":         {model.Regression{Formula: "Surv(time, status) ~ x", Family: breslow}, schemes.CaseWeight(), "g", "group", "g"},
	} {
		t.Run(name, func(t *testing.T) {
			o := mustAnalyze(t, data, c.model, c.scheme, autoinfl.Unit(c.unit), autoinfl.Overturn("2*x")).Overturnings[0]
			assert.Equal(t, c.kind, o.Unit)
			refit := func(reversal autoinfl.Reversal) autoinfl.Removal {
				require.NotEmpty(t, reversal.IDs)
				var kept []int
				for row, label := range valuesOf(t, data, c.column) {
					if !slices.Contains(reversal.IDs, strconv.Itoa(int(label))) {
						kept = append(kept, row)
					}
				}
				parameters := mustFit(t, pickRows(t, data, kept), c.model).Summary().Parameters
				want := parameters[slices.IndexFunc(parameters, func(p autoinfl.Parameter) bool { return p.Name == "x" })]
				got := reversal.Path[len(reversal.Path)-1]
				assert.Equal(t, len(reversal.IDs), got.Count)
				assert.InDelta(t, 2*want.Estimate, got.Estimate, 1e-6*got.SE)
				assert.InEpsilon(t, 2*want.SE, got.SE, 1e-6)
				return got
			}
			assert.Negative(t, refit(o.Sign).Estimate*o.Whole.Estimate)
			assert.NotEqual(t, o.Whole.P < 0.05, refit(o.Significance).P < 0.05)
		})
	}
}

// A mean changes sign soonest without its largest values.
func TestOverturningManyRowsIsAllButExact(t *testing.T) {
	const n = 150_000
	y, sum := normalDraws(4, n), 0.0
	for i := range y {
		y[i] += 0.03
		sum += y[i]
	}
	data, err := table.New(table.Numbers("y", y))
	require.NoError(t, err)
	sign := mustAnalyze(t, data, model.Regression{Formula: "y ~ 1"}, schemes.CaseWeight(), autoinfl.Overturn("(Intercept)")).Overturnings[0].Sign
	fewest := 0
	for sorted := slices.Sorted(slices.Values(y)); sum >= 0; fewest++ {
		sum -= sorted[n-1-fewest]
	}
	assert.InDelta(t, fewest, len(sign.IDs), 2)
	assert.False(t, sign.Proven())
}

func TestASetThatLeavesNoFitIsReportedAsThat(t *testing.T) {
	data := dataset(t, "y,x,site\n1,1,a\n2.5,2,a\n2,3,a\n4.5,4,a\n4,5,a\n3,6,a\n7,7,a\n2,8,a\n5,3,b\n")
	o := mustAnalyze(t, data, model.Regression{Formula: "y ~ x + site"}, schemes.CaseWeight(), autoinfl.Overturn("x")).Overturnings[0]
	assert.Equal(t, []string{"9"}, o.Sign.Unfit)
	assert.Contains(t, o.Sign.Failure, "siteb")
	assert.NotEmpty(t, o.Sign.IDs)
	assert.NotContains(t, o.Sign.IDs, "9")
}

func TestOverturningNamesWhatItCannotTake(t *testing.T) {
	fitted := mustFit(t, dataset(t, "stackloss"), stackLoss)
	for name, want := range map[string]string{"Air.Flw": "Air.Flow", "Air.Flow +": "neither a parameter nor", "3": "no standard error", "log(Acid.Conc.)": "not finite"} {
		_, err := fitted.Analyze(t.Context(), schemes.CaseWeight(), autoinfl.Overturn(name))
		assert.ErrorContains(t, err, want, name)
	}
}
