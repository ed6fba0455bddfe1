package diff

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

var tangled = expr.MustParse("exp(sin(x*z)/(y + x^2))^tanh(x*log(y + z))")

func TestTheForecastOfOneStepIsWhatItBuilds(t *testing.T) {
	var d Differ
	e := d.By(tangled, "x", "y", "z")
	before, forecast := d.built, d.forecast(e, []string{"x"})
	d.By(e, "x")
	assert.InEpsilon(t, d.built-before, forecast, 0.1)
}

func TestTooLargeAGraphIsRefusedBeforeItIsBuilt(t *testing.T) {
	var d Differ
	d.By(tangled, slices.Repeat([]string{"x", "y", "z"}, 10)...)
	require.Error(t, d.Err())
	assert.Less(t, d.built, limit.GraphSize.Most/10)
}
