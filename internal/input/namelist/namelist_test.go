package namelist_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl/internal/input/namelist"
)

func TestUnknownNamesAreCutOutsideBracketsAndBackquotes(t *testing.T) {
	assert.Equal(t, []string{"a", "max(x, 1)", "b, c", "age(0,10]", "e", "(d"}, namelist.Split(nil, " a,max(x, 1),,`b, c`,age(0,10],e", "(d"))
}

func TestKnownNamesKeepTheirCommas(t *testing.T) {
	known := []string{"a", "b", "a,b", "typea", "typea,c", "income, net", "size (cm", "it`s"}
	for list, want := range map[string][]string{
		"a,b":             {"a", "b"},
		"`a,b`":           {"a,b"},
		"typea,c,typea":   {"typea,c", "typea"},
		"income, net, a":  {"income, net", "a"},
		"size (cm,it`s,b": {"size (cm", "it`s", "b"},
		"typo,typea,c":    {"typo", "typea,c"},
		"size (cm,typo":   {"size (cm", "typo"},
	} {
		assert.Equal(t, want, namelist.Split(known, list), list)
	}
}

func TestAListOfKnownNamesIsReadAsKnownNames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := rapid.SliceOfN(rapid.StringMatching(`[a-c][a-c ,()\[\]="]{0,5}[a-c]`), 1, 5).Draw(t, "names")
		items := namelist.Split(names, strings.Join(names, ","))
		assert.Subset(t, names, items)
		assert.Equal(t, strings.Join(names, ","), strings.Join(items, ","))
	})
}

func TestAnItemEndsOnceItIsComplete(t *testing.T) {
	endsInDigit := func(item string) bool { return strings.ContainsAny(item[len(item)-1:], "123") }
	for _, want := range [][]string{{"a,b=1", "c=2"}, {"f(x, df = 3, k)=1", "g=2"}, {"size (cm=1", "b=2"}, {"a=1", "b"}} {
		assert.True(t, slices.Equal(want, namelist.SplitAfter(endsInDigit, strings.Join(want, ",")+",")), want)
	}
}
