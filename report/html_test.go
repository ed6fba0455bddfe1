package report_test

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/report"
)

func TestHTMLOpensWithTheFinding(t *testing.T) {
	page := render(t, report.HTML, report.Options{Command: "autoinfl analyze a.csv > out"}, resulttest.Full())
	for _, want := range []string{
		"<strong>Row 6 moves dose by 4.2 standard errors.</strong>",
		"dose goes from 0.716 to 0.2",
		"dose is no longer significant at 5%",
		"Without row 7 the refit fails: no convergence.",
		"rows 6 (shift) and 7 (shift) stand out.",
		"(p = 0.015 for the largest FI)",
		"more than chance would give (adjusted p = 0.04)",
		"Removing 2 of the 3 clusters takes away its significance. No set of clusters was found that changes its sign.",
		"2 rows with missing values were dropped",
		`data-plot="overturn-significance"`,
		"The perturbation was rescaled",
		"5% envelope",
		`data-plot="refit-curve"`,
		"sortable",
		"autoinfl analyze a.csv &gt; out",
	} {
		_, rest, found := strings.Cut(page, want)
		assert.True(t, found, "%q is missing or out of order", want)
		if found {
			page = rest
		}
	}
}

func TestHTMLGivesTheFitOnceForSeveralSchemes(t *testing.T) {
	page := render(t, report.HTML, report.Options{}, resulttest.Rows(30), resulttest.Singular(30))
	assert.Equal(t, 1, strings.Count(page, "<h2>The fit</h2>"))
	assert.Equal(t, 1, strings.Count(page, "Schemes side by side"))
	assert.Equal(t, 2, strings.Count(page, `<section class="scheme">`))
}

func TestHTMLOfAMillionRowsIsSmall(t *testing.T) {
	r := resulttest.Rows(1_000_000)
	c := &r.Components
	// Long labels, a second index plot and an envelope make the page as large as it gets.
	c.ID, c.Cluster = resulttest.Cycle{strings.Repeat("x", 60)}, resulttest.Cycle{strings.Repeat("y", 60)}
	r.FirstOrder, c.FI, c.Envelope = true, c.SI, c.C
	assert.Less(t, len(render(t, report.HTML, report.Options{}, r)), 5_000_000)
	assert.Less(t, len(render(t, report.HTML, report.Options{}, r, r, r)), 5_000_000)
}

func TestHTMLRefusesToPlotNaN(t *testing.T) {
	r := resulttest.Rows(5)
	r.Components.HMax[2] = math.NaN()
	assert.ErrorContains(t, report.HTML(io.Discard, report.Options{}, r), "hmax holds NaN")
}
