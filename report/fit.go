package report

import (
	"fmt"
	"maps"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// fitSentences describes the fit, apart from its model and its estimates.
func fitSentences(fit *autoinfl.Summary) []string {
	return []string{sizeSentence(fit), successSentence(fit), integralSentence(fit.Integral), smoothSentence(fit), penaltySentence(fit)}
}

func sizeSentence(fit *autoinfl.Summary) string {
	text := present.Count(fit.Rows, "row")
	if fit.Clusters > 0 {
		text += " in " + present.Count(fit.Clusters, "cluster")
	}
	if fit.Unseen > 0 && fit.Censored {
		text += ", " + present.Integer(fit.Unseen) + " censored"
	} else if fit.Unseen > 0 {
		text += ", " + present.Integer(fit.Unseen) + " with the response missing"
	}
	if fit.Family != "" {
		text = fit.Family + "; " + text
	}
	return text + "; log-likelihood " + present.Number(fit.LogLik, 6)
}

// successSentence says which level of a factor response the coefficients are about.
func successSentence(fit *autoinfl.Summary) string {
	responses := slices.Sorted(maps.Keys(fit.Success))
	if len(responses) == 0 {
		return ""
	}
	return "A success (1) is " + series(len(responses), namesListed, func(i int) string {
		return safetext.Shorten(responses[i], present.LabelWidth) + ` = "` + safetext.Shorten(fit.Success[responses[i]], present.LabelWidth) + `"`
	}) + "."
}

func integralSentence(in autoinfl.Integral) string {
	if in.Method == "" {
		return ""
	}
	text := "Integrals: " + in.Method
	if in.Nodes > 0 {
		text += ", with up to " + present.Count(in.Nodes, "node")
	}
	if in.Error > 0 {
		text += "; the log-likelihood's error is about " + present.Number(in.Error, 1)
	}
	return text + "."
}

func smoothSentence(fit *autoinfl.Summary) string {
	if len(fit.Smooths) == 0 {
		return ""
	}
	return agree(len(fit.Smooths), "The smooth ", "The smooths: ") + series(len(fit.Smooths), namesListed, func(i int) string {
		s := fit.Smooths[i]
		return fmt.Sprintf("%s has %s effective degrees of freedom (sp = %s, held fixed)",
			safetext.Shorten(s.Term, present.LabelWidth), present.Fixed(s.EDF, 2), present.Number(s.SP, 3))
	}) + "."
}

func penaltySentence(fit *autoinfl.Summary) string {
	if fit.Penalty == 0 && len(fit.Smooths) == 0 {
		return ""
	}
	return "The fit maximises the log-likelihood less a penalty, here " + present.Number(fit.Penalty, 4) +
		". Standard errors and LD are those of this penalised criterion."
}
