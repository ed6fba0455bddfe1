package formula

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/table/load"
)

// firstRows uses only the first rows of a frame.
type firstRows struct {
	frame
	count int
}

func (f firstRows) Column(name string) ([]float64, []string, error) {
	values, levels, err := f.Whole(name)
	return values[:f.count], levels, err
}

func motorcycle(t *testing.T, count int) firstRows {
	table, err := load.File(t.Context(), "../../../testdata/mcycle.csv", load.Options{})
	require.NoError(t, err)
	data := frame{}
	for _, name := range table.Names() {
		c, err := table.Column(name)
		require.NoError(t, err)
		data[name] = column{values: c.Values()}
	}
	return firstRows{data, count}
}

func matrixOf(t *testing.T, design *Design, data Data) *mat.Dense {
	times, _, err := data.Column("times")
	require.NoError(t, err)
	x := mat.NewDense(len(times), len(design.Fixed), nil)
	for j, column := range design.Fixed {
		values := valuesOf(t, column.Expr, data)
		for i := range times {
			x.Set(i, j, values[i%len(values)])
		}
	}
	return x
}

type fit struct {
	design   *Design
	beta     mat.VecDense
	edf, rss float64
}

// penalisedFit is least squares, with a row added for each penalised coefficient.
func penalisedFit(t *testing.T, right string, data firstRows) (result fit) {
	f, err := Parse("accel ~ " + right)
	require.NoError(t, err)
	result.design, err = f.Design(data)
	require.NoError(t, err)
	width := len(result.design.Fixed)
	x, y, root := matrixOf(t, result.design, data), mat.NewVecDense(data.count, data.frame["accel"].values[:data.count]), mat.NewDense(width, width, nil)
	for _, smooth := range result.design.Smooths {
		for j, column := range smooth.Columns {
			root.Set(column, column, math.Sqrt(smooth.SP*smooth.Penalty[j]))
		}
	}
	var stacked, inverse, shrinkage mat.Dense
	stacked.Stack(x, root)
	units := mat.NewDense(data.count+width, data.count, nil)
	for i := range data.count {
		units.Set(i, i, 1)
	}
	require.NoError(t, inverse.Solve(&stacked, units))
	result.beta.MulVec(&inverse, y)
	shrinkage.Mul(&inverse, x)
	var residuals mat.VecDense
	residuals.MulVec(x, &result.beta)
	residuals.SubVec(y, &residuals)
	result.edf, result.rss = mat.Trace(&shrinkage), mat.Dot(&residuals, &residuals)
	return result
}

// The values are those of mgcv 1.8-41 with bs = "cr": the effective degrees of freedom, the deviance,
// and the predictions at three times, two of them outside the knots.
func TestSmoothMatchesMgcv(t *testing.T) {
	for _, c := range []struct {
		term string
		rows int
		want []float64
	}{
		{"s(times, sp = 0.5)", 133, []float64{9.764988975043, 62320.37027578, 4.338860068412, -121.7076891799, 0.2873167877234}},
		{`s(times, bs = "cr", k = 20, sp = 25)`, 133, []float64{12.81263827416, 61173.97388427, 0.117442795733, -117.7840917984, 37.00754836607}},
		{"s(times, k = 3, sp = 0.01)", 133, []float64{2.999092824208, 260605.4711599, -15.73719334317, -38.98397136299, 73.98061431055}},
		{"s(times, k = 60, sp = 1000)", 133, []float64{15.09865065216, 60119.21412265, 0.4139923062067, -118.3115950365, 32.36171327063}},
		{"s(exp(times/6), k = 15, sp = 1e-3)", 133, []float64{14.96794979534, 59722.31174118, -1.255377526163, -121.4846119357, 113.5130333276}},
		{"s(times, k = 8, fx = TRUE)", 133, []float64{8, 65530.45946238, -8.598369752074, -130.1820199995, 18.56688861682}},
		{"s(times, sp = 2)", 100, []float64{8.939870675029, 41915.80696619, 2.834050886947, -117.5931617516, -20.3571362528}},
	} {
		got := penalisedFit(t, c.term, motorcycle(t, c.rows))
		var predicted mat.VecDense
		predicted.MulVec(matrixOf(t, got.design, frame{"times": {values: []float64{0, 21.3, 65}}}), &got.beta)
		assert.InEpsilonSlice(t, c.want, append([]float64{got.edf, got.rss}, predicted.RawVector().Data...), 1e-9, c.term)
	}
}

