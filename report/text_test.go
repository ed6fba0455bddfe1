package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/resulttest"
	"github.com/autoinfl/autoinfl/internal/safetext"
	"github.com/autoinfl/autoinfl/report"
)

func TestTextOfAFullResult(t *testing.T) {
	golden(t, "full.txt", render(t, report.Text, report.Options{Top: 4}, resulttest.Full()))
}

func TestTextOfSeveralSchemes(t *testing.T) {
	golden(t, "schemes.txt", render(t, report.Text, report.Options{Top: 3}, resulttest.Rows(30), resulttest.Singular(30)))
}

func TestTextStaysWithin100Columns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.StringOfN(rapid.SampledFrom([]rune("ab 東京é\u0301\x1b\n")), 0, 300, -1).Draw(t, "name")
		r := resulttest.Named(name)
		for line := range strings.SplitSeq(render(t, report.Text, report.Options{}, r, r, r, r), "\n") {
			require.LessOrEqual(t, safetext.Width(line), 100, line)
		}
	})
}

func TestTextAlignsWideCharacters(t *testing.T) {
	r := resulttest.Rows(3)
	r.Components.ID = resulttest.Cycle{"東京都", "Zu\u0308rich", "Oslo"}
	var widths []int
	for line := range strings.SplitSeq(render(t, report.Text, report.Options{}, r), "\n") {
		if strings.ContainsAny(line, "東ZO") {
			widths = append(widths, safetext.Width(line))
		}
	}
	require.Len(t, widths, 3)
	assert.Equal(t, []int{widths[0], widths[0], widths[0]}, widths)
}

func TestTextCutsLongLists(t *testing.T) {
	r := resulttest.Rows(30_000)
	deletion := autoinfl.Deletion{IDs: []string{"1"}}
	r.Fit.Parameters = nil
	for j := range 1000 {
		name := fmt.Sprint("x", j)
		r.Fit.Model += " + " + name
		r.Fit.Parameters = append(r.Fit.Parameters, autoinfl.Parameter{Name: name, Estimate: 1, SE: 1, Variance: j == 999})
		deletion.Estimates, deletion.Shifts = append(deletion.Estimates, 1), append(deletion.Shifts, 0.1)
		deletion.Flips = append(deletion.Flips, name+" changes sign")
	}
	deletion.Shifts[500] = -7
	r.Confirmation = &autoinfl.Confirmation{Deletions: []autoinfl.Deletion{deletion}}
	text := render(t, report.Text, report.Options{}, r)
	assert.Less(t, strings.Count(text, "\n"), 80)
	words := strings.Join(strings.Fields(text), " ")
	for _, want := range []string{"x999 1.000", "976 more parameters", "2,000 of the 30,000 rows stand out", "x500", "-7.00", "996 more such changes"} {
		assert.Contains(t, words, want)
	}
}

func TestTextWarnsThatARuleOfThumbMarksCleanRows(t *testing.T) {
	const caution = "marks a few per cent even of clean data"
	assert.Contains(t, render(t, report.Text, report.Options{}, resulttest.Rows(30_000)), caution)
	assert.NotContains(t, render(t, report.Text, report.Options{}, resulttest.Rows(30)), caution)
}

func TestTextNamesTheNearestWhenATestFindsNothing(t *testing.T) {
	r := resulttest.Full()
	r.StandOuts.Indices, r.Components.PAdjusted = nil, slices.Repeat([]float64{1}, 30)
	assert.NotContains(t, render(t, report.Text, report.Options{}, r), "nearest")
	r.Components.PAdjusted[8] = 0.07
	assert.Contains(t, render(t, report.Text, report.Options{}, r), "The nearest is row 9 (shift), with an adjusted p of 0.07.")
}
