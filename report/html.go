package report

import (
	"cmp"
	"crypto/sha256"
	_ "embed" // the page's style and script
	"encoding/base64"
	"fmt"
	"io"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/chart"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	pageComponents = 500
	pageParameters = 200
	pageShifts     = 8
	printedRows    = 25 // as in page.css
)

var (
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// HTML writes one page that needs no other file and no network. It opens with the finding in plain
// sentences, and goes on to the verdict, the plots, the refits, a sortable table, the fit and the command.
//
// Crowded plots are thinned to one point in each cell of a fine grid, which keeps every point that lies
// apart. So a million components make a page of less than 5 MB, unless Options.Top asks for a long table.
func HTML(w io.Writer, o Options, results ...*autoinfl.Result) error {
	if err := check(o, results); err != nil {
		return err
	}
	fit := &results[0].Fit
	var p page
	writeHead(&p, fit)
	writeFinding(&p, results)
	for _, o := range allOverturnings(results) {
		if err := writeOverturning(&p, o); err != nil {
			return fmt.Errorf("report: %w", err)
		}
	}
	for _, r := range results {
		// The schemes share the page's allowance of points.
		charts, err := chart.Build(r, r.Observations(), min(chart.PointLimit, 3*chart.PointLimit/2/len(results)))
		if err != nil {
			return fmt.Errorf("report: %w", err)
		}
		p.markup(`<section class="scheme">`)
		writeScheme(&p, r, charts)
		writeRefits(&p, r)
		writeComponents(&p, r, cmp.Or(o.Top, pageComponents))
		p.markup("</section>")
	}
	writeFit(&p, fit)
	if o.Command != "" {
		p.element("h2", "The command")
		p.element("pre", o.Command)
	}
	p.markup("<footer>Made by autoinfl, with the method of Zhu, Ibrahim, Lee and Zhang (2007), " +
		"<cite>Perturbation selection and influence measures in local influence analysis</cite>.</footer>")
	p.markup(`</main><div id="tip" role="status" hidden></div><script>%s</script></body></html>`, script())
	_, err := p.WriteTo(w)
	return err
}

// script returns the script as a browser will hash it, whatever line ends the checkout has.
func script() string { return strings.ReplaceAll(pageScript, "\r\n", "\n") }

func writeHead(p *page, fit *autoinfl.Summary) {
	hash := sha256.Sum256([]byte(script()))
	p.markup(`<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'">
<link rel="icon" href="data:,">`, base64.StdEncoding.EncodeToString(hash[:]))
	p.element("title", "Local influence: "+modelText(fit, 80))
	p.markup("<style>%s</style></head><body><main><header>", pageStyle)
	p.element("h1", "Local influence")
	p.element("code", modelText(fit, 240))
	p.paragraphs(fitSentences(fit)...)
	p.markup("</header>")
}

func writeFinding(p *page, results []*autoinfl.Result) {
	p.markup(`<section id="finding">`)
	for _, r := range results {
		sentences := headline(r)
		p.markup("<div><p><strong>%s</strong> %s</p>", safetext.Markup(sentences[0]), safetext.Markup(prose(sentences[1:]...)))
		if len(tellingRefits(r)) > 0 {
			p.paragraphs(findingSentence(r))
		}
		p.paragraphs(slopeSentence(r))
		p.markup("</div>")
	}
	for _, o := range allOverturnings(results) {
		p.markup("<div><p>%s</p></div>", safetext.Markup(overturnSummary(&o)))
	}
	p.markup("</section>")
	if warnings := allWarnings(results); len(warnings) > 0 {
		p.markup(`<ul id="warnings">`)
		for _, w := range warnings {
			p.markup("<li><strong>Warning:</strong> %s</li>", safetext.Markup(fullStop(w.Message)))
		}
		p.markup("</ul>")
	}
	if len(results) > 1 {
		p.element("h2", "Schemes side by side")
		p.table(comparisonTable(results))
		p.paragraphs("* stands out")
	}
}

func writeOverturning(p *page, o autoinfl.Overturning) error {
	charts, err := chart.Overturnings([]autoinfl.Overturning{o})
	if err != nil {
		return err
	}
	p.element("h2", overturnHeading(&o))
	p.table(overturnTable(&o))
	p.paragraphs(overturnSentences(&o)...)
	p.markup(`<div class="plots">`)
	for _, c := range charts {
		p.plot(c)
	}
	p.markup("</div>")
	return nil
}

func writeScheme(p *page, r *autoinfl.Result, charts []*chart.Chart) {
	p.element("h2", "The "+r.Scheme+" perturbation")
	p.paragraphs(strings.Join(verdictSentences(r), " "), strings.Join(directionSentences(r), " "))
	p.paragraphs(prose(standOutSentence(r), ruleSentence(r)))
	if r.Calibration != nil {
		p.paragraphs(calibrationSentence(r))
	}
	p.markup(`<p class="key">`)
	if undecided(r) == "" {
		p.markup(`<span class="diamond"></span> stands out <span class="dot"></span> does not`)
	}
	p.markup(`<span class="screen">Point at or tap a point to name it.</span></p><div class="plots">`)
	for _, c := range charts {
		p.plot(c)
	}
	p.markup("</div>")
}

func writeRefits(p *page, r *autoinfl.Result) {
	if len(present.Deletions(r)) > 0 {
		p.element("h3", deletionHeading(r))
		deletions, caption := deletionTable(r, pageShifts)
		p.paragraphs(caption + ":")
		p.table(deletions)
		p.paragraphs(deletionSentences(r)...)
	}
	if c := r.Confirmation; c != nil && len(c.Walk) > 0 {
		p.element("h3", walkHeading)
		p.paragraphs(walkCaption(r))
		p.table(walkTable(c.Walk))
		p.paragraphs(walkSentences(c)...)
	}
}

func writeComponents(p *page, r *autoinfl.Result, top int) {
	components := componentTable(r, r.Top(top))
	p.element("h3", "Influence on "+objectiveName(r))
	p.markup(`<p>%s. <span class="screen">Click a heading to sort.</span>`, safetext.Markup(rankingSentence(r, components.rows())))
	if components.rows() > printedRows {
		p.markup(`<span class="print">The first %d are printed.</span>`, printedRows)
	}
	p.markup("</p>")
	p.table(components)
	p.markup(`<p class="glossary">%s</p>`, glossary(components))
}

func writeFit(p *page, fit *autoinfl.Summary) {
	if len(fit.Parameters) == 0 {
		return
	}
	p.element("h2", "The fit")
	parameters, omitted := parameterTable(fit, pageParameters)
	p.table(parameters)
	p.paragraphs(parameterNote(fit, omitted))
}

var meanings = [][2]string{
	{"FI", "the squared slope of the objective, for a perturbation of unit size"},
	{"gradient", "the slope of the objective, in the scheme's own units"},
	{"SI", "the curvature of the objective, for a perturbation of unit size"},
	{"SSI", "SI standardised to lie between −1 and 1"},
	{"C", "Cook's normal curvature"},
	{"B", "Poon and Poon's conformal curvature"},
	{"hmax", "the entry in the direction with the largest |SI|"},
	{"p", "how often the fitted model itself gives this much influence here"},
	{"adjusted p", "the same, allowing for having looked everywhere"},
	{"g", "the metric, which gives the size of the perturbation"},
}

// glossary explains the table's columns, in HTML.
func glossary(t table) string {
	var entries []string
	for _, meaning := range meanings {
		for _, c := range t.columns {
			if c.numeric && c.title == meaning[0] {
				entries = append(entries, "<b>"+meaning[0]+"</b>: "+meaning[1]+".")
			}
		}
	}
	return strings.Join(entries, " ")
}
