package special

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// references gives, for each function in testdata/reference.txt, the error
// allowed as a multiple of the natural size recorded there.
var references = map[string]struct {
	tolerance float64
	eval      func(x []float64) float64
}{
	"Exp":           {5e-16, func(x []float64) float64 { return Exp(x[0]) }},
	"Log":           {5e-16, func(x []float64) float64 { return Log(x[0]) }},
	"Logistic":      {5e-16, func(x []float64) float64 { return Logistic(x[0]) }},
	"Softplus":      {5e-16, func(x []float64) float64 { return Softplus(x[0]) }},
	"Lgamma":        {1e-15, func(x []float64) float64 { return Lgamma(x[0]) }},
	"Polygamma":     {2e-15, func(x []float64) float64 { return Polygamma(int(x[0]), x[1]) }},
	"HighPolygamma": {1e-14, func(x []float64) float64 { return Polygamma(int(x[0]), x[1]) }},
	"NormCDF":       {1e-15, func(x []float64) float64 { return NormCDF(x[0]) }},
	"LogNormCDF":    {1e-14, func(x []float64) float64 { return LogNormCDF(int(x[0]), x[1]) }},
	"StudentCDF":    {2e-15, func(x []float64) float64 { return StudentCDF(x[0], x[1]) }},
	"GammaInc":      {1e-13, func(x []float64) float64 { return GammaInc(int(x[0]), x[1], x[2]) }},
	"BetaInc":       {1e-13, func(x []float64) float64 { return BetaInc(int(x[0]), int(x[1]), x[2], x[3], x[4]) }},
}

func TestAgainstHighPrecision(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.txt")
	require.NoError(t, err)
	worst := map[string]float64{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		name, numbers := fields[0], make([]float64, len(fields)-1)
		for i := range numbers {
			numbers[i], err = strconv.ParseFloat(fields[i+1], 64)
			require.NoError(t, err, line)
		}
		require.Contains(t, references, name)
		want, size := numbers[len(numbers)-2], max(numbers[len(numbers)-1], smallestNormal)
		got := references[name].eval(numbers)
		miss := math.Abs(got-want) / size
		if !(miss <= references[name].tolerance) {
			t.Errorf("%v: got %v, off by %.2g", fields, got, miss)
		}
		worst[name] = max(worst[name], miss)
	}
	assert.Len(t, worst, len(references), "every function has reference values")
	t.Log("worst errors:", worst)
}
