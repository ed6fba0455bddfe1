package frame_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/testkit/fixture"
)

func TestClustersKeepTheOrderOfTheFile(t *testing.T) {
	f, err := frame.New(fixture.Table(t, "g,x\nb,1\na,2\nb,3\nc,4\na,5\n"), "")
	require.NoError(t, err)
	mark := f.Make("mark", []float64{10, 20, 30, 40, 50})
	groups, err := f.Partition("g")
	require.NoError(t, err)
	f = f.Clustered(groups)
	x, err := f.Values("x")
	require.NoError(t, err)
	assert.Equal(t, []string{"b", "a", "c"}, f.Groups.Labels)
	assert.Equal(t, []float64{1, 3, 2, 5, 4}, x)
	assert.Equal(t, []float64{10, 30, 20, 50, 40}, f.Made(mark))
	assert.Equal(t, []float64{1, 2, 3, 4, 5}, frame.FileOrder(f, x))
	assert.Equal(t, x, f.EngineOrder([]float64{1, 2, 3, 4, 5}))

	rest := f.Subset([]int{1, 4})
	visits, err := rest.Values(frame.Visit)
	require.NoError(t, err)
	assert.Equal(t, []string{"b", "c"}, rest.Groups.Labels)
	assert.Equal(t, []float64{2, 1}, visits, "a lag does not change when a row is left out")
	assert.Equal(t, "row 3 (x = 3)", rest.Describe(0, []string{"x"}))
}

func TestLevelsMayHoldCommasOrBeNumbers(t *testing.T) {
	data := fixture.Table(t, "k;n\n(0,5];1\na, b;10\n(0,5];2\n")
	for column, want := range map[string][]string{"k": {"a, b", "(0,5]"}, "n": {"10", "2.0", "1"}} {
		ordered, err := frame.WithLevels(data, column, []string{strings.Join(want, ",")})
		require.NoError(t, err)
		factor, err := ordered.Column(column)
		require.NoError(t, err)
		assert.Equal(t, want, factor.Levels())
		assert.Zero(t, factor.Values()[1])
	}
}
