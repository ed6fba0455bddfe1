package study

import (
	"cmp"
	"maps"
	"slices"

	"github.com/autoinfl/autoinfl/internal/simulation"
)

// Result is the table of a study.
type Result struct {
	Seed uint64 `json:"seed"`
	Rows []Row  `json:"rows"`
}

// Row is how one measure fares under one scheme in one setting, for all units or for a group of them.
//
// A unit is a row or a cluster, whichever the scheme perturbs. It is planted if any of its rows is, and
// otherwise clean. Rank 1 is the most influential. An estimate is nil where it does not apply, and is
// taken over the replicates that did not fail.
type Row struct {
	Design  string  `json:"design"` // "" if the file has only one
	Setting []Value `json:"setting"`
	Scheme  string  `json:"scheme"`
	Measure string  `json:"measure"` // "influence" or "curvature"
	Group   string  `json:"group"`   // "" for all units

	Replicates int            `json:"replicates"` // with those that failed
	Failed     int            `json:"failed"`
	Failures   []Failure      `json:"failures"` // the commonest first
	Warnings   []WarningCount `json:"warnings"`

	Level     *Estimate `json:"level"`      // the share of replicates in which a clean unit stands out
	Power     *Estimate `json:"power"`      // the share of planted units that stand out
	Top       *Estimate `json:"top"`        // the share of planted units among the first k, where k are planted
	Rank      *Estimate `json:"rank"`       // the mean rank of planted units
	UnitLevel *Estimate `json:"unit_level"` // the share of clean units that stand out
	PLevel    *Estimate `json:"p_level"`    // the share of clean components whose unadjusted p is at most 0.05
	CleanRank *Estimate `json:"clean_rank"` // the mean rank of clean units
	Lost      *Estimate `json:"lost"`       // the share of the calibrations' own simulations that failed
}

// Value is what one of the grid's names stands for.
type Value struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Estimate is a mean over replicates, with its Monte Carlo standard error.
type Estimate struct {
	Value float64 `json:"value"`
	SE    float64 `json:"se"`
}

// Failure counts the replicates that failed for causes that differ at most in their numbers.
type Failure struct {
	Count int    `json:"count"`
	First int    `json:"first"` // the lowest index among them, from 0
	Cause string `json:"cause"` // that replicate's
}

// WarningCount counts the replicates whose analysis gave a warning with one code.
type WarningCount struct {
	Code  string `json:"code"`
	Count int    `json:"count"`
}

func (s *Study) result(tallies []simulation.Tallies) *Result {
	result := &Result{Seed: s.plan.Seed}
	for k, setting := range s.plan.Settings {
		for j, scheme := range setting.Schemes() {
			for i := range setting.Lines() {
				result.Rows = append(result.Rows, newRow(setting, scheme, &tallies[k][j], i))
			}
		}
	}
	return result
}

func newRow(setting *simulation.Setting, scheme string, tally *simulation.Tally, line int) Row {
	estimate := func(quantity int) *Estimate {
		value, se, counted := tally.Lines[line][quantity].Estimate()
		if !counted {
			return nil
		}
		return &Estimate{value, se}
	}
	name := setting.Lines()[line]
	row := Row{
		Design: setting.Design, Setting: []Value{}, Scheme: scheme, Measure: name.Measure, Group: name.Group,
		Replicates: setting.Replicates, Failures: []Failure{}, Warnings: []WarningCount{},
		Level: estimate(simulation.Level), Power: estimate(simulation.Power), Top: estimate(simulation.Top), Rank: estimate(simulation.Rank),
		UnitLevel: estimate(simulation.UnitLevel), PLevel: estimate(simulation.PLevel), CleanRank: estimate(simulation.CleanRank),
		Lost: estimate(simulation.Lost),
	}
	for _, v := range setting.Grid {
		row.Setting = append(row.Setting, Value(v))
	}
	for _, f := range tally.Failures {
		row.Failed += f.Count
		row.Failures = append(row.Failures, Failure(f))
	}
	slices.SortFunc(row.Failures, func(a, b Failure) int { return cmp.Or(b.Count-a.Count, a.First-b.First) })
	for _, code := range slices.Sorted(maps.Keys(tally.Warnings)) {
		row.Warnings = append(row.Warnings, WarningCount{code, tally.Warnings[code]})
	}
	return row
}
