package chart

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
)

func build(t *testing.T, r *autoinfl.Result, seen autoinfl.Observations) (names []string, byName map[string]*Chart) {
	t.Helper()
	charts, err := Build(r, seen, PointLimit)
	require.NoError(t, err)
	byName = map[string]*Chart{}
	for _, c := range charts {
		names, byName[c.Name] = append(names, c.Name), c
		for _, p := range points(c) {
			if x, y := c.X.Fraction(p.X), c.Y.Fraction(p.Y); !(0 < x && x < 1 && 0 < y && y < 1) {
				t.Fatalf("%+v is outside the axes of %s", p, c.Name)
			}
		}
	}
	return names, byName
}

// points returns the points drawn with the given marks, or with any.
func points(c *Chart, marks ...Mark) []Point {
	var all []Point
	for _, layer := range c.Layers {
		if len(marks) == 0 || slices.Contains(marks, layer.Mark) {
			all = append(all, layer.Points...)
		}
	}
	return all
}

// growth returns clusters of equal size whose rows are interleaved and in falling order of time.
func growth(clusters, size int, unit string) (*autoinfl.Result, autoinfl.Observations) {
	random := rand.New(rand.NewPCG(3, 4))
	seen := autoinfl.Observations{ResponseName: "weight", TimeName: "day"}
	for k := range clusters {
		seen.ClusterIDs = append(seen.ClusterIDs, strconv.Itoa(k+1))
	}
	for row := range clusters * size {
		day := float64(size - row/clusters)
		seen.Cluster, seen.Time = append(seen.Cluster, row%clusters), append(seen.Time, day)
		seen.Response, seen.Fitted = append(seen.Response, day+random.NormFloat64()), append(seen.Fitted, day)
		seen.UnitOfRow = append(seen.UnitOfRow, row)
		if unit == "cluster" {
			seen.UnitOfRow[row] %= clusters
		}
	}
	n := clusters
	if unit == "row" {
		n *= size
	}
	for i := range n {
		seen.Unit = append(seen.Unit, i)
	}
	r := resulttest.Rows(n)
	r.Components.Unit = unit
	return r, seen
}

func TestEachResultGetsThePlotsThatApply(t *testing.T) {
	check := func(want string, r *autoinfl.Result, seen autoinfl.Observations) {
		names, _ := build(t, r, seen)
		assert.Equal(t, want, strings.Join(names, " "))
	}
	check("si-index hmax-index c-against-si eigenvalues", resulttest.Rows(30), autoinfl.Observations{})
	check("fi-index si-index hmax-index c-against-si eigenvalues refit-curve", resulttest.Full(), autoinfl.Observations{})
	check("c-index", resulttest.Singular(30), autoinfl.Observations{})
	r, seen := growth(20, 4, "cluster")
	check("si-index hmax-index c-against-si g-against-size eigenvalues cluster-curves", r, seen)
	r, seen = growth(20, 4, "row")
	check("si-index hmax-index c-against-si g-against-fitted eigenvalues cluster-curves influence-curves", r, seen)
	check("si-index hmax-index c-against-si eigenvalues", resulttest.Rows(30), seen) // of other components
}

func TestAwkwardResultsFitTheirAxes(t *testing.T) {
	for name, r := range resulttest.Awkward() {
		names, _ := build(t, r, autoinfl.Observations{})
		assert.NotEmpty(t, names, name)
	}
}

func TestSharedComponentsAreLeftOutOfPlotsOfTheData(t *testing.T) {
	r, seen := growth(20, 4, "cluster")
	seen.Unit = seen.Unit[:5] // the stand-out is the sixth
	_, charts := build(t, r, seen)
	assert.Len(t, points(charts["g-against-size"]), 5)
	assert.Empty(t, points(charts["cluster-curves"], Line))
}

func TestStandOutsAreMarkedAndLabelled(t *testing.T) {
	r := resulttest.Rows(30)
	_, charts := build(t, r, autoinfl.Observations{})
	c := charts["si-index"]
	assert.Equal(t, []Point{
		{6, r.Components.SI[5], "6", "#6", "row 6: SI 13.35"}, {7, r.Components.SI[6], "7", "#7", "row 7: SI 2.357"},
	}, points(c, Diamonds))
	assert.Len(t, points(c, Dots), 28)
	assert.Equal(t, r.StandOuts.Threshold, points(c, DashedLine)[0].Y)
}

