package formula

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A word of a good formula is swapped for one that seldom suits it.
func TestMisuseNeverPanics(t *testing.T) {
	word := regexp.MustCompile(`"[^"]*"|[\w.]+`)
	misfits := strings.Fields(`0 1 -1 2.5 30 1e300 1e-320 Inf -Inf NA 0/0 TRUE T "A" "" x a flag gap one year w . c(1,1) c(0,Inf) c("A",2)
		3:1 log(-x) (x>99) (0*x) x*1e300 x*1e-300 poly(x,2) factor(2) factor(NA) cut(x,2) mean(x) range(x) ns bs s poly cut factor scale strata interaction`)
	formulas := []string{"y ~ s(x, k = 4, sp = 1)", `Surv(x, z, flag, type = "interval") ~ b + (x | a/c)`}
	for _, m := range dataTerms {
		formulas = append(formulas, m.formula)
	}
	random, coded := rand.New(rand.NewPCG(1, 2)), 0
	const tries = 2000
	for range tries {
		text := formulas[random.IntN(len(formulas))]
		for range 1 + random.IntN(2) {
			words := word.FindAllStringIndex(text, -1)
			at := words[random.IntN(len(words))]
			text = text[:at[0]] + misfits[random.IntN(len(misfits))] + text[at[1]:]
		}
		require.NotPanics(t, func() {
			design, err := designOf(text, sample)
			if err == nil {
				coded++
				require.False(t, slices.ContainsFunc(design.Fixed, func(v Variable) bool { return !v.Expr.Defined() }), text)
			}
		}, text)
	}
	require.Greater(t, coded, tries/20)
}