func TestSmoothIsDescribed(t *testing.T) {
	design, err := designOf("y ~ b + s(log(x), k = 4) + year", sample)
	require.NoError(t, err)
	assert.Equal(t, "(Intercept); bv; s(log(x)).1; s(log(x)).2; s(log(x)).3; year", namesOf(design.Fixed))
	require.Len(t, design.Smooths, 1)
	smooth := design.Smooths[0]
	assert.Equal(t, "s(log(x))", smooth.Label)
	assert.Equal(t, smooth.Label, design.TermOf["s(log(x)).2"])
	assert.Equal(t, named("log(x)"), smooth.Argument)
	assert.Equal(t, []int{2, 3, 4}, smooth.Columns)
	assert.IsDecreasing(t, smooth.Penalty)
	assert.Zero(t, smooth.Penalty[2])
	assert.True(t, math.IsNaN(smooth.SP))
	for _, j := range smooth.Columns {
		assert.InDelta(t, 0, mat.Sum(mat.NewVecDense(rows, valuesOf(t, design.Fixed[j].Expr, sample))), 1e-12)
	}
}

// The coefficients are those of lm with subset = 1:100.
func TestBasesComeFromTheWholeTable(t *testing.T) {
	for term, want := range map[string][]float64{
		"ns(times, 4)":              {-5.225537090598, -213.3508211314, 604.9402164286, -2065.148560467, -3910.407614319},
		"bs(times, 5)":              {-22.54673107143, 96.15441490167, -69.63909701535, -98.28704806163, 1119.134388676, -19755.31626353},
		"poly(times, 3)":            {140.0067246817, 3661.44641127, 2892.008808108, 928.9429586255},
		"scale(times)":              {-32.96935977283, 4.498431700437},
		"cut(times, 3)":             {-38.88032786885, 9.790584279109},
		"as.numeric(factor(times))": {-40.75240181279, 0.1655630437238},
	} {
		got := penalisedFit(t, term, motorcycle(t, 100))
		assert.InEpsilonSlice(t, want, got.beta.RawVector().Data, 1e-9, term)
	}
}

// The points are the knots and the ends, where a derivative from the wrong side would show.
func TestBasesAreTwiceDifferentiable(t *testing.T) {
	const step = 1e-6
	at := func(shift float64) frame {
		return frame{"x": {values: []float64{1 + shift, 8 + shift, 12.5 + shift, 24 + shift}}}
	}
	design, err := designOf("y ~ 0 + ns(x, knots = c(8, 12.5)) + bs(x, knots = 8) + s(x, k = 5) + poly(x, 4)", sample)
	require.NoError(t, err)
	for _, column := range design.Fixed {
		assert.Empty(t, graph.Kinks(column.Expr), column.Name)
		e := column.Expr
		for range 2 {
			derivative, err := ad.Derivative(e, "x")
			require.NoError(t, err)
			below, above := valuesOf(t, e, at(-step)), valuesOf(t, e, at(step))
			for i, got := range valuesOf(t, derivative, at(0)) {
				assert.InDelta(t, (above[i]-below[i])/(2*step), got, 1e-7, column.Name)
			}
			e = derivative
		}
	}
	for _, term := range []string{"bs(x, 4, degree = 2)", "bs(x, knots = c(8, 8))"} {
		design, err := designOf("y ~ "+term, sample)
		require.NoError(t, err)
		assert.NotEmpty(t, graph.Kinks(design.Fixed[1].Expr), term)
	}
}
