package present_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/output/present"
)

func TestRounding(t *testing.T) {
	for _, c := range []struct {
		v                   float64
		significant, number string
	}{
		{0, "0", "0"}, {0.5, "0.500", "0.5"}, {0.99996, "1.00", "1"}, {-1200, "-1200", "-1200"},
		{123456.7, "123457", "123457"}, {2e-7, "2.00e-07", "2e-07"}, {1.234e20, "1.23e+20", "1.23e+20"},
	} {
		assert.Equal(t, c.significant, present.Significant(c.v, 3))
		assert.Equal(t, c.number, present.Number(c.v, 3))
	}
}

func TestAlikeSharesADecimalPlace(t *testing.T) {
	assert.Equal(t, []string{"12.3", "0.5", "0.0"}, present.Alike([]float64{12.34, 0.51, -0.001}, 3))
	assert.Equal(t, []string{"1.20e-05", "0"}, present.Alike([]float64{1.2e-5, 0}, 3))
}

func TestCount(t *testing.T) {
	assert.Equal(t, "1 row", present.Count(1, "row"))
	assert.Equal(t, "1,000,000 rows", present.Count(1_000_000, "row"))
	assert.Equal(t, "-100,000", present.Integer(-100_000))
}
