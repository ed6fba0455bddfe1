package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

var curveColors = []color.RGBA{vermillion, blue, green, purple, black}

// clustered reports whether each local component lies in one cluster, whose rows have an order.
func (b *builder) clustered() bool {
	return b.c.Unit != "group" && len(b.seen.Cluster) > 0 && len(b.seen.Time) > 0 && len(b.seen.Unit) > 0
}

func (b *builder) responseCurves() (*Chart, error) {
	if !b.clustered() {
		return nil, nil
	}
	return b.curves(&Chart{
		Name: "cluster-curves", Title: "The most influential clusters",
		Caption: "Their responses, among those of the other clusters in grey.",
		Y:       Axis{Label: safetext.Shorten(cmp.Or(b.seen.ResponseName, "response"), present.LabelWidth), StandIn: "response"},
	}, b.seen.Response)
}

// influenceCurves shows where in its cluster an influential row lies, as in the paper's Figure 3(b).
func (b *builder) influenceCurves() (*Chart, error) {
	if !b.clustered() || b.c.Unit == "cluster" || len(b.seen.Unit) != len(b.seen.Cluster) {
		return nil, nil
	}
	byRow := make([]float64, len(b.seen.Cluster))
	for i, row := range b.seen.Unit {
		byRow[row] = b.influence[i]
	}
	return b.curves(&Chart{
		Name: "influence-curves", Title: "Influence within clusters",
		Caption: "The rows of each cluster joined in order, with the clusters of the most influential rows in colour.",
		Y:       Axis{Label: present.Measure(b.r), fromZero: true},
	}, byRow)
}

// curves draws y against time for each cluster, with the influential clusters in front.
func (b *builder) curves(c *Chart, y []float64) (*Chart, error) {
	c.X.Label = safetext.Shorten(cmp.Or(b.seen.TimeName, "position in the cluster"), present.LabelWidth)
	c.X.StandIn = "time"
	points, err := newCloud(c, b.seen.Time, y)
	if err != nil {
		return nil, err
	}
	rows := b.rowsByCluster(points)
	component := b.componentOfRow()
	trace := func(cluster int) []Point {
		curve := make([]Point, len(rows[cluster]))
		for k, row := range rows[cluster] {
			name := "cluster " + safetext.Shorten(b.seen.ClusterIDs[cluster], labelWidth)
			if component != nil {
				name = b.fullName(component[row])
			}
			curve[k] = Point{X: b.seen.Time[row], Y: y[row], Note: fmt.Sprintf("%s: %s", name, present.Number(y[row], 4))}
		}
		return curve
	}

	leading := b.leadingClusters()
	drawn := sortedSet(append(points.thinCurves(rows, b.limit), leading...))
	for _, cluster := range drawn {
		if !slices.Contains(leading, cluster) {
			c.add(Hairline, paleGrey, trace(cluster))
		}
	}
	if len(drawn) < len(rows) {
		c.Caption += fmt.Sprintf(" Curves that others cover are left out (%s of %s are drawn).", present.Integer(len(drawn)), present.Integer(len(rows)))
	}
	for rank, cluster := range slices.Backward(leading) {
		curve := trace(cluster)
		var ordinary, standOuts []Point
		for k, row := range rows[cluster] {
			if component != nil && b.standsOut[component[row]] {
				standOuts = append(standOuts, Point{X: curve[k].X, Y: curve[k].Y})
			} else {
				ordinary = append(ordinary, Point{X: curve[k].X, Y: curve[k].Y})
			}
		}
		named := &curve[labelPlace(curve, c.Y.fromZero)]
		named.Label, named.StandIn = safetext.Shorten(b.seen.ClusterIDs[cluster], labelWidth), numbered(cluster)
		c.add(Line, curveColors[rank], curve)
		c.add(Dots, curveColors[rank], ordinary)
		c.add(Diamonds, curveColors[rank], standOuts)
	}
	return c, nil
}

// labelPlace chooses the peak of a curve that rises from zero, and otherwise its end.
func labelPlace(curve []Point, fromZero bool) int {
	place := len(curve) - 1
	for k, p := range curve {
		if fromZero && math.Abs(p.Y) > math.Abs(curve[place].Y) {
			place = k
		}
	}
	return place
}

// rowsByCluster returns each cluster's rows in order of time, thinned where a cluster is very long.
func (b *builder) rowsByCluster(points *cloud) [][]int {
	rows := make([][]int, len(b.seen.ClusterIDs))
	for row, cluster := range b.seen.Cluster {
		rows[cluster] = append(rows[cluster], row)
	}
	longest := max(b.limit/len(rows), b.limit/25)
	for cluster := range rows {
		if len(rows[cluster]) > longest {
			rows[cluster] = points.thin(rows[cluster], longest, func(i, j int) bool { return math.Abs(points.y[i]) > math.Abs(points.y[j]) })
		}
		slices.SortStableFunc(rows[cluster], func(i, j int) int { return cmp.Compare(points.x[i], points.x[j]) })
	}
	return rows
}

// componentOfRow returns each row's most influential component, or nil if components are clusters.
func (b *builder) componentOfRow() []int {
	if b.c.Unit == "cluster" {
		return nil
	}
	component := slices.Repeat([]int{-1}, len(b.seen.Cluster))
	for i, row := range b.seen.Unit {
		if component[row] < 0 || b.outranks(i, component[row]) {
			component[row] = i
		}
	}
	if slices.Contains(component, -1) {
		return nil
	}
	return component
}

// leadingClusters returns the clusters of the first stand-outs, or of the top few if there are none.
func (b *builder) leadingClusters() []int {
	candidates := b.r.StandOuts.Indices
	if len(candidates) == 0 {
		candidates = b.named
	}
	var leading []int
	for _, i := range candidates {
		if i >= len(b.seen.Unit) { // shared by all clusters
			continue
		}
		cluster := b.seen.Unit[i]
		if b.c.Unit != "cluster" {
			cluster = b.seen.Cluster[cluster]
		}
		if len(leading) < len(curveColors) && !slices.Contains(leading, cluster) {
			leading = append(leading, cluster)
		}
	}
	return leading
}
