package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const helpWidth = 110

// analyzeSections puts the many flags of analyze under headings, the most used first.
var analyzeSections = []named[string]{
	{"The model", "model family df link ties dispersion zero seen penalty estimate"},
	{"The rows", "subset weights frequencies levels"},
	{"The perturbation", "scheme unit target columns degree k0 without rescale design no-geometry"},
	{"The objective", "objective params information"},
	{"Refits and p-values", "overturn confirm calibrate seed"},
	{"Output", "id label top format output html plots plot-format"},
	{"Clusters with a covariance of your own", "cluster time var cor mean"},
	{"A density of your own", "logpdf response support omega shared-omega predictor logsurvival logcdf latent latent-logpdf integrate-missing"},
	{"The parameters of either, or of a nonlinear mean", "param positive bounds"},
	{"Expectations", "method draws"},
	{"Reading the file", "sheet separator decimal encoding date-order skip text-columns missing"},
}

func analyzeUsage(command *cobra.Command) error {
	text := fmt.Sprintf("Usage:\n  %s\n\nExamples:\n%s\n", command.UseLine(), command.Example)
	for _, section := range analyzeSections {
		flags := pflag.NewFlagSet(section.name, pflag.ContinueOnError)
		flags.SortFlags = false
		for name := range strings.FieldsSeq(section.value) {
			flags.AddFlag(command.Flag(name))
		}
		text += fmt.Sprintf("\n%s:\n%s", section.name, flags.FlagUsagesWrapped(helpWidth))
	}
	_, err := fmt.Fprint(command.OutOrStderr(), text)
	return err
}
