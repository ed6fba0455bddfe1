// Package plots draws the results of [autoinfl.Analyze] as figures for a paper, with gonum/plot. They
// are the plots of the HTML report.
//
// [Figures] returns each as a [plot.Plot], which can be retitled or added to before [Figure.Write] saves
// it as SVG, PNG or PDF.
package plots

import (
	"errors"
	"fmt"

	"gonum.org/v1/plot"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/chart"
)

// Figure is one plot.
type Figure struct {
	// Name is a safe file stem, such as "si-index".
	Name string
	Plot *plot.Plot
	// Undrawable lists the labels that PNG and PDF cannot show, as no font on this computer has their
	// letters or their script needs shaping, like Arabic. A point is then labelled with its position among
	// the components or clusters, such as #6, and an axis with a general word.
	Undrawable []string
}

// Figures returns those of these plots that apply to r, the index plot of its ranking measure first:
//
//	fi-index                FI for each component, where ∇f ≠ 0
//	si-index                SI for each component
//	c-index                 C for each component, in place of those two if G is singular or was not derived
//	hmax-index              the leading eigenvector
//	c-against-si            Cook's curvature against SI
//	g-against-fitted        gᵢᵢ against the row's fitted value
//	g-against-size          gᵢᵢ against the size of the cluster or group
//	influence-against-time  the ranking measure against a response that can be censored
//	influence-against-size  the same against the size of the cluster or group, if sizes differ
//	eigenvalues             the leading eigenvalues
//	cluster-curves          the responses of the influential clusters among the rest
//	influence-curves        the influence of each cluster's rows, joined in order
//	refit-curve             refits along the worst direction, beside their prediction
//	smooth                  a smooth term with its band
//	overturn-significance   an estimate and its interval against the units removed to change its significance
//	overturn-sign           the same for its sign
//
// The last three end in -1, -2… if there are several. Rows that are censored or missing are hollow.
// Stand-outs are diamonds, and the first of them are labelled. A crowded plot is thinned to one point in
// each cell of a fine grid, which keeps every point that lies apart.
func Figures(r *autoinfl.Result) ([]Figure, error) {
	if r == nil {
		return nil, errors.New("plots: the result is nil")
	}
	charts, err := chart.Build(r, r.Observations(), chart.PointLimit)
	if err != nil {
		return nil, fmt.Errorf("plots: %w", err)
	}
	paths, err := chart.Overturnings(r.Overturnings)
	if err != nil {
		return nil, fmt.Errorf("plots: %w", err)
	}
	charts = append(charts, paths...)
	figures := make([]Figure, len(charts))
	fonts := newTypecase(fontDirectories())
	for i, c := range charts {
		figures[i] = newFigure(c, fonts)
	}
	return figures, nil
}
