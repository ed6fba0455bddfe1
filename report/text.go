package report

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	textComponents = 10
	textParameters = 24
	textShifts     = 6
	textModelWidth = 6 * lineWidth
)

// Text writes the finding and then the four steps of the analysis, within 100 columns: the fit, the verdict
// on the perturbation, the most influential components, and which of them stand out. What refitting showed
// follows. Long lists are cut, and warnings are left for the caller to print.
func Text(w io.Writer, o Options, results ...*autoinfl.Result) error {
	if err := check(o, results); err != nil {
		return err
	}
	var t terminal
	printFinding(&t, results)
	printFit(&t, &results[0].Fit)
	for _, r := range results {
		if len(results) > 1 {
			title := "── " + safetext.Shorten(r.Scheme, cellWidth) + " "
			t.heading(title + strings.Repeat("─", lineWidth-safetext.Width(title)))
		}
		printMeasures(&t, r, cmp.Or(o.Top, textComponents))
		printRefits(&t, r)
	}
	for _, o := range allOverturnings(results) {
		t.heading(overturnHeading(&o))
		t.table(overturnTable(&o))
		t.gap()
		t.paragraphs(overturnSentences(&o)...)
	}
	// The comparison comes last, so that it is what stays on the screen.
	if len(results) > 1 {
		t.heading("Schemes side by side (* stands out)")
		t.table(comparisonTable(results))
	}
	_, err := io.WriteString(w, t.String())
	return err
}

func printFinding(t *terminal, results []*autoinfl.Result) {
	t.heading("Finding")
	for _, r := range results {
		sentences := headline(r)
		if len(results) > 1 {
			sentences[0] = safetext.Shorten(r.Scheme, cellWidth) + ": " + sentences[0]
		}
		t.paragraphs(sentences[0], prose(sentences[1:]...))
		t.gap()
	}
	for _, o := range allOverturnings(results) {
		t.paragraphs(overturnSummary(&o))
	}
}

func printFit(t *terminal, fit *autoinfl.Summary) {
	t.heading("1. Fit")
	t.paragraphs(modelText(fit, textModelWidth))
	t.paragraphs(fitSentences(fit)...)
	if len(fit.Parameters) == 0 {
		return
	}
	parameters, omitted := parameterTable(fit, textParameters)
	t.table(parameters)
	t.paragraphs(parameterNote(fit, omitted))
}

func printMeasures(t *terminal, r *autoinfl.Result, top int) {
	t.heading("2. Perturbation: " + r.Scheme)
	t.paragraphs(verdictSentences(r)...)

	t.heading("3. Influence on " + objectiveName(r))
	leaders := componentTable(r, r.Top(top))
	caption := rankingSentence(r, leaders.rows())
	if slices.Contains(leaders.marked, true) {
		caption += " (* stands out)"
	}
	t.paragraphs(caption + ":")
	t.table(leaders)
	t.gap()
	t.paragraphs(directionSentences(r)...)

	t.heading("4. Stand-outs")
	t.paragraphs(standOutSentence(r), nearestSentence(r), ruleSentence(r), crowdSentence(r))
	if r.Calibration != nil {
		t.paragraphs(calibrationSentence(r))
	}
}

func printRefits(t *terminal, r *autoinfl.Result) {
	if len(present.Deletions(r)) > 0 {
		t.heading(deletionHeading(r))
		deletions, caption := deletionTable(r, textShifts)
		t.paragraphs(caption + ":")
		t.table(deletions)
		t.gap()
		t.paragraphs(deletionSentences(r)...)
	}
	if c := r.Confirmation; c != nil && len(c.Walk) > 0 {
		t.heading(walkHeading)
		t.paragraphs(walkCaption(r))
		t.table(walkTable(c.Walk))
		t.gap()
		t.paragraphs(walkSentences(c)...)
	}
}
