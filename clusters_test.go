package autoinfl_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

var sleepAR1 = model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject", Time: "Days", Structure: model.AR1}

// assertSameByID compares g and SI between components that have the same label.
func assertSameByID(t *testing.T, want, got *autoinfl.Result) {
	t.Helper()
	require.Equal(t, want.Components.Len(), got.Components.Len())
	position := map[string]int{}
	for i := range got.Components.Len() {
		position[got.Components.ID.At(i)] = i
	}
	var g, si []float64
	for i := range want.Components.Len() {
		j, found := position[want.Components.ID.At(i)]
		require.True(t, found, want.Components.ID.At(i))
		g, si = append(g, got.Components.G[j]), append(si, got.Components.SI[j])
	}
	assertClose(t, want.Components.G, g, 1e-7, "g")
	assertClose(t, want.Components.SI, si, 1e-7, "SI")
}

func TestOrderOfClusterRowsChangesNothing(t *testing.T) {
	order, keys := rand.New(rand.NewPCG(1, 2)).Perm(180), make([]float64, 180)
	for i := range keys {
		keys[i] = float64(1000 + i)
	}
	sorted := withColumn(t, dataset(t, "sleepstudy"), "key", keys)
	shuffled := pickRows(t, sorted, order)
	subjects := valuesOf(t, shuffled, "Subject")
	for name, m := range map[string]model.Clustered{"random effects": sleep, "ar1": sleepAR1} {
		for _, s := range []schemes.Scheme{schemes.Variance(), schemes.ClusterShift(), schemes.CaseWeight(), schemes.Response()} {
			t.Run(name+" "+s.Name, func(t *testing.T) {
				got := mustAnalyze(t, shuffled, m, s, autoinfl.ID("key"))
				assertSameByID(t, mustAnalyze(t, sorted, m, s, autoinfl.ID("key")), got)
				assert.Equal(t, valuesOf(t, shuffled, "Reaction"), got.Observations().Response)
				if got.Components.Unit == "cluster" {
					assert.Equal(t, strconv.Itoa(int(subjects[0])), got.Components.ID.At(0), "clusters are in order of first appearance")
					return
				}
				for i, row := range order {
					assert.Equal(t, strconv.Itoa(1000+row), got.Components.ID.At(i), "rows are in the table's order")
					assert.Equal(t, strconv.Itoa(int(subjects[i])), got.Components.Cluster.At(i))
				}
			})
		}
	}
}

func TestClustersOfOneRow(t *testing.T) {
	// Subject k keeps its first k mod 10 + 1 days, so two subjects have one row.
	var rows []int
	var halfSizes []float64
	for k := range 18 {
		for day := range k%10 + 1 {
			rows = append(rows, 10*k+day)
		}
		halfSizes = append(halfSizes, float64(k%10+1)/2)
	}
	data := pickRows(t, dataset(t, "sleepstudy"), rows)
	intercepts := model.Clustered{Formula: "Reaction ~ Days + (1 | Subject)"}
	for _, m := range []model.Clustered{intercepts, sleepAR1} {
		r := mustAnalyze(t, data, m, schemes.Variance())
		assert.Equal(t, autoinfl.Rescaled, r.Geometry.Verdict)
		assertClose(t, halfSizes, r.Components.G, 1e-12, "g = m/2")
	}
	r := mustAnalyze(t, data, sleepAR1, schemes.Response())
	assert.InEpsilon(t, math.Pow(r.Fit.Theta()["sigma"], -2), r.Components.G[0], 1e-12, "a lone row has g = 1/σ²")

	symmetric := model.Clustered{Formula: "Reaction ~ Days", Cluster: "Subject", Structure: model.CompoundSymmetry}
	for _, s := range []schemes.Scheme{schemes.Variance(), schemes.Response()} {
		assertSameMeasures(t, mustAnalyze(t, data, intercepts, s), mustAnalyze(t, data, symmetric, s), 1e-7)
	}
}

func TestMissingValuesEqualDroppedRows(t *testing.T) {
	full := dataset(t, "sleepstudy")
	gappy, gaps := full, map[string][]int{"Reaction": {0, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29}, "Days": {44}, "Subject": {179}}
	for name, rows := range gaps {
		values := slices.Clone(valuesOf(t, full, name))
		for _, row := range rows {
			values[row] = math.NaN()
		}
		gappy = withColumn(t, gappy, name, values)
	}
	var kept []int
	for row := range full.Rows() {
		if !slices.Contains(slices.Concat(gaps["Reaction"], gaps["Days"], gaps["Subject"]), row) {
			kept = append(kept, row)
		}
	}
	for _, m := range []model.Clustered{sleep, sleepAR1} {
		got := mustAnalyze(t, gappy, m, schemes.Response())
		assertSameMeasures(t, mustAnalyze(t, pickRows(t, full, kept), m, schemes.Response()), got, 1e-9)
		assert.Equal(t, 17, got.Fit.Clusters)
		assert.Contains(t, warningOf(got.Warnings, "missing-values"), "13 rows")
		for i, row := range kept {
			assert.Equal(t, strconv.Itoa(row+1), got.Components.ID.At(i), "rows keep their numbers")
		}
	}
}

func TestVarianceOnTheBoundaryIsHeld(t *testing.T) {
	data := dataset(t, "awkward/no-cluster-effect")
	r := mustAnalyze(t, data, model.Clustered{Formula: "y ~ 1 + (1 | id)"}, schemes.Response())
	held := slices.IndexFunc(r.Fit.Parameters, func(p autoinfl.Parameter) bool { return p.Held })
	require.GreaterOrEqual(t, held, 0)
	assert.Zero(t, r.Fit.Parameters[held].Estimate)
	assert.Contains(t, warningOf(r.Warnings, "boundary"), r.Fit.Parameters[held].Name)
	assertSameMeasures(t, mustAnalyze(t, data, model.Regression{Formula: "y ~ 1"}, schemes.Response()), r, 1e-7)
}

// A cluster with no more rows than random effects has nothing orthogonal to them but rounding error.
func TestUnitsOfTheResponseChangeNothingInTinyClusters(t *testing.T) {
	var rows []int
	for k := range 18 {
		for day := range k%9 + 1 {
			rows = append(rows, 10*k+day)
		}
	}
	data := pickRows(t, dataset(t, "sleepstudy"), rows)
	want := mustAnalyze(t, data, sleep, schemes.Variance(), autoinfl.Calibrate(19, 1))
	for _, factor := range []float64{1e-20, 1e7, 1e20} {
		y := slices.Clone(valuesOf(t, data, "Reaction"))
		for i := range y {
			y[i] *= factor
		}
		got := mustAnalyze(t, withColumn(t, data, "Reaction", y), sleep, schemes.Variance(), autoinfl.Calibrate(19, 1))
		assertClose(t, want.Components.SI, got.Components.SI, 1e-8, "SI")
		assertClose(t, want.Components.Envelope, got.Components.Envelope, 1e-6, "the envelope")
	}
}