func TestTheEnvelopeFollowsEachComponentsSign(t *testing.T) {
	r := resulttest.Full()
	r.FirstOrder = false
	r.Components.SI[1] *= -1
	_, charts := build(t, r, autoinfl.Observations{})
	bars := points(charts["si-index"], Dashes)
	require.Len(t, bars, 30)
	assert.Equal(t, []float64{r.Components.Envelope[0], -r.Components.Envelope[1]}, []float64{bars[0].Y, bars[1].Y})
	assert.Empty(t, points(charts["si-index"], DashedLine))
}

func TestAFailedRefitBreaksTheCurve(t *testing.T) {
	r := resulttest.Full()
	walk := r.Confirmation.Walk
	walk[0].Failure, walk[0].Actual, walk[1].Failure = "", -2, "no convergence"
	_, charts := build(t, r, autoinfl.Observations{})
	layers := charts["refit-curve"].Layers
	assert.Equal(t, []Point{{X: -1, Y: -2}}, layers[0].Points)
	assert.Equal(t, []Point{{}, {X: 0.5, Y: 2.2}, {X: 1, Y: 4.4}}, layers[1].Points)
}

func TestThinningLeavesNoPointWithoutANeighbour(t *testing.T) {
	r := resulttest.Rows(200_000)
	r.Components.HMax[123_456] *= 40 // extreme in this plot only
	_, charts := build(t, r, autoinfl.Observations{})
	for name, values := range map[string][]float64{"si-index": r.Components.SI, "hmax-index": r.Components.HMax} {
		c := charts[name]
		drawn := points(c, Dots, Diamonds, SmallDiamonds)
		assert.LessOrEqual(t, len(drawn), PointLimit*11/10)
		const side = 100
		var near [side + 2][side + 2]bool
		for _, p := range drawn {
			x, y := int(side*c.X.Fraction(p.X)), int(side*c.Y.Fraction(p.Y))
			for k := range 9 {
				near[x+k/3][y+k%3] = true
			}
		}
		for i, v := range values {
			if !near[int(side*c.X.Fraction(float64(i+1)))+1][int(side*c.Y.Fraction(v))+1] {
				t.Fatalf("nothing is drawn near component %d in %s", i, name)
			}
		}
		for _, i := range append(r.Top(200), slices.Index(values, slices.Max(values)), slices.Index(values, slices.Min(values))) {
			assert.True(t, slices.ContainsFunc(drawn, func(p Point) bool { return p.X == float64(i+1) }), "%d in %s", i, name)
		}
	}
}

func TestCurvesAreThinnedButKeepTheLeadersAndExtremes(t *testing.T) {
	for _, shape := range [][2]int{{20_000, 5}, {30, 5000}} {
		r, seen := growth(shape[0], shape[1], "cluster")
		seen.Response[len(seen.Response)-2] = -50
		_, charts := build(t, r, seen)
		c := charts["cluster-curves"]
		drawn := points(c, Hairline, Line)
		assert.Less(t, len(drawn), 3*PointLimit/2)
		assert.True(t, slices.ContainsFunc(drawn, func(p Point) bool { return p.Y == -50 }))
		leader := c.Layers[len(c.Layers)-2].Points
		assert.Equal(t, seen.ClusterIDs[r.Top(1)[0]], leader[len(leader)-1].Label)
		assert.True(t, slices.IsSortedFunc(leader, func(a, b Point) int { return int(a.X - b.X) }))
	}
}

func TestAxesHoldAnyValuesAndHaveDistinctTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Float64().Draw(t, "a"), rapid.Float64().Draw(t, "b")
		axis := Axis{fromZero: rapid.Bool().Draw(t, "fromZero")}
		require.NoError(t, axis.fit([]*float64{&a, &b}))
		require.True(t, axis.Min < min(a, b) && max(a, b) < axis.Max)
		require.True(t, 2 <= len(axis.Ticks) && len(axis.Ticks) <= 7, "%v", axis.Ticks)
		for _, tick := range axis.Ticks {
			read, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, ",", ""), 64)
			require.NoError(t, err)
			require.InDelta(t, axis.Fraction(tick.Value), axis.Fraction(read), 1e-6)
		}
	})
}

