package simulation

import (
	"cmp"
	"context"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl"
)

// The quantities that a study estimates. Saved progress lists them in this order.
const (
	Level     = iota // replicates in which a clean unit stands out
	UnitLevel        // clean units that stand out
	PLevel           // clean components whose unadjusted p-value is at most 0.05
	CleanRank        // the rank of a clean unit
	Power            // planted units that stand out
	Top              // planted units that rank among the first k, where k are planted
	Rank             // the rank of a planted unit
	Lost             // simulations of a calibration that failed
	quantities
)

// Counts holds one replicate's numerator and denominator of each quantity.
type Counts [quantities][2]int64

func (c *Counts) add(quantity, numerator, denominator int) {
	c[quantity][0] += int64(numerator)
	c[quantity][1] += int64(denominator)
}

// measure gives each component a value whose size ranks it, and says which components stand out.
type measure struct {
	name string
	of   func(*autoinfl.Result) (values []float64, standOuts []int, p []float64)
}

var knownMeasures = []measure{
	{"influence", func(r *autoinfl.Result) ([]float64, []int, []float64) {
		return r.Influence(), r.StandOuts.Indices, r.Components.P
	}},
	{"curvature", func(r *autoinfl.Result) ([]float64, []int, []float64) {
		return r.Components.C, byRuleOfThumb(r.Components.C), nil
	}},
}

func (r *reader) measures(n *yaml.Node) (list []measure) {
	if n == nil {
		return knownMeasures[:1]
	}
	for _, name := range r.texts(n) {
		k := slices.IndexFunc(knownMeasures, func(m measure) bool { return m.name == name })
		if k < 0 {
			r.fail(n, `a measure is "influence" or "curvature", not %q`, name)
			return nil
		}
		list = append(list, knownMeasures[k])
	}
	return list
}

// byRuleOfThumb returns the values whose size is more than two standard deviations above the mean size.
func byRuleOfThumb(values []float64) (indices []int) {
	sizes := make([]float64, len(values))
	for i, v := range values {
		sizes[i] = math.Abs(v)
	}
	mean, sd := stat.MeanStdDev(sizes, nil)
	for i, size := range sizes {
		if size > mean+2*max(sd, 1e-6*mean) { // differences that are rounding error do not count
			indices = append(indices, i)
		}
	}
	return indices
}

// unit is a row or a cluster, with its components of ω. The components that all rows share make one
// more unit, which has no rank.
type unit struct {
	rows, components []int
	shared           bool
}

// standing is how a unit fares under a measure.
type standing struct {
	size      float64
	twiceRank int // ties share their mean rank, which may be a half
	standsOut bool
	smallP    int // components with p ≤ 0.05
}

func (s *sample) units(r *autoinfl.Result) []unit {
	seen := r.Observations()
	units := make([]unit, len(s.used)+1)
	for i, row := range s.used {
		owner := seen.UnitOfRow[i]
		units[owner].rows = append(units[owner].rows, row)
	}
	units[len(s.used)] = unit{rows: s.used, shared: true}
	for component := range r.Components.Len() {
		owner := len(s.used)
		if component < len(seen.Unit) {
			owner = seen.Unit[component]
		}
		units[owner].components = append(units[owner].components, component)
	}
	return slices.DeleteFunc(units, func(u unit) bool { return u.components == nil })
}

// score returns the counts of each of the setting's lines.
func (s *sample) score(ctx context.Context, r *autoinfl.Result) (lines []Counts, err error) {
	units := s.units(r)
	planted := make([]bool, len(units))
	for k, u := range units {
		planted[k] = slices.ContainsFunc(u.rows, func(row int) bool { return s.planted[row] })
	}
	groups := [][]bool{slices.Repeat([]bool{true}, len(units))}
	for _, group := range s.groups {
		values, err := group.evaluate(ctx, s.rows, s.variables, s.stream("group "+group.name))
		if err != nil {
			return nil, err
		}
		members := make([]bool, len(units))
		for k, u := range units {
			members[k] = !u.shared && slices.ContainsFunc(u.rows, func(row int) bool { return holds(values[row]) })
		}
		groups = append(groups, members)
	}
	for _, m := range s.measures {
		values, standOuts, p := m.of(r)
		standings := rankUnits(units, values, standOuts, p)
		for _, members := range groups {
			counts := count(units, standings, planted, members, p != nil)
			if p != nil {
				counts.add(Lost, r.Calibration.Failed, r.Calibration.Replicates)
			}
			lines = append(lines, counts)
		}
	}
	return lines, nil
}

// rankUnits judges each unit by its most influential component.
func rankUnits(units []unit, values []float64, standOuts []int, p []float64) []standing {
	flagged := make([]bool, len(values))
	for _, component := range standOuts {
		flagged[component] = true
	}
	standings := make([]standing, len(units))
	var order []*standing
	for k, u := range units {
		st := &standings[k]
		for _, component := range u.components {
			st.size = max(st.size, math.Abs(values[component]))
			st.standsOut = st.standsOut || flagged[component]
			st.smallP += indicator(p != nil && p[component] <= 0.05)
		}
		if !u.shared {
			order = append(order, st)
		}
	}
	slices.SortFunc(order, func(a, b *standing) int { return cmp.Compare(b.size, a.size) })
	for first := 0; first < len(order); {
		end := first + 1
		for end < len(order) && order[end].size >= (1-1e-9)*order[first].size { // equal but for rounding
			end++
		}
		for _, tied := range order[first:end] {
			tied.twiceRank = first + 1 + end
		}
		first = end
	}
	return standings
}

func count(units []unit, standings []standing, planted, members []bool, calibrated bool) (c Counts) {
	leaders := 0
	for k, u := range units {
		leaders += indicator(planted[k] && !u.shared)
	}
	for k, u := range units {
		st, ranked := standings[k], indicator(!u.shared)
		switch {
		case !members[k]:
		case planted[k]:
			c.add(Power, indicator(st.standsOut), 1)
			c.add(Top, ranked*indicator(st.twiceRank <= 2*leaders), ranked)
			c.add(Rank, st.twiceRank, 2*ranked)
		default:
			c.add(UnitLevel, indicator(st.standsOut), 1)
			c.add(PLevel, st.smallP, indicator(calibrated)*len(u.components))
			c.add(CleanRank, st.twiceRank, 2*ranked)
		}
	}
	c.add(Level, indicator(c[UnitLevel][0] > 0), indicator(c[UnitLevel][1] > 0))
	return c
}

func indicator(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
