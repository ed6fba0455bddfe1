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
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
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
	_, steps, _ := strings.Cut(render(t, report.Text, report.Options{}, r), "1. Fit")
	for line := range strings.SplitSeq(steps, "\n") {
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
	finding, steps, _ := strings.Cut(text, "1. Fit")
	assert.Less(t, strings.Count(finding, "\n"), 12)
	assert.Less(t, strings.Count(steps, "\n"), 80)
	for _, want := range []string{"x999 1.000", "976 more parameters", "2,000 of the 30,000 rows stand out", "x500", "-7.00", "996 more such changes"} {
		assert.Contains(t, words(text), want)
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

func words(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestAnEmptyListOfStandOutsIsNotAlwaysGoodNews(t *testing.T) {
	oneCluster, fewReplicates := resulttest.Rows(1), resulttest.Full()
	oneCluster.Fit.Clusters, oneCluster.Components.Unit = 1, "cluster"
	fewReplicates.StandOuts.Indices, fewReplicates.Calibration.Replicates = nil, 20
	for want, r := range map[string]*autoinfl.Result{
		"There is only one row":       resulttest.Rows(1),
		"There is only one cluster":   oneCluster,
		"With only 5 rows":            resulttest.Rows(5),
		"too few simulated data sets": fewReplicates,
	} {
		for _, write := range []writer{report.Text, report.HTML} {
			text := words(render(t, write, report.Options{}, r, r))
			assert.Contains(t, text, want)
			assert.Contains(t, text, "cannot tell")
			assert.NotRegexp(t, `No \w+ stands out`, text)
		}
	}
	assert.NotContains(t, render(t, report.Text, report.Options{}, oneCluster), "is appropriate")
	assert.Contains(t, render(t, report.Text, report.Options{}, resulttest.Rows(6)), "No row stands out.")
}

func TestWithoutGeometryOnlyWhatExistsIsShown(t *testing.T) {
	r := resulttest.WithoutGeometry(30)
	r.FirstOrder, r.Components.Grad[11] = true, -3
	for _, write := range []writer{report.Text, report.HTML} {
		text := words(render(t, write, report.Options{}, r))
		assert.Contains(t, text, "The perturbation was not judged")
		assert.Contains(t, text, "steepest for row 12, with a gradient of")
		assert.NotContains(t, text, "largest FI")
	}
	document := strings.Join(strings.Fields(render(t, report.JSON, report.Options{}, r)), "")
	assert.Contains(t, document, `"geometry":{"verdict":"none"}`)
	assert.NotRegexp(t, `"(fi_max|eigenvalues|g|si)"`, document)
	assert.Regexp(t, "^id,grad,c,b,stands_out\n", render(t, report.CSV, report.Options{}, r))
}

func TestNothingIsSaidToStandOutOnlyIfTheRefitsAgree(t *testing.T) {
	quiet := autoinfl.Deletion{IDs: []string{"4", "18"}, Estimates: []float64{-39, 0.7, 8}, Shifts: []float64{0.1, -0.2, 0}}
	moved, flipped, failed := quiet, quiet, autoinfl.Deletion{IDs: quiet.IDs, Failure: "separation"}
	moved.Shifts, flipped.Flips = []float64{0, 18, 0}, []string{"dose changes sign"}
	for _, write := range []writer{report.Text, report.HTML} {
		r := resulttest.Rows(30)
		r.StandOuts.Indices, r.Headline = nil, &quiet
		assert.Contains(t, render(t, write, report.Options{}, r), "No row stands out.")
		for want, d := range map[string]autoinfl.Deletion{"moves dose by 18 standard errors": moved, "changes a sign or a significance": flipped, "fails": failed} {
			r.Confirmation = &autoinfl.Confirmation{Joint: &d}
			text := words(render(t, write, report.Options{}, r))
			assert.Contains(t, text, "marks no single row, but the refit without rows 4 and 18 "+want)
			assert.NotContains(t, text, "No row stands out")
			assert.NotContains(t, text, "No estimate moves")
		}
	}
}
