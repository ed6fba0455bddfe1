package formula

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/expr"
)

// valuesOf evaluates an expression as the engine does, by a compiled program.
func valuesOf(t *testing.T, e expr.Expr, data Data) []float64 {
	c := newCoder(data, nil)
	values := c.evaluate(data.Column, e)
	require.NoError(t, c.err)
	return values
}

// The values are R's, but for the date, which is day 5.
func TestExpressionsWithMissingValues(t *testing.T) {
	na := math.NaN()
	data := frame{
		"x": {values: []float64{1, 5, na, na, 5}},
		"g": {[]float64{0, na, 1, 0, 1}, []string{"a", "b"}},
		"f": {[]float64{0, 1, 1, 0, na}, []string{"TRUE", "FALSE"}},
	}
	for text, want := range map[string]string{
		"x > 2 & f":                 "[0 0 0 NaN NaN]",
		"x > 2 | f":                 "[1 1 NaN 1 1]",
		"!f":                        "[0 1 1 0 NaN]",
		"f":                         "[1 0 0 1 NaN]",
		`f == "TRUE"`:               "[1 0 0 1 NaN]",
		`g == "b"`:                  "[0 NaN 1 0 1]",
		`g != "b" & !is.na(x)`:      "[1 NaN 0 0 0]",
		`g %in% c("b")`:             "[0 0 1 0 1]",
		"x %in% c(1, NA)":           "[1 0 1 1 0]",
		"!(x %in% 2:5)":             "[1 0 1 1 0]",
		"FALSE & x > 1":             "[0 0 0 0 0]",
		"is.na(g) | x < 2":          "[1 1 NaN NaN 0]",
		"f*2/x":                     "[2 0 NaN NaN NaN]",
		"ifelse(f, 1, x)":           "[1 5 NaN 1 NaN]",
		`x == "5"`:                  "[0 1 NaN NaN 1]",
		`x == "1970-01-06"`:         "[0 1 NaN NaN 1]",
		"x > mean(x, na.rm = TRUE)": "[0 1 NaN NaN 1]",
	} {
		e, err := ParseExpression(text)
		require.NoError(t, err, text)
		coded, err := e.Code(data)
		require.NoError(t, err, text)
		assert.Equal(t, want, fmt.Sprint(valuesOf(t, coded, data)), text)
		assert.ElementsMatch(t, e.Columns(), coded.Vars(), text)
	}
}

func TestExpressionErrors(t *testing.T) {
	for text, want := range map[string]string{
		`a = "B"`:  `write "==" to compare`,
		"x >":      "not the end",
		"lg(x)":    `unknown function "lg"`,
		"a == B":   `unknown column "B"`,
		`a == "b"`: `its levels are "A", "B"`,
		"a":        `column "a" holds text`,
	} {
		e, err := ParseExpression(text)
		if err == nil {
			_, err = e.Code(sample)
		}
		assert.ErrorContains(t, err, want, text)
	}
}
