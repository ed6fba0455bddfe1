package verify

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestJudge(t *testing.T) {
	for name, test := range map[string]struct {
		claim   Claim
		failure string
	}{
		"equal":                {Claim{Paper: list(1, 2), Engine: list(1, 2+1e-9)}, ""},
		"an entry not shown":   {Claim{Paper: list(1, 2), Engine: list(1+1e-7, 2)}, "the engine disagrees"},
		"small values":         {Claim{Paper: list(1e-9), Engine: list(2e-9)}, "the engine disagrees"},
		"zero up to rounding":  {Claim{Paper: list(1e-17), Engine: list(-1e-16)}, ""},
		"not zero":             {Claim{Paper: list(0), Engine: list(1e-7)}, "the engine disagrees"},
		"a misprint":           {Claim{Printed: list(1), Paper: list(2), Engine: list(2)}, ""},
		"the misprint agrees":  {Claim{Printed: list(1), Paper: list(2), Engine: list(1)}, "the engine agrees with the misprint"},
		"no misprint at all":   {Claim{Printed: list(2), Paper: list(2), Engine: list(2)}, "the engine agrees with the misprint"},
		"neither agrees":       {Claim{Printed: list(1), Paper: list(2), Engine: list(3)}, "the engine disagrees"},
		"NaN from the engine":  {Claim{Paper: list(1), Engine: list(math.NaN())}, "a value is not finite"},
		"an infinite paper":    {Claim{Paper: list(math.Inf(1)), Engine: list(1)}, "a value is not finite"},
		"a missing measure":    {Claim{Paper: list(1)}, "the paper has 1 entries and the engine 0"},
		"nothing on each side": {Claim{}, "the paper has 0 entries and the engine 0"},
		"a refusal":            {Claim{Err: errors.New("no")}, "no"},
	} {
		line := test.claim.Judge()
		assert.Equal(t, test.failure, line.Failure, name)
		assert.Equal(t, test.failure == "", line.OK, name)
	}
}

func TestTable(t *testing.T) {
	var text strings.Builder
	require.NoError(t, NewReport([]Claim{
		{Where: "(1)", Quantity: "H̃", Model: "normal", Paper: list(1, -4), Engine: list(1, -4)},
		{Where: "(2)", Quantity: "T", Model: "t", Printed: list(9, 0.5), Paper: list(9, 1), Engine: list(9, 1)},
		{Where: "(3)", Quantity: "g", Model: "t", Paper: list(2), Engine: list(3)},
		{Where: "(4)", Quantity: "g", Model: "t", Err: errors.New("refused")},
	}).WriteTable(&text))
	assert.Equal(t, `where  quantity  model   printed  paper  engine  difference  result
(1)    H̃         normal              -4      -4      <1e-12  ok
(2)    T         t           0.5      1       1      <1e-12  misprint
(3)    g         t                    2       3       5e-01  FAILED: the engine disagrees
(4)    g         t                                           FAILED: refused

2 of 4 lines agree to 1e-08, with α = 0.4. Lines corrected for a misprint: 1.
`, text.String())
}
