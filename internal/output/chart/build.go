package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

const (
	// PointLimit is as many points as a plot needs for its dense parts to look solid.
	PointLimit = 7000

	crowd      = 100 // more stems or large marks than this run together
	labelled   = 8   // the most components named in a plot
	labelWidth = 20  // columns
)

// Build returns the plots of r, leaving out those for which r or seen lacks the data. Each has about
// limit points at most.
func Build(r *autoinfl.Result, seen autoinfl.Observations, limit int) ([]*Chart, error) {
	if err := present.Check(r); err != nil {
		return nil, err
	}
	b := newBuilder(r, seen, limit)
	var charts []*Chart
	for _, plot := range []func() (*Chart, error){
		b.rankingIndex, b.secondOrderIndex, b.directionIndex, b.curvatureAgainstSI, b.metric,
		b.influenceAgainstTime, b.influenceAgainstSize, b.eigenvalues, b.responseCurves, b.influenceCurves, b.refitCurve,
	} {
		c, err := plot()
		if err != nil {
			return nil, err
		}
		if c != nil {
			charts = append(charts, c)
		}
	}
	charts = append(charts, b.smooths()...)
	for _, c := range charts {
		if err := c.fitAxes(); err != nil {
			return nil, err
		}
	}
	return charts, nil
}

// builder has a method for each plot, which returns nil if the plot does not apply.
type builder struct {
	r         *autoinfl.Result
	c         *autoinfl.Components
	seen      autoinfl.Observations
	limit     int
	influence []float64
	standsOut []bool
	leaders   []int     // never thinned away
	named     []int     // labelled in plots, most influential first
	all       []int     // 0, 1, 2…
	position  []float64 // 1, 2, 3…
	sizes     []float64 // the rows in each unit
}

func newBuilder(r *autoinfl.Result, seen autoinfl.Observations, limit int) *builder {
	n := r.Components.Len()
	b := &builder{
		r: r, c: &r.Components, seen: seen, limit: limit, influence: r.Influence(), standsOut: present.StandsOut(r),
		leaders: r.Top(limit / 20), named: r.StandOuts.Indices[:min(len(r.StandOuts.Indices), labelled)],
		all: make([]int, n), position: make([]float64, n),
	}
	if len(b.named) == 0 {
		b.named = r.Top(3)
	}
	for i := range n {
		b.all[i], b.position[i] = i, float64(i+1)
	}
	// The observations belong to the analysis, and the components may have been changed since.
	b.sizes = unitSizes(seen.UnitOfRow)
	if len(seen.Unit) > n || slices.ContainsFunc(seen.Unit, func(u int) bool { return u >= len(b.sizes) }) {
		b.seen.Unit = nil
	}
	return b
}

func unitSizes(unitOfRow []int) []float64 {
	if len(unitOfRow) == 0 {
		return nil
	}
	sizes := make([]float64, slices.Max(unitOfRow)+1)
	for _, unit := range unitOfRow {
		sizes[unit]++
	}
	return sizes
}

// ofRows reports whether the local components belong to single rows.
func (b *builder) ofRows() bool { return b.c.Unit != "cluster" && b.c.Unit != "group" }

// ofUnits returns, for each local component, the value of its unit. It is nil if there are none.
func (b *builder) ofUnits(values []float64) []float64 {
	if len(values) == 0 || len(b.seen.Unit) == 0 {
		return nil
	}
	picked := make([]float64, len(b.seen.Unit))
	for i, unit := range b.seen.Unit {
		picked[i] = values[unit]
	}
	return picked
}

func (b *builder) outranks(i, j int) bool {
	if b.standsOut[i] != b.standsOut[j] {
		return b.standsOut[i]
	}
	return math.Abs(b.influence[i]) > math.Abs(b.influence[j])
}

// fullName names a component with its unit and its cluster.
func (b *builder) fullName(i int) string {
	name := present.Unit(b.c) + " " + present.Name(b.c, i)
	if b.c.Cluster != nil {
		name += ", cluster " + safetext.Shorten(b.c.Cluster.At(i), labelWidth)
	}
	return name
}

func note(name, measure string, v float64) string {
	return fmt.Sprintf("%s: %s %s", name, measure, present.Number(v, 4))
}

// selectComponents thins the first len(x) components to those worth drawing at (x, y).
func (b *builder) selectComponents(c *Chart, x, y []float64) ([]int, error) {
	points, err := newCloud(c, x, y)
	if err != nil {
		return nil, err
	}
	kept := sortedSet(slices.Concat(points.thin(b.all[:len(x)], b.limit, b.outranks), b.leaders, b.named))
	kept = slices.DeleteFunc(kept, func(i int) bool { return i >= len(x) })
	if len(kept) < len(x) {
		c.Caption += fmt.Sprintf(" Where points crowd, the most influential stands for its neighbours (%s of %s are drawn).",
			present.Integer(len(kept)), present.Integer(len(x)))
	}
	return kept, nil
}

// addComponents draws the kept components, with the stand-outs in front.
func (b *builder) addComponents(c *Chart, kept []int, x, y []float64) {
	marked := func(i int) bool { return b.standsOut[i] }
	// A crowd of stand-outs wins nearly every cell of a thinned plot, and would make it seem that all stand
	// out. Only the ranking measure keeps them apart from the rest.
	if many := b.r.StandOuts.Indices; len(many) > crowd && len(kept) < len(x) && !slices.Contains([]string{c.X.Label, c.Y.Label}, present.Measure(b.r)) {
		marked = func(i int) bool { return slices.Contains(many[:crowd], i) }
		c.Caption += fmt.Sprintf(" Only the first %d stand-outs are marked.", crowd)
	}
	layers, standOuts := map[Mark][]Point{}, 0
	for _, i := range kept {
		if marked(i) {
			standOuts++
		}
	}
	add := func(i int, label string) {
		mark := Dots
		switch {
		case b.unseen(i) && marked(i):
			mark = HollowDiamonds
		case b.unseen(i):
			mark = Rings
		case marked(i) && standOuts > crowd && label == "": // full-size diamonds would bury the rest
			mark = SmallDiamonds
		case marked(i):
			mark = Diamonds
		}
		if b.unseen(i) {
			c.Key = b.unseenKey()
		}
		layers[mark] = append(layers[mark], Point{X: x[i], Y: y[i], Label: label, StandIn: numbered(i), Note: note(b.fullName(i), c.Y.Label, y[i])})
	}
	// The labelled come first, as the first label has the best choice of place.
	for _, i := range b.named {
		if i < len(x) {
			add(i, safetext.Shorten(present.Name(b.c, i), labelWidth))
		}
	}
	for _, i := range kept {
		if !slices.Contains(b.named, i) {
			add(i, "")
		}
	}
	for _, mark := range []Mark{Dots, Rings} {
		c.add(mark, blue, layers[mark])
	}
	for _, mark := range []Mark{SmallDiamonds, HollowDiamonds, Diamonds} {
		c.add(mark, vermillion, layers[mark])
	}
}

func (b *builder) scatter(c *Chart, x, y []float64) (*Chart, error) {
	kept, err := b.selectComponents(c, x, y)
	if err != nil {
		return nil, err
	}
	b.addComponents(c, kept, x, y)
	return c, nil
}
