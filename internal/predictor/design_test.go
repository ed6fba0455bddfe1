package predictor_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/likelihood/conformance"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

var parse = conformance.Parse

// sample has enough rows for several batches on several cores.
func sample() conformance.Columns {
	data := conformance.Columns{}
	for row := range tall.Grain + 300 {
		x := math.Sin(float64(row))
		data["x"], data["year"], data["g"] = append(data["x"], x), append(data["year"], 2000+x*x), append(data["g"], float64(row%5))
	}
	return data
}

// assertValues checks an expression, cut and compiled, against its own evaluation at the written θ.
func assertValues(t *testing.T, design *predictor.Design, text string, written []float64) {
	t.Helper()
	e, data := parse(text), design.Data.(conformance.Columns)
	cut, err := design.Cut(e)
	require.NoError(t, err)
	got, err := design.Evaluate(t.Context(), &predictor.Inputs{Theta: design.Basis.Working(written)}, cut...)
	require.NoError(t, err)
	for row := 0; row < data.Rows(); row += 37 {
		at := map[string]float64{}
		for j, value := range written {
			at[predictor.Theta(j)] = value
		}
		for name, values := range data {
			at[name] = values[row]
		}
		want, err := e.Eval(at)
		require.NoError(t, err)
		assert.InDelta(t, want, got[0][row], 1e-9*max(1, math.Abs(want)), "%s in row %d", text, row)
	}
}

func TestCuttingKeepsValuesAndFindsEachLinearPredictorOnce(t *testing.T) {
	data := sample()
	for text, channels := range map[string]int{
		"b0 + b1*x - b2*year/1000 + x^2":         1,
		"exp(b0 + b1*x) + sin(-b0 - b1*x)":       1,
		"(b0 + b1*x)/exp(b2)":                    2,
		"b0*exp(b1*x)":                           2,
		"b0*x + b0*year + b1":                    1,
		"b0*(g == 1) + b1*(g == 2)*x + b2*x + 1": 1,
	} {
		design := predictor.New(data, 3)
		assertValues(t, design, text, []float64{0.3, -0.7, 0.2})
		cut, err := design.Cut(parse(text))
		require.NoError(t, err)
		assert.Len(t, design.Channels(cut...), channels, text)
	}
}

func TestDummyColumnsAreStoredAsOneIndex(t *testing.T) {
	const text = "b0 + b1*(g == 1)*x + b2*(g == 2)*x + b3*(g == 3)*x + b4*(g == 4)*x"
	design := predictor.New(sample(), 5)
	assertValues(t, design, text, []float64{1, 2, 3, 4, 5})
	cut, err := design.Cut(parse(text))
	require.NoError(t, err)
	matrix := design.Channels(cut...)[0].Matrix
	assert.Len(t, matrix.Dense, 1)
	assert.Len(t, matrix.Indexed, 1)
}

func TestNearlyCollinearColumnsBecomeOrthonormal(t *testing.T) {
	const text = "b0 + b1*year + b2*x"
	design, aliased, err := predictor.New(sample(), 3).Condition(parse(text))
	require.NoError(t, err)
	require.Empty(t, aliased)
	written := []float64{-3, 0.002, 0.5}
	assertValues(t, design, text, written)
	assert.InDeltaSlice(t, written, design.Basis.Written(design.Basis.Working(written)), 1e-11)
	cut, err := design.Cut(parse(text))
	require.NoError(t, err)
	n := float64(design.Rows())
	assert.InDeltaSlice(t, []float64{n, 0, 0, 0, n, 0, 0, 0, n}, design.Channels(cut...)[0].Matrix.Gram(nil), 1e-9*n)
}

func TestAnAliasedColumnIsFound(t *testing.T) {
	_, aliased, err := predictor.New(sample(), 4).Condition(parse("b0 + b1*year + b2*x^2 + b3*x"))
	require.NoError(t, err)
	assert.Equal(t, []int{2}, aliased)
}

func TestAColumnThatIsNotFiniteNamesItsRow(t *testing.T) {
	_, err := predictor.New(sample(), 2).Cut(parse("b0 + b1*log(x + 0.5)"))
	assert.ErrorContains(t, err, "is NaN in row 5")
}
