package main

import (
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/plots"
	"github.com/autoinfl/autoinfl/report"
)

func (f *analyzeFlags) write(command *cobra.Command, out *outputs, results []*autoinfl.Result) error {
	options := report.Options{Top: f.top, Command: f.commandLine}
	if f.html != "" {
		if err := out.write(f.html, func(w io.Writer) error { return report.HTML(w, options, results...) }); err != nil {
			return err
		}
	}
	if f.plots != "" {
		if err := f.writePlots(command, out, results); err != nil {
			return err
		}
	}
	result := func(w io.Writer) error { return find(writers, f.format)(w, options, results...) }
	if f.output == "" {
		out.stream("standard output", command.OutOrStdout(), result)
	} else if err := out.write(f.output, result); err != nil {
		return err
	}
	return out.commit()
}

var notInFileName = regexp.MustCompile(`[^a-z0-9]+`)

func (f *analyzeFlags) writePlots(command *cobra.Command, out *outputs, results []*autoinfl.Result) error {
	var undrawable []string
	for _, r := range results {
		prefix := ""
		if len(results) > 1 {
			prefix = strings.Trim(notInFileName.ReplaceAllString(r.Scheme, "-"), "-") + "-"
		}
		figures, err := plots.Figures(r)
		if err != nil {
			return err
		}
		for _, figure := range figures {
			if err := f.writeFigure(out, prefix, figure); err != nil {
				return err
			}
			for _, label := range figure.Undrawable {
				undrawable = append(undrawable, strconv.Quote(label))
			}
		}
	}
	if undrawable != nil {
		slices.Sort(undrawable)
		warn(command, "no-font", "the plots have no font that can draw "+suggest.List(slices.Compact(undrawable), 4)+
			". PNG and PDF show a point's position instead, such as #6; SVG keeps the text, and needs a viewer with a font for it")
	}
	return nil
}

func (f *analyzeFlags) writeFigure(out *outputs, prefix string, figure plots.Figure) error {
	for _, format := range slices.Compact(slices.Sorted(slices.Values(f.plotFormats))) {
		path := filepath.Join(f.plots, prefix+figure.Name+"."+format)
		if err := out.reserve(path); err != nil {
			return err
		}
		if err := out.write(path, func(w io.Writer) error { return figure.Write(w, format) }); err != nil {
			return err
		}
	}
	return nil
}
