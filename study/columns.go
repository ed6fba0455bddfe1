package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/present"
)

// quantity is a column of estimates.
type quantity struct {
	name, title, meaning string
	share                bool // shown in per cent
	ofGroups             bool // shown in the text and the plots only to compare groups
	of                   func(Row) *Estimate
}

var quantities = []quantity{
	{"level", "level", "replicates in which a clean unit stands out", true, false, func(r Row) *Estimate { return r.Level }},
	{"power", "power", "planted units that stand out", true, false, func(r Row) *Estimate { return r.Power }},
	{"top", "top", "planted units among the first k, where k are planted", true, false, func(r Row) *Estimate { return r.Top }},
	{"rank", "rank", "mean rank of the planted units; 1 is the most influential", false, false, func(r Row) *Estimate { return r.Rank }},
	{"unit_level", "unit level", "clean units that stand out", true, true, func(r Row) *Estimate { return r.UnitLevel }},
	{"p_level", "p level", "clean units whose unadjusted p is at most 0.05", true, true, func(r Row) *Estimate { return r.PLevel }},
	{"clean_rank", "clean rank", "mean rank of the clean units", false, true, func(r Row) *Estimate { return r.CleanRank }},
	{"lost", "lost", "simulations within the calibrations that failed", true, false, func(r Row) *Estimate { return r.Lost }},
}

// shown returns the quantities that say something about these rows.
func shown(rows []Row) []quantity {
	grouped := slices.ContainsFunc(rows, func(r Row) bool { return r.Group != "" })
	return slices.DeleteFunc(slices.Clone(quantities), func(q quantity) bool {
		informs := func(r Row) bool { return q.of(r) != nil && (q.name != "lost" || q.of(r).Value > 0) }
		return q.ofGroups && !grouped || !slices.ContainsFunc(rows, informs)
	})
}

func (q quantity) scale() float64 {
	if q.share {
		return 100
	}
	return 1
}

// format gives the estimate the decimals that its standard error needs, from one to three.
func (q quantity) format(e *Estimate) string {
	if e == nil {
		return "-"
	}
	value, se := q.scale()*e.Value, q.scale()*e.SE
	places := 1
	for bound := 0.095; se > 0 && se < bound && places < 3; bound /= 10 {
		places++
	}
	return present.Fixed(value, places) + " (" + present.Fixed(se, places) + ")"
}

// key is a column that tells rows apart.
type key struct {
	name   string
	inGrid bool
	of     func(Row) string
}

func keys(rows []Row) []key {
	list := []key{{name: "design", of: func(r Row) string { return r.Design }}}
	for _, row := range rows {
		for _, v := range row.Setting {
			if !slices.ContainsFunc(list, func(k key) bool { return k.inGrid && k.name == v.Name }) {
				list = append(list, key{v.Name, true, func(r Row) string { return r.gridValue(v.Name) }})
			}
		}
	}
	return append(list,
		key{name: "scheme", of: func(r Row) string { return r.Scheme }},
		key{name: "measure", of: func(r Row) string { return r.Measure }},
		key{name: "group", of: func(r Row) string { return cmp.Or(r.Group, "all") }})
}

func (r Row) gridValue(name string) string {
	for _, v := range r.Setting {
		if v.Name == name {
			return v.Value
		}
	}
	return ""
}

// varying returns the keys in which the rows differ.
func varying(rows []Row) []key {
	return slices.DeleteFunc(keys(rows), func(k key) bool {
		return !slices.ContainsFunc(rows, func(r Row) bool { return k.of(r) != k.of(rows[0]) })
	})
}

// label names a row by some keys.
func label(row Row, by []key) string {
	var words []string
	for _, k := range by {
		switch text := k.of(row); {
		case text == "":
		case k.inGrid:
			words = append(words, k.name+" = "+text)
		default:
			words = append(words, text)
		}
	}
	return strings.Join(words, ", ")
}

// split gathers the rows that have the same label, in order of first appearance.
func split(rows []Row, label func(Row) string) (sets [][]Row) {
	position := map[string]int{}
	for _, row := range rows {
		k, seen := position[label(row)]
		if !seen {
			k = len(sets)
			position[label(row)] = k
			sets = append(sets, nil)
		}
		sets[k] = append(sets[k], row)
	}
	return sets
}

func byDesign(rows []Row) [][]Row { return split(rows, func(r Row) string { return r.Design }) }