func TestLabelsStayInsideAndApart(t *testing.T) {
	r := resulttest.Rows(200)
	for _, i := range r.StandOuts.Indices {
		r.Components.SI[i] = 1 // all on one line
	}
	_, charts := build(t, r, autoinfl.Observations{})
	c := charts["si-index"]
	labels := c.Labels(Frame{400, 240, 12, func(string) float64 { return 30 }, c.X.Fraction, c.Y.Fraction, nil})
	assert.GreaterOrEqual(t, len(labels), 6)
	for k, a := range labels {
		assert.True(t, 15 <= a.X && a.X <= 385 && 6 <= a.Y && a.Y <= 240)
		for _, b := range labels[:k] {
			assert.True(t, math.Abs(a.X-b.X) >= 30 || math.Abs(a.Y-b.Y) >= 12)
		}
	}
}

func TestACrowdOfStandOutsDoesNotCoverTheOtherPlots(t *testing.T) {
	r := resulttest.Rows(30_000)
	_, charts := build(t, r, autoinfl.Observations{})
	assert.Greater(t, len(points(charts["si-index"], Diamonds, SmallDiamonds)), crowd)
	assert.Len(t, points(charts["hmax-index"], Diamonds, SmallDiamonds), crowd)
	assert.Contains(t, charts["hmax-index"].Caption, "Only the first 100 stand-outs are marked")
}

func TestOnlyTheLeadersOfACrowdShowTheirEnvelope(t *testing.T) {
	r := resulttest.Rows(1000)
	r.Components.Envelope = slices.Repeat([]float64{r.StandOuts.Threshold}, 1000)
	_, charts := build(t, r, autoinfl.Observations{})
	dashes := points(charts["si-index"], Dashes)
	require.Len(t, dashes, labelled)
	for _, dash := range dashes {
		assert.Contains(t, r.Top(labelled), int(dash.X)-1)
	}
}

func TestCensoredRowsAreHollow(t *testing.T) {
	r, seen := growth(20, 4, "row")
	seen.Censored, seen.Unseen = true, make([]bool, 80)
	leader := r.Top(1)[0]
	seen.Unseen[0], seen.Unseen[leader] = true, true
	_, charts := build(t, r, seen)
	c := charts["influence-against-time"]
	require.Len(t, points(c, Rings), 1)
	require.Len(t, points(c, HollowDiamonds), 1)
	assert.Equal(t, []float64{seen.Response[0], seen.Response[leader]}, []float64{points(c, Rings)[0].X, points(c, HollowDiamonds)[0].X})
	assert.Contains(t, charts["si-index"].Heading(), "hollow: censored")
}

func TestGroupsArePlottedAgainstTheirSize(t *testing.T) {
	r, seen := growth(20, 4, "cluster")
	r.Components.Unit = "group"
	seen.UnitOfRow[0] = r.Top(1)[0]
	names, charts := build(t, r, seen)
	assert.NotContains(t, names, "cluster-curves")
	assert.InDelta(t, 5, points(charts["influence-against-size"], Diamonds)[0].X, 0)
}

func TestASmoothIsDrawnInOrderWithinItsBand(t *testing.T) {
	r := resulttest.Rows(3)
	r.Fit.Smooths = []autoinfl.Smooth{{Term: "s(t)"}}
	_, charts := build(t, r, autoinfl.Observations{Curves: []autoinfl.Curve{{Argument: []float64{3, 1, 2}, Value: []float64{30, 10, 20}, SE: []float64{1, 0, 0}}}})
	assert.Equal(t, []Point{{X: 1, Y: 10}, {X: 2, Y: 20}, {X: 3, Y: 30}}, points(charts["smooth"], Line))
	band := points(charts["smooth"], Band)
	assert.InDeltaSlice(t, []float64{28.04, 31.96}, []float64{band[2].Y, band[3].Y}, 1e-3)
}
